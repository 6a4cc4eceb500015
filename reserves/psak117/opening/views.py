"""The opening's guided page, and the requests that its steps send."""

import json
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from accounts.access import only_for, require_role
from accounts.roles import Role
from actuarial.web.forms import refusals_shown_on
from cadangan.problems import InputError, conflict
from cadangan.requests.reading import load_json
from reserves.bases.plan_warnings import cut_short
from reserves.models import Opening, Series, Valuation
from reserves.psak117.chain.links import Chain
from reserves.psak117.chain.services import openings
from reserves.psak117.chain.services.signing import require_unfixed
from reserves.psak117.closing.tab import tab_context
from reserves.psak117.opening import tables
from reserves.psak117.opening.forms import ChoicesForm, GroupsFileForm, GroupsForm, ValuationForm
from reserves.psak117.opening.overview import Overview, measured_chain
from reserves.psak117.opening.preview import preview_of
from reserves.psak117.opening.sheet.writing import sheet_download
from reserves.report.frame import chosen_unit
from reserves.report.tables import UNITS, Unit
from reserves.series.months import History


def opening_page(request: HttpRequest, pk: int) -> HttpResponse:
    """Shows the steps in order. Only the choices are sent here, so that their errors show among the other steps."""
    if request.method == "POST":
        require_role(request, Role.ACTUARY)
    series = get_object_or_404(Series, pk=pk)
    context = tab_context(request, series, request.GET.get("currency", ""))
    history = History(series, context["currency"])
    opening = series.openings.filter(currency=context["currency"]).first()
    context |= {"opening": opening, "is_being_valued": history.is_being_valued}
    if opening:
        chain = measured_chain(opening)
        overview = Overview.of(chain) if chain.grounds.valuation_at(opening.date) else None
        portfolios = [*overview.latest_portfolios, *overview.plans_by_portfolio] if overview else []
        choices = ChoicesForm(request.POST or None, chain, portfolios)
        if choices.is_valid():
            with refusals_shown_on(choices):
                _save(request, opening, _("The choices were saved."), **choices.cleaned_data)
                return redirect(opening)
        context |= {"chain": chain, "choices": choices} | _steps(request, chain, overview)
    if not context.get("is_fixed") and history.currency == context["currency"]:
        context["valuation_form"] = ValuationForm(None, _valuations(history), opening)
    return render(request, "reserves/psak117/opening/opening.html", context)


def _valuations(history: History) -> list[Valuation]:
    """Lists the valuations that count, the earliest first."""
    found = Valuation.objects.filter(pk__in=[month.run.id for month in history.months if month.run])
    return list(found.select_related("portfolio").defer("totals", "tables", "curves").order_by("date"))


def _steps(request: HttpRequest, chain: Chain, overview: Overview | None) -> dict[str, Any]:
    start = chain.start
    context: dict[str, Any] = {"is_fixed": start.is_fixed, "overview": overview, "file_form": GroupsFileForm()}
    if not overview:
        return context
    unit = _unit(request, overview)
    return context | {
        "unit": unit,
        "units": [Unit(unit.currency, key) for key in UNITS],
        # Once the present values are there, the job only applies a change to the groups, and need not be watched.
        "job": None if overview.measured else start.close.job,
        "portfolios": tables.portfolios_table(overview),
        "groups": (groups := tables.groups_table(overview)),
        "groups_html": groups.html(unit, is_tall=True),
        "unlisted": tables.unlisted_table(overview),
        "misfits": cut_short(overview.misfits),
    }


def _unit(request: HttpRequest, overview: Overview) -> Unit:
    opening = overview.opening
    return chosen_unit(request, f"series {opening.series_id}", opening.currency, overview.valuation.figures.sum_assured)


def _save(request: HttpRequest, opening: Opening, said: str, **changes: Any) -> None:
    before = openings.version_of(opening)
    saved = openings.save_opening(opening, request.user.get_username(), **changes)
    messages.success(request, said)
    if openings.version_of(saved) != before:
        _warn_of_stale_closes(request, saved)


def _warn_of_stale_closes(request: HttpRequest, opening: Opening) -> None:
    if any(not link.is_fixed for link in Chain(opening).closes):
        messages.warning(request, _("The draft closes are now stale. Close them again when the opening is complete."))


