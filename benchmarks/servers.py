"""The web application: on SQLite, and on PostgreSQL with Celery workers."""

import tempfile
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from benchmarks.books import BASIS, DATE, book_file
from benchmarks.commands import MILLION
from benchmarks.measuring import busy_seconds, peak_megabytes, seconds, show
from tests.installation import Installation
from tests.servers import Postgres, Redis, postgres, wait_for


@contextmanager
def _running(database: Postgres | None) -> Iterator[Installation]:
    redis = Redis().start() if database else None
    services = {"DATABASE_URL": database.new_database(), "REDIS_URL": redis.url} if database and redis else {}
    try:
        with tempfile.TemporaryDirectory() as folder, Installation(Path(folder), **services) as installation:
            installation.serve()
            if database:
                installation.worker()
            yield installation.create_account()
            for process in installation.processes:
                process.log.write_text("")  # or it is printed on the way out
    finally:
        if redis:
            redis.kill()


def _wait_for_run_off(installation: Installation, pk: int) -> None:
    while "run-off-reserves" not in installation.page(f"/valuations/{pk}/"):
        time.sleep(0.5)


def _upload_to_report(installation: Installation, book: Path, what: str, peer_time: float = 0) -> dict:
    started = time.perf_counter()
    valuation = installation.value(book, BASIS, DATE)
    installation.page(f"/valuations/{valuation['id']}/")
    taken = time.perf_counter() - started
    show(
        f"Upload to report, {what}",
        f"{taken:.1f} s" + (f", {taken / peer_time:.1f} times the peer" if peer_time else ""),
    )
    show("  the run-off, which follows", f"{seconds(lambda: _wait_for_run_off(installation, valuation['id'])):.1f} s")
    peaks = (f"{peak_megabytes(process.pid)} MB" for process in installation.processes)
    show("  peak memory: web server, worker", ", ".join(peaks))
    return valuation


def _pages(installation: Installation, pk: int) -> None:
    from_birth = "product=whole_life&age=0&sex=M&sum_assured=1000000&mortality=tmi-2019&interest=5"
    pages = {
        "report": f"/valuations/{pk}/",
        "page 12,345 of the policies": f"/valuations/{pk}/policies/?page=12345",
        "search by policy number": f"/valuations/{pk}/policies/?q=P00987654",
        "calculator": "/?method=illinois",
        "calculator, whole life from birth": f"/?{from_birth}",
    }
    for what, path in pages.items():
        show(f"  {what}", f"{1000 * seconds(lambda path=path: installation.page(path), 21):.0f} ms")


def _while_busy(installation: Installation, book: Path) -> None:
    with ThreadPoolExecutor(1) as background:
        job, calculator, sign_in = background.submit(installation.value, book, BASIS, DATE), [], []
        while not job.done():
            calculator.append(seconds(lambda: installation.page("/")))
            sign_in.append(seconds(installation.take_token))
        _wait_for_run_off(installation, job.result()["id"])
    show("  slowest calculator, sign-in during a job", f"{max(calculator):.2f} s, {max(sign_in):.2f} s")


def _workers(installation: Installation, portfolio: int, runs: int) -> None:
    def valuation_time() -> tuple[float, float]:
        """Seconds, and how many cores were busy meanwhile."""
        started, busy = time.perf_counter(), busy_seconds()
        pk = installation.start_valuation(portfolio, BASIS, DATE)
        # Asked seldom, because the web server takes its answer from the workers' two cores.
        while installation.api("GET", f"valuations/{pk}/")["status"] != "done":
            time.sleep(0.1)
        taken = time.perf_counter() - started
        cores = (busy_seconds() - busy) / taken
        _wait_for_run_off(installation, pk)
        return taken, cores

    one, cores_of_one = min(valuation_time() for _run in range(runs))
    installation.worker()
    two, cores_of_two = min(valuation_time() for _run in range(runs))
    show("  valuation alone: one worker, two workers", f"{one:.2f} s, {two:.2f} s, {one / two:.2f} times as fast")
    show("  cores busy: one worker, two workers", f"{cores_of_one:.2f}, {cores_of_two:.2f}")


def _recovery(installation: Installation, portfolio: int) -> None:
    for worker in installation.processes[1:]:
        worker.kill()
    doomed = installation.worker(fault="stall")
    pk = installation.start_valuation(portfolio, BASIS, DATE)
    wait_for(lambda: "stalled" in doomed.log.read_text(), "the worker to stall")
    doomed.kill()
    taken = seconds(lambda: (installation.worker(), installation.finished("valuations", pk, seconds=300)))
    show("  from SIGKILL mid-chunk to the finished valuation", f"{taken:.0f} s")


def measure(sizes: Sequence[int], runs: int, peer_time: float) -> None:
    with postgres() as server:
        for name, database in (("SQLite", None), ("PostgreSQL", server)):
            for size in sizes:
                book = book_file(size)
                with _running(database) as installation:
                    valuation = _upload_to_report(
                        installation, book, f"{name}, {size:,}", peer_time * (size == MILLION)
                    )
                    if size == MILLION:
                        _pages(installation, valuation["id"])
                        _while_busy(installation, book)
                    if size == MILLION and database:
                        _workers(installation, valuation["portfolio"], runs)
                        _recovery(installation, valuation["portfolio"])
            joint = book_file(MILLION, joint_monthly=True)
            with _running(database) as installation:
                _upload_to_report(installation, joint, f"{name}, 1,000,000, 30% joint, monthly")
