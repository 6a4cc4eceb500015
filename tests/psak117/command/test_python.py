"""`cadangan.close_periods`."""

import json

import pandas as pd
import pytest

import cadangan
from tests.company import FOLDER, basis_json
from tests.psak117.command.test_command import assert_matches_the_company

CLOSES = json.loads((FOLDER / "closes.json").read_bytes())
EXPECTED = pd.read_csv(FOLDER / "expected/psak-117.csv")


def periods():
    return [
        one | {"portfolio": pd.read_csv(FOLDER / one["portfolio"]), "basis": basis_json(one["date"])}
        for one in CLOSES["periods"]
    ]


def expected_total(line, groups=""):
    rows = EXPECTED[(EXPECTED["line"] == line) & ~EXPECTED["group"].str.endswith("/ceded")]
    return pytest.approx(rows["amount"][rows["group"].str.startswith(groups)].sum(), abs=1)


@pytest.fixture(scope="module")
def company():
    with pytest.warns(UserWarning, match=r"^202\d-\d\d-\d\d: ") as told:
        found = cadangan.close_periods(periods(), CLOSES["opening"], other_comprehensive_income=["jw"])
    assert any("unfit to publish" in str(one.message) for one in told)
    return found


def test_the_lines_are_the_command_s(company):
    assert_matches_the_company(company["lines"])
    assert company["differences"]["ledger"].tolist() == [6e6, 6e8, 4e6, 1.1e8, 2.4e8]


def test_the_portfolios_statements_add_up_to_the_company_s(company):
    assert company["statements"].query("statement == 'profit' and row == 'revenue'")["amount"].sum() == expected_total(
        "revenue"
    )


def test_the_journal_balances_and_takes_only_the_chosen_rate_changes_out_of_profit(company):
    journal = company["journal"].assign(net=lambda rows: rows["debit"] - rows["credit"])
    assert journal.groupby(["date", "portfolio"])["net"].sum().abs().max() < 0.001
    assert journal.query("account == 'oci'")["net"].sum() == expected_total("rate_changes", "JW/")


def test_a_refusal_names_its_period():
    first, second = periods()[:2]
    with pytest.raises(cadangan.InputError, match=r"^Period 2: portfolio: Give the policies as a DataFrame"):
        cadangan.close_periods([first, second | {"portfolio": "october.csv"}])
    with pytest.raises(cadangan.InputError, match=r"^2026-09-30: portfolio: row 2, age = -1"):
        cadangan.close_periods([first | {"portfolio": first["portfolio"].assign(age=-1)}, second])
