from itertools import chain, islice
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponseBase

from cadangan.engine.policies import PAID_UP
from reserves.policies.by_year import PoliciesByYear, year_labels
from reserves.policies.left_out import left_out_tables
from reserves.policies.policy_list import PolicyList
from reserves.policies.selection import Selection
from reserves.report.amounts import methods_of
from reserves.report.frame import Frame, finished
from reserves.report.lists.responses import (
    LIST_FORMATS,
    MOST_LISTED_IN_EXCEL,
    PAGE_SIZE,
    list_file,
    list_response,
    reach_of,
)
from reserves.valuations.rider_checks import repeated_in
from reserves.valuations.tables.methods import left_out

_LEFT_OUT_SHOWN = 500


def policy_list(request: HttpRequest, pk: int) -> HttpResponseBase:
    frame = Frame(request, finished(pk))
    selection = Selection(frame.report, request.GET.dict())
    rows = PolicyList(selection, reach_of(request))
    repeated = repeated_in(frame.valuation) if selection.check == "repeated" else 0
    template = "reserves/policies/policies.html"
    return list_response(frame, rows, "policies", template, under="policies", selection=selection, repeated=repeated)


def policies_by_year(request: HttpRequest, pk: int) -> HttpResponseBase:
    frame = Frame(request, valuation := finished(pk))
    selection = Selection(frame.report, request.GET.dict(), shows_amount=False)
    methods = {method.name: method for method in methods_of(valuation)}
    method = methods.get(request.GET.get("method", "")) or methods.get(selection.amount) or methods["net_level"]
    rows: Any = PolicyList(selection, reach_of(request))
    by_year = PoliciesByYear(rows, method)
    if (file_format := request.GET.get("download", "")) in LIST_FORMATS:
        name, username = f"{method.name}-by-year", request.user.get_username()
        return list_file(valuation, name, by_year.tables(), len(rows), file_format, username)
    page = Paginator(rows, PAGE_SIZE).get_page(request.GET.get("page"))
    context = {"selection": selection, "rows": rows, "page": page, "method": method, "methods": methods.values()}
    if shown := list(page):
        lines = by_year.lines(shown)
        context |= {
            "headings": by_year.headings,
            "years": year_labels(lines[0].width),
            "lines": lines,
            "chart": by_year.chart(lines),
            "has_paid_up": any(row["status"] == PAID_UP for row in shown),
            "has_unpriced": not all(line.reserves for line in lines),
            "fits_excel": len(rows) <= MOST_LISTED_IN_EXCEL,
        }
    return frame.render("reserves/policies/by_year.html", "policies", **context)


def left_out_list(request: HttpRequest, pk: int) -> HttpResponseBase:
    frame = Frame(request, valuation := finished(pk))
    tables, count = left_out_tables(valuation), left_out(valuation)
    if (file_format := request.GET.get("download", "")) in LIST_FORMATS:
        return list_file(valuation, "left-out", tables, count, file_format, request.user.get_username())
    causes = chain.from_iterable(zip(*table[:_LEFT_OUT_SHOWN].to_pydict().values(), strict=True) for table in tables)
    shown, fits_excel = list(islice(causes, _LEFT_OUT_SHOWN)), count <= MOST_LISTED_IN_EXCEL
    is_cut = len(shown) == _LEFT_OUT_SHOWN
    return frame.render(
        "reserves/policies/left_out.html", "policies", count=count, causes=shown, is_cut=is_cut, fits_excel=fits_excel
    )
