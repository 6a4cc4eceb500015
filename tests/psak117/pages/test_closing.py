"""A series' PSAK 117 tab: closing a period, and what it shows while closes are running, stale or failed."""

import pytest
from django.test import TestCase

from cadangan.problems import InputError
from reserves.models import Close
from reserves.psak117.chain.links import Chain
from reserves.psak117.statements.workbook import workbook_file
from tests.psak117.chain.steps import enter_ledger, statuses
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
from tests.psak117.pages.reading import TABS, page_of, summed, tab_of
from tests.stored import month, text_of, work

pytestmark = pytest.mark.django_db


def press(client, opening, action, **fields):
    with TestCase.captureOnCommitCallbacks(execute=True):
        return client.post(f"/psak117/openings/{opening.pk}/{action}/", fields, follow=True)


def test_a_series_without_a_best_estimate_has_no_tab(actuary):
    lines = ("policy_id,product,sex,age,term,sum_assured,issue_date", "1,endowment,male,30,10,1000,2020-01-01")
    series = month(lines, "2026-09-30").portfolio.series
    assert "psak117/" not in actuary.get(series.get_absolute_url()).content.decode()


def test_a_series_with_one_has_a_tab_that_offers_the_opening(actuary, viewer):
    valuation = valued_company()[MARCH]
    series = valuation.portfolio.series
    assert "Months Experience PSAK 117" in text_of(actuary.get(series.get_absolute_url()))
    assert "Open for PSAK 117" in text_of(actuary.get(f"/series/{series.pk}/psak117/"))
    assert "An actuary can open the series." in text_of(viewer.get(f"/series/{series.pk}/psak117/"))
    assert "its-close" not in actuary.get(valuation.get_absolute_url()).content.decode()


def test_closing_a_period_shows_its_progress_and_then_its_answer(actuary):
    opening = opened_company()
    assert "31 Mar 2027 can be closed for PSAK 117." in text_of(actuary.get(opening.series.get_absolute_url()))
    assert "Close for PSAK 117" in text_of(actuary.get(valuation_of(OCTOBER).get_absolute_url()))
    offered = [label for _date, label in tab_of(actuary, opening).context["form"].fields["date"].widget.choices]
    assert offered == ["October 2026", "October to December 2026", "October 2026 to March 2027"]
    assert tab_of(actuary, opening).context["form"]["date"].value() == "2026-12-31"  # and not over the year's end

    running = press(actuary, opening, "close", date=OCTOBER)
    assert "Measuring the opening of 30 Sep 2026" in text_of(running)
    assert "<progress" in tab_of(actuary, opening).content.decode()
    work()
    tab = tab_of(actuary, opening, unit="ones")
    assert f"Insurance revenue Rp {summed('revenue', OCTOBER):,.2f}" in text_of(tab)
    assert tab.context["chart"].labels[-1] == "Closing CSM"
    assert (
        close_of(OCTOBER).get_absolute_url() in actuary.get(valuation_of(OCTOBER).get_absolute_url()).content.decode()
    )


@pytest.mark.parametrize(
    ("date", "refusal"),
    [("", "Choose the period"), (SEPTEMBER, "only a later date"), ("2026-11-30", "No finished valuation counts")],
)
def test_a_date_that_cannot_be_closed_is_refused_with_its_cause(actuary, date, refusal):
    opening = opened_company()
    assert refusal in text_of(press(actuary, opening, "close", date=date))
    assert Close.objects.count() == 1


def test_a_cancelled_close_says_so_and_can_be_closed_again(actuary):
    opening = opened_company()
    press(actuary, opening, "close", date=OCTOBER)
    committed(actuary.post, f"/jobs/{Chain(opening).job.pk}/cancel/")
    for page in (tab_of(actuary, opening), page_of(actuary, OCTOBER)):
        assert "The opening of 30 Sep 2026 · Not finished It was cancelled." in text_of(page)
    press(actuary, opening, "close-again")
    work()
    assert statuses() == ["current"] * 2


def test_no_figure_of_a_stale_close_is_shown_until_one_button_closes_it_again(actuary, viewer):
    opening = closed_company()
    enter_ledger(DECEMBER, {"JW": {"premiums": 7e6}})
    tab = tab_of(actuary, opening)
    assert tab.context["report"].close.date == OCTOBER
    assert [(row.report.badge[1], bool(row.headlines)) for row in tab.context["rows"]] == [
        ("Stale", False),
        ("Stale", False),
        ("Draft", True),
    ]
    assert "Some PSAK 117 closes are not up to date." in text_of(actuary.get(opening.series.get_absolute_url()))
    why = Chain(opening).link_of(close_of(DECEMBER)).why[0]
    for name in (*TABS, "workbook/", "sign-off/"):
        page = page_of(actuary, MARCH, name)
        assert why in text_of(page)
        assert "<table" not in page.content.decode()
        assert "Insurance revenue" not in text_of(page)
    with pytest.raises(InputError, match="not up to date"):
        workbook_file(close_of(MARCH), "actuary")
    assert "Close again" not in text_of(tab_of(viewer, opening))

    press(actuary, opening, "close-again")
    work()
    assert tab_of(actuary, opening).context["report"].close.date == MARCH


def test_a_draft_that_a_later_signature_fixes_says_so(viewer):
    closed_company()
    sign(DECEMBER)
    told = ["A later close is signed" in text_of(page_of(viewer, date)) for date in (OCTOBER, DECEMBER, MARCH)]
    assert told == [True, False, False]


def test_deleting_a_close_in_the_middle_warns_of_the_later_ones(actuary):
    opening = closed_company()
    assert "Every later close turns stale" in text_of(page_of(actuary, DECEMBER, "delete/"))
    assert "Every later close" not in text_of(page_of(actuary, MARCH, "delete/"))
    actuary.post(f"{close_of(DECEMBER).get_absolute_url()}delete/")
    assert "November 2026 to March 2027 Stale" in text_of(tab_of(actuary, opening))


def test_a_close_of_several_months_says_that_it_added_up_their_ledgers(actuary):
    press(actuary, opened_company(), "close", date=MARCH)
    work()
    assert "Added up from the reports of 31 Dec 2026; 31 Mar 2027." in text_of(page_of(actuary, MARCH, "record/"))
