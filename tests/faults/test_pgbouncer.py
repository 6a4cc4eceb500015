"""PostgreSQL behind a real PgBouncer, which pools by session."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from tests import servers
from tests.faults.conftest import QUICK, message_of, query
from tests.installation import Installation
from tests.servers import wait_for

IDLE_LIMIT = (
    "with connection.cursor() as c: c.execute('SHOW idle_in_transaction_session_timeout'); print(*c.fetchone())"
)


@pytest.fixture
def behind_pooler(request, tmp_path, postgres):
    """An installation that has not started. Its `direct` address goes past the pooler."""
    with servers.pgbouncer(postgres, **getattr(request, "param", {})) as pooled:
        direct = postgres.new_database()
        with Installation(tmp_path, DATABASE_URL=pooled(direct), **QUICK) as site:
            site.direct = direct
            yield site


def in_shell(site, script, **environment):
    return site.run("manage", "shell", "-v0", "-c", f"from django.db import connection\n{script}", **environment)


def test_a_valuation_a_backup_and_an_outage(behind_pooler, postgres, book, tmp_path):
    site = behind_pooler
    site.serve()
    book.check(site, book.start_on(site.create_account()))
    assert site.run("manage", "backup", tmp_path / "backup.zip").returncode == 0
    with postgres.frozen():
        answer = site.session.get(f"{site.url}/api/v1/valuations/", timeout=45)
        assert "The database is not answering" in message_of(answer, 503)
    wait_for(lambda: site.health().ok, "the database to be found again")


@pytest.mark.parametrize("behind_pooler", [{"server_reset_query": ""}], indirect=True)
def test_commands_that_start_together_take_turns_and_leave_no_lock(behind_pooler):
    """Without a reset query, nothing but the command itself would release its lock."""
    with ThreadPoolExecutor(2) as both:
        done = list(both.map(lambda _number: in_shell(behind_pooler, IDLE_LIMIT), range(2)))
    assert [(one.stdout, one.stderr) for one in done] == [("1min\n", "")] * 2
    locks = "SELECT count(*) FROM pg_locks JOIN pg_database d ON d.oid = database WHERE datname = current_database()"
    assert query(behind_pooler, f"{locks} AND locktype = 'advisory'") == [0]


def test_an_address_without_a_pooler_may_still_set_its_own_options(behind_pooler):
    address = f"{behind_pooler.direct}?options=-c%20idle_in_transaction_session_timeout%3D5000"
    assert in_shell(behind_pooler, IDLE_LIMIT, DATABASE_URL=address).stdout == "5s\n"


@pytest.mark.parametrize("behind_pooler", [{}, {"pool_mode": "transaction"}], indirect=True)
def test_a_slow_statement_is_not_cut_off(behind_pooler):
    done = in_shell(behind_pooler, "connection.cursor().execute('SELECT pg_sleep(7)'); print('whole')")
    assert done.stdout == "whole\n", done.stderr


def test_a_statement_that_its_server_process_never_takes_up_is_given_up(behind_pooler):
    """The pooler tells a client a process number of its own, which the server does not list."""
    script = """
import os, signal
cursor = connection.cursor()
cursor.execute("SELECT pg_backend_pid()")
(process,) = cursor.fetchone()
os.kill(process, signal.SIGSTOP)
signal.signal(signal.SIGALRM, lambda *_signal: exit("still waiting"))
signal.alarm(40)
try:
    cursor.execute("SELECT 1")
finally:
    os.kill(process, signal.SIGCONT)
"""
    assert "The database has stopped answering" in in_shell(behind_pooler, script).stderr
