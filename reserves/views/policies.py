"""A valuation's policies: the list, and each one traced to its formulas."""

from typing import Any

import numpy as np
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext as _

from accounts import audit
from actuarial.web.downloads import download
from actuarial.web.tables import money
from cadangan.engine.dates import elapsed
from cadangan.engine.policies import STATE_LABELS, STATUS_LABELS
from cadangan.engine.products import PRODUCT_LABELS
from cadangan.engine.trajectory import trajectory
from cadangan.files.live_workbook import fits_a_workbook, live_workbook
from cadangan.files.portfolios import FIELD_LABELS
from cadangan.i18n import NO_FIGURE
from cadangan.portfolio.ledger import AMOUNT_LABELS
from cadangan.portfolio.premium_checks import CHECK_LABELS
from cadangan.portfolio.results import value_policies
from reserves import storage
from reserves.reports.by_plan import NO_CODE, plan_labels
from reserves.reports.policy import chosen_method, policy_report
from reserves.reports.policy_rows import PolicyRows, Selection, with_results
from reserves.reports.portfolio import policy_facts
from reserves.reports.valuation import methods_of
from reserves.reports.working import on_valuation_date
from reserves.views.valuations import finished


def policy_list(request: HttpRequest, pk: int) -> HttpResponse:
    valuation, query = finished(pk), request.GET
    methods, plans = methods_of(valuation), plan_labels(valuation)
    ledger = valuation.figures.ledger
    amounts = {name: AMOUNT_LABELS[name] for name in (ledger.negative if ledger else ()) if name != "unearned_premium"}
    amounts |= {method.name: method.label for method in methods}
    plan, check = query.get("plan", ""), query.get("check", "")
    selection = Selection(
        query.get("q", "").strip(),
        query.get("state", ""),
        "" if plan == NO_CODE else plan or None,
        check if check in CHECK_LABELS else "",
        bool(ledger and ledger.books and query.get("short")),
    )
    found: Any = PolicyRows(valuation, selection)
    page = Paginator(found, 50).get_page(query.get("page"))
    for row in page:
        row |= {"product": _(PRODUCT_LABELS.get(row["product"], NO_FIGURE)), "state": _(STATE_LABELS[row["state"]])}
        row["premiums"] = (
            [money(row["count"] * row["annual_premium"]), money(row["gross_premium"])] if selection.check else []
        )
        row["reserves"] = [money(row[name]) for name in amounts]
    context = {
        "valuation": valuation,
        "page": page,
        "selection": selection,
        "states": {name: _(label) for name, label in STATE_LABELS.items() if valuation.figures.rows[name]},
        "plans": {code or NO_CODE: label for code, label in plans.items()},
        "checks": {name: _(label) for name, label in CHECK_LABELS.items()} if valuation.figures.premiums else {},
        "methods": [_(label) for label in amounts.values()],
    }
    return render(request, "reserves/policies.html", context)


def policy_page(request: HttpRequest, pk: int, block: int, offset: int) -> HttpResponseBase:
    valuation = finished(pk)
    if not valuation.portfolio.blocks.filter(index=block, good_rows__gt=offset).exists():
        raise Http404
    stored = storage.policies(valuation.portfolio, block).slice(offset, 1)
    (row,) = with_results(valuation, stored, storage.results(valuation, block).slice(offset, 1)).to_pylist()
    basis = valuation.basis()
    valued = value_policies(stored, basis, valuation.date)
    book, row["plan"] = valued.book, plan_labels(valuation).get(row["plan"]) if row["plan"] else None
    facts = [(_(FIELD_LABELS[field]), fact) for field, fact in policy_facts(row).items() if fact != NO_FIGURE]
    context: dict[str, Any] = {
        "valuation": valuation,
        "row": row,
        "state": _(
            STATUS_LABELS["paid_up"] if row["paid_up"] and row["state"] == "in_force" else STATE_LABELS[row["state"]]
        ),
        "facts": [(_("Row in the file"), row["row"]), *facts],
        "reserves": [(_(method.label), row[method.name]) for method in methods_of(valuation)],
        "faults": valued.problems(),
    }
    if not context["faults"]:
        result, since = trajectory(book.policies, basis), elapsed(book.issue_date, np.datetime64(valuation.date))
        if request.GET.get("download") == "workbook" and fits_a_workbook(result):
            audit.record(request.user.get_username(), audit.Action.DOWNLOADED, valuation, "one policy's workbook")
            return download("policy.xlsx", [live_workbook(result)])
        this_year = min(max(since.years.item() + 1, 1), result.term)
        context["report"] = policy_report(result, valuation.portfolio.currency, request.GET, this_year)
        context["workbook_url"] = "?download=workbook"
        method = chosen_method(result, request.GET)
        if row["state"] == "in_force" and method.method.name in row:
            lines = on_valuation_date(result, method, since, row["count"], row[method.method.name], row["paid_up"])
            context["report"]["working"]["sections"][_("On the valuation date")] = lines
    return render(request, "reserves/policy.html", context)
