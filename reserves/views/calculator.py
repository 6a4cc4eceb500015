from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.utils.cache import patch_vary_headers
from django.utils.translation import gettext as _

from accounts.access import open_to_strangers
from actuarial.web.downloads import download
from actuarial.web.forms import show_problems
from cadangan.engine.trajectory import Trajectory
from cadangan.files.live_workbook import fits_a_workbook, live_workbook
from cadangan.problems import InputError, Problem
from cadangan.requests.calculation import calculate
from cadangan.requests.reading import Fields
from mortality.finder import Finder
from mortality.visibility import tables_for
from reserves.examples import EXAMPLES, OPENING_REQUEST
from reserves.forms.assumptions import interest_doubts
from reserves.forms.calculator import CalculatorForm, typed_request
from reserves.reports.policy import policy_report

_PAGE_KEYS = ("example", "method", "year", "download")
_TRACKING_KEYS = ("utm_", "fbclid", "gclid")  # added to a shared link by the site it was shared on


@open_to_strangers
def calculator(request: HttpRequest) -> HttpResponseBase:
    given = {key: text for key, text in request.GET.items() if not key.startswith((*_TRACKING_KEYS, *_PAGE_KEYS))}
    example = EXAMPLES.get(request.GET.get("example", ""))
    typed = given or typed_request(example._asdict() if example else OPENING_REQUEST)
    finder = Finder(tables_for(request.user))
    form = CalculatorForm(typed, finder.tables)
    result = _calculate(form, finder)
    if result and request.GET.get("download") == "workbook" and fits_a_workbook(result):
        return download("policy.xlsx", [live_workbook(result)])

    context = {"form": form, "examples": EXAMPLES, "example": None if given else example}
    if result:
        context["report"] = policy_report(result, "Rp", request.GET)
        context["workbook_url"] = "?" + urlencode({**typed, "download": "workbook"})
        context["remarks"] = _remarks(result, finder)
    is_live_update = "HX-Request" in request.headers
    response = render(request, f"reserves/calculator{'_update' * is_live_update}.html", context)
    patch_vary_headers(response, ["HX-Request"])
    return response


def _calculate(form: CalculatorForm, finder: Finder) -> Trajectory | None:
    unknown_keys: list[Problem] = []
    Fields(form.data, "URL", form.fields, unknown_keys)
    is_readable = form.is_valid()
    try:
        if unknown_keys:
            raise InputError(unknown_keys)
        return calculate(form.request(), finder) if is_readable else None
    except InputError as error:
        show_problems(form, error)
        return None


def _remarks(result: Trajectory, finder: Finder) -> list[str]:
    edited = _("This uses %(revision)s, as edited in this installation.")
    remarks = [edited % {"revision": revision} for revision in finder.revisions if revision.number > 1]
    return remarks + interest_doubts(result.basis.interest)
