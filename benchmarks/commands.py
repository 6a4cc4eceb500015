"""Whole commands against the peer, and workbooks against CSV."""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.books import BASIS, DATE, PROJECTED_BASIS, WORK, book_file, json_file, workbook_file
from benchmarks.engine import books_of
from benchmarks.measuring import peak_megabytes, seconds, show
from benchmarks.plan_books import plan_basis, plan_book_file
from cadangan.engine.methods import METHODS
from cadangan.engine.premiums.blocks import price
from cadangan.engine.valuation import value_book
from tests.installation import CADANGAN, Installation

RATES = Path(__file__).parents[1] / "cadangan/tables/data/tmi-2019.csv"
_PEER, _PLAIN = "Peer script", "cadangan value"


class Run(NamedTuple):
    """What one whole process took and printed."""

    seconds: float
    megabytes: int
    output: str


class Job(NamedTuple):
    command: Sequence[object]
    environment: Mapping[str, str]

    def run(self) -> Run:
        started, peak = time.perf_counter(), 0
        options = {"stderr": subprocess.DEVNULL, "env": self.environment}
        with tempfile.TemporaryFile("w+") as output:  # a pipe would fill, and stop a command that prints much
            with subprocess.Popen(list(map(str, self.command)), stdout=output, **options) as process:
                while process.poll() is None:
                    peak = max(peak, peak_megabytes(process.pid))
                    time.sleep(0.01)
            taken = time.perf_counter() - started
            assert process.returncode == 0, self.command
            output.seek(0)
            return Run(taken, peak, output.read())

    def with_arguments(self, *arguments: object) -> "Job":
        return self._replace(command=[*self.command, *arguments])


def program_of() -> Job:
    # The peer's libraries start from bytecode, and so does an installed Cadangan.
    WORK.mkdir(exist_ok=True)
    program = Job([CADANGAN], Installation(WORK / "installation", PYTHONDONTWRITEBYTECODE="").environment)
    # With a database present, the command looks its table up there, which is the slower case.
    program.with_arguments("manage", "migrate").run()
    return program


def value_job(program: Job, book: Path, basis: Path | None = None, out: str = "other.parquet") -> Job:
    basis = basis or json_file("basis", BASIS)
    return program.with_arguments("value", book, "--basis", basis, "--date", DATE, "--out", WORK / out)


def _projected(program: Job, book: Path) -> Job:
    job = value_job(program, book, json_file("projected", PROJECTED_BASIS))
    return job.with_arguments("--cash-flows", WORK / "cash-flows.csv")


def peer_job(book: Path) -> Job:
    arguments = book, RATES, BASIS["interest"], DATE, WORK / "peer.parquet"
    return Job([sys.executable, Path(__file__).with_name("peer.py"), *arguments], program_of().environment)


def in_turns(title: str, jobs: Mapping[str, Job], runs: int, against: Sequence[str] = ()) -> dict[str, list[Run]]:
    """Run the jobs in turns, so that the machine's drift falls on all alike, and compare each with `against`."""
    rounds = [{name: job.run() for name, job in jobs.items()} for _run in range(runs)]
    show(title, "")
    for place, name in enumerate(jobs):
        peak = max(turns[name].megabytes for turns in rounds)
        show(f"  {name}", f"{statistics.median(turns[name].seconds for turns in rounds):.2f} s, {peak} MB")
        for other in (one for one in list(jobs)[:place] if one in against):
            ratio = statistics.median(turns[name].seconds / turns[other].seconds for turns in rounds)
            show(f"    as a multiple of: {other}", f"{ratio:.2f}")
    return {name: [turns[name] for turns in rounds] for name in jobs}


def compile_projection() -> None:
    """Compile the loop beforehand, as an installation's first run would. `measure_starts` times that."""
    _projected(program_of(), book_file(1000)).run()


def peer_seconds(size: int, runs: int) -> float:
    return seconds(peer_job(book_file(size)).run, runs)


def measure_workbooks(sizes: Sequence[int], runs: int) -> None:
    program = program_of()
    for size in sizes:
        jobs = {
            "CSV to Parquet": value_job(program, book_file(size)),
            "xlsx to Parquet": value_job(program, workbook_file(size)),
            "CSV to xlsx": value_job(program, book_file(size), out="other.xlsx"),
        }
        found = in_turns(f"cadangan value, {size:,}", jobs, runs, ["CSV to Parquet"])
        assert len({run.output for own in found.values() for run in own}) == 1, "The formats give different totals."


