"""A row's figures are the same to the last bit, whoever works them out and whatever is valued beside it."""

import datetime
import json
import math
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import llvmlite
import numba
import numpy as np
import pytest

import cadangan
from cadangan.engine.projection import compiled, compiling, layout, loop, month_arrays
from cadangan.portfolio.results import value_policies
from tests.books import basis_of
from tests.engine.product_books import stored
from tests.engine.projection.assumptions import projected_book, projected_request
from tests.reference import ROOT

DAY = datetime.date(2024, 4, 30)
BASIS, BOOK = projected_book("independence", 60, DAY)
ROWS = [sold.row for sold in BOOK]


def figures(rows, size, run=map):
    """The amounts as [name, row], and the cash flows."""
    basis = basis_of(BASIS)
    chunks = [one.values for one in run(lambda some: value_policies(some, basis, DAY), stored(rows, basis, size))]
    flows = sum(np.pad(one.cash_flows, ((0, 2000 - len(one.cash_flows)), (0, 0))) for one in chunks)
    return np.hstack([list(one.amounts.values()) for one in chunks]), flows


@pytest.fixture(scope="module")
def together():
    return figures(ROWS, len(ROWS))


@pytest.mark.parametrize("size", [1, 7])
def test_the_size_of_a_chunk_changes_nothing(together, size):
    amounts, flows = figures(ROWS, size)
    np.testing.assert_array_equal(amounts, together[0])
    np.testing.assert_allclose(flows, together[1], rtol=1e-13)


def test_nor_do_the_other_rows(together):
    chosen = np.random.default_rng(1).permutation(len(ROWS))[:40]
    np.testing.assert_array_equal(figures([ROWS[row] for row in chosen], 40)[0], together[0][:, chosen])


@pytest.mark.slow
def test_both_loops_give_the_same(use_loop):
    found = []
    for which in ("interpreted", "compiled"):
        use_loop(which)
        amounts, flows = figures(ROWS, len(ROWS))
        found.append(
            (amounts.tolist(), flows.tolist(), [cadangan.calculate(**projected_request(n)) for n in range(36)])
        )
    assert found[0] == found[1]
    assert len(compiled._compiled[loop.project].signatures) == 1, (
        "An array whose type varies has the loop compiled again."
    )


@pytest.mark.usefixtures("either_loop")
def test_threads_can_project_at_once(together):
    with ThreadPoolExecutor(6) as threads:
        np.testing.assert_array_equal(figures(ROWS * 3, 10, threads.map)[0], np.tile(together[0], 3))


_AT_ONCE = """
import json, sys
from concurrent.futures import ThreadPoolExecutor
import cadangan
from cadangan.engine.projection import compiled
compiled._MOST_MONTHS_INTERPRETED = 0
with ThreadPoolExecutor(4) as threads:
    responses = list(threads.map(lambda request: cadangan.calculate(**request), json.load(sys.stdin)))
(machine_code,) = compiled._compiled.values()
print(json.dumps([responses, len(machine_code.signatures), bool(machine_code.stats.cache_hits)]))
"""


@pytest.fixture
def installed(tmp_path):
    """Runs a copy of the library in a new process, whose threads all need the compiled loop at once."""
    shutil.copytree(ROOT / "cadangan", tmp_path / "cadangan", ignore=shutil.ignore_patterns("__pycache__"))
    # A file where a folder is wanted stops even root from writing.
    (tmp_path / "cadangan/engine/projection/__pycache__").touch()
    (tmp_path / "blocked").touch()
    requests = [projected_request(seed) for seed in range(6)]
    inherited = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "NUMBA_CACHE_DIR")}

    def run(home):
        environment = inherited | {"HOME": str(tmp_path / home), "XDG_CACHE_HOME": str(tmp_path / home / "cache")}
        options = {"input": json.dumps(requests), "capture_output": True, "text": True, "cwd": tmp_path, "timeout": 300}
        done = subprocess.run([sys.executable, "-c", _AT_ONCE], env=environment, check=False, **options)
        assert (done.returncode, done.stderr) == (0, "")
        responses, versions, from_cache = json.loads(done.stdout)
        assert (responses, versions) == ([cadangan.calculate(**request) for request in requests], 1)
        return "cached" if from_cache else "compiled"

    return run


