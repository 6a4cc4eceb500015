from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from accounts.access import only_for
from accounts.roles import Role
from actuarial.web.forms import show_problems
from actuarial.web.pages import deletion_page
from cadangan.files.writing import FORMATS
from cadangan.problems import InputError
from reserves.forms.valuations import NewDateForm
from reserves.models import Analysis, Job, Valuation
from reserves.reports import booked, by_plan, record
from reserves.reports import valuation as report
from reserves.reports.cash_flows import cash_flow_report
from reserves.reports.plans import plan_rows
from reserves.services import analyses, downloads, valuations


def listed(found: QuerySet[Valuation]) -> QuerySet[Valuation]:
    return found.select_related("portfolio", "job").defer("tables")


def finished(pk: int) -> Valuation:
    return get_object_or_404(Valuation.objects.select_related("portfolio"), pk=pk, totals__isnull=False)


def valuation_list(request: HttpRequest) -> HttpResponse:
    page = Paginator(listed(Valuation.objects.all()), 50).get_page(request.GET.get("page"))
    return render(request, "reserves/valuations.html", {"page": page})


def valuation_page(request: HttpRequest, pk: int) -> HttpResponse:
    valuation = get_object_or_404(Valuation.objects.select_related("portfolio", "job"), pk=pk)
    context: dict[str, Any] = {"valuation": valuation, "assumptions": record.assumption_facts(valuation)}
    if not valuation.is_finished:
        context["has_bad_rows"] = any(problem.row for problem in valuation.job.problems)
        context["form"] = NewDateForm(initial={"date": valuation.date, "skip_invalid": True})
        return render(request, "reserves/running.html", context)

    kinds = (Job.Kind.RUN_OFF, Job.Kind.SENSITIVITIES, Job.Kind.RERUN)
    further = {one.kind: one for one in valuation.analyses.filter(kind__in=kinds).select_related("job")}
    done = {kind: analysis for kind, analysis in further.items() if analysis.is_finished}
    context |= {
        "form": NewDateForm(initial={"skip_invalid": valuation.skip_invalid}),
        "warnings": report.warnings(valuation, shortfalls=False),
        "methods": report.method_totals(valuation),
        "reconciliation": report.reconciliation(valuation),
        "record": record.run_facts(valuation),
        "plans": plan_rows(
            valuation.outline.plans, valuation.plans_json, record.table_names(valuation), valuation.portfolio.currency
        ),
        "premium_checks": by_plan.check_lines(valuation),
        "analyses": {Job.Kind(kind).name.lower(): analysis for kind, analysis in further.items()},
    }
    if valuation.figures.rows["in_force"]:
        context["breakdowns"] = report.breakdown_figures(valuation)
        if lines := by_plan.plan_lines(valuation):
            context |= {"plan_lines": lines, "plan_total": by_plan.total_of(lines)}
            context["plan_reserves"] = by_plan.reserves_table(lines, valuation.portfolio.currency)
        if Job.Kind.RUN_OFF in done:
            context["run_off"] = report.run_off(valuation, done[Job.Kind.RUN_OFF].run_off)
        context |= _beyond_the_methods(valuation, done.get(Job.Kind.SENSITIVITIES))
    if Job.Kind.SENSITIVITIES in done:
        context["sensitivities"] = report.sensitivities(valuation, done[Job.Kind.SENSITIVITIES].sensitivities)
    return render(request, "reserves/report.html", context)


def _beyond_the_methods(valuation: Valuation, shocks: Analysis | None) -> dict[str, Any]:
    ledger, flows = valuation.figures.ledger, valuation.figures.cash_flows
    if ledger is None:
        return {}
    return {
        "booked": booked.booked_report(valuation, ledger),
        "cash_flows": flows and cash_flow_report(flows, ledger, valuation.portfolio.currency),
        "moved": flows and shocks and booked.sensitivities(valuation, ledger, shocks.sensitivities),
    }


@only_for(Role.ACTUARY)
def at_new_date(request: HttpRequest, pk: int) -> HttpResponse:
    earlier = get_object_or_404(Valuation, pk=pk)
    form = NewDateForm(request.POST or None, initial={"skip_invalid": earlier.skip_invalid})
    if form.is_valid():
        try:
            return redirect(valuations.repeat(earlier, username=request.user.get_username(), **form.cleaned_data))
        except InputError as error:
            show_problems(form, error)
    page = {"title": _("The same valuation at a new date"), "action": _("Run"), "back": earlier.get_absolute_url()}
    return render(request, "form_page.html", {**page, "form": form})


@require_POST
@only_for(Role.ACTUARY)
def analyse(request: HttpRequest, pk: int, kind: Job.Kind) -> HttpResponse:
    valuation = finished(pk)
    analyses.run(valuation, kind, request.user.get_username())
    return redirect(f"{valuation.get_absolute_url()}#{kind}")


def download_results(request: HttpRequest, pk: int, file_format: str) -> HttpResponseBase:
    if file_format not in FORMATS:
        raise Http404
    valuation = finished(pk)
    export = downloads.pending_export(valuation, file_format)
    # The page that waits for a file polls this address, and must get a page back.
    if export and (not export.job.is_done or "HX-Request" in request.headers):
        context = {"valuation": valuation, "export": export, "file_format": file_format}
        return render(request, "reserves/export.html", context)
    return downloads.results_file(valuation, file_format, export, request.user.get_username())


def download_cash_flows(request: HttpRequest, pk: int, file_format: str) -> HttpResponseBase:
    valuation = finished(pk)
    if file_format not in FORMATS or valuation.figures.cash_flows is None:
        raise Http404
    return downloads.cash_flows_file(valuation, valuation.figures.cash_flows, file_format)


@only_for(Role.ACTUARY)
def delete_valuation(request: HttpRequest, pk: int) -> HttpResponse:
    valuation = get_object_or_404(Valuation, pk=pk)
    if request.method == "POST":
        valuations.delete_valuation(valuation, request.user.get_username())
        messages.success(request, _("The valuation was deleted."))
        return redirect(valuation.portfolio)
    return deletion_page(
        request, valuation, _("Its results, downloads and comparisons go with it. The portfolio stays.")
    )
