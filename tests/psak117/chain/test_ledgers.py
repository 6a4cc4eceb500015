"""A close takes its ledger and its balances from the reports of its months."""

import pytest

from reserves.models import Analysis, Job
from reserves.movement.roll_forward.periods import Period
from reserves.portfolios import services as portfolios
from reserves.psak117.chain import stored
from reserves.psak117.chain.services import closes, openings, signing
from tests.psak117.chain.steps import (
    CURRENT,
    STALE,
    enter_balance,
    enter_ledger,
    insert_november,
    prepare_valuation,
    refused,
    statuses,
    why,
)
from tests.psak117.company_chain import (
    DECEMBER,
    MARCH,
    OCTOBER,
    SEPTEMBER,
    close_of,
    closed_company,
    committed,
    opened_company,
    sign,
    valuation_of,
    valued_company,
)

pytestmark = pytest.mark.django_db


def closed(opening, date):
    committed(closes.close, opening, date, "actuary")
    assert set(statuses()) == {CURRENT}, why(date)
    return stored.period_of(close_of(date))


def extracted(date, portfolio, kind):
    return Period.ending_at(valuation_of(date)).roll.extracts[portfolio][kind]


def outstanding(period):
    return tuple(end.outstanding for end in period.portfolios["Savings"])


def test_a_close_over_several_months_adds_their_ledgers_and_takes_the_extracts_where_one_lacks_a_kind():
    period = closed(opened_company(), MARCH)
    incurred = {(one.portfolio, one.kind): one.ledger for one in period.differences}

    def of_october_and_march(portfolio, kind):
        return extracted(OCTOBER, portfolio, kind) + extracted(MARCH, portfolio, kind)

    assert incurred == pytest.approx(
        {
            ("JW", "premiums"): 6e6 + of_october_and_march("JW", "premiums"),
            ("Savings", "expenses"): 4e6 + of_october_and_march("Savings", "expenses"),
            ("Savings", "claims"): extracted(OCTOBER, "Savings", "claims") + (500e6 + 100e6) + (300e6 - 60e6),
            ("Savings", "recoveries"): 90e6 + 20e6 + of_october_and_march("Savings", "recoveries"),
        }
    )
    assert outstanding(period) == (0, 40e6)
    assert stored.ledger_dates(close_of(MARCH)) == [DECEMBER, MARCH]


def test_claims_entered_in_a_month_without_a_ledger_do_not_add_to_those_incurred():
    opening = opened_company()
    enter_balance(OCTOBER, "reported_claims", 30e6)
    (claims,) = [one for one in closed(opening, DECEMBER).differences if one.kind == "claims"]
    assert claims.ledger == pytest.approx(extracted(OCTOBER, "Savings", "claims") + 500e6 + (100e6 - 30e6))


def test_entered_claims_hold_for_their_own_date_alone():
    opening = opened_company()
    enter_balance(SEPTEMBER, "reported_claims", 30e6)
    assert outstanding(closed(opening, OCTOBER)) == (30e6, 0)


def test_an_opening_carries_on_what_an_earlier_ledger_left_outstanding():
    valued_company()
    enter_ledger(OCTOBER, {"Savings": {"claims": 0, "outstanding": 8e6}})
    enter_ledger(DECEMBER, {})
    opening = openings.open_series(valuation_of(DECEMBER), "actuary")
    assert outstanding(closed(opening, MARCH)) == (8e6, 40e6)
    enter_ledger(OCTOBER, {"Savings": {"claims": 0, "outstanding": 9e6}})
    assert statuses() == [STALE, STALE]
    assert outstanding(closed(opening, MARCH)) == (9e6, 40e6)


def test_a_ledger_that_its_report_no_longer_uses_is_refused_and_not_passed_over():
    opening = closed_company()
    insert_november()
    committed(closes.close_again, opening, "actuary")
    assert statuses() == [CURRENT, CURRENT, "failed", STALE]
    assert "now measured from 30 Nov 2026" in why(DECEMBER)


def test_a_signed_reports_ledger_covers_a_month_inserted_later_and_cannot_be_split(actuary):
    opening = opened_company()
    closed(opening, OCTOBER)
    prepare_valuation(actuary, DECEMBER)
    november = insert_november()
    assert [one.given for one in closed(opening, DECEMBER).differences if one.kind == "expenses"] == [4e6]
    closes.delete_close(close_of(DECEMBER), "actuary")
    closed(opening, november.date)
    committed(closes.close, opening, DECEMBER, "actuary")
    assert "do not add up to this period" in why(DECEMBER)


def test_an_opening_that_takes_a_ledgers_unpaid_claims_rests_on_the_month_that_it_starts_from():
    october = valued_company()[OCTOBER].portfolio
    opening = openings.open_series(valuation_of(DECEMBER), "actuary")
    assert outstanding(closed(opening, MARCH)) == (100e6, 40e6)
    sign(MARCH)
    with refused("close of 31 Mar 2027 is signed"):
        portfolios.delete_portfolio(october, "actuary")
    committed(portfolios.delete_portfolio, valuation_of(SEPTEMBER).portfolio, "actuary")
    signing.reopen(close_of(MARCH), "actuary", "To delete October", is_administrator=False)
    committed(portfolios.delete_portfolio, october, "actuary")
    assert statuses() == [STALE, STALE]
    committed(closes.close_again, opening, "actuary")
    assert "its report no longer uses that ledger" in why(DECEMBER)
    enter_balance(DECEMBER, "reported_claims", 100e6)
    assert outstanding(closed(opening, MARCH)) == (100e6, 40e6)


def test_an_earlier_ledger_cannot_add_to_the_unpaid_claims_of_a_signed_opening():
    valued_company()
    enter_ledger(DECEMBER, {})
    closed(openings.open_series(valuation_of(DECEMBER), "actuary"), MARCH)
    sign(MARCH)
    enter_ledger(OCTOBER, {"Savings": {"expenses": 1e6}})
    with refused("close of 31 Mar 2027 is signed"):
        enter_ledger(OCTOBER, {"Savings": {"claims": 0, "outstanding": 8e6}})


def test_a_ledger_whose_roll_forward_was_stopped_says_how_to_go_on():
    opening = opened_company()
    analysis = Period.ending_at(valuation_of(DECEMBER)).analysis
    Analysis.objects.filter(pk=analysis.pk).update(result=None)
    Job.objects.filter(analysis=analysis).update(status=Job.Status.CANCELLED)
    committed(closes.close, opening, DECEMBER, "actuary")
    assert why(DECEMBER).endswith("not finished yet. Follow or retry it on that report, and then close again.")
