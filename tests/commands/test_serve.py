import socket

import pytest

from tests.servers import free_port


def assert_one_line(done, cause):
    assert done.returncode == 1
    (line,) = done.stderr.splitlines()
    assert cause in line


def test_a_port_in_use(installation):
    with socket.create_server(("127.0.0.1", installation.port)):
        assert_one_line(installation.run("serve", "--port", installation.port), "Choose another with --port")


def test_an_unwritable_data_folder(installation):
    (installation.folder / "file").touch()
    done = installation.run("serve", "--port", 0, CADANGAN_HOME=str(installation.folder / "file" / "home"))
    assert_one_line(done, "cannot be written")


@pytest.mark.parametrize("command", [["serve", "--port", 0], ["manage", "migrate"], ["manage", "backup", "b.zip"]])
def test_an_unreachable_database(installation, command):
    done = installation.run(*command, DATABASE_URL=f"postgresql://cadangan:hush@127.0.0.1:{free_port()}/cadangan")
    assert_one_line(done, "Check DATABASE_URL")
    assert "hush" not in done.stderr


def test_a_worker_without_a_broker(installation):
    assert_one_line(installation.run("worker"), "needs REDIS_URL")


def test_the_secret_key_is_kept_and_the_link_is_printed_only_until_an_account_exists(installation):
    first = installation.serve()
    installation.create_account()
    assert installation.session.get(f"{installation.url}/healthz").json() == {
        "status": "ok",
        "database": "ok",
        "worker": "ok",
        "broker": "not used",
    }
    first.terminate()
    first.wait()
    assert "one-time link" not in installation.serve().log.read_text()
    assert "Sign out" in installation.page("/portfolios/")
    assert "DEBUG" not in installation.session.get(f"{installation.url}/nowhere/").text


def test_the_https_configuration_passes_the_deployment_check(installation):
    done = installation.run("manage", "check", "--deploy", "--fail-level", "WARNING", CADANGAN_HTTPS="true")
    assert done.returncode == 0, done.stderr


def test_behind_an_https_proxy(installation):
    installation.serve(CADANGAN_HTTPS="true", CADANGAN_TRUSTED_PROXY="127.0.0.1")
    plain, secure = (
        installation.session.get(installation.url, headers={"X-Forwarded-Proto": scheme}, allow_redirects=False)
        for scheme in ("http", "https")
    )
    assert (plain.status_code, secure.status_code) == (301, 200)
    assert "Secure" in secure.headers["Set-Cookie"]
