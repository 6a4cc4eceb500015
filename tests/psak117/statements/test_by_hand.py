"""The statements of books whose figures fit in the head."""

import datetime

import pytest

from cadangan.portfolio.liability import Entry
from cadangan.psak117.statements import Accounts, summarise
from tests.psak117.settling.by_hand import Chain, group, unchanged, worth
from tests.psak117.statements.figures import accounts_of, shown

OLD, OTHER, YEARLY, NEW = ("a", 2020), ("c", 2020), ("y", 2026), ("a", 2026, 10, 3)


def flows(prefix="", **amounts):
    """Flows that were both expected and paid, named like `claims_service`."""
    return {f"{prefix}{walk}_{name}": amount for walk in ("expected", "actual") for name, amount in amounts.items()}


def entry(portfolio, kind, amount, ceded=None):
    return Entry(portfolio, kind, "", amount, ceded, None, False)


def second_year(*, service, risk, paid):
    """The second year of IFRS 17's Illustrative Examples 2 and 3, in which half of each claim is an investment."""
    start = worth(185.94, 80) | {"closing_investment": 185.94, "current_investment": 185.94}
    chain = Chain({OLD: start}, [group(csm=164.75)])
    left = {f"{value}_investment": 95.24 for value in ("expected_closing", "closing", "current")}
    expected = {"expected_closing_service": 95.24, "expected_closing_risk": 44, "expected_claims_service": 100}
    about = {"actual_claims_service": paid, "units_provided": 1, "weight": 1, "weighted_growth": 1.05}
    return accounts_of(
        chain.close({OLD: worth(service, risk) | left | expected | about | flows(claims_investment=100)})
    )


def rounded(table):
    return {name: [cell and round(cell) for cell in cells] for name, cells in shown(table).items()}


def test_example_2a_by_component():
    # The example lets no interest accrue on the risk. Here 4 does, so the change for future service is 14 and not 10.
    rows = rounded(second_year(service=38.1, risk=30, paid=50).table("components"))
    assert rows["opening"] == [372, 80, 165, 617]
    assert rows["finance"] == [19, 4, 8, 31]
    assert rows["future_service"] == [-57, -14, 71, 0]
    assert rows["current_service"] == [-50, -40, -122, -212]
    assert rows["cash"] == [-150, None, None, -150]
    assert rows["closing"] == [133, 30, 122, 285]


def test_example_3b_by_coverage_and_in_profit():
    accounts = second_year(service=333.33, risk=92, paid=300)  # with those 4 of interest in the risk, the loss is 113
    rows = rounded(accounts.table("coverage"))
    assert rows["opening"] == [617, 0, 0, 617]
    assert rows["revenue"] == [-140, None, None, -140]
    assert rows["service_expenses"] == [0, 113, 300, 413]
    assert rows["investment"] == [-100, None, 100, 0]
    assert rows["paid"] == [None, None, -400, -400]
    assert rows["closing"] == [407, 113, 0, 521]
    profit = {name: amount for name, (amount,) in rounded(accounts.table("profit")).items()}
    assert profit == {
        "revenue": 140,
        "revenue_expected": 100,
        "revenue_risk": 40,
        "service_expenses": -413,
        "expenses_incurred": -300,
        "expenses_loss_change": -113,
        "service_result": -273,
        "finance": -31,
        "finance_interest": -31,
        "profit": -304,
    }


def test_a_change_that_uses_up_the_csm_is_split_in_proportion():
    chain = Chain({OLD: worth(100, 10)}, [group(csm=10)]).close({OLD: unchanged(100, 10) | worth(132, 18)})
    rows = shown(accounts_of(chain).table("components"))
    assert (rows["csm_change"], rows["loss_change"]) == ([8, 2, -10, 0], [24, 6, None, 30])


def test_a_portfolio_is_an_asset_or_a_liability_as_a_whole():
    def owed(premiums):
        return unchanged(100) | {f"{value}_premiums": premiums for value in ("expected_closing", "closing", "current")}

    cells = {OLD: owed(130), ("b", 2021): owed(90), OTHER: owed(50) | unchanged(-7, prefix="ceded_")}
    chain = Chain(cells)
    ledger = {"Life": {"outstanding": 25}, "C": {"ceded_outstanding": 9}}
    accounts = accounts_of(chain.close(cells, ledger))
    assert shown(accounts.table("position")) == {
        "issued_assets": [20, 0],  # Life's groups are −30 and 10, and its unpaid claims then turn it
        "held_assets": [0, 2],
        "assets": [20, 2],
        "issued_liabilities": [50, 55],
        "held_liabilities": [7, 0],
        "liabilities": [57, 55],
        "net": [37, 53],
    }
    coverage = shown(accounts.table("coverage"))
    assert coverage["opening_asset"] == [-20, 0, -20]
    assert "closing_liability" not in coverage  # it would repeat the closing balance
    assert accounts.own_share("position.issued_liabilities.closing", "Life") == 25
    assert accounts.weights("position.issued_liabilities.opening", "Life", 0) == {}


