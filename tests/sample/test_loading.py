"""Loading the sample insurer, for the first time and again."""

import datetime
import re

import pytest

from cadangan.psak117.findings import UNLISTED_GROUPS
from cadangan.psak117.journal import EXAMPLE_CODES
from reserves.models import Basis, Counting, Job, Opening, Portfolio, Series, Valuation
from reserves.psak117.chain import stored
from reserves.psak117.chain.services import closes, openings
from reserves.report.report import Report
from reserves.sample import insurer, services
from reserves.sample.extracts import extracts
from tests.psak117.company_chain import sign
from tests.stored import work

LOAD = "/portfolios/sample-insurer/"
pytestmark = pytest.mark.slow


def keep_a_tenth(monkeypatch, last_digit):
    """Leaves the policies whose numbers end in that digit, from August on, which show it as well as all."""
    others = re.compile(rf"(?m)^\d+[^{last_digit},],.*\n".encode())
    tenths = {day: others.sub(b"", content) for day, content in extracts().items()}
    monkeypatch.setattr(services, "extracts", lambda: tenths)
    monkeypatch.setattr(insurer, "DATES", (datetime.date(2026, 8, 31), *insurer.DOWNLOADS))


def test_the_earlier_months_are_valued_on_their_own_curves_and_nothing_vanishes(
    actuary, monkeypatch, django_capture_on_commit_callbacks
):
    keep_a_tenth(monkeypatch, 0)
    url = actuary.post(LOAD, {"with_history": "", "opens_series": ""}).url
    with django_capture_on_commit_callbacks(execute=True):
        work()
    work()
    assert [row.month.date.month for row in actuary.get(url).context["rows"] if row.figures] == [10, 9, 8]
    found = {check.key for valuation in Valuation.objects.all() for check in Report(valuation).open_checks}
    assert {"experience"} <= found <= {"experience", "premiums", "negative", "short", "large_moves", "came_and_went"}

    # Loading again makes no drafts beside a signed month and its baseline, where they could never count.
    october, september, august = Valuation.objects.order_by("-date")
    Valuation.objects.filter(pk=october.pk).update(stage=Valuation.Stage.APPROVED, baseline=september)
    assert actuary.post(LOAD, {"with_history": ""}).url == october.get_absolute_url()
    assert [one.date for one in Valuation.objects.filter(totals__isnull=True)] == [august.date]


def test_the_sample_of_an_earlier_release_is_another_book_and_keeps_its_own_series(actuary, monkeypatch):
    keep_a_tenth(monkeypatch, 1)
    actuary.post(LOAD, {"key": "a page that was left open"})
    keep_a_tenth(monkeypatch, 2)
    for key in ("a page that was left open", "a new page"):
        actuary.post(LOAD, {"with_history": "", "key": key})

    names = ["Asuransi Jiwa Contoh (invented)", "Asuransi Jiwa Contoh (invented) (2)"]
    assert {one.name: one.portfolios.count() for one in Series.objects.all()} == {names[0]: 2, names[1]: 3}
    assert sorted(Basis.objects.values_list("name", flat=True)) == names
    assert set(Portfolio.objects.values_list("counting", flat=True)) == {Counting.COUNTS}


def test_it_comes_opened_and_loading_again_leaves_the_opening_and_what_is_signed(actuary, monkeypatch):
    keep_a_tenth(monkeypatch, 3)
    actuary.post(LOAD, {"key": "first"})
    opening = Opening.objects.get()
    assert (opening.date, opening.account_codes) == (insurer.SEPTEMBER, EXAMPLE_CODES)
    assert not Job.objects.filter(close__isnull=False).exists()
    work()
    openings.save_opening(opening, "actuary", cushion=3)
    october = closes.close(opening, insurer.OCTOBER, "actuary")
    work()
    assert UNLISTED_GROUPS not in [one.kind for one in stored.period_of(october).findings]

    sign(insurer.OCTOBER)
    assert actuary.post(LOAD, {"with_history": "", "key": "second"}).status_code == 302
    assert [one.date.month for one in Valuation.objects.filter(totals__isnull=True)] == [8]
    assert Opening.objects.get().cushion == 3
