"""Whatever changes under a close makes it and every later one stale, and one press closes them again."""

import pytest

from cadangan.psak117.statements import Accounts
from reserves.models import ClosePart, Opening, Series
from reserves.portfolios import services as portfolios
from reserves.psak117.chain import stored
from reserves.psak117.chain.services import closes, openings
from reserves.series.services import place
from reserves.signoff import services as signoff
from reserves.valuations import services as valuations
from tests import company
from tests.movement.stored_company import valued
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
    why,
)
from tests.psak117.company_chain import (
    DATES,
    DECEMBER,
    MARCH,
    OCTOBER,
    SEPTEMBER,
    close_of,
    closed_company,
    committed,
    valuation_of,
)
from tests.stored import text_of

pytestmark = [pytest.mark.django_db, pytest.mark.storage]


@pytest.fixture(autouse=True)
def opening(db):
    return closed_company()


def close_again():
    committed(closes.close_again, Opening.objects.get(), "actuary")


def test_signing_a_month_changes_nothing_and_reopening_it_makes_the_later_closes_stale(actuary):
    prepare_valuation(actuary, OCTOBER)
    assert statuses() == [CURRENT] * 4
    reopen_valuation(OCTOBER)
    assert statuses() == [CURRENT, STALE, STALE, STALE]
    assert why(OCTOBER) == "The valuation of 31 Oct 2026 was reopened."
    assert "It follows on from 31 Dec 2026" in why(MARCH)
    close_again()
    assert_as_summed_directly()


@pytest.mark.parametrize("date", [SEPTEMBER, OCTOBER])
def test_valuing_a_month_again(date):
    value_again(date)
    assert statuses() == [CURRENT if one < date else STALE for one in DATES]
    assert "Another valuation now counts" in why(date)
    close_again()
    assert_as_summed_directly()


def test_the_bridge_follows_the_leading_method_of_a_basis_that_books_nothing():
    basis = company.basis_json(MARCH.isoformat())
    del basis["booked"], basis["plans"]["AJK"]["basis"]["booked"]
    valuation = valued(valuation_of(MARCH).portfolio, basis)
    close_again()
    committed(signoff.lead_with, valuation, "fpt", "actuary")
    assert why(MARCH) == "The valuation of 31 Mar 2027 now leads with another method."
    close_again()
    booked = Accounts([stored.summary_of(close_of(MARCH))]).value("bridge.booked.issued")
    assert booked == pytest.approx(valuation_of(MARCH).figures.methods["fpt"].reserve, abs=0.01)


def test_replacing_an_extract_waits_for_its_valuation():
    second = committed(signoff.replace, another_extract(OCTOBER), "actuary", "", is_administrator=False)
    assert statuses() == [CURRENT, STALE, STALE, STALE]
    with refused("No finished valuation counts for 31 Oct 2026"):
        close_again()
    valued(second, company.basis_json(OCTOBER.isoformat()))
    close_again()
    assert_as_summed_directly()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda: enter_ledger(DECEMBER, {"JW": {"premiums": 1e6}}), "The ledger of 31 Dec 2026 has changed."),
        (lambda: enter_ledger(DECEMBER, {}), "The ledger of 31 Dec 2026 has changed."),
        (lambda: enter_balance(DECEMBER, "premiums_receivable", 5e6), "other reserves of 31 Dec 2026 have changed."),
        (insert_november, "The valuation of 30 Nov 2026 has been added to it."),
    ],
)
def test_a_change_within_the_period(change, cause):
    change()
    assert statuses() == [CURRENT, CURRENT, STALE, STALE]
    assert cause in why(DECEMBER)


@pytest.mark.parametrize("change", [{"groups": []}, {"cushion": 1}, {"discount_units": True}, {"oci": ["Savings"]}])
def test_a_change_of_the_opening(opening, change):
    openings.save_opening(opening, "actuary", **change)
    assert statuses() == [STALE] * 4
    assert why(MARCH) == "The opening groups or choices have changed."


def test_closing_only_the_first_again_leaves_the_later_ones_stale(opening):
    enter_ledger(OCTOBER, {"JW": {"premiums": 1e6}})
    committed(closes.close, opening, OCTOBER, "actuary")
    assert statuses() == [CURRENT, CURRENT, STALE, STALE]


