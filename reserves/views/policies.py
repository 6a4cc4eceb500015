"""The list of a valuation's policies."""

from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from actuarial.web.tables import money
from cadangan.engine.policies import STATE_LABELS
from cadangan.engine.products import PRODUCT_LABELS
from cadangan.i18n import NO_FIGURE
from cadangan.portfolio.ledger import AMOUNT_LABELS
from cadangan.portfolio.premium_checks import CHECK_LABELS
from reserves.reports.by_plan import NO_CODE, plan_labels
from reserves.reports.policy_rows import PolicyRows, Selection
from reserves.reports.valuation import methods_of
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
