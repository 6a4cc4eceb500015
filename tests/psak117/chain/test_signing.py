"""A signature fixes a close, the earlier ones, the opening and every month that they rest on."""

import pytest

from cadangan.problems import InputError
from mortality.models import YieldCurve
from reserves.models import Company, Opening, Portfolio, Valuation
from reserves.portfolios import services as portfolios
from reserves.psak117.chain.services import closes, openings, signing
from reserves.report.checks import Check, Finding
from reserves.series.services import place
from reserves.signoff import services as signoff
from reserves.valuations import services as valuations
from tests.accounts.test_activity_log import LOG
from tests.movement.stored_company import company_lines
from tests.psak117.chain.steps import (
    CURRENT,
    STALE,
    another_extract,
    assert_as_summed_directly,
    chain,
    enter_balance,
    enter_ledger,
    insert_november,
    prepare_valuation,
    refused,
    reopen_valuation,
    statuses,
    value_again,
)
from tests.psak117.company_chain import (
    DECEMBER,
    MARCH,
    OCTOBER,
    REQUEST,
    SEPTEMBER,
    close_of,
    closed_company,
    committed,
    sign,
    valuation_of,
)
from tests.series.test_superseding import sent_by_api
from tests.signoff.steps import by_api
from tests.stored import store_curve, text_of

pytestmark = [pytest.mark.django_db, pytest.mark.storage]
FIXED = "close of 31 Dec 2026 is signed"


@pytest.fixture(autouse=True)
def opening(db):
    return closed_company()


def reopen(date, reason="A late claim", is_administrator=False):
    signing.reopen(close_of(date), "actuary", reason, is_administrator=is_administrator)


def test_open_checks_are_acknowledged_once_on_the_version_that_was_seen():
    def sign_with(stage, notes, seen=None):
        checks = [Check("onerous", "Groups became onerous", [Finding("One did")]), Check("calm", "Passed", [])]
        signing.sign(close_of(OCTOBER), stage, "actuary", "", notes, seen, checks=lambda _close: checks)

    seen = chain().closes[0].version
    with refused("Acknowledge this check before you sign: Groups became onerous"):
        sign_with("prepared", {})
    enter_ledger(OCTOBER, {"JW": {"premiums": 1e6}})
    with refused("Only a close that is up to date can be signed. The ledger of 31 Oct 2026 has changed"):
        sign_with("prepared", {"onerous": ""})
    committed(closes.close_again, Opening.objects.get(), "actuary")
    with refused("has changed since you opened this page"):
        sign_with("prepared", {"onerous": ""}, seen)
    sign_with("prepared", {"onerous": "Priced so"}, chain().closes[0].version)
    sign_with("approved", {})
    assert [one.acknowledged for one in signing.standing_signatures(close_of(OCTOBER))] == [
        {"onerous": "Priced so"},
        {},
    ]


def test_stages_go_in_order_and_are_reopened_from_the_latest(administrator):
    Company.objects.create(pk=1, separate_approver=True)
    Opening.objects.update(account_codes={"default": {"cash": "1000"}})
    with refused("A draft is prepared, and then approved"):
        sign(OCTOBER, "approved")
    with refused("The opening is not signed by itself"):
        sign(SEPTEMBER)
    sign(OCTOBER), sign(DECEMBER)
    with refused("another person must approve"):
        sign(DECEMBER, "approved")
    sign(DECEMBER, "approved", "director")
    assert close_of(DECEMBER).account_codes == {"default": {"cash": "1000"}}
    for date, options, cause in (
        (OCTOBER, {"is_administrator": True}, "Reopen that one first"),
        (DECEMBER, {}, "Only an administrator"),
        (DECEMBER, {"is_administrator": True, "reason": " "}, "Give the reason"),
        (MARCH, {}, "a draft already"),
    ):
        with refused(cause):
            reopen(date, **options)
    reopen(DECEMBER, is_administrator=True)
    assert [link.is_fixed for link in chain().links] == [True, True, False, False]
    assert close_of(DECEMBER).account_codes is None
    log = text_of(administrator.get(LOG))
    assert "Book, close of 31 Dec 2026" in log
    assert "A late claim" not in log


