"""`cadangan psak117`, on the invented company and on small files."""

import io
import json
import shutil

import pandas as pd
import pytest

from actuarial.commands.cli import main
from cadangan.portfolio import one_pass, partitions
from cadangan.psak117.lines import LINES
from tests.company import DATES, FOLDER

KEYS = ["date", "group", "line"]
BASIS = {"mortality": "tmi-2019", "interest": 0.05, "best_estimate": {"discount": 0.06}}
HEADER = "policy_id,plan,age,sex,sum_assured,term,issue_date"
OLD = "1,T,40,M,100000000,10,2020-03-01"


def plan(**psak117):
    return BASIS | {"plans": {"T": {"policy": {"product": "term"}, "basis": {"psak117": psak117}}}}


def assert_matches_the_company(lines):
    found = lines.astype({"date": str}).set_index(KEYS)["amount"]
    wanted = pd.read_csv(FOLDER / "expected/psak-117.csv", index_col=KEYS)["amount"]
    assert list(found.index) == [(*group, line) for group in found.index.droplevel("line").unique() for line in LINES]
    assert set(found.index.droplevel("line")) == set(wanted.index.droplevel("line"))
    assert found.sub(wanted, fill_value=0).abs().max() < 0.0101  # both may be rounded to the sen


@pytest.fixture
def command(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("actuarial.commands.psak117.tune_for_one_valuation", lambda: None)
    monkeypatch.setenv("CADANGAN_HOME", str(tmp_path))
    monkeypatch.delenv("DATABASE_URL", raising=False)

    def run(path, *flags):
        code = main(["psak117", str(path), *flags])
        out, err = capsys.readouterr()
        assert (code, bool(out)) in ((0, True), (2, False))
        return (pd.read_csv(io.StringIO(out)) if out else None), err

    return run


@pytest.fixture
def close(tmp_path, command):
    def run(*periods, flags=(), header=HEADER, **choices):
        """Each period may give its `rows`, its `assumed` basis, and any key of the file."""
        listed = []
        for date, given in zip(DATES, periods, strict=False):
            own = dict(given)
            (tmp_path / f"{date}.csv").write_text("\n".join([header, *own.pop("rows", [OLD])]))
            (tmp_path / f"{date}.json").write_text(json.dumps(own.pop("assumed", plan())))
            listed.append({"date": date, "portfolio": f"{date}.csv", "basis": f"{date}.json"} | own)
        (tmp_path / "closes.json").write_text(json.dumps({"periods": listed} | choices))
        return command(tmp_path / "closes.json", *flags)

    return run


def amount(lines, group, line, date=DATES[1]):
    return lines.set_index(KEYS)["amount"][date, group, line]


def test_the_company_matches_line_by_line(command):
    lines, err = command(FOLDER / "closes.json")
    assert_matches_the_company(lines)
    assert err.count("unfit to publish") == 1
    assert "Warning: 2026-10-31: Some groups began the period with no loss component" in err
    assert "2027-03-31: Savings, claims: extracts 676,693,200.00; ledger 240,000,000.00" in err


def test_the_company_matches_in_small_blocks_with_other_headers(command, tmp_path, monkeypatch):
    monkeypatch.setattr(one_pass, "_BATCH_ROWS", 60)
    monkeypatch.setattr(partitions, "ROWS_PER_PART", 70)
    folder = shutil.copytree(FOLDER, tmp_path / "company")
    for path in folder.glob("*.csv"):
        rows = pd.read_csv(path, dtype=str).rename(columns={"policy_id": "x1"})
        rows.to_csv(path, sep=";", index=False, encoding="utf-16")
    assert_matches_the_company(command(folder / "closes.json", "--map", "policy_id=x1", "--decimal", ".")[0])


def test_a_policy_that_an_earlier_extract_had_is_reinstated_and_not_new(close):
    recent = "2,T,30,F,50000000,10,2026-09-01"
    back, _err = close({"rows": [OLD, recent]}, {}, {"rows": [OLD, recent]})
    late, _err = close({}, {}, {"rows": [OLD, recent]})
    assert amount(back, "T/2026/opening", "premiums", DATES[2]) == 0
    assert amount(late, "T/2026/opening", "premiums", DATES[2]) > 0


def test_the_opening_s_claims_outstanding_are_not_incurred_again(close):
    first, second = {"T": {"outstanding": 700}}, {"T": {"claims": 1000, "outstanding": 200}}
    lines, err = close({"ledger": first}, {"ledger": second})
    assert amount(lines, "T/2020/opening", "service_paid") == 500
    assert "passed over" not in err


def test_the_opening_s_flows_are_passed_over_with_a_warning(close):
    first, second = {"T": {"claims": 90, "outstanding": 700}}, {"T": {"claims": 1000, "outstanding": 200}}
    lines, err = close({"ledger": first}, {"ledger": second})
    assert amount(lines, "T/2020/opening", "service_paid") == 1000 + 200 - 700
    assert (
        "2026-09-30: Portfolio T: no period ends at the opening, so its ledger's flows are passed over: claims." in err
    )


def test_an_opening_group_may_keep_the_name_of_an_earlier_year_s_cohort(close):
    group = {"group": "T/2020/onerous", "plans": ["T"], "issued": [2020, 2020]}
    lines, _err = close({}, {}, opening=[group])
    assert set(lines["group"]) == {"T/2020/onerous"}


def test_a_group_s_name_stays_text(close):
    lines, err = close({}, {}, opening=[{"group": '=1+1, "old"', "plans": ["t"], "issued": [2000, 2023], "csm": 5}])
    assert set(lines["group"]) == {'\'=1+1, "old"'}
    assert "unfit" not in err


def test_an_opening_alone_prints_the_header(close):
    lines, _err = close({})
    assert (list(lines), len(lines)) == ([*KEYS, "amount"], 0)


def test_bad_rows_are_refused_unless_they_are_to_be_skipped(close):
    periods = {}, {"rows": [OLD, "2,T,forty,M,1,10,2020-03-01"]}
    lines, err = close(*periods)
    assert lines is None
    assert "2026-10-31.csv: row 3, age = forty" in err
    lines, err = close(*periods, flags=["--skip-invalid"])
    assert lines.equals(close({}, {})[0])
    assert "Left out: 2026-10-31.csv: row 3" in err


def test_a_file_without_policy_numbers_is_refused(close):
    lines, err = close(*[{"rows": [OLD[2:]]}] * 2, header=HEADER.removeprefix("policy_id,"))
    assert lines is None
    assert "PSAK 117 follows policies by their numbers" in err


GROUP = {"group": "Old", "plans": ["T"], "issued": [2000, 2023]}
YEARLY = plan() | {"best_estimate": {"discount": 0.06, "timing": "yearly"}}


@pytest.mark.parametrize(
    ("periods", "choices", "words"),
    [
        ([{}, {"assumed": plan() | {"best_estimate": None}}], {}, "Period 2: best_estimate: PSAK 117 measures"),
        ([{"assumed": YEARLY}, {}], {}, "Period 1: best_estimate: PSAK 117 needs monthly timing"),
        ([{}, {"date": "2026-09-30"}], {}, "Period 2: date = 2026-09-30: A period must end after"),
        ([{}, {"date": "31/10/2026"}], {}, "written as YYYY-MM-DD"),
        ([{}, {"portfolio": "none.csv"}], {}, "Period 2: portfolio = none.csv: This cannot be read"),
        ([{}, {"basis": BASIS}], {}, "Period 2: basis: Give the file's name"),
        ([{}, {"basis": None}], {}, "Period 2: basis: This is required"),
        ([{}, {"legder": {}}], {}, "Did you mean ledger?"),
        ([], {}, "periods: Give a list of 1 to"),
        ([{}, {}], {"cushions": 2}, "Did you mean cushion?"),
        ([{}, {}], {"other_comprehensive_income": ["U"]}, "other_comprehensive_income = U: No plan or policy"),
        ([{}, {}], {"opening": [GROUP, GROUP | {"group": "Too"}]}, "groups Old and Too both claim"),
        ([{}, {}], {"opening": [GROUP | {"csm": 1, "loss": 2}]}, "Opening group 1 (Old): loss = 2: A group cannot"),
        ([{}, {}], {"opening": [GROUP | {"discount": 0.1, "discount_date": "2026-10-01"}]}, "dated after the opening"),
        ([{}, {}, {"assumed": plan(portfolio="Life")}], {}, "2026-12-31: portfolio: Plan T has groups in"),
        ([{"assumed": plan(model="premium_allocation")}, {}], {}, "row 2"),
        ([{}, {"ledger": {"Life": {"claims": 1}}}], {}, "2026-10-31: portfolio = Life: No plan or policy"),
        ([{"ledger": {"Life": {"outstanding": 1}}}, {}], {}, "2026-09-30: portfolio = Life: No plan or policy"),
        ([{}, {"ledger": {"T": {"outstanding": 1}}}], {}, "go with the claims paid"),
    ],
)
def test_bad_input_is_refused_with_its_cause_and_prints_nothing(close, periods, choices, words):
    lines, err = close(*periods, **choices)
    assert lines is None
    assert words in err
