"""All of a basis's plans as a spreadsheet, and back again."""

import json
from dataclasses import replace
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from accounts.access import only_for
from accounts.roles import Role
from actuarial.web.downloads import download, on_disk
from cadangan.engine.basis import plan_key
from cadangan.problems import InputError
from cadangan.requests.basis import parse_portfolio_basis
from cadangan.requests.plans import plan_basis
from cadangan.requests.reading import load_json
from mortality.finder import Finder
from mortality.models import MortalityTable
from reserves.forms.assumptions import interest_doubts
from reserves.forms.plan_sheet import plans_workbook, read_plans
from reserves.forms.plans import PlanChangesForm, PlanFileForm
from reserves.models import Basis
from reserves.reports.plans import plan_changes
from reserves.services import bases, plans


def download_plans(request: HttpRequest, pk: int) -> HttpResponseBase:
    return download(f"basis-{pk}-plans.xlsx", [plans_workbook(get_object_or_404(Basis, pk=pk).plans_json)])


@only_for(Role.ACTUARY)
def load_plans(request: HttpRequest, pk: int) -> HttpResponse:
    """A file is answered with a preview, and nothing is saved until that is confirmed."""
    basis = get_object_or_404(Basis, pk=pk)
    back = f"{basis.get_absolute_url()}#plans"
    if (confirmed := PlanChangesForm(request.POST)).is_valid():
        loaded, removes = load_json(confirmed.cleaned_data["plans"].encode()), confirmed.cleaned_data["removes"]
        assumptions = plans.with_plans(basis, _merged(basis, loaded if isinstance(loaded, dict) else {}, removes))
        if assumptions != basis.assumptions:
            bases.save_basis(
                basis, basis.name, assumptions, request.user.get_username(), seen=confirmed.cleaned_data["seen"]
            )
        messages.success(request, _("The plans were saved."))
        return redirect(back)
    form = PlanFileForm(request.POST, request.FILES) if request.method == "POST" else PlanFileForm()
    if form.is_valid():
        try:
            return _preview(request, basis, _checked_plans(form.cleaned_data["file"], basis))
        except InputError as error:
            for problem in error.problems[:50]:
                form.add_error(None, str(problem))
    page = {"title": _("Load the plans of %(basis)s") % {"basis": basis}, "action": _("Preview"), "back": back}
    return render(
        request, "reserves/load_plans.html", {**page, "form": form, "download": reverse("download_plans", args=[pk])}
    )


def _checked_plans(file: Any, basis: Basis) -> dict[str, Any]:
    finder, problems = Finder(list(MortalityTable.objects.all())), []
    with on_disk(file.chunks()) as path:
        found = read_plans(path, basis.assumptions, list(finder.tables))
    for code, (row, plan) in found.items():
        try:
            parse_portfolio_basis(plans.with_plans(basis, {code: plan}), finder, finder.curve)
        except InputError as error:
            problems += [replace(problem, row=row) for problem in error.problems]
    if problems:
        raise InputError(problems)
    return {code: plan for code, (_row, plan) in found.items()}


def _merged(basis: Basis, loaded: dict[str, Any], removes: bool) -> dict[str, Any]:
    keys = set(map(plan_key, loaded))
    return {
        code: plan for code, plan in basis.plans_json.items() if not removes and plan_key(code) not in keys
    } | loaded


def _preview(request: HttpRequest, basis: Basis, loaded: dict[str, Any]) -> HttpResponse:
    changes = plan_changes(basis.plans_json, loaded)
    rates = (plan_basis(basis.assumptions, plan)["interest"] for plan in loaded.values())
    context = {
        "basis": basis,
        "changes": changes,
        "unchanged": len(loaded) - len(changes),
        "missing": sorted(_merged(basis, loaded, removes=False).keys() - loaded.keys()),
        "doubts": list(dict.fromkeys(doubt for rate in rates for doubt in interest_doubts(rate))),
        "form": PlanChangesForm(
            initial={"plans": json.dumps(loaded), "seen": basis.updated_at.isoformat(), "removes": True}
        ),
    }
    return render(request, "reserves/plan_changes.html", context)
