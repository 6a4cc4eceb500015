"""No container is started here: the file is validated, and its commands run as plain processes."""

import json
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import psycopg
import pytest

from tests import servers
from tests.compose import COMPOSE, SERVICES, Database, environment_of, interpolated
from tests.installation import Installation
from tests.reference import DATA, ROOT, SAMPLE, SAMPLE_DATE, SAMPLE_TERMS, sample_basis, sample_total
from tests.release.test_stored_data import assert_everything_is_there
from tests.servers import wait_for

MANUAL = ROOT / "docs/compose.md"
OLD_DOT_ENV = {"POSTGRES_PASSWORD": "the superuser's"}
DOT_ENV = OLD_DOT_ENV | {"POSTGRES_APP_PASSWORD": 'it\'s \\ :odd; @ "text"'}


@pytest.fixture
def database():
    with servers.postgres() as cluster:
        yield Database(cluster, DOT_ENV)


def connect(variables):
    return psycopg.connect(variables["DATABASE_URL"], password=variables["PGPASSWORD"], autocommit=True)


@pytest.mark.slow
def test_the_file_follows_the_compose_specification():
    checker = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", COMPOSE]
    done = subprocess.run(checker, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout


def test_it_has_no_secret_no_root_and_workers_that_can_be_scaled():
    environments = [service.get("environment", {}) for service in SERVICES.values()]
    passwords = [value for environment in environments for name, value in environment.items() if "PASSWORD" in name]
    assert {interpolated(password, DOT_ENV) for password in passwords} == {"", *DOT_ENV.values()}
    assert "\nUSER cadangan\n" in (ROOT / "Dockerfile").read_text()
    assert not {"ports", "volumes", "container_name"} & set(SERVICES["worker"])
    assert [name for name, service in SERVICES.items() if "healthcheck" not in service] == ["database-role", "migrate"]


def test_the_role_is_made_between_the_databases_start_and_the_migration():
    assert SERVICES["database-role"]["depends_on"] == {"postgres": {"condition": "service_healthy"}}
    assert SERVICES["migrate"]["depends_on"] == {"database-role": {"condition": "service_completed_successfully"}}


def test_the_manual_names_the_version_that_an_optional_env_file_needs():
    assert SERVICES["web"]["env_file"] == [{"path": ".env", "required": False}]
    assert "Compose 2.24" in MANUAL.read_text()


@pytest.mark.parametrize("service", ["migrate", "web", "worker"])
def test_the_application_is_not_given_the_superusers_password(service):
    assert DOT_ENV["POSTGRES_PASSWORD"] not in environment_of(service, DOT_ENV).values()


@pytest.mark.parametrize(("setting", "port"), [(None, "8000"), ("", "8000"), ("9000", "9000")])
def test_no_setting_parts_the_server_from_its_port_or_volume(setting, port):
    dot_env = DOT_ENV | {"CADANGAN_HOST": "127.0.0.1", "CADANGAN_HOME": "/elsewhere"}
    dot_env |= {} if setting is None else {"CADANGAN_PORT": setting}
    given, web = environment_of("web", dot_env), SERVICES["web"]
    assert [interpolated(mapping, dot_env) for mapping in web["ports"]] == [f"127.0.0.1:{port}:{port}"]
    assert (given["CADANGAN_HOST"], given["CADANGAN_PORT"]) == ("0.0.0.0", port)
    assert web["volumes"] == [f"web:{given['CADANGAN_HOME']}"]


@pytest.mark.slow
def test_its_commands_value_the_sample(tmp_path, database, redis):
    done = database.set_up_role(DOT_ENV)
    assert (done.returncode, done.stderr) == (0, "")
    addresses = database.as_application(DOT_ENV) | {"REDIS_URL": redis.url}
    assert set(addresses) < set(SERVICES["web"]["environment"])

    def arguments(service):
        program, *rest = SERVICES[service]["command"]
        assert program == "cadangan"
        return rest

    def is_healthy(service):
        _cmd, program, *rest = SERVICES[service]["healthcheck"]["test"]
        command = [Path(sys.executable).with_name(program), *rest]
        return subprocess.run(command, env=stack.environment, capture_output=True, check=False).returncode == 0

    with Installation(tmp_path, **addresses) as stack:
        stack.environment["CADANGAN_PORT"] = str(stack.port)
        assert stack.run(*arguments("migrate")).returncode == 0
        assert (is_healthy("web"), is_healthy("worker")) == (False, False)
        stack.server = stack.start(*arguments("web"), ready="Data folder")
        for number in range(2):
            stack.start(*arguments("worker"), ready="running", CADANGAN_HOME=str(tmp_path / f"worker-{number}"))
        wait_for(lambda: is_healthy("web") and is_healthy("worker"), "the health checks")
        valuation = stack.create_account().value(SAMPLE, sample_basis(), SAMPLE_DATE, constants=SAMPLE_TERMS)
        assert valuation["totals"]["methods"]["crvm"]["reserve"] == sample_total("crvm")


@pytest.mark.slow
def test_the_applications_role_has_no_power_over_the_server(database):
    database.set_up_role(DOT_ENV).check_returncode()
    with connect(database.as_application(DOT_ENV)) as connection:
        for statement in ("CREATE ROLE other", "CREATE DATABASE other", "SELECT pg_read_file('PG_VERSION')"):
            with pytest.raises(psycopg.errors.InsufficientPrivilege):
                connection.execute(statement)
        # The check for a frozen server reads the state of the application's other sessions.
        with connect(database.as_application(DOT_ENV)) as other:
            state = connection.execute("SELECT state FROM pg_stat_activity WHERE pid = %s", [other.info.backend_pid])
            assert state.fetchone() == ("idle",)


@pytest.mark.slow
def test_the_first_releases_env_file_works_with_a_warning_until_it_has_a_second_password(database):
    assert "Set POSTGRES_APP_PASSWORD" in database.set_up_role(OLD_DOT_ENV).stderr
    with connect(database.as_application(OLD_DOT_ENV)) as connection:
        assert connection.info.parameter_status("is_superuser") == "off"
    assert database.set_up_role(DOT_ENV).stderr == ""
    connect(database.as_application(DOT_ENV)).close()
    with pytest.raises(psycopg.OperationalError, match="password authentication failed"):
        connect(database.as_application(OLD_DOT_ENV))


@pytest.mark.slow
def test_the_first_releases_volume_is_handed_over_and_opens_whole(tmp_path, database):
    backup = DATA / "releases/1.0.0/backup.zip"
    with Installation(tmp_path / "old", **database.as_superuser) as old, zipfile.ZipFile(backup) as archive:
        old.run("manage", "restore", backup).check_returncode()
        for app, migration in json.loads(archive.read("manifest.json"))["migrations"]:
            old.run("manage", "migrate", app, migration).check_returncode()
    for _start in range(2):
        database.set_up_role(DOT_ENV).check_returncode()
    with connect(database.as_application(DOT_ENV)) as connection:
        owners = "SELECT DISTINCT relowner::regrole::text FROM pg_class WHERE relnamespace = 'public'::regnamespace"
        assert connection.execute(owners).fetchall() == [("cadangan_app",)]
    with Installation(tmp_path / "new", **database.as_application(DOT_ENV)) as new:
        assert "Applying" in new.run("manage", "migrate").stdout
        assert_everything_is_there(new)
        new.run("manage", "backup", tmp_path / "backup.zip").check_returncode()


@pytest.mark.slow
def test_a_backup_restores_without_the_superuser(tmp_path, database):
    database.set_up_role(DOT_ENV).check_returncode()
    with Installation(tmp_path, **database.as_application(DOT_ENV)) as stack:
        stack.run("manage", "migrate").check_returncode()
        stack.run("manage", "restore", DATA / "releases/1.0.0/backup.zip").check_returncode()
        assert_everything_is_there(stack)


@pytest.mark.slow
@pytest.mark.parametrize(("instead", "status"), [({}, 200), ({"CADANGAN_TRUSTED_PROXY": "192.0.2.1"}, 301)])
def test_the_manuals_https_settings_do_not_loop_as_naming_another_address_does(tmp_path, instead, status):
    advice = dict(re.findall(r"(?m)^(CADANGAN_\w+)=(.*)$", MANUAL.read_text()))
    host = advice["CADANGAN_ALLOWED_HOSTS"]
    # In a container the proxy's address is not known beforehand, so the advice may name none.
    assert advice["CADANGAN_TRUSTED_PROXY"] == "*"
    with Installation(tmp_path, **advice | instead) as stack:
        stack.serve()
        headers = {"Host": host, "X-Forwarded-For": "198.51.100.1", "X-Forwarded-Proto": "https"}
        assert stack.session.get(stack.url, headers=headers, allow_redirects=False, timeout=60).status_code == status