def measure_trajectories(size: int, runs: int) -> None:
    program, book, theirs = program_of(), book_file(size), WORK / "peer-trajectories.parquet"
    script = Path(__file__).with_name("peer_trajectories.py")
    peer = Job([sys.executable, script, book, RATES, BASIS["interest"], theirs], program.environment)
    files = [WORK / f"trajectories.{ending}" for ending in ("parquet", "csv")]
    jobs = {"Peer script, 1 method, to Parquet": peer} | {
        f"{len(METHODS)} methods, to {path.suffix}": value_job(program, book).with_arguments("--trajectories", path)
        for path in files
    }
    in_turns(f"cadangan value --trajectories, {size:,}", jobs, runs, list(jobs)[:1])
    ours, expected = (pd.read_parquet(path, columns=["year", "net_level"]) for path in (files[0], theirs))
    gap = np.abs(ours.net_level - expected.net_level).max()
    show(f"Largest difference from the peer, in {len(ours):,} lines", f"Rp {gap:.6f}")
    assert np.array_equal(ours.year, expected.year), "The engine and the peer give different years."
    assert gap < 0.005, "The engine and the peer disagree."
    for path in (*files, theirs):  # they take gigabytes
        path.unlink()


def measure_starts(runs: int) -> None:
    program, policy = program_of(), {"product": "endowment", "age": 35, "sex": "M", "sum_assured": 1e8, "term": 20}
    jobs = {
        "cadangan calculate": program.with_arguments(
            "calculate", json_file("request", {"policy": policy, "basis": BASIS})
        ),
        _PEER: peer_job(book_file(1000)),
        _PLAIN: value_job(program, book_file(1000)),
    }
    in_turns("One policy, and 1,000, with no projection", jobs, 3 * runs, [_PEER])
    with tempfile.TemporaryDirectory() as cache:
        job = _projected(
            program._replace(environment={**program.environment, "NUMBA_CACHE_DIR": cache}), book_file(1000)
        )
        in_turns(
            "cadangan value, 1,000, with a best estimate", {"The first run, which compiles": job, "The next": job}, 1
        )


def measure(sizes: Sequence[int], main_size: int, runs: int) -> None:
    program = program_of()
    compile_projection()
    for size in sizes:
        book, jobs = book_file(size), {_PEER: peer_job(book_file(size))}
        jobs[_PLAIN] = value_job(program, book, out="ours.parquet")
        jobs["with best estimate, risk margin and cash flows"] = _projected(program, book)
        jobs["on 50 plans"] = value_job(program, plan_book_file(size), json_file("plans", plan_basis()))
        if size == main_size:
            both = json_file("projected-plans", plan_basis() | PROJECTED_BASIS)
            jobs["on 50 plans, with best estimate and risk margin"] = value_job(program, plan_book_file(size), both)
            jobs["30% joint, monthly"] = value_job(program, book_file(size, joint_monthly=True))
        found = in_turns(f"{size:,} policies", jobs, runs, [_PEER, _PLAIN])
        if size == main_size:
            _engine(size, statistics.median(float(run.output) for run in found[_PEER]), runs)


def _engine(size: int, peer_loop: float, runs: int) -> None:
    (book,), basis = books_of(book_file(size), BASIS, size)
    ours = seconds(lambda: value_book(book, basis, np.datetime64(DATE)), runs)
    show("Peer loop, 1 reserve a policy", f"{peer_loop:.2f} s")
    show(f"Engine, {len(METHODS)} reserves a policy", f"{ours:.2f} s")
    show("  reserves a second, as a multiple of the peer's", f"{len(METHODS) * peer_loop / ours:.1f}")

    theirs, premiums = pd.read_parquet(WORK / "peer.parquet"), pd.read_parquet(WORK / "ours.parquet").net_premium
    terminal = np.empty(len(book))
    for rows, pricing in price(book.policies, basis, []):
        terminal[rows] = METHODS[0].pattern(pricing).reserve(pricing.at(theirs.duration.to_numpy()[rows]))
    gap = max(np.abs(premiums - theirs.net_premium).max(), np.abs(terminal - theirs.net_level).max())
    show("Largest difference from the peer, premium or reserve", f"Rp {gap:.6f}")
    assert gap < 0.005, "The engine and the peer disagree."
