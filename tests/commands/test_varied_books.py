"""Books whose rows all differ stay within bounded memory, by the command and through every job of the server."""

import json
import shutil
import sys

import pandas as pd
import pytest

import cadangan
from benchmarks.books import DATE
from benchmarks.commands import Job
from benchmarks.measuring import peak_megabytes
from benchmarks.varied import a_months_jobs
from benchmarks.varied_books import BOOKS
from tests.installation import CADANGAN, Installation

# Address space that is reserved counts too, so this only stops a runaway. The tests judge by the measured peak.
CAPPED = ("prlimit", "--data=3500000000")
MOST_MEGABYTES = 1000

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux" or not shutil.which("prlimit"), reason="Memory is capped by prlimit."),
]


@pytest.fixture
def site(tmp_path):
    with Installation(tmp_path, OPENBLAS_NUM_THREADS="1") as installation:
        yield installation


def valued(site, book, basis, *flags):
    out = site.folder / "results.parquet"
    command = [*CAPPED, CADANGAN, "value", book, "--basis", basis, "--date", DATE, "--out", out, *flags]
    assert Job(command, site.environment).run().megabytes < MOST_MEGABYTES
    return pd.read_parquet(out)


@pytest.mark.parametrize(
    ("name", "size"), [("rated", 10_000), ("rated-survivors", 2_000), ("rated-select", 500), ("plan-curves", 3_000)]
)
def test_the_command_values_each_row_as_it_would_alone(site, name, size):
    results = valued(site, *BOOKS[name].written(size, site.folder / "book"))
    assert (results.state == "in_force").sum() == size
    for row in (0, size // 2, size - 1):
        alone = cadangan.value(BOOKS[name].frame(size).iloc[[row]], BOOKS[name].basis, DATE)
        assert alone.iloc[0].tolist() == results.iloc[row].tolist()


def test_refusing_rows_that_each_have_their_own_rating(site):
    book, basis = BOOKS["rated"].written(20_000, site.folder / "book")
    pd.read_csv(book).assign(age=[30] + [125] * 19_999).to_csv(book, index=False)
    assert valued(site, book, basis, "--skip-invalid").policy_id.tolist() == ["P00000000"]


def test_a_thousand_plans_that_inherit_a_select_table(site):
    book, basis = BOOKS["plans"].written(1_000, site.folder / "book")
    inherited = {key: BOOKS["rated-select"].basis[key] for key in ("mortality", "fractional_age", "death_timing")}
    basis.write_text(json.dumps(BOOKS["plans"].basis | inherited))
    assert (valued(site, book, basis).state == "in_force").sum() == 1_000


def test_a_months_jobs_on_joint_lives_on_the_server(site):
    site.serve(under=CAPPED)
    a_months_jobs(site.create_account(), "joint", 20_000)
    assert peak_megabytes(site.server.pid) < MOST_MEGABYTES