@pytest.mark.slow
def test_a_read_only_installation_uses_the_users_cache_while_that_is_sound(installed, tmp_path):
    assert [installed("home"), installed("home")] == ["compiled", "cached"]
    with (tmp_path / "cadangan/engine/policies.py").open("a") as source:
        source.write("# As after an upgrade.\n")
    assert installed("home") == "compiled"


@pytest.mark.slow
def test_damaged_machine_code_is_compiled_again_and_never_run(installed, tmp_path):
    damages = [
        ("*.nbc", lambda code: code[:-100]),
        ("*.nbc", lambda code: code[:2000] + b"\xcc" * 64 + code[2064:]),
        ("*.nbi", lambda index: index[:-100]),
    ]
    installed("home")
    for pattern, damage in damages:
        (kept,) = (tmp_path / "home").rglob(pattern)
        kept.write_bytes(damage(kept.read_bytes()))
        assert [installed("home"), installed("home")] == ["compiled", "cached"]


@pytest.mark.slow
def test_several_processes_can_fill_the_cache_at_once(installed):
    with ThreadPoolExecutor(3) as threads:
        assert "compiled" in list(threads.map(installed, ["home"] * 3))
    # If two finish in the same instant, the checksum may be of the other's files, and the next process mends that.
    assert any(installed("home") == "cached" for _attempt in range(2))


def test_every_source_file_is_in_the_caches_key(tmp_path):
    package = shutil.copytree(ROOT / "cadangan", tmp_path / "cadangan", ignore=shutil.ignore_patterns("__pycache__"))
    assert compiled.sources_digest(package) == compiled._SOURCES_DIGEST
    sources = [Path(folder, name) for folder, _, names in os.walk(package) for name in names if name.endswith(".py")]
    keys = {compiling.cache_key(compiled._SOURCES_DIGEST)}
    for path in sources:
        path.write_bytes(path.read_bytes() + b"#")
        keys.add(compiling.cache_key(compiled.sources_digest(package)))
    assert len(keys) == 1 + len(sources)


@pytest.mark.parametrize("library", [numba, llvmlite])
def test_the_compilers_versions_are_in_the_caches_key(monkeypatch, library):
    before = compiling.cache_key("sources")
    monkeypatch.setattr(library, "__version__", "99.0")
    assert compiling.cache_key("sources") != before


def test_numbas_own_switch_leaves_the_loop_interpreted(monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    assert compiled.loop_for(math.inf) is loop.project


@pytest.mark.parametrize(
    ("reader", "with_gaps"),
    [
        (lambda table: month_arrays.last(month_arrays.read(table, 0, 0)), np.zeros((2, 24))[:, ::2]),
        (lambda columns: month_arrays.record(columns, 1), layout.Costs(*[np.zeros(8)[::2]] * 6)),
    ],
)
def test_the_compiled_loop_refuses_an_array_with_gaps(reader, with_gaps):
    with pytest.raises(TypeError, match="side by side"):
        numba.njit(reader)(with_gaps)


@pytest.mark.slow
def test_with_nowhere_to_keep_it_the_loop_is_compiled_all_the_same(installed):
    assert installed("blocked") == "compiled"


def test_one_policy_does_not_wait_for_the_compiler():
    script = "import json, sys, cadangan; cadangan.calculate(**json.load(sys.stdin)); print('numba' in sys.modules)"
    options = {"input": json.dumps(projected_request(3)), "capture_output": True, "text": True, "cwd": ROOT}
    assert subprocess.run([sys.executable, "-c", script], check=True, **options).stdout == "False\n"
