from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from accounts.access import only_for
from accounts.roles import Role
from actuarial.web.forms import refusals_shown_on
from actuarial.web.pages import deletion_page, form_page
from cadangan.formats.writing import FORMATS
from reserves.models import Analysis, Valuation
from reserves.report.counting import effect_on_closes
from reserves.report.frame import Frame, finished
from reserves.storage.locks import require_unsigned
from reserves.valuations import downloads, services
from reserves.valuations.export import LABELLED
from reserves.valuations.forms import NewDateForm


def listed(found: QuerySet[Valuation]) -> QuerySet[Valuation]:
    return found.select_related("portfolio", "job").defer("tables")


def valuation_list(request: HttpRequest) -> HttpResponse:
    page = Paginator(listed(Valuation.objects.all()), 50).get_page(request.GET.get("page"))
    return render(request, "reserves/valuations/valuations.html", {"page": page})


@only_for(Role.ACTUARY)
def at_new_date(request: HttpRequest, pk: int) -> HttpResponse:
    earlier = get_object_or_404(Valuation, pk=pk)
    form = NewDateForm(request.POST or None, initial={"skip_invalid": earlier.skip_invalid})
    if form.is_valid():
        with refusals_shown_on(form):
            return redirect(services.repeat(earlier, username=request.user.get_username(), **form.cleaned_data))
    title = _("The same valuation at a new date")
    return form_page(request, form, title, action=_("Run"), back=earlier.get_absolute_url())


def download_results(request: HttpRequest, pk: int, file_format: str) -> HttpResponseBase:
    if file_format not in (*FORMATS, LABELLED):
        raise Http404
    valuation = finished(pk)
    export = downloads.pending_export(valuation, file_format)
    waiting = waiting_page(request, valuation, export)
    return waiting or downloads.results_file(valuation, file_format, export, request.user.get_username())


def waiting_page(request: HttpRequest, valuation: Valuation, export: Analysis | None) -> HttpResponse | None:
    """Returns the page that waits for a large file, or None if the file can be sent."""
    # That page polls the file's address, and must get a page back.
    if export and (not export.job.is_done or "HX-Request" in request.headers):
        return Frame(request, valuation).render("reserves/valuations/export.html", export=export)
    return None


@only_for(Role.ACTUARY)
def delete_valuation(request: HttpRequest, pk: int) -> HttpResponse:
    valuation = get_object_or_404(Valuation, pk=pk)
    if request.method == "POST":
        services.delete_valuation(valuation, request.user.get_username())
        messages.success(request, _("The valuation was deleted."))
        return redirect(valuation.portfolio)
    require_unsigned(Valuation.objects.filter(pk=pk))
    explanation = _("Its results, signatures, downloads, comparisons and movements go with it. The portfolio stays.")
    if valuation.balances.exists():
        explanation += " " + _("The claims and other reserves that were entered on it are deleted too.")
    if hasattr(valuation, "ledger"):
        explanation += " " + _("The ledger that was entered on it is deleted too.")
    return deletion_page(request, valuation, explanation + effect_on_closes(Valuation.objects.filter(pk=pk)))
