"""A series' list of closes, and the buttons that close its periods."""

import datetime
from typing import Any, NamedTuple

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from accounts.access import only_for
from accounts.roles import Role
from actuarial.web.pages import deletion_page
from cadangan.problems import InputError
from cadangan.psak117.statements import HEADLINES
from reserves.models import Opening, Series
from reserves.psak117.chain.links import Chain
from reserves.psak117.chain.services import closes
from reserves.psak117.chain.services.signing import require_unfixed
from reserves.psak117.closing.tab import tab_context
from reserves.psak117.statements.charts import csm_waterfall
from reserves.psak117.statements.figures import Headline, Statements
from reserves.psak117.statements.frame import report_of, unit_of
from reserves.psak117.statements.links import closes_url
from reserves.psak117.statements.periods import period_name
from reserves.psak117.statements.report import CloseReport
from reserves.report.tables import UNITS, Unit

_CLOSES_A_PAGE = 12  # each one's figures are read from its own summary


class CloseForm(forms.Form):
    date = forms.DateField(label=gettext_lazy("Period to close"), widget=forms.Select, input_formats=["%Y-%m-%d"])

    def __init__(self, chain: Chain) -> None:
        dates, last = chain.open_dates, chain.links[-1].close.date
        # A period over a year's end leaves neither year's profit right, so the one proposed stops there.
        proposed = next((date for date in dates if (date.month, date.day) == (12, 31)), dates[-1])
        super().__init__(initial={"date": proposed.isoformat()})
        self.fields["date"].widget.choices = [(date.isoformat(), period_name(last, date)) for date in dates]


class CloseRow(NamedTuple):
    report: CloseReport
    headlines: list[Headline]  # none unless it is current and no job is running


def closes_tab(request: HttpRequest, pk: int) -> HttpResponse:
    series = get_object_or_404(Series, pk=pk)
    context = tab_context(request, series, request.GET.get("currency", ""))
    if not (chain := Chain.of(series, context["currency"])):
        return render(request, "reserves/psak117/closing/not_opened.html", context)
    unit = unit_of(request, chain)
    page = Paginator(chain.closes[::-1], _CLOSES_A_PAGE).get_page(request.GET.get("page"))
    reports = [CloseReport(link.close, chain) for link in page]
    # While a job runs the page is fetched over and over, so it reads no figures until the job has ended.
    shown = {} if chain.job else {one.close: Statements(one) for one in reports if one.is_current}
    context |= _answer(chain, unit) | {
        "chain": chain,
        "behind": [link for link in chain.links if link.why][:1] if chain.closes else [],
        "last_date": chain.links[-1].close.date,
        "unit": unit,
        "units": [Unit(unit.currency, key) for key in UNITS],
        "page": page,
        "headers": [_(label) for label in HEADLINES.values()],
        "rows": [CloseRow(one, shown[one.close].headlines() if one.close in shown else []) for one in reports],
        "form": CloseForm(chain) if chain.open_dates else None,
    }
    return render(request, "reserves/psak117/closing/closes.html", context)


def _answer(chain: Chain, unit: Unit) -> dict[str, Any]:
    """Gives the headlines and the waterfall of the latest close that is current."""
    if chain.job or not (link := next((one for one in reversed(chain.closes) if one.is_current), None)):
        return {}
    statements = Statements(report := CloseReport(link.close, chain))
    return {"report": report, "headlines": statements.headlines(), "chart": csm_waterfall(statements, unit)}


@require_POST
@only_for(Role.ACTUARY)
def close_period(request: HttpRequest, pk: int) -> HttpResponse:
    opening = get_object_or_404(Opening, pk=pk)
    try:
        date = datetime.date.fromisoformat(request.POST.get("date", ""))
        return redirect(closes.close(opening, date, request.user.get_username()))
    except InputError as error:
        messages.error(request, " ".join(problem.message for problem in error.problems))
    except ValueError:
        messages.error(request, _("Choose the period to close."))
    return redirect(closes_url(opening))


@require_POST
@only_for(Role.ACTUARY)
def close_again(request: HttpRequest, pk: int) -> HttpResponse:
    opening = get_object_or_404(Opening, pk=pk)
    try:
        closes.close_again(opening, request.user.get_username())
    except InputError as error:
        messages.error(request, " ".join(problem.message for problem in error.problems))
    return redirect(closes_url(opening))


@only_for(Role.ACTUARY)
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    report = report_of(pk)
    if request.method == "POST":
        closes.delete_close(report.close, request.user.get_username())
        messages.success(request, _("The close is deleted."))
        return redirect(closes_url(report.chain.opening))
    require_unfixed(report.chain, report.link)
    explanation = _("Its statements and its journal go with it. The valuations stay, and the date can be closed anew.")
    if report.link is not report.chain.closes[-1]:
        explanation = _(
            "Its statements and its journal go with it. Every later close turns stale, and once they are closed "
            "again, the next one covers this period too."
        )
    return deletion_page(request, report.close, explanation)