def test_what_no_close_rests_on_makes_nothing_stale(opening):
    another_extract(OCTOBER)  # which is set aside
    openings.save_opening(opening, "actuary", cushion=2)
    Opening.objects.update(account_codes={"default": {"cash": "1000"}})
    assert statuses() == [CURRENT] * 4


def test_deleting_an_extract_deletes_its_policies_from_the_closes_and_its_close_can_go_too():
    committed(portfolios.delete_portfolio, valuation_of(DECEMBER).portfolio, "actuary")
    assert statuses() == [CURRENT, CURRENT, STALE, STALE]
    assert "or delete this close" in why(DECEMBER)
    assert set(ClosePart.objects.values_list("close__date", flat=True)) == {SEPTEMBER, OCTOBER}
    closes.delete_close(close_of(DECEMBER), "actuary")
    close_again()
    assert "entered for the period from 31 Dec 2026" in why(MARCH)
    enter_ledger(MARCH, {})
    close_again()
    assert (statuses(), close_of(MARCH).since) == ([CURRENT] * 3, OCTOBER)


def test_a_deletion_warns_of_the_closes_that_it_makes_stale(actuary):
    for doomed in (valuation_of(DECEMBER), valuation_of(DECEMBER).portfolio):
        assert "from 31 Dec 2026 on become stale" in text_of(actuary.get(f"{doomed.get_absolute_url()}delete/"))


def test_an_opening_that_its_new_valuation_refuses_can_be_corrected(opening):
    first, *others = groups = opening.groups
    # Amounts alone are then at fault, as when a new basis puts a group with a CSM under premium allocation.
    Opening.objects.update(groups=[first | {"loss": 5}, *others])
    value_again(SEPTEMBER)
    close_again()
    assert statuses() == ["failed", STALE, STALE, STALE]
    assert stored.opening_values(chain()).date == SEPTEMBER
    openings.save_opening(opening, "actuary", groups=groups)
    close_again()
    assert_as_summed_directly()


def test_a_page_that_is_being_read_as_its_close_starts_again_is_answered_afresh(opening, actuary, monkeypatch):
    def start_again_first(close):
        monkeypatch.undo()
        enter_ledger(MARCH, {})
        closes.close_again(opening, "actuary")
        return stored.summary_of(close)

    monkeypatch.setattr("reserves.psak117.statements.report.summary_of", start_again_first)
    answer = actuary.get(close_of(MARCH).get_absolute_url())
    assert (answer.status_code, statuses()[3]) == (200, "running")
    assert "Insurance revenue" not in text_of(answer)


def test_deleting_the_openings_valuation_lets_the_series_open_at_a_later_date():
    committed(valuations.delete_valuation, valuation_of(SEPTEMBER), "actuary")
    assert statuses() == [STALE] * 4
    assert "open the series at another date" in why(SEPTEMBER)
    openings.open_series(valuation_of(OCTOBER), "actuary")
    close_again()
    assert [(link.close.date, link.status) for link in chain().links] == [(one, CURRENT) for one in DATES[1:]]


def test_deleting_a_valuation_stops_the_close_that_is_measuring_it(opening):
    value_again(DECEMBER)
    closes.close_again(opening, "actuary")
    committed(valuations.delete_valuation, valuation_of(DECEMBER), "actuary")
    assert (statuses(), chain().job) == ([CURRENT, CURRENT, STALE, STALE], None)
    close_again()
    assert_as_summed_directly()


def test_moving_an_extract_to_another_series():
    committed(place, valuation_of(MARCH).portfolio, "Other", MARCH, "actuary")
    assert statuses() == [CURRENT, CURRENT, CURRENT, STALE]


def test_an_opening_outlives_the_last_extract_of_its_series(opening, actuary):
    def move_all(series):
        for date in DATES:
            committed(place, valuation_of(date).portfolio, series, date, "actuary")

    move_all("Renamed")
    assert statuses() == [STALE] * 4
    assert actuary.get(opening.series.get_absolute_url()).status_code == 200
    move_all("Book")
    assert_as_summed_directly()
    move_all("Renamed")
    openings.remove_opening(opening, "actuary")
    assert [one.name for one in Series.objects.all()] == ["Renamed"]


def test_a_chain_is_read_in_a_few_queries(django_assert_max_num_queries):
    with django_assert_max_num_queries(9):
        assert statuses() == [CURRENT] * 4
