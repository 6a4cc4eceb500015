"""Why the reserve changed, and the policies on each line."""

import re
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect

from accounts.access import require_role
from accounts.roles import Role
from actuarial.web.forms import show_problems
from cadangan.portfolio.movement.lines import LISTS
from cadangan.problems import InputError
from reserves.forms.valuations import MovementForm
from reserves.models import Valuation
from reserves.reports.differences import basis_differences
from reserves.reports.links import group_address, group_at, tab
from reserves.reports.lists.movers import MoverList, list_title
from reserves.reports.movement import MovementReport, why_not
from reserves.services import movements
from reserves.views.frame import Frame, finished
from reserves.views.policies import list_response


def _baseline(frame: Frame) -> Valuation | None:
    """The report's own, unless the address names another."""
    named = frame.request.GET.get("from", "")
    return finished(int(named)) if re.fullmatch(r"[0-9]{1,18}", named) else frame.report.baseline


def _plan(request: HttpRequest, movement: MovementReport) -> str | None:
    if not (address := request.GET.get("plan")):
        return None
    if group_at(address) not in movement.figures.plans:
        raise Http404
    return group_at(address)


def movement_tab(request: HttpRequest, pk: int) -> HttpResponse:
    if request.method == "POST":
        require_role(request, Role.ACTUARY)
    frame = Frame(request, valuation := finished(pk))
    baseline = _baseline(frame)
    form = MovementForm(request.POST or None, valuation, initial={"baseline": baseline})
    if form.is_valid():
        try:
            started = movements.start(valuation, form.cleaned_data["baseline"], request.user.get_username())
            return redirect(tab(valuation, "movement", **{"from": started.baseline_id}))
        except InputError as error:
            show_problems(form, error)
    analysis = valuation.movement_from(baseline)
    context: dict[str, Any] = {
        "form": form,
        "baseline": baseline,
        "analysis": analysis,
        "why_not": baseline and why_not(valuation, baseline),
    }
    if not (baseline and analysis and analysis.is_finished):
        return frame.render("movement", **context)
    movement = MovementReport(analysis, valuation, baseline)
    plan = _plan(request, movement)
    return frame.render(
        "movement",
        has_units=True,
        movement=movement,
        plans=[(group_address(code), label, code == plan) for code, label in movement.plans.items()],
        table=movement.table(plan),
        chart=movement.waterfall(plan, frame.unit),
        by_plan=movement.by_plan(),
        differences=basis_differences(baseline, valuation),
        **context,
    )


def movement_line(request: HttpRequest, pk: int, step: str) -> HttpResponseBase:
    frame = Frame(request, valuation := finished(pk))
    baseline = _baseline(frame)
    analysis = valuation.movement_from(baseline)
    if step not in LISTS or not (baseline and analysis and analysis.is_finished):
        raise Http404
    movement = MovementReport(analysis, valuation, baseline)
    plan = _plan(request, movement)
    about = {"title": list_title(step), "plan": None if plan is None else movement.plans.get(plan), "step": step}
    rows = MoverList(movement, step, plan)
    return list_response(frame, rows, step, "movers", under="movement", back=movement.page_url(plan), **about)
