"""No container is started here: the file is validated, and its commands run as plain processes."""

import subprocess
import sys
from pathlib import Path

import yaml

from tests.installation import Installation
from tests.reference import ROOT, SAMPLE, SAMPLE_DATE, SAMPLE_TERMS, sample_basis, sample_total
from tests.servers import wait_for

COMPOSE = ROOT / "docker-compose.yml"
SERVICES = yaml.safe_load(COMPOSE.read_text())["services"]


def test_the_file_follows_the_compose_specification():
    checker = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", COMPOSE]
    done = subprocess.run(checker, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout


def test_it_has_no_secret_no_root_and_workers_that_can_be_scaled():
    environments = [service.get("environment", {}) for service in SERVICES.values()]
    passwords = [value for environment in environments for name, value in environment.items() if "PASSWORD" in name]
    assert {password.partition(":?")[0] for password in passwords} == {"${POSTGRES_PASSWORD"}
    assert "\nUSER cadangan\n" in (ROOT / "Dockerfile").read_text()
    assert not {"ports", "volumes", "container_name"} & set(SERVICES["worker"])
    assert [name for name, service in SERVICES.items() if "healthcheck" not in service] == ["migrate"]


def test_its_commands_value_the_sample(tmp_path, postgres, redis):
    addresses = {"DATABASE_URL": postgres.new_database(), "REDIS_URL": redis.url}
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