def test_nothing_that_a_signed_close_rests_on_can_be_changed(opening, actuary):
    prepare_valuation(actuary, SEPTEMBER)
    sign(DECEMBER)
    attempts = [
        lambda: reopen_valuation(SEPTEMBER),
        lambda: openings.save_opening(opening, "actuary", cushion=1),
        lambda: openings.open_series(valuation_of(OCTOBER), "actuary"),
        lambda: openings.remove_opening(opening, "actuary"),
    ]
    for date in (OCTOBER, DECEMBER):
        valuation, second = valuation_of(date), another_extract(date)
        attempts += [
            lambda date=date: enter_ledger(date, {"JW": {"premiums": 1.0}}),
            lambda date=date: enter_balance(date, "premiums_receivable", 1.0),
            lambda date=date: closes.delete_close(close_of(date), "actuary"),
            lambda one=valuation: valuations.delete_valuation(one, "actuary"),
            lambda one=valuation: portfolios.delete_portfolio(one.portfolio, "actuary"),
            lambda one=valuation: place(one.portfolio, "Other", one.date, "actuary"),
            lambda one=valuation: place(one.portfolio, "Book", MARCH, "actuary"),
            lambda one=second: signoff.replace(one, "actuary", "Corrected", is_administrator=True),
        ]
    for attempt in attempts:
        with refused(FIXED):
            attempt()
    assert_as_summed_directly()


def test_pages_and_the_api_say_why_and_an_import_does_not_supersede(actuary):
    sign(DECEMBER)
    october = valuation_of(OCTOBER)
    assert FIXED in text_of(actuary.get(f"{october.get_absolute_url()}delete/"))
    assert actuary.delete(f"/api/v1/portfolios/{october.portfolio_id}/").status_code == 409
    second = sent_by_api(actuary, company_lines(OCTOBER.isoformat())[:-1], OCTOBER.isoformat())
    assert second.imported_at
    assert FIXED in text_of(actuary.get(second.get_absolute_url()))
    assert (second.counting, Portfolio.objects.get(pk=october.portfolio_id).counting) == ("set_aside", "counts")
    assert_as_summed_directly()


@pytest.mark.parametrize("add", [lambda: value_again(OCTOBER), insert_november])
def test_a_later_valuation_within_the_signed_dates_counts_only_once_they_are_reopened(actuary, add):
    sign(DECEMBER)
    october, added = valuation_of(OCTOBER), add()
    assert added.counting() == "set_aside"
    assert valuation_of(DECEMBER).measured_from() == october
    assert "A signed PSAK 117 close covers its date" in text_of(actuary.get(added.get_absolute_url()))
    assert "signed PSAK 117 close" in by_api(actuary, added, stage="prepared").json()["errors"][0]["message"]
    assert statuses()[:3] == [CURRENT] * 3
    reopen(DECEMBER)
    assert (added.counting(), statuses()[2]) == ("counts", STALE)


def test_fixed_months_can_still_be_signed_and_later_ones_changed(opening, actuary):
    sign(DECEMBER)
    prepare_valuation(actuary, OCTOBER)
    value_again(MARCH)
    assert statuses() == [CURRENT, CURRENT, CURRENT, STALE]
    closes.delete_close(close_of(MARCH), "actuary")
    valuations.delete_valuation(valuation_of(MARCH), "actuary")
    committed(closes.close, opening, MARCH, "actuary")
    assert_as_summed_directly()
    assert Valuation.objects.count() == 4


def test_a_curve_that_an_opening_group_locked_in_is_kept(opening, administrator):
    curve, (first, *others) = store_curve(date="2023-12-31"), REQUEST["opening"]
    openings.save_opening(opening, "actuary", groups=[first | {"discount": curve.slug}, *others])
    answer = administrator.delete(f"/api/v1/curves/{curve.slug}/")
    assert (answer.status_code, YieldCurve.objects.count()) == (409, 1)
    assert "PSAK 117 opening uses this curve" in answer.json()["errors"][0]["message"]
    openings.save_opening(opening, "actuary", cushion=1)
    committed(closes.close, opening, OCTOBER, "actuary")
    assert statuses()[:2] == [CURRENT] * 2


def test_an_opening_that_is_refused_or_was_changed_meanwhile_stays_as_it_was(opening):
    seen, first = openings.version_of(opening), REQUEST["opening"][0]
    with pytest.raises(InputError):
        openings.save_opening(opening, "actuary", groups=[first | {"loss": 5}])
    assert statuses() == [CURRENT] * 4
    openings.save_opening(opening, "another", cushion=1, seen=seen)
    with refused("has changed since you opened this page"):
        openings.save_opening(opening, "actuary", cushion=3, seen=seen)
    assert Opening.objects.get().cushion == 1