def test_cash_is_net_of_the_changes_in_what_is_unpaid():
    before = [entry("Life", "premiums_receivable", 5), entry("Life", "payable_to_reinsurers", 1)]
    chain = Chain({OLD: worth(100)}, ledger={"Life": {"outstanding": 10}}, entries=before)
    after = [
        entry("Life", "premiums_receivable", 8),
        entry("Life", "payable_to_policyholders", 2),
        entry("Life", "payable_to_reinsurers", 4),
        entry("Life", "other_reserve", 60, ceded=20),
    ]
    cells = {
        OLD: unchanged(100) | flows(premiums_premiums=40, claims_service=40) | flows("ceded_", premiums_premiums=9)
    }
    accounts = accounts_of(chain.close(cells, {"Life": {"claims": 33, "outstanding": 17}}, after))
    cash = {row: accounts.value(f"coverage.{row}.total") for row in ("premiums", "paid", "other_reserves")}
    assert cash == {"premiums": 40 - 3, "paid": -33 + 2, "other_reserves": 60}
    assert accounts.value("held_coverage.premiums.total") == 9 - 3
    assert shown(accounts.table("coverage"))["closing"] == [100, 17, 2 + 60 - 8, 171]
    assert accounts.value("makeup.total.held") == 20 - 4


def test_premium_allocation_stays_out_of_the_components():
    chain = Chain({YEARLY: worth(50, 5) | {"unearned_premium": 80}})
    cell = worth(45, 5) | {"unearned_premium": 44} | flows(claims_service=20, acquisition_acquisition=3)
    accounts = accounts_of(chain.close({YEARLY: cell}, {"Y": {"claims": 15, "outstanding": 5}}))
    components, coverage = accounts.table("components"), accounts.table("coverage")
    assert (components.headers, shown(components)["closing"]) == (["Premium allocation", "Total"], [55, 55])
    assert coverage.headers[2] == "Incurred claims under premium allocation"
    assert shown(coverage)["closing"] == [44, 6, 5, 55]
    assert shown(coverage)["service_expenses"] == [0, 6, 23, 29]
    assert accounts.value("profit.revenue_allocated.amount") == 36
    assert accounts.table("csm").lines == accounts.table("new_business").lines == []


def test_claims_under_premium_allocation_keep_their_column_after_the_last_policy_has_gone():
    chain = Chain({YEARLY: worth(20) | {"unearned_premium": 30}})
    chain.close({YEARLY: flows(claims_service=20)}, {"Y": {"claims": 8, "outstanding": 12}})
    coverage = accounts_of(chain.close({}, {"Y": {"claims": 7, "outstanding": 5}})).table("coverage")
    assert coverage.headers == ["Incurred claims under premium allocation", "Total"]
    assert [shown(coverage)[row] for row in ("opening", "paid", "closing")] == [[12, 12], [-7, -7], [5, 5]]


def test_only_the_chosen_portfolio_keeps_its_rate_changes_out_of_profit():
    chain = Chain({OLD: worth(100), OTHER: worth(100)}, other_comprehensive_income=["life"])
    risen = {"current_service": 110, "current_risk": 2}
    accounts = accounts_of(chain.close({OLD: unchanged(100) | risen, OTHER: unchanged(100) | {"current_service": 97}}))
    table = accounts.by_portfolio("profit", "amount")
    assert table.headers == ["C", "Life", "Total"]
    rows = shown(table)
    assert (rows["profit"], rows["oci"], rows["comprehensive"]) == ([3, 0, 3], [0, -12, -12], [3, -12, -9])
    assert shown(accounts.table("components"))["oci"] == [10, 2, 12]
    assert shown(accounts.table("position"))["in_oci"] == [0, -12]


def test_reinsurance_is_in_the_company_s_signs_and_net_of_default():
    chain = Chain({OLD: worth(100) | worth(40, prefix="ceded_") | {"ceded_default_allowance": 1}})
    ceded = unchanged(30, prefix="ceded_") | flows("ceded_", recoveries_service=12)
    cell = unchanged(100) | ceded | {"ceded_actual_recoveries_service": 19, "ceded_default_allowance": 3}
    accounts = accounts_of(chain.close({OLD: cell}))
    rows = shown(accounts.table("profit"))
    names = ("held_premiums", "held_recoveries", "default", "reinsurance_result", "held_finance")
    assert [rows[name] for name in names] == [[-12], [19], [-2], [5], [2]]
    assert shown(accounts.table("position"))["held_assets"] == [39, 27]


def test_onerous_new_business_is_shown_apart():
    def sold(premiums):
        return {"new_premiums": premiums, "new_service": 50, "new_investment": 20, "new_acquisition": 9, "new_risk": 6}

    chain = Chain().close({NEW: sold(100) | {"new_policies": 1}, (*NEW[:3], 5): sold(81) | {"new_policies": 1}})
    assert shown(accounts_of(chain).table("new_business")) == {
        "claims": [70, 70, 140],
        "acquisition": [9, 9, 18],
        "premiums": [-100, -81, -181],
        "risk": [6, 6, 12],
        "csm": [15, 0, 15],
        "loss": [0, 4, 4],
    }


def test_each_group_s_csm_is_released_by_its_own_units():
    cells = {
        OLD: unchanged(1) | {"units_remaining": 4, "units_band_0": 3, "units_band_1": 1},
        OTHER: unchanged(1) | {"units_remaining": 900, "units_band_0": 450, "units_band_6": 450},
    }
    chain = Chain(cells, [group(csm=100), group("Other", ["C"], csm=10)]).close(cells)
    assert [amount for (amount,) in shown(accounts_of(chain).table("release")).values()] == [80, 25, 0, 0, 0, 0, 5, 110]


def test_periods_that_do_not_follow_on_are_refused():
    chain = Chain({OLD: worth(1)}).close({OLD: unchanged(1)})
    summary = summarise(chain.period, chain.opening)
    assert Accounts([summary]).date == datetime.date(2026, 10, 31)
    with pytest.raises(ValueError, match="starts where the last ended"):
        Accounts([summary, summary])
