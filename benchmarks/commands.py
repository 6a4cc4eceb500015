"""`cadangan value` and the engine alone, against the peer."""

import statistics
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.books import BASIS, DATE, WORK, basis_file, book_file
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


def _run(command: Sequence[object], environment: dict[str, str]) -> tuple[float, int, str]:
    """Seconds, peak megabytes and output of a whole process."""
    started, peak = time.perf_counter(), 0
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True, "env": environment}
    with subprocess.Popen(list(map(str, command)), **options) as process:
        while process.poll() is None:
            peak = max(peak, peak_megabytes(process.pid))
            time.sleep(0.01)
        assert process.returncode == 0, command
        return time.perf_counter() - started, peak, process.stdout.read()


def measure(sizes: Sequence[int], runs: int) -> float:
    """Returns the peer's time for a million policies."""
    installation = Installation(basis_file().parent / "installation")
    # With a database present, the command looks its table up there, which is the slower case.
    installation.run("manage", "migrate").check_returncode()

    def ours(book: Path) -> tuple[float, int, str]:
        flags = ["--basis", basis_file(), "--date", DATE, "--out", WORK / "ours.parquet"]
        return _run([installation.program, "value", book, *flags], installation.environment)

    def peer(book: Path) -> tuple[float, int, str]:
        script = Path(__file__).with_name("peer.py")
        return _run(
            [sys.executable, script, book, RATES, BASIS["interest"], DATE, WORK / "peer.parquet"],
            installation.environment,
        )

    def summary(what: str, results: Sequence[tuple[float, int, str]]) -> float:
        median = statistics.median(result[0] for result in results)
        show(what, f"{median:.2f} s, {max(result[1] for result in results)} MB")
        return median

    peer_time = 0.0
    for size in sizes:
        book = book_file(size)
        peers, our_runs = zip(*((peer(book), ours(book)) for _run_number in range(runs)), strict=True)
        theirs, mine = summary(f"Peer script, {size:,}", peers), summary(f"cadangan value, {size:,}", our_runs)
        show("  as a multiple of the peer's time", f"{mine / theirs:.2f}")
        if size == MILLION:
            peer_time = theirs
            _engine(book, statistics.median(float(result[2]) for result in peers), runs)
    joint = book_file(MILLION, joint_monthly=True)
    summary("cadangan value, 1,000,000, 30% joint, monthly", [ours(joint) for _run_number in range(runs)])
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
