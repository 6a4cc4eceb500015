"""The services of docker-compose.yml as plain processes, with the variables that Compose would give them."""

import os
import re
import subprocess
from pathlib import Path

import psycopg
import yaml
from psycopg import sql

from tests.reference import ROOT
from tests.servers import Postgres
from tests.tools import program

COMPOSE = ROOT / "docker-compose.yml"
SERVICES = yaml.safe_load(COMPOSE.read_text())["services"]
_INNERMOST_VARIABLE = re.compile(r"\$\{(\w+)(?::([-?])([^${}]*))?\}")


def interpolated(text: str, dot_env: dict[str, str]) -> str:
    def value(found: re.Match[str]) -> str:
        name, operator, fallback = found.groups("")
        assert dot_env.get(name) or operator != "?", fallback
        return dot_env.get(name) or fallback

    while _INNERMOST_VARIABLE.search(text):
        text = _INNERMOST_VARIABLE.sub(value, text)
    return text


def environment_of(service: str, dot_env: dict[str, str]) -> dict[str, str]:
    own = {name: interpolated(text, dot_env) for name, text in SERVICES[service]["environment"].items()}
    return (dot_env if "env_file" in SERVICES[service] else {}) | own


class Database:
    """Makes a new cluster what the postgres image would: its first user has a database, and passwords are checked."""

    def __init__(self, cluster: Postgres, dot_env: dict[str, str]) -> None:
        self.port, image = cluster.port, environment_of("postgres", dot_env)
        name, password = image["POSTGRES_USER"], image["POSTGRES_PASSWORD"]
        self.as_superuser = {"DATABASE_URL": cluster.url(name), "PGPASSWORD": password}
        with psycopg.connect(cluster.url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
            connection.execute(sql.SQL(f"ALTER ROLE {name} PASSWORD {{}}").format(password))
            (rules,) = connection.execute("SHOW hba_file").fetchone()
            Path(rules).write_text("host all all all scram-sha-256\n")
            connection.execute("SELECT pg_reload_conf()")

    def set_up_role(self, dot_env: dict[str, str]) -> subprocess.CompletedProcess[str]:
        service = SERVICES["database-role"]
        source, target, _mode = service["volumes"][0].split(":")
        name, *arguments = (ROOT / source if word == target else word for word in service["command"])
        here = {"PGHOST": "127.0.0.1", "PGPORT": str(self.port)}
        environment = os.environ | environment_of("database-role", dot_env) | here
        return subprocess.run([program(name), *arguments], env=environment, capture_output=True, text=True, check=False)

    def as_application(self, dot_env: dict[str, str]) -> dict[str, str]:
        given = environment_of("web", dot_env)
        address = given["DATABASE_URL"].replace("@postgres:5432/", f"@127.0.0.1:{self.port}/")
        return {"DATABASE_URL": address, "PGPASSWORD": given["PGPASSWORD"]}
