"""The web application: on SQLite, and on PostgreSQL with Celery workers."""

import tempfile
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from benchmarks.books import BASIS, DATE, PROJECTED_BASIS, book_file
from benchmarks.commands import compile_projection, peer_seconds
from benchmarks.measuring import busy_seconds, peak_megabytes, seconds, show
from tests.installation import Installation
from tests.servers import Postgres, Redis, postgres, wait_for

_TWO_CHUNKS = 100_000  # a worker that is made to stall does so in its third
_PAGE_ASKS_EVERY = 0.7  # seconds, as a job's progress bar does


@contextmanager
def running(database: Postgres | None) -> Iterator[Installation]:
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


def wait_for_run_off(installation: Installation, pk: int) -> None:
    while "run-off-reserves" not in installation.page(f"/valuations/{pk}/cash-flows/"):
        time.sleep(0.5)


def _watched(installation: Installation, kind: str, pk: int) -> dict:
    """Asking all the time would take a third of the two cores from the job."""
    while (found := installation.api("GET", f"{kind}/{pk}/"))["status"] in ("reading", "queued", "running"):
        time.sleep(_PAGE_ASKS_EVERY)
    assert found["status"] in ("ready", "done"), found
    return found


def _upload_to_report(installation: Installation, book: Path, basis: dict, what: str, peer_time: float = 0) -> dict:
    started = time.perf_counter()
    portfolio = _watched(installation, "portfolios", installation.upload(book))
    valuation = _watched(installation, "valuations", installation.start_valuation(portfolio["id"], basis, DATE))
    installation.page(f"/valuations/{valuation['id']}/")
    taken = time.perf_counter() - started
    show(
        f"Upload to report, {what}",
        f"{taken:.1f} s" + (f", {taken / peer_time:.1f} times the peer" if peer_time else ""),
    )
    show("  the run-off, which follows", f"{seconds(lambda: wait_for_run_off(installation, valuation['id'])):.1f} s")
    peaks = (f"{peak_megabytes(process.pid)} MB" for process in installation.processes)
    show("  peak memory: web server, worker", ", ".join(peaks))
    return valuation


def _pages(installation: Installation) -> None:
    from_birth = "product=whole_life&age=0&sex=M&sum_assured=1000000&mortality=tmi-2019&interest=5"
    endowment = "product=endowment&age=35&sex=M&term=20&sum_assured=1000000&mortality=tmi-2019&interest=5"
    testing = "discount=flat:&discount_rate=6&lapses=1:20;3:5&margin_mortality=10"
    testing += "&earned_rate=6&hurdle_rate=10&target_margin=5"
    assert "Premium for the target margin" in installation.page(f"/?{endowment}&{testing}")
    pages = {
        "calculator": "/?method=illinois",
        "calculator, whole life from birth": f"/?{from_birth}",
        "calculator with a profit test": f"/?{endowment}&{testing}",
        "calculator with a profit test, whole life from birth": f"/?{from_birth}&{testing}",
    }
    for what, path in pages.items():
        show(f"  {what}", f"{1000 * seconds(lambda path=path: installation.page(path), 21):.0f} ms")


def _while_busy(installation: Installation, book: Path) -> None:
    with ThreadPoolExecutor(1) as background:
        job, calculator, sign_in = background.submit(installation.value, book, BASIS, DATE), [], []
        while not job.done():
            calculator.append(seconds(lambda: installation.page("/")))
            sign_in.append(seconds(installation.take_token))
        wait_for_run_off(installation, job.result()["id"])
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
        wait_for_run_off(installation, pk)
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


def measure(sizes: Sequence[int], main_size: int, runs: int) -> None:
    compile_projection()
    with postgres() as server:
        for name, database in (("SQLite", None), ("PostgreSQL", server)):
            for size in sizes:
                book, peer_time = book_file(size), peer_seconds(size, runs if size == main_size else 1)
                with running(database) as installation:
                    valuation = _upload_to_report(installation, book, BASIS, f"{name}, {size:,}", peer_time)
                    if size == main_size:
                        _pages(installation)
                        _while_busy(installation, book)
                    if size == main_size and database:
                        _workers(installation, valuation["portfolio"], runs)
                    if size == main_size and database and size > _TWO_CHUNKS:
                        _recovery(installation, valuation["portfolio"])
                with running(database) as installation:
                    _upload_to_report(
                        installation, book, PROJECTED_BASIS, f"{name}, {size:,}, best estimate", peer_time
                    )
            joint = book_file(main_size, joint_monthly=True)
            with running(database) as installation:
                _upload_to_report(installation, joint, BASIS, f"{name}, {main_size:,}, 30% joint, monthly")
