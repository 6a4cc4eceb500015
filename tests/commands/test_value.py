import csv
import io
from functools import partial

import pandas as pd
import pytest

from tests.reference import SAMPLE, SAMPLE_BASIS, SAMPLE_DATE, SAMPLE_TERMS, assert_matches_sample, sample_total
from tests.stored import HEADER

SETTINGS = [f"--set={field}={text}" for field, text in SAMPLE_TERMS.items()]
MIXED = [
    HEADER,
    "A,,term,30,M,1000,10,2010-01-01",
    "B,,term,105,M,1000,10,2010-01-01",
    "C,,term,30,X,1000,10,2010-01-01",
]


def value(installation, portfolio, *flags):
    if isinstance(portfolio, list):
        (installation.folder / "policies.csv").write_text("\n".join(portfolio))
        portfolio = "policies.csv"
    return installation.run("value", portfolio, "--basis", SAMPLE_BASIS, "--date", SAMPLE_DATE, *flags)


@pytest.mark.parametrize(
    ("ending", "read"),
    [("csv", pd.read_csv), ("xlsx", partial(pd.read_excel, engine="openpyxl")), ("parquet", pd.read_parquet)],
)
def test_the_sample_is_matched_to_the_sen(installation, ending, read):
    done = value(installation, SAMPLE, *SETTINGS, "--out", f"results.{ending}")
    assert [path.name for path in installation.folder.iterdir()] == [f"results.{ending}"]
    assert_matches_sample(read(installation.folder / f"results.{ending}").astype({"policy_id": str}).to_dict("records"))
    totals = list(csv.DictReader(io.StringIO(done.stdout)))
    assert [float(row["reserve"]) for row in totals] == [sample_total(row["method"]) for row in totals] != []


def test_a_missing_column_is_named_with_its_flag(installation):
    done = value(installation, SAMPLE)
    assert done.returncode == 2
    assert "--set product=" in done.stderr


def test_bad_rows_refuse_the_file_and_leave_an_earlier_result_alone(installation):
    (installation.folder / "results.csv").write_text("earlier")
    done = value(installation, MIXED, "--out", "results.csv")
    assert (done.returncode, done.stdout) == (2, "")
    assert "row 3, age = 105: TMI 1999 covers issue ages 0 to 100" in done.stderr
    assert "row 4, sex = X" in done.stderr
    assert (installation.folder / "results.csv").read_text() == "earlier"
    assert len(list(installation.folder.iterdir())) == 2


def test_skip_invalid_values_the_good_rows_and_lists_the_others(installation):
    done = value(installation, MIXED, "--skip-invalid", "--code", "sex:X=F", "--out", "results.csv")
    assert pd.read_csv(installation.folder / "results.csv").policy_id.tolist() == ["A", "C"]
    assert "Left out: row 3" in done.stderr
    assert "3 rows in the file = 2 in force + 1 bad" in done.stderr


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--out", "results.txt"], ".csv, .xlsx or .parquet"),
        (["--out", "missing/results.csv"], "cannot be written"),
        (["--out", "policies.csv"], "the portfolio itself"),
        (["--date", "31/12/2012"], "YYYY-MM-DD"),
        (["--basis", "missing.json"], "cannot be read"),
        (["--set", "colour=red"], "not known"),
        (["--map", "age=umur"], "no column with this header"),
    ],
)
def test_a_wrong_flag_is_refused(installation, flags, message):
    done = value(installation, MIXED[:2], *flags)
    assert done.returncode == 2
    assert message in done.stderr


@pytest.mark.parametrize(
    ("content", "flags", "status", "output"),
    [
        ("usia;pria;wanita\n60;0,5;0,25\n61;1;1", [], 0, "age,male,female\n60,0.5,0.25\n61,1,1\n"),
        ("x,a,b\n60,500,400\n61,1000,1000", ["--map", "qx=b", "--unit", "per_mille"], 0, "age,qx\n60,0.4\n61,1\n"),
        ("age,qx\n60,0.5\n60,0.6\n61,1", [], 2, ""),
    ],
)
def test_read_table_prints_what_an_import_would_store(installation, content, flags, status, output):
    (installation.folder / "table.csv").write_text(content)
    done = installation.run("read-table", "table.csv", *flags)
    assert (done.returncode, done.stdout) == (status, output)


def test_it_says_what_it_ignored_and_what_it_assumed(installation):
    done = value(installation, [f"{HEADER},agen", f"{MIXED[1]},7"])
    assert "Columns ignored: “agen”." in done.stderr
    assert "premium_term (taken as the whole term)" in done.stderr
