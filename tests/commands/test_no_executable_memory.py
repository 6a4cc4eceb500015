"""Where the system forbids executable memory, a large projection takes the plain loop and says so."""

import io
import subprocess
import sys

import pandas as pd
import pytest

from benchmarks.books import DATE, PROJECTED_BASIS
from benchmarks.varied_books import VariedBook
from tests.installation import CADANGAN, Installation

WARNING = "This system forbids executable memory"
# What systemd does for MemoryDenyWriteExecute: prctl(PR_SET_MDWE, PR_MDWE_REFUSE_EXEC_GAIN), and then the program.
_FORBID = """
import ctypes, os, sys
if ctypes.CDLL(None).prctl(65, *map(ctypes.c_ulong, (1, 0, 0, 0))):
    sys.exit("The kernel cannot forbid executable memory.")
os.execv(sys.argv[1], sys.argv[1:])
"""
FORBIDDING = (sys.executable, "-c", _FORBID)
BOOK = VariedBook("Large enough to be compiled", lambda _rng, _size: {}, PROJECTED_BASIS)

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    if sys.platform != "linux" or subprocess.run([*FORBIDDING, sys.executable, "-c", ""], check=False).returncode:
        pytest.skip("Forbidding executable memory needs Linux 6.3.")
    return BOOK.written(200, tmp_path_factory.mktemp("book") / "book")


def value(site, book, under=(), **environment):
    """The results, and what went to standard error."""
    out = site.folder / "results.parquet"
    command = [*under, CADANGAN, "value", book[0], "--basis", book[1], "--date", DATE, "--out", out]
    done = subprocess.run(command, env=site.environment | environment, capture_output=True, text=True, check=True)
    return pd.read_parquet(out), done.stderr


@pytest.fixture(scope="module")
def compiled(book, tmp_path_factory):
    """The results of the compiled loop, which is kept from now on."""
    results, errors = value(Installation(tmp_path_factory.mktemp("allowed")), book)
    assert WARNING not in errors
    return results


@pytest.mark.parametrize("is_kept", [True, False])
def test_the_command_gives_the_same_figures_and_one_warning(book, compiled, tmp_path, is_kept):
    cache = {} if is_kept else {"NUMBA_CACHE_DIR": str(tmp_path / "empty")}
    results, errors = value(Installation(tmp_path), book, FORBIDDING, **cache)
    assert results.equals(compiled)
    assert errors.count(f"Warning: {WARNING}") == 1


def assert_values_and_warns(site, process, book, compiled):
    valuation = site.create_account().value(book[0], PROJECTED_BASIS, DATE)
    results = pd.read_parquet(io.BytesIO(site.api("GET", f"valuations/{valuation['id']}/results/?format=parquet")))
    assert results.best_estimate.tolist() == compiled.best_estimate.tolist()
    (line,) = (line for line in process.log.read_text().splitlines() if WARNING in line)
    assert "WARNING" in line


def test_the_server_logs_it(book, compiled, tmp_path):
    with Installation(tmp_path) as site:
        assert_values_and_warns(site, site.serve(under=FORBIDDING), book, compiled)


def test_a_worker_logs_it(book, compiled, tmp_path, postgres, redis):
    with Installation(tmp_path, DATABASE_URL=postgres.new_database(), REDIS_URL=redis.url) as site:
        site.serve()
        assert_values_and_warns(site, site.worker(under=FORBIDDING), book, compiled)
