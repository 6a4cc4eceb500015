import signal
from concurrent.futures import ThreadPoolExecutor

import celery
import psycopg
import pytest

from tests.faults.conftest import DATE, query, wait_for_more_progress
from tests.meddling import STALLED
from tests.servers import wait_for
from tests.stored import BASIS


def test_workers_killed_mid_chunk(cluster, book):
    doomed = cluster.worker(fault="stall")
    pk = book.start_on(cluster)
    for _time in range(3):
        wait_for(lambda doomed=doomed: STALLED in doomed.log.read_text(), "the worker to stall")
        doomed.kill()
        assert cluster.api("GET", f"valuations/{pk}/")["totals"] is None
        wait_for(lambda: "No worker is taking" in cluster.page(f"/valuations/{pk}/"), "the page to miss the worker")
        doomed = cluster.worker(fault="stall")
    doomed.kill()
    cluster.worker()
    book.check(cluster, pk)


def test_a_frozen_worker_that_wakes_after_its_chunk_went_to_another(cluster, book):
    frozen = cluster.worker(fault="slow")
    pk = book.start_on(cluster)
    wait_for_more_progress(cluster, pk)
    frozen.send_signal(signal.SIGSTOP)
    cluster.worker()
    wait_for(lambda: cluster.api("GET", f"valuations/{pk}/")["progress"] > 0.8, "the other worker", 120)
    frozen.send_signal(signal.SIGCONT)
    book.check(cluster, pk)


def test_every_chunk_delivered_many_times_to_two_workers(cluster, book, redis):
    for _worker in range(2):
        cluster.worker(fault="slow")
    pk = book.start_on(cluster)
    with celery.Celery(broker=redis.url, set_as_current=False) as sender:
        for step in query(cluster, "SELECT id FROM reserves_step ORDER BY id"):
            for _copy in range(4):
                sender.send_task("cadangan.run_step", (step,), queue="cadangan")
    book.check(cluster, pk)
    assert query(cluster, "SELECT index FROM reserves_chunk ORDER BY index") == list(range(8))


def test_a_worker_keeps_its_connection_from_step_to_step_and_replaces_a_dead_one(cluster, book):
    with psycopg.connect(cluster.environment["DATABASE_URL"]) as connection:
        connection.execute("ALTER TABLE reserves_chunk ADD COLUMN writer int DEFAULT pg_backend_pid()")
    worker = cluster.worker()
    for _time in range(2):
        book.check(cluster, pk := book.start_on(cluster))
        wait_for(lambda: not query(cluster, "SELECT id FROM reserves_step"), "the run-off")
        (writer,) = query(cluster, f"SELECT DISTINCT writer FROM reserves_chunk WHERE valuation_id = {pk}")
        assert query(cluster, f"SELECT pg_terminate_backend({writer}, 10000)") == [True]
    assert "Traceback" not in worker.log.read_text()


def test_the_submit_button_pressed_many_times_at_once(cluster, book):
    cluster.worker()
    url = f"{cluster.url}/portfolios/{book.import_into(cluster)}/"
    basis = cluster.api("POST", "bases/", json={"name": "Basis", "assumptions": BASIS})["id"]
    with ThreadPoolExecutor(4) as presses:
        pages = set(
            presses.map(lambda _press: cluster.submit(url, {"basis": basis, "date": DATE, "key": "k"}).url, "1234")
        )
    (pk,) = query(cluster, "SELECT id FROM reserves_valuation")
    assert pages == {f"{cluster.url}/valuations/{pk}/"}
    book.check(cluster, pk)


def test_an_import_killed_halfway_leaves_no_partial_portfolio(cluster, book):
    doomed = cluster.worker(fault="stall-import")
    portfolio = cluster.upload(book.path)
    wait_for(lambda: STALLED in doomed.log.read_text(), "the import to stall")
    doomed.kill()
    assert cluster.api("GET", "portfolios/")["results"] == []
    with pytest.raises(AssertionError, match="still a draft"):
        book.start_on(cluster, portfolio)
    cluster.worker()
    assert cluster.finished("portfolios", portfolio)["reading"]["good_rows"] == 400
    book.check(cluster, book.start_on(cluster, portfolio))


def test_a_chunk_that_always_fails_ends_the_valuation_with_its_cause(cluster, book):
    faulty = cluster.worker(fault="raise")
    failed = cluster.finished("valuations", book.start_on(cluster))
    assert (failed["status"], failed["totals"]) == ("failed", None)
    assert "MemoryError: a chunk that always fails" in failed["failure"][0]["message"]
    faulty.kill()
    cluster.worker()
    cluster.api("POST", f"valuations/{failed['id']}/retry/")
    book.check(cluster, failed["id"])


def test_a_chunk_that_kills_every_worker_does_not_loop_for_ever(cluster, book):
    worker = cluster.worker(fault="die")
    pk = book.start_on(cluster)
    for _attempt in range(4):
        assert worker.wait(timeout=90) == -signal.SIGKILL
        worker = cluster.worker(fault="die")
    failed = cluster.finished("valuations", pk)
    assert (failed["status"], failed["totals"]) == ("failed", None)
    assert "Part 3 failed 4 times. The last cause: The worker stopped" in failed["failure"][0]["message"]
