"""A close says when its profit lacks a change in unpaid claims, or belongs to two years."""

import pytest

from reserves.psak117.chain.services import closes
from reserves.psak117.statements.report import CloseReport
from tests.psak117.chain.steps import enter_balance
from tests.psak117.company_chain import DECEMBER, MARCH, OCTOBER, close_of, closed_company, committed, opened_company

pytestmark = pytest.mark.django_db


def found(date, key):
    return [one.text for check in CloseReport(close_of(date)).checks if check.key == key for one in check.findings]


def test_unpaid_claims_that_no_ledger_explains_are_named():
    opening = closed_company()
    enter_balance(OCTOBER, "unreported_claims", 400e6, "JW")
    committed(closes.close_again, opening, "actuary")
    assert found(OCTOBER, "unpaid_without_ledger")[1:] == ["JW, Claims outstanding: from Rp 0.00 to Rp 400,000,000.00"]
    # Those of Savings change in both later periods, but its ledgers give its claims.
    assert [text[:3] for text in found(DECEMBER, "unpaid_without_ledger")[1:]] == ["JW,"]
    assert found(MARCH, "unpaid_without_ledger") == found(MARCH, "over_year_end") == []


def test_a_period_from_september_to_march_is_said_to_run_over_the_year_end():
    committed(closes.close, opened_company(), MARCH, "actuary")
    assert "Close 31 December first" in found(MARCH, "over_year_end")[0]