@require_POST
@only_for(Role.ACTUARY)
def choose_valuation(request: HttpRequest, pk: int) -> HttpResponse:
    """Opens the series, or moves its opening. It asks first if that would delete a close."""
    history = History(get_object_or_404(Series, pk=pk), request.GET.get("currency", ""))
    before = history.series.openings.filter(currency=history.currency).first()
    form = ValuationForm(request.POST, _valuations(history), before)
    if not form.is_valid():
        raise conflict(" ".join(map(str, form.errors["valuation"])))
    valuation = form.offered[form.cleaned_data["valuation"]]
    if before and "confirmed" not in request.POST:
        passed = before.closes.filter(date__gt=before.date, date__lte=valuation.date).values_list("date", flat=True)
        if dates := ", ".join(map(date_format, passed)):
            _require_unfixed(before)
            title = _("Open the series at %(date)s?") % {"date": date_format(valuation.date)}
            page = {"title": title, "action": _("Move the opening"), "back": before.get_absolute_url()}
            return render(request, "reserves/psak117/opening/move.html", page | {"dates": dates, "to": valuation})
    opening = openings.open_series(valuation, request.user.get_username())
    if before and before.date != opening.date:
        if opening.groups:
            messages.warning(request, _("The groups keep their amounts. Check that those are right at the new date."))
        _warn_of_stale_closes(request, opening)
    return redirect(opening)


def _require_unfixed(opening: Opening) -> Chain:
    require_unfixed(chain := Chain(opening), chain.start)
    return chain


def download_groups(request: HttpRequest, pk: int) -> HttpResponseBase:
    return sheet_download(Overview.of(measured_chain(get_object_or_404(Opening, pk=pk))))


@only_for(Role.ACTUARY)
def load_groups(request: HttpRequest, pk: int) -> HttpResponse:
    """Answers an uploaded file with a preview, and saves nothing until that is confirmed."""
    opening = get_object_or_404(Opening, pk=pk)
    if (confirmed := GroupsForm(request.POST)).is_valid():
        groups, seen = load_json(confirmed.cleaned_data["groups"].encode()), confirmed.cleaned_data["seen"]
        _save(request, opening, _("The opening groups were saved."), groups=groups, seen=seen)
        return redirect(opening)
    chain = _require_unfixed(opening)
    form = GroupsFileForm(request.POST, request.FILES) if request.method == "POST" else GroupsFileForm()
    if form.is_valid():
        try:
            preview = preview_of(form.cleaned_data["file"].chunks(), Overview.of(chain))
        except InputError as error:
            for remark in cut_short(list(map(str, error.problems))):
                form.add_error(None, remark)
        else:
            loaded = preview.overview
            carried = {"groups": json.dumps(loaded.opening.groups), "seen": openings.version_of(opening)}
            context = {"opening": opening, "chain": chain, "preview": preview, "form": GroupsForm(initial=carried)}
            context |= {"groups": tables.groups_table(loaded), "unlisted": tables.unlisted_table(loaded)}
            context |= {"unit": Unit(opening.currency), "warnings": cut_short(preview.warnings)}
            return render(request, "reserves/psak117/opening/preview.html", context)
    page = {"title": _("Load the opening groups"), "action": _("Preview"), "back": opening.get_absolute_url()}
    return render(request, "reserves/psak117/opening/load.html", page | {"form": form, "opening": opening})


@only_for(Role.ACTUARY)
def remove_opening(request: HttpRequest, pk: int) -> HttpResponse:
    opening = get_object_or_404(Opening, pk=pk)
    if request.method == "POST":
        openings.remove_opening(opening, request.user.get_username())
        messages.success(request, _("The opening was removed."))
        return redirect(reverse("landing", query={"series": opening.series_id}))
    explanation = _(
        "This deletes the opening groups, the choices, the account codes and the draft closes, which number "
        "%(count)s. The extracts and their valuations stay."
    )
    page = {
        "title": _("Remove the opening of %(series)s?") % {"series": opening.series.name},
        "explanation": explanation % {"count": len(_require_unfixed(opening).closes)},
        "action": _("Remove the opening"),
        "is_deletion": True,
        "back": opening.get_absolute_url(),
    }
    return render(request, "form_page.html", page)
