"""The invented insurer's statements and journals, against those worked out here from its reference lines."""

import warnings
from collections import Counter
from decimal import Decimal

import pandas as pd
import pytest

import cadangan
from reserves.psak117.statements.report import CloseReport
from tests import company
from tests.psak117.company_chain import DECEMBER, MARCH, OCTOBER, SEPTEMBER, close_of, closed_company, expected_lines
from tests.stored import rows_of

pytestmark = pytest.mark.django_db
PORTFOLIOS = ("AJK", "ANU", "DM", "GTL", "JW", "SH", "Savings")
OLD_GROUPS = {"Old savings": "Savings", "Old annuities": "ANU", "Old whole life": "SH"}
OUTSTANDING = {DECEMBER: (100e6, 20e6), MARCH: (40e6, 20e6)}  # Savings' claims and recoveries, from closes.json
BEFORE = {OCTOBER: SEPTEMBER, DECEMBER: OCTOBER, MARCH: DECEMBER}
ROUNDED = 0.2  # the reference has each line of each group to the sen


@pytest.fixture(scope="module")
def reference():
    """Adds up the lines by date, portfolio, and whether they are ceded."""
    sums = {
        (date, name, ceded): Counter()
        for date in (SEPTEMBER, *BEFORE)
        for name in PORTFOLIOS
        for ceded in (False, True)
    }
    for (day, group, line), amount in expected_lines().items():
        date, name = next(one for one in BEFORE if str(one) == day), group.partition("/")[0]
        sums[date, OLD_GROUPS.get(name, name), group.endswith("/ceded")][line] += amount
    for date, amounts in OUTSTANDING.items():
        for ceded, amount in enumerate(amounts):
            sums[date, "Savings", ceded]["outstanding"] = amount
    # The reference has no opening balances. JW's treaty alone has a default, of 1%, which the valuation takes off.
    policies = pd.read_csv(company.FOLDER / f"{SEPTEMBER}.csv")
    with warnings.catch_warnings(action="ignore"):
        valued = cadangan.value(policies, company.basis_json(SEPTEMBER), SEPTEMBER)
    sums[SEPTEMBER, "JW", True]["default_allowance"] = valued[valued["plan"] == "JW"]["pv_recoveries"].sum() / 99
    return sums


def worked_out(reference, dates, portfolio, ceded):
    """Gives one side's figures by their keys, with the reinsurance as the reinsurer sees it."""
    periods, before = [reference[date, portfolio, ceded] for date in dates], BEFORE[dates[0]]
    start, end = reference[before, portfolio, ceded], periods[-1]

    def moved(*lines):
        return sum(period[line] for period in periods for line in lines)

    unpaid, default = (end[line] - start[line] for line in ("outstanding", "default_allowance"))
    whole = end["liability"] - end["default_allowance"] + end["outstanding"]
    paid = moved("service_paid", "investment_paid") - unpaid
    cash = moved("premiums") - paid - moved("acquisition_paid")
    result, finance = moved("service_expenses") - moved("revenue") - default, moved("interest", "rate_changes")
    in_both = {"service_result": result, "finance": finance, "paid": -paid, "cash": cash, "closing": whole}
    in_both["opening"] = whole - result - finance - cash
    found = {f"{name}.{row}.total": x for name in ("coverage", "components") for row, x in in_both.items()} | {
        "coverage.revenue.remaining": -moved("revenue"),
        "coverage.opening.loss": end["loss"]
        - moved("loss_new", "loss_change", "loss_interest")
        + moved("loss_release"),
        "coverage.loss_release.loss": -moved("loss_release"),
        "coverage.losses.loss": moved("loss_new", "loss_change"),
        "coverage.finance.loss": moved("loss_interest"),
        "coverage.closing.loss": end["loss"],
        "coverage.closing.incurred": end["outstanding"],
        "coverage.investment.remaining": -moved("investment_paid"),
        "components.risk_release.risk": -moved("risk_release"),
        "components.csm_release.csm": -moved("csm_release"),
        "components.csm_change.csm": moved("csm_change"),
        "components.finance.csm": moved("csm_interest"),
        "components.new.total": moved("loss_new"),
        "components.closing.risk": end["risk_adjustment"],
        "components.closing.csm": end["csm"],
        "new_business.csm.total": moved("csm_new"),
        "new_business.loss.total": moved("loss_new"),
    }
    if ceded:
        return {f"held_{key}": amount for key, amount in found.items()} | {
            "profit.held_premiums.amount": -moved("revenue"),
            "profit.held_recoveries.amount": moved("service_expenses"),
            "profit.reinsurance_result.amount": result,
            "profit.held_finance.amount": finance,
            "position.held_assets.closing": max(whole, 0),
            "position.held_liabilities.closing": max(-whole, 0),
        }
    return found | {
        "profit.revenue.amount": moved("revenue"),
        "profit.service_expenses.amount": -moved("service_expenses"),
        "profit.issued_result.amount": -result,
        "profit.finance.amount": -finance,
        "position.issued_assets.closing": max(-whole, 0),
        "position.issued_liabilities.closing": max(whole, 0),
    }


def test_each_period_and_each_year_so_far_has_the_reference_figures(reference):
    closed_company()
    spans = [([date], False) for date in BEFORE] + [([OCTOBER, DECEMBER], True), ([MARCH], True)]
    for dates, is_year in spans:
        accounts, total = CloseReport(close_of(dates[-1])).accounts(is_year=is_year), Counter()
        for portfolio in PORTFOLIOS:
            expected = worked_out(reference, dates, portfolio, False) | worked_out(reference, dates, portfolio, True)
            assert {key: accounts.value(key, portfolio) for key in expected} == pytest.approx(expected, abs=ROUNDED)
            total.update(expected)
        assert {key: accounts.value(key) for key in total} == pytest.approx(dict(total), abs=1)


def test_books_that_are_kept_from_the_files_alone_reach_each_closing_balance(reference, viewer):
    closed_company()
    books = Counter()

    def post(date, **query):
        for row in rows_of(viewer.get(f"{close_of(date).get_absolute_url()}journal.csv", query)):
            books[row["portfolio"], row["account"]] += Decimal(row["debit"]) - Decimal(row["credit"])
        assert books.total() == 0

    post(OCTOBER, part="opening")
    for date in BEFORE:
        post(date)
        value = CloseReport(close_of(date)).accounts().value
        for portfolio in PORTFOLIOS:
            issued, held = reference[date, portfolio, False], reference[date, portfolio, True]
            expected = {
                "remaining": issued["loss"] - issued["liability"],
                "loss": -issued["loss"],
                "incurred": -issued["outstanding"],
                "held_remaining": held["liability"] - held["loss"],
                "held_loss": held["loss"],
                "held_allowance": -held["default_allowance"],
                "held_incurred": held["outstanding"],
                "revenue": -sum(reference[day, portfolio, False]["revenue"] for day in BEFORE if day <= date),
            }
            assert {name: float(books[portfolio, name]) for name in expected} == pytest.approx(expected, abs=ROUNDED)
            owed = -sum(books[portfolio, name] for name in ("remaining", "loss", "incurred"))
            assert str(owed) == f"{value('makeup.total.issued', portfolio):.2f}"
