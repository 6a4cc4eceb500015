"""`cadangan value` and the engine alone against the peer, and workbooks against CSV."""

import statistics
import subprocess
import sys
import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.books import BASIS, DATE, WORK, basis_file, book_file, workbook_file
from benchmarks.measuring import peak_megabytes, seconds, show
from cadangan.engine.blocks import price
from cadangan.engine.methods import METHODS
from cadangan.engine.valuation import value_book
from cadangan.files.portfolios import ReadOptions, survey
from cadangan.portfolio.terms import resolve
from cadangan.requests.basis import parse_basis
from cadangan.tables import builtin_table
from tests.installation import Installation

RATES = Path(__file__).parents[1] / "cadangan/tables/data/tmi-2019.csv"
MILLION = 1_000_000
WORKBOOK_SIZES = (100_000, MILLION)

Run = tuple[float, int, str]  # seconds, peak megabytes and output of a whole process


def _run(command: Sequence[object], environment: dict[str, str]) -> Run:
    started, peak = time.perf_counter(), 0
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True, "env": environment}
    with subprocess.Popen(list(map(str, command)), **options) as process:
        while process.poll() is None:
            peak = max(peak, peak_megabytes(process.pid))
            time.sleep(0.01)
        assert process.returncode == 0, command
        return time.perf_counter() - started, peak, process.stdout.read()


def _installation() -> Installation:
    # The peer's libraries start from bytecode, and so does an installed Cadangan.
    installation = Installation(basis_file().parent / "installation", PYTHONDONTWRITEBYTECODE="")
    # With a database present, the command looks its table up there, which is the slower case.
    installation.run("manage", "migrate").check_returncode()
    return installation


def _value(installation: Installation, book: Path, out: str = "ours.parquet") -> Run:
    flags = ["--basis", basis_file(), "--date", DATE, "--out", WORK / out]
    return _run([installation.program, "value", book, *flags], installation.environment)


def _summary(what: str, results: Sequence[Run]) -> float:
    median = statistics.median(result[0] for result in results)
    show(what, f"{median:.2f} s, {max(result[1] for result in results)} MB")
    return median


def measure_workbooks(runs: int, sizes: Sequence[int] = WORKBOOK_SIZES) -> None:
    """The jobs take turns, so that a drift in the machine's speed falls on all alike."""
    installation = _installation()
    for size in sizes:
        jobs = {
            "CSV to Parquet": (book_file(size), "ours.parquet"),
            "xlsx to Parquet": (workbook_file(size), "ours.parquet"),
            "CSV to xlsx": (book_file(size), "ours.xlsx"),
        }
        rounds = [[_value(installation, *job) for job in jobs.values()] for _run_number in range(runs)]
        assert len({run[2] for turns in rounds for run in turns}) == 1, "The formats give different totals."
        for index, name in enumerate(jobs):
            _summary(f"cadangan value, {name}, {size:,}", [turns[index] for turns in rounds])
            if index:
                ratio = statistics.median(turns[index][0] / turns[0][0] for turns in rounds)
                show("  as a multiple of CSV to Parquet", f"{ratio:.2f}")


def measure(sizes: Sequence[int], runs: int) -> float:
    """Returns the peer's time for a million policies."""
    installation = _installation()
    ours = partial(_value, installation)

    def peer(book: Path) -> Run:
        script = Path(__file__).with_name("peer.py")
        return _run(
            [sys.executable, script, book, RATES, BASIS["interest"], DATE, WORK / "peer.parquet"],
            installation.environment,
        )

    peer_time = 0.0
    for size in sizes:
        book = book_file(size)
        peers, our_runs = zip(*((peer(book), ours(book)) for _run_number in range(runs)), strict=True)
        theirs, mine = _summary(f"Peer script, {size:,}", peers), _summary(f"cadangan value, {size:,}", our_runs)
        show("  as a multiple of the peer's time", f"{mine / theirs:.2f}")
        if size == MILLION:
            peer_time = theirs
            _engine(book, statistics.median(float(result[2]) for result in peers), runs)
    joint = book_file(MILLION, joint_monthly=True)
    _summary("cadangan value, 1,000,000, 30% joint, monthly", [ours(joint) for _run_number in range(runs)])
    return peer_time


def _engine(path: Path, peer_loop: float, runs: int) -> None:
    (batch,) = survey(path, ReadOptions()).batches(MILLION)
    basis = parse_basis(BASIS, builtin_table)
    book = resolve(batch.policies, basis).book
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
