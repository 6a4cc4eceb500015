import re
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from accounts.access import only_for
from accounts.roles import Role
from actuarial.web.downloads import download
from actuarial.web.forms import refusals_shown_on
from actuarial.web.pages import deletion_page
from actuarial.web.tables import quantity
from cadangan.importing.portfolios import template_csv
from cadangan.importing.portfolios.header_periods import headers_not_in
from cadangan.problems import InputError
from reserves.bases.plans.services import rider_codes
from reserves.models import Portfolio, Series
from reserves.portfolios import downloads, services
from reserves.portfolios.forms import UploadForm
from reserves.portfolios.import_choices import answer_facts
from reserves.portfolios.preview import portfolio_report
from reserves.portfolios.reading_form import ReadingForm
from reserves.report.counting import effect_on_closes
from reserves.series import extracts
from reserves.series.forms import ExtractForm
from reserves.storage.locks import require_unsigned
from reserves.submissions import new_key


def portfolio_list(request: HttpRequest) -> HttpResponse:
    page = Paginator(Portfolio.objects.select_related("job", "series"), 50).get_page(request.GET.get("page"))
    return render(request, "reserves/portfolios/portfolios.html", {"page": page, "key": new_key()})


def template(request: HttpRequest) -> HttpResponseBase:
    return download("portfolio-template.csv", [template_csv().encode()])


@only_for(Role.ACTUARY)
def upload(request: HttpRequest) -> HttpResponse:
    """Takes a file. One that comes from a series' page joins that series, whatever its headers."""
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    named = request.GET.get("series", "")
    series = Series.objects.filter(pk=named).first() if re.fullmatch(r"[0-9]{1,18}", named) else None
    if form.is_valid():
        try:
            given: dict[str, Any] = form.cleaned_data | {"series_name": series.name if series else ""}
            return redirect(services.upload(username=request.user.get_username(), is_from_page=True, **given))
        except InputError as error:
            form.add_error("file", str(error))
    back = series.get_absolute_url() if series else reverse("portfolios")
    page = {"title": _("Upload a portfolio"), "action": _("Preview"), "back": back, "series": series}
    return render(request, "reserves/portfolios/upload.html", {**page, "form": form})


def draft_page(request: HttpRequest, draft: Portfolio) -> HttpResponse:
    last = extracts.last_imported(draft.series)
    form = ReadingForm(request.POST or None, draft, last.as_read.questions if last else ())
    if form.is_valid():
        with refusals_shown_on(form):
            services.read_again(draft, form.options(), series_name=form.series_to_recall())
            return redirect(reverse("portfolio", args=[draft.pk], query=request.GET))
    context = {"portfolio": draft, "form": form, "last": last, "answers": answer_facts(draft.read_options)}
    context["rider_codes"] = sorted(rider_codes().values())
    if last and (headers := draft.as_read.headers):
        context["new_headers"] = headers_not_in(headers, last.as_read.headers)
        context["lost_headers"] = headers_not_in(last.as_read.headers, headers)
    # The address carries what was typed beside Import before the file was read again.
    context["extract"] = _extract_form(draft, request.GET or None)
    return render(request, "reserves/portfolios/draft.html", context | portfolio_report(draft))


def _extract_form(draft: Portfolio, data: Any = None) -> ExtractForm:
    name = draft.series.name if draft.series else extracts.new_series_name(draft)
    return ExtractForm(data, name, *extracts.extract_date_of(draft))


@require_POST
@only_for(Role.ACTUARY)
def confirm(request: HttpRequest, pk: int, job_id: int) -> HttpResponse:
    portfolio = get_object_or_404(Portfolio, pk=pk)
    form, username = _extract_form(portfolio, request.POST), request.user.get_username()
    if form.is_valid():
        place = form.cleaned_data["series"], form.cleaned_data["extract_date"]
        with refusals_shown_on(form):
            skip_invalid = "skip_invalid" in request.POST
            done = services.confirm_extract(portfolio, username, *place, skip_invalid=skip_invalid, job_id=job_id)
            if not done.imported_at:
                messages.info(request, _why_not_imported(portfolio, done))
    for name, errors in form.errors.items():
        label = f"{form[name].label}: " if name in form.fields else ""
        messages.error(request, label + " ".join(map(str, errors)))
    return redirect(portfolio)


def _why_not_imported(seen: Portfolio, draft: Portfolio) -> str:
    if draft.series_id == seen.series_id:
        return _("The durations are now counted from the new date. Check the preview again.")
    if draft.job_id == seen.job_id or not seen.series:
        return _("Nothing is imported yet, because the series or the date changed the preview. Check it again.")
    message = _(
        "Nothing is imported yet. The file has left the series “%(name)s”, so it is read again without that series' "
        "answers. Check the preview again."
    )
    return message % {"name": seen.series}


def bad_rows(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Downloads the bad rows. The page's link asks for labels; without that, the file is the same as the API's."""
    portfolio, username = get_object_or_404(Portfolio, pk=pk), request.user.get_username()
    return downloads.bad_rows_file(portfolio, username, is_labelled="labelled" in request.GET)


@only_for(Role.ACTUARY)
def delete_portfolio(request: HttpRequest, pk: int) -> HttpResponse:
    portfolio = get_object_or_404(Portfolio, pk=pk)
    if request.method == "POST":
        services.delete_portfolio(portfolio, request.user.get_username())
        messages.success(request, _("The portfolio was deleted, with everything made from it."))
        return redirect("portfolios")
    require_unsigned(portfolio.valuations.all())
    explanation = _(
        "These go with it, for good: its rows (%(rows)s), its valuations (%(valuations)s), their results and "
        "downloads, and every comparison with them. Bases, tables and the activity log stay."
    )
    counts = {"rows": quantity(portfolio.as_read.rows), "valuations": portfolio.valuations.count()}
    explanation %= counts
    if studies := portfolio.studied.count():
        message = _("The experience studies that read it go too (%(studies)s). Rates adopted from them stay.")
        explanation += " " + message % {"studies": studies}
    return deletion_page(request, portfolio, explanation + effect_on_closes(portfolio.valuations.all()))
