"""Preparing, approving and reopening a close on its pages."""

import pytest

from reserves.models import Company
from reserves.psak117.chain.services import closes
from tests.psak117.chain.steps import enter_balance, enter_ledger, prepare_valuation
from tests.psak117.company_chain import DECEMBER, MARCH, OCTOBER, close_of, closed_company, committed
from tests.psak117.pages.reading import page_of
from tests.signoff.steps import approve, signed
from tests.stored import text_of, workbook_at

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def opening(db):
    return closed_company()


def test_every_open_check_must_be_acknowledged_and_its_note_is_kept(actuary):
    close = close_of(DECEMBER)
    assert "The closes from 31 Oct 2026 up to this one are not signed." in text_of(
        page_of(actuary, DECEMBER, "sign-off/")
    )
    refused = signed(actuary, close, became_onerous="")
    assert "Acknowledge this check before you sign: Groups that became onerous." in text_of(refused)
    assert close.is_draft

    signed(actuary, close, became_onerous_note="=A new tariff follows")
    assert "Acknowledged by actuary. =A new tariff follows" in text_of(page_of(actuary, DECEMBER))
    assert "I have reviewed this" not in text_of(page_of(actuary, DECEMBER, "sign-off/"))
    signed(actuary, close, comment="Agreed with the ledger")
    sheet = workbook_at(actuary, f"{close.get_absolute_url()}workbook/")["Checks"]
    assert sheet["B3"].value == "Approved · Unfit to publish"
    assert {(cell.value, cell.data_type) for cell in sheet["C"] if "tariff" in str(cell.value)} == {
        ("=A new tariff follows", "s")
    }


def test_a_signed_valuation_needs_no_check_but_one_signed_later_leaves_the_close_as_it_was(actuary):
    def is_open(date):
        return "unsigned_valuation" in [one.key for one in page_of(actuary, date).context["report"].open_checks]

    signed(actuary, close_of(OCTOBER))
    for date in (OCTOBER, DECEMBER):
        prepare_valuation(actuary, date)
    assert [is_open(date) for date in (OCTOBER, DECEMBER, MARCH)] == [True, False, True]


def test_balances_that_were_not_entered_again_are_a_check(actuary, opening):
    enter_balance(DECEMBER, "premiums_receivable", 3e6)
    committed(closes.close_again, opening, "actuary")
    assert "Rp 3,000,000.00 on 31 Dec 2026, and none now." in text_of(page_of(actuary, MARCH, "sign-off/"))


def test_a_close_that_changed_since_it_was_read_is_not_signed(actuary, opening):
    seen = page_of(actuary, DECEMBER, "sign-off/").context["report"].version
    enter_ledger(DECEMBER, {"JW": {"premiums": 7e6}})
    committed(closes.close_again, opening, "actuary")
    assert "The close has changed since you opened this page." in text_of(
        signed(actuary, close_of(DECEMBER), seen=seen)
    )


def test_the_preparer_is_told_when_another_must_approve(actuary):
    company = Company.current()
    company.separate_approver = True
    company.save()
    signed(actuary, close_of(OCTOBER))
    page = text_of(page_of(actuary, OCTOBER, "sign-off/"))
    assert "another person must approve it" in page
    assert "Approve " not in page


def test_only_an_administrator_reopens_an_approved_close_and_the_latest_first(actuary, administrator):
    october, december = close_of(OCTOBER), close_of(DECEMBER)
    approve(actuary, october)
    signed(actuary, december)
    assert page_of(actuary, OCTOBER, "reopen/").status_code == 403
    assert page_of(actuary, OCTOBER, "delete/").status_code == 409
    assert "Reopen that one first." in text_of(signed(administrator, october, "reopen", comment="A late claim"))
    signed(actuary, december, "reopen", comment="A late claim")
    signed(administrator, october, "reopen", comment="A late claim")
    assert october.is_draft
    assert "Reopened administrator" in text_of(page_of(actuary, OCTOBER, "record/"))
