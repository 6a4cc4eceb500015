"""PostgreSQL frozen, killed or merely slow. No time is asserted: a request that hangs ends at its own timeout."""

from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

from tests.faults.conftest import TIMES, message_of, query, wait_for_more_progress
from tests.servers import wait_for


def get(site, path):
    return site.session.get(site.url + path, timeout=45)


@pytest.mark.parametrize("outage", ["frozen", "dead"])
def test_everything_answers_503_and_then_resumes(cluster, postgres, book, outage):
    worker = cluster.worker(fault="slow")
    pk = book.start_on(cluster)
    for _time in range(TIMES):
        wait_for_more_progress(cluster, pk)
        complaints = worker.log.read_text().count("\n")
        with getattr(postgres, outage)(), ThreadPoolExecutor(12) as clients:  # more than the server has threads
            paths = ["/healthz", "/api/v1/valuations/", "/portfolios/"] * 4
            health, api, page, *others = clients.map(lambda path: get(cluster, path), paths)
            assert (health.status_code, health.json()["database"]) == (503, "down")
            assert "The database is not answering" in message_of(api, 503)
            assert "The database is not answering" in page.text
            assert {answer.status_code for answer in (page, *others)} == {503}
            wait_for(lambda seen=complaints: worker.log.read_text().count("\n") > seen, "the worker to give up", 30)
        wait_for(lambda: cluster.health().ok, "the database to be found again")
    book.check(cluster, pk)
    assert worker.poll() is None


def test_a_statement_that_waits_on_a_working_database_is_not_cut_off(cluster):
    with psycopg.connect(cluster.environment["DATABASE_URL"]) as other, ThreadPoolExecutor(1) as client:
        other.execute("LOCK TABLE reserves_basis")
        answer = client.submit(get, cluster, "/api/v1/bases/")
        long_wait = "SELECT 1 FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND now() - query_start > '9 s'"
        wait_for(lambda: query(cluster, long_wait) or answer.done(), "a long wait")
        other.rollback()
        assert answer.result().status_code == 200
