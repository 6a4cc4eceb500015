"""The web application: on SQLite, and on PostgreSQL with Celery workers."""

import tempfile
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from statistics import median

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


def _upload_to_report(installation: Installation, book: Path, basis: dict) -> dict:
    portfolio = _watched(installation, "portfolios", installation.upload(book))
    valuation = _watched(installation, "valuations", installation.start_valuation(portfolio["id"], basis, DATE))
    installation.page(f"/valuations/{valuation['id']}/")
    return valuation


def _beside_the_peer(database: Postgres | None, size: int, basis: dict, book: Path) -> tuple[float, ...]:
    """On a new installation. The peer runs just before and just after, because the machine's speed drifts."""
    with running(database) as installation:
        before, started = peer_seconds(size, 1), time.perf_counter()
        pk = _upload_to_report(installation, book, basis)["id"]
        taken = time.perf_counter() - started
        run_off = seconds(lambda: wait_for_run_off(installation, pk))
        peaks = [peak_megabytes(process.pid) for process in installation.processes]
        return taken, 2 * taken / (before + peer_seconds(size, 1)), run_off, *peaks


def _show_uploads(what: str, runs: Sequence[tuple[float, ...]]) -> None:
    times, ratios, run_offs, *peaks = zip(*runs, strict=True)
    multiple = f"{median(ratios):.1f} times the peer ({min(ratios):.1f} to {max(ratios):.1f})"
    show(f"Upload to report, {what}", f"{median(times):.1f} s, {multiple}")
    show("  the run-off, which follows", f"{median(run_offs):.1f} s")
    show("  peak memory: web server, worker", ", ".join(f"{max(own)} MB" for own in peaks))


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

    def in_turns() -> tuple[float, ...]:
        one, cores_of_one = valuation_time()
        second = installation.worker()
        valuation_time()  # in which the new worker imports what the first already has
        two, cores_of_two = valuation_time()
        second.terminate()
        second.wait()
        return one, two, one / two, cores_of_one, cores_of_two

    ones, twos, ratios, *cores = zip(*(in_turns() for _run in range(runs)), strict=True)
    multiple = f"{median(ratios):.2f} times as fast ({min(ratios):.2f} to {max(ratios):.2f})"
    show("  valuation alone: one worker, two workers", f"{median(ones):.2f} s, {median(twos):.2f} s, {multiple}")
    show("  cores busy: one worker, two workers", ", ".join(f"{median(own):.2f}" for own in cores))


def _recovery(installation: Installation, portfolio: int) -> None:
    for worker in installation.processes[1:]:
        worker.kill()
    doomed = installation.worker(fault="stall")
    pk = installation.start_valuation(portfolio, BASIS, DATE)
    wait_for(lambda: "stalled" in doomed.log.read_text(), "the worker to stall")
    doomed.kill()
    taken = seconds(lambda: (installation.worker(), installation.finished("valuations", pk, seconds=300)))
    show("  from SIGKILL mid-chunk to the finished valuation", f"{taken:.0f} s")


def _under_load(database: Postgres | None, size: int, runs: int) -> None:
    with running(database) as installation:
        valuation = _upload_to_report(installation, book_file(size), BASIS)
        wait_for_run_off(installation, valuation["id"])
        _pages(installation)
        _while_busy(installation, book_file(size))
        if database:
            _workers(installation, valuation["portfolio"], runs)
        if database and size > _TWO_CHUNKS:
            _recovery(installation, valuation["portfolio"])


def measure(sizes: Sequence[int], main_size: int, runs: int) -> None:
    compile_projection()
    with postgres() as server:
        for name, database in (("SQLite", None), ("PostgreSQL", server)):
            for size in sizes:
                repeats = range(runs if size == main_size else 1)
                for what, basis in (("", BASIS), (", best estimate", PROJECTED_BASIS)):
                    found = [_beside_the_peer(database, size, basis, book_file(size)) for _run in repeats]
                    _show_uploads(f"{name}, {size:,}{what}", found)
            joint = _beside_the_peer(database, main_size, BASIS, book_file(main_size, joint_monthly=True))
            _show_uploads(f"{name}, {main_size:,}, 30% joint, monthly", [joint])
            _under_load(database, main_size, runs)
