from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from accounts.access import require_role
from accounts.roles import Role
from actuarial.web.forms import show_problems
from cadangan.problems import InputError
from reserves.forms.valuations import ComparisonForm
from reserves.models import Job
from reserves.reports import comparison as report
from reserves.services import analyses
from reserves.views.valuations import finished


def comparison_list(request: HttpRequest, pk: int) -> HttpResponse:
    if request.method == "POST":
        require_role(request, Role.ACTUARY)
    valuation = finished(pk)
    form = ComparisonForm(request.POST or None, valuation)
    if form.is_valid():
        try:
            made = analyses.compare(valuation, form.cleaned_data["baseline"], request.user.get_username())
            return redirect("comparison", pk, made.baseline_id)
        except InputError as error:
            show_problems(form, error)
    made_before = valuation.analyses.filter(kind=Job.Kind.COMPARISON).select_related("baseline__portfolio")
    return render(
        request, "reserves/comparisons.html", {"valuation": valuation, "form": form, "comparisons": made_before}
    )


def comparison_page(request: HttpRequest, pk: int, baseline_id: int) -> HttpResponse:
    valuation, baseline = finished(pk), finished(baseline_id)
    analysis = get_object_or_404(valuation.analyses.select_related("job"), baseline=baseline)
    context = {"valuation": valuation, "baseline": baseline, "job": analysis.job}
    changes = analysis.is_finished and report.changes(baseline, valuation, analysis.comparison)
    differences = report.differing_facts(baseline, valuation)
    return render(request, "reserves/comparison.html", {**context, "differences": differences, "changes": changes})
