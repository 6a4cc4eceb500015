"""What every page of a close has around it: its stage, its tabs, and the reader's unit, span and portfolio."""

from functools import cached_property
from typing import Any

from django.db.models import F
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _

from reserves.models import Close
from reserves.psak117.chain.links import Chain
from reserves.psak117.statements.figures import Statements
from reserves.psak117.statements.links import closes_url, view_query
from reserves.psak117.statements.report import CloseReport
from reserves.psak117.statements.sections import HELD, SECTIONS
from reserves.report.frame import chosen_unit
from reserves.report.tables import UNITS, Unit
from reserves.series.services import digests_of


def report_of(pk: int) -> CloseReport:
    """Finds a period's close. The opening date is a close too, but has no period and so no report."""
    periods = Close.objects.exclude(date=F("opening__date")).select_related("opening__series")
    return CloseReport(get_object_or_404(periods.only("opening"), pk=pk))


def unit_of(request: HttpRequest, chain: Chain) -> Unit:
    """Returns the unit of the series' other pages, which by default suits the size of its latest valuation."""
    opening, runs = chain.opening, chain.grounds.runs
    latest = chain.grounds.valuation_at(max(runs)) if runs else None
    size = sum(one.book.total.sum_assured for one in digests_of([latest] if latest else []).values())
    return chosen_unit(request, f"series {opening.series_id}", opening.currency, size)


class CloseFrame:
    def __init__(self, request: HttpRequest, pk: int) -> None:
        self.request, self.report = request, report_of(pk)
        self.close = self.report.close
        self.is_year, self.portfolio = request.GET.get("span") == "year", request.GET.get("portfolio") or None

    @cached_property
    def unit(self) -> Unit:
        return unit_of(self.request, self.report.chain)

    @cached_property
    def statements(self) -> Statements:
        return Statements(self.report, self.portfolio, is_year=self.is_year)

    def without_figures(self) -> HttpResponse:
        """Renders the one page of a close that is not current, which says why and what to do."""
        chain, own = self.report.chain, self.report.link
        first = next((link for link in chain.links if link.why), own)  # where the trouble starts
        behind = [own] if first is own else [first, own]
        return self.render("reserves/psak117/statements/without_figures.html", chain=chain, behind=behind)

    def render(self, template: str, under: str = "", *, has_units: bool = False, **context: Any) -> HttpResponse:
        """Renders a page of the close, with the tab whose route is `under` marked."""
        query = view_query(self.portfolio, is_year=self.is_year)
        tabs = [(name, reverse(name, args=[self.close.pk], query=query), title) for name, title in self._tabs()]
        frame = {
            "close": self.close,
            "report": self.report,
            "closes_url": closes_url(self.report.chain.opening),
            "print_url": reverse("close", args=[self.close.pk], query=query),
            "tabs": tabs,
            "current_tab": under,
            "unit": self.unit,
            "units": [Unit(self.unit.currency, key) for key in UNITS] if has_units else [],
        }
        return render(self.request, template, frame | context)

    def _tabs(self) -> list[tuple[str, object]]:
        if not self.report.is_current:
            return []
        has_reinsurance = self.report.accounts().has_reinsurance
        statements = [(one.name, one.title) for one in SECTIONS if one is not HELD or has_reinsurance]
        return [
            *statements,
            ("close_groups", _("Groups")),
            ("close_journal", _("Journal")),
            ("close_record", _("Record")),
        ]
