"""Books whose rows all differ, at two sizes: by the command, through a month's jobs on the server, and in lists."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import pandas as pd
import requests

from benchmarks.books import DATE, WORK
from benchmarks.commands import Job, compile_projection, peer_job, program_of, value_job
from benchmarks.measuring import peak_megabytes, processor_seconds, show
from benchmarks.servers import running
from benchmarks.varied_books import BOOKS, KEPT_COLUMNS, select_table
from cadangan.requests.plans import MOST_PLANS
from tests.installation import Installation

_GROWTH = 4  # from the smaller size to the larger
_SMALLER_BY_COMMAND = {
    "rated": 5_000,
    "rated-projected": 5_000,
    "rated-survivors": 5_000,
    "rated-select": 1_250,
    "joint": 100_000,
    "loans": 100_000,
    "annuities": 100_000,
    "plans": 100_000,
    "plan-curves": 25_000,
}
_SMALLER_ON_THE_SERVER = {"rated-projected": 500, "joint": 12_500, "plans": 3_000}
_NEXT_DATE = "2026-01-31"
_VALUATIONS_LISTED = 12


def _show_run(what: str, job: Job) -> None:
    before, run, after = os.times(), job.run(), os.times()
    used = after.children_user + after.children_system - before.children_user - before.children_system
    show(what, f"{run.seconds:.1f} s, {used:.1f} s of processor, {run.megabytes} MB")


def _commands() -> None:
    program = program_of()
    for name, smaller in _SMALLER_BY_COMMAND.items():
        show(f"cadangan value: {BOOKS[name].title}", "")
        for size in (smaller, _GROWTH * smaller):
            book, basis = BOOKS[name].written(size, WORK / "varied")
            _show_run(f"  {size:,}", value_job(program, book, basis, "varied.parquet"))
            if name == "rated":
                _show_run("    the peer", peer_job(book))
                theirs, ours = (pd.read_parquet(WORK / f"{one}.parquet").net_premium for one in ("peer", "varied"))
                assert (theirs - ours).abs().max() < 0.005, "The engine and the peer disagree."


@contextmanager
def _measured(site: Installation, what: str) -> Iterator[None]:
    """Shows the time that passed, the server's processor time, and its peak memory since it started."""
    started, used = time.perf_counter(), processor_seconds(site.server.pid)
    yield
    taken, used = time.perf_counter() - started, processor_seconds(site.server.pid) - used
    show(f"  {what}", f"{taken:.2f} s, {used:.2f} s of processor, {peak_megabytes(site.server.pid)} MB")


def _wait_until(is_done: Callable[[], bool]) -> None:
    while not is_done():
        time.sleep(0.5)


def _wait_for_job(site: Installation, path: str) -> None:
    """Waits until this page shows no progress bar."""
    _wait_until(lambda: "<progress" not in site.page(path))
    assert "Nothing partial is shown" not in site.page(path), f"The job at {path} failed."


def _valued(site: Installation, portfolio: int, basis: dict, date: str = DATE) -> int:
    pk = site.start_valuation(portfolio, basis, date)
    _wait_for_job(site, f"/valuations/{pk}/")
    _wait_for_job(site, f"/valuations/{pk}/cash-flows/")
    return pk


def _with_every_step_changed(basis: dict) -> dict:
    """The movement to this basis values the book on as many bases as it ever does."""
    best_estimate = basis["best_estimate"] | {"mortality_multiplier": 0.9, "lapses": [0.1], "spread": 0.001}
    changes = {"interest": 0.05, "mortality": "tmi-2011", "expenses": {"maintenance": 0.003}, "surrender_charge": 0.1}
    return basis | changes | {"best_estimate": best_estimate}


def a_months_jobs(site: Installation, name: str, size: int) -> None:
    """Takes a book through its valuation, run-off, sensitivities, rerun and movement."""
    basis, (book, _basis_file) = BOOKS[name].basis, BOOKS[name].written(size, site.folder / "book")
    portfolio = site.finished("portfolios", site.upload(book))["id"]
    with _measured(site, "valuation and run-off"):
        first = _valued(site, portfolio, basis)
    with _measured(site, "the portfolio's page"):
        site.page(f"/portfolios/{portfolio}/")
    for what, action, tab in (("sensitivities", "sensitivities", "sensitivities"), ("rerun", "rerun", "record")):
        with _measured(site, what):
            site.submit(f"{site.url}/valuations/{first}/{action}/", {}).raise_for_status()
            _wait_for_job(site, f"/valuations/{first}/{tab}/")
    path = f"valuations/{_valued(site, portfolio, _with_every_step_changed(basis), _NEXT_DATE)}/movement/"
    with _measured(site, "movement"):
        site.api("POST", path, json={"baseline": first})
        _wait_until(lambda: site.api("GET", path)["status"] not in ("queued", "running"))
    assert site.api("GET", path)["status"] == "done"


def _lists(site: Installation) -> None:
    book, _basis_file = BOOKS["segments"].written(10_000, site.folder / "book")
    portfolio = site.finished("portfolios", site.upload(book, kept=KEPT_COLUMNS))["id"]
    for number in range(_VALUATIONS_LISTED):
        pk = site.start_valuation(portfolio, BOOKS["segments"].basis | {"interest": 0.05 + number / 1000}, DATE)
    _wait_for_job(site, f"/valuations/{pk}/")
    _wait_for_job(site, f"/valuations/{pk}/cash-flows/")
    site.server.terminate()  # so that the peak is the lists' own
    site.server.wait()
    site.serve()
    for what, path in (("the page", "/valuations/"), ("the portfolio's page", f"/portfolios/{portfolio}/")):
        with _measured(site, what):
            site.page(path)
    with _measured(site, "the API"):
        site.api("GET", "valuations/")


def _strangers_calculation(site: Installation) -> None:
    policy = {"product": "endowment", "age": 35, "sex": "M", "sum_assured": 1e8, "term": 20}
    for count in (MOST_PLANS // _GROWTH, MOST_PLANS):
        basis = {"mortality": select_table(), "interest": 0.05, "plans": {str(code): {} for code in range(count)}}
        with _measured(site, f"{count:,} plans"), requests.Session() as stranger:
            stranger.trust_env = False
            stranger.post(
                f"{site.url}/api/v1/calculations/", json={"policy": policy, "basis": basis}
            ).raise_for_status()


def _jobs_on_the_server() -> None:
    for name, smaller in _SMALLER_ON_THE_SERVER.items():
        for size in (smaller, _GROWTH * smaller):
            with running(None) as site:
                show(f"On the server, {size:,}: {BOOKS[name].title}", "")
                a_months_jobs(site, name, size)


def measure_a_large_month(size: int) -> None:
    compile_projection()
    with running(None) as site:
        show(f"On the server, {size:,}: {BOOKS['plans'].title}", "")
        a_months_jobs(site, "plans", size)


def measure() -> None:
    compile_projection()
    _commands()
    _jobs_on_the_server()
    with running(None) as site:
        show("A stranger's calculation, with a select table in place", "")
        _strangers_calculation(site)
        show(f"A list of {_VALUATIONS_LISTED} valuations: {BOOKS['segments'].title}", "")
        _lists(site)
