"""A study's page, its lists of exits, its workbook and its deletion."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from accounts.access import only_for
from accounts.roles import Role
from actuarial.web.pages import deletion_page
from cadangan.experience import DECREMENT_LABELS, group_label
from cadangan.problems import InputError
from reserves.experience import services, tables
from reserves.experience.charts import study_charts
from reserves.experience.exits import KIND_LABELS, ExitList
from reserves.experience.extracts import of_series
from reserves.experience.forms import TableView
from reserves.experience.results import Results, results_of
from reserves.experience.workbook import workbook_file
from reserves.models import Counting, Portfolio, Study
from reserves.report.frame import chosen_unit
from reserves.report.lists.responses import MOST_LISTED_IN_EXCEL, page_of, tables_file
from reserves.report.tables import UNITS, Unit
from reserves.series.months import History
from reserves.series.views import next_step_for

_GROUPS_ON_A_PAGE = 500


def render_study(request: HttpRequest, study: Study, template: str, **context: Any) -> HttpResponse:
    """Renders a page of a study, below the heading of its series or its file."""
    portfolio = study.last_portfolio
    context |= {"study": study, "series": portfolio.series, "portfolio": portfolio, "currency": portfolio.currency}
    context["new_url"] = _start_url(portfolio)
    if portfolio.series:
        context["step"] = next_step_for(request, History(portfolio.series, portfolio.currency))
    return render(request, f"reserves/experience/{template}.html", context)


def unit_for(request: HttpRequest, portfolio: Portfolio) -> Unit:
    book = f"series {portfolio.series_id}" if portfolio.series_id else f"portfolio {portfolio.pk}"
    return chosen_unit(request, book, portfolio.currency, portfolio.as_read.sum_assured)


def _start_url(portfolio: Portfolio) -> str:
    if portfolio.series_id:
        return reverse("new_study", args=[portfolio.series_id], query={"currency": portfolio.currency})
    return reverse("study_of_file", args=[portfolio.pk])


def study_page(request: HttpRequest, pk: int) -> HttpResponse:
    study = get_object_or_404(Study.objects.select_related("job"), pk=pk)
    if not study.is_finished:
        return render_study(request, study, "study", facts=tables.study_facts(study))
    results = Results(study)
    unit = unit_for(request, results.extracts[-1].portfolio)
    return render_study(
        request,
        study,
        "study",
        results=results,
        answers=[(one, results.exits_url(name)) for name, one in results.verdicts.items()],
        outdated=_why_outdated(results),
        charts=study_charts(results),
        other_exits=tables.other_exits_table(results),
        expected=tables.basis_table(study),
        facts=tables.study_facts(study),
        unit=unit,
        units=[Unit(unit.currency, key) for key in UNITS],
        **_table_context(request, results),
    )


def _table_context(request: HttpRequest, results: Results) -> dict[str, Any]:
    view = TableView.chosen(request.GET, results)
    pickers = {
        "view": view,
        "decrements": {name: _(label) for name, label in DECREMENT_LABELS.items()},
        "groups": {name: group_label(name) for name in results.figures.groups},
    }
    try:
        sums = tables.of_decrement(results.grouped(*view.by), view.decrement)
    except InputError as error:
        return pickers | {"refusal": error.problems[0].message}
    page = Paginator(range(len(sums)), _GROUPS_ON_A_PAGE).get_page(request.GET.get("page"))
    rows = sums.slice((page.number - 1) * _GROUPS_ON_A_PAGE, _GROUPS_ON_A_PAGE)
    table = tables.group_table(results, view.decrement, view.by, rows, is_by_amount=view.is_by_amount)
    return pickers | {"page": page, "table": table}


def _why_outdated(results: Results) -> str:
    """Says how the series has moved on since the study read it, or returns ""."""
    last = results.extracts[-1]
    series = last.portfolio.series
    if any(one.portfolio.extract_date not in (None, one.date) for one in results.extracts):
        return _("An extract that this study read has another date now. Start a new study to use that date.")
    if any(one.portfolio.series_id != last.portfolio.series_id for one in results.extracts):
        return _("The extracts that this study read are not all in one series now. Check that they are of one book.")
    if not series:
        return ""
    if any(one.portfolio.counting == Counting.SUPERSEDED for one in results.extracts):
        return _("An extract that this study read has been superseded. Start a new study to use the one that counts.")
    counting = of_series(series, results.currency)
    if counting and counting[-1].extract_date and counting[-1].extract_date > last.date:
        return _("The series has a later extract than this study read. Start a new study to include it.")
    read, first = {one.portfolio_id for one in results.extracts}, results.extracts[0].date
    if any(one.pk not in read and one.extract_date and first < one.extract_date < last.date for one in counting):
        return _("The series has an extract of these dates that this study did not read. Start a new study to use it.")
    return ""


def exit_list(request: HttpRequest, pk: int, kind: str) -> HttpResponseBase:
    if kind not in KIND_LABELS:
        raise Http404
    results, query = results_of(pk), request.GET.dict()
    sort, number, file_format = (query.pop(name, "") for name in ("sort", "page", "download"))
    rows = ExitList(results, kind, query, sort)
    fits_excel = len(rows) <= MOST_LISTED_IN_EXCEL
    if len(rows) and (file_format == "csv" or (file_format == "xlsx" and fits_excel)):
        rows.log_download(request.user.get_username(), len(rows))
        return tables_file(f"study-{pk}-{kind}.{file_format}", rows.tables(), _("Policies"))
    return render_study(request, results.study, "exits", **page_of(rows, number))


def workbook(request: HttpRequest, pk: int) -> HttpResponseBase:
    results = results_of(pk)
    return workbook_file(results, TableView.chosen(request.GET, results).by, request.user.get_username())


@only_for(Role.ACTUARY)
def delete_study(request: HttpRequest, pk: int) -> HttpResponse:
    study = get_object_or_404(Study, pk=pk)
    if request.method == "POST":
        back = _start_url(study.last_portfolio)
        services.delete_study(study, request.user.get_username())
        messages.success(request, _("The study was deleted."))
        return redirect(back)
    explanation = _("Its figures and its lists of exits go with it. The portfolios stay, and so do any adopted rates.")
    return deletion_page(request, study, explanation)
