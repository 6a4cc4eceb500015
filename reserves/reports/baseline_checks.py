"""The checks on whether a report is measured from the right month."""

import datetime
from collections.abc import Iterator
from itertools import pairwise

from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from reserves.models import Portfolio, Timeline, Valuation, timeline_of
from reserves.reports.baseline import BaselineName
from reserves.reports.checks import Check, Finding

# These depend on other months, so they can open after a report was approved.
LATE_CHECKS = ("superseded_baseline", "unreplaced_baseline", "skipped_month")
_DAYS_IN_A_MONTH = 365.25 / 12
_USUAL_INTERVALS = (3, 6, 12)  # months between closings, besides one
_MOST_EXTRACTS_NAMED = 3


def baseline_checks(valuation: Valuation, baseline: BaselineName | None) -> Iterator[Check]:
    """Those that apply to it, passed or not."""
    timeline = timeline_of(valuation.portfolio)
    skipped = _skipped(valuation, baseline.valuation if baseline else None, timeline)
    if baseline and baseline.valuation.portfolio.series_id:
        yield Check("superseded_baseline", _("Baseline superseded"), _superseded(baseline))
        if waiting := _unreplaced(baseline.valuation):
            yield Check("unreplaced_baseline", _("Another extract of the baseline's date"), waiting)
    if skipped or (baseline and valuation.portfolio.series_id):
        yield Check("skipped_month", _("Month skipped"), skipped)


def _superseded(baseline: BaselineName) -> list[Finding]:
    message = _(
        "This report was signed against valuation #%(number)s, which has been superseded since. Reopen the report to "
        "measure it from the one that counts now."
    )
    finding = Finding(message % {"number": baseline.valuation.pk}, baseline.valuation.get_absolute_url())
    return [finding] * baseline.is_superseded


def _unreplaced(baseline: Valuation) -> list[Finding]:
    message = _(
        "“%(name)s” is another extract of %(date)s, and has not replaced the one that this report is measured from. If "
        "it is a correction, make it count. If not, delete it."
    )
    waiting = Portfolio.objects.filter(pk__in=timeline_of(baseline.portfolio).passed_over(baseline.pk))
    date = date_format(baseline.date)
    return [Finding(message % {"name": one.name, "date": date}, one.get_absolute_url()) for one in waiting]


def _skipped(valuation: Valuation, baseline: Valuation | None, timeline: Timeline) -> list[Finding]:
    if not valuation.portfolio.series_id:
        return []
    own = {valuation.portfolio_id, baseline.portfolio_id if baseline else None}
    between = timeline.dates_between(baseline.date if baseline else None, valuation.date, besides=own)
    if between:
        message = _("The series has an extract for %(date)s, but this report is not measured from a valuation of it.")
        return [
            Finding(message % {"date": date_format(date)}, reverse("portfolio", args=[pk]))
            for date, pk in list(between.items())[-_MOST_EXTRACTS_NAMED:]
        ]
    if baseline and (months := _months(baseline.date, valuation.date)) > _interval(timeline, baseline.date, months):
        message = _("The change covers %(months)s months since %(date)s: nothing counts for the months between.")
        return [Finding(message % {"months": months, "date": date_format(baseline.date)})]
    return []


def _months(start: datetime.date, end: datetime.date) -> int:
    return round((end - start).days / _DAYS_IN_A_MONTH)


def _interval(timeline: Timeline, start: datetime.date, months: int) -> int:
    """How many months the series usually leaves between closings, judged by the intervals next to this one."""
    intervals = {first: max(1, _months(first, second)) for first, second in pairwise(sorted(timeline.run_at))}
    before = [length for first, length in intervals.items() if first < start][-2:]
    after = [length for first, length in intervals.items() if first > start][:1]
    return min(before or after or [months if months in _USUAL_INTERVALS else 1])
