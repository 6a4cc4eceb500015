"""A valuation's booked reserve and best estimate, by plan and in total."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from actuarial.web.forms import in_words
from actuarial.web.tables import FigureTable, money
from cadangan.engine.best_estimate import FLOW_LABELS, Booking
from cadangan.i18n import NO_FIGURE
from cadangan.portfolio.ledger import AMOUNT_LABELS, OUTER, SHORTFALL, Ledger, plan_name
from cadangan.portfolio.outcomes import Sensitivities
from cadangan.portfolio.sensitivities import BEST_ESTIMATE_SCENARIOS
from cadangan.portfolio.totals import GroupTotal
from reserves.forms.best_estimate import BestEstimateForm
from reserves.models import Valuation
from reserves.reports import by_plan
from reserves.reports import valuation as report


class BookedLine(NamedTuple):
    label: str
    name: str
    address: str  # of its plan, in the list of policies
    rule: str
    sums: GroupTotal


def rule_in_words(rule: Booking | None) -> str:
    fields, rule = BestEstimateForm.base_fields, rule or Booking()
    method = in_words(fields["booked"], rule.method)
    floors = [in_words(fields["floor"], floor) for floor in sorted(rule.floors)]
    return ". ".join([method, *(f"{_('Floor')}: {floor[:1].lower()}{floor[1:]}" for floor in floors)])


def booked_lines(valuation: Valuation, ledger: Ledger) -> list[BookedLine]:
    """By plan or, without plans, by product."""

    def rule(code: str) -> str:
        return rule_in_words(ledger.plans[code if code in ledger.plans else OUTER].rule) if ledger.books else ""

    if lines := by_plan.plan_lines(valuation):
        return [
            BookedLine(one.code or one.name, one.code and one.name, one.address, rule(one.code), one.sums)
            for one in lines
        ]
    products = report.breakdowns(valuation)["product"].groups
    return [BookedLine(label, "", "", rule(OUTER), sums) for label, sums in products.items()]


def amount_labels(ledger: Ledger) -> dict[str, str]:
    labels = {name: _(AMOUNT_LABELS[name]) for name in ledger.negative}
    return labels | ({SHORTFALL: _("Short of surrender value")} if ledger.books else {})


def booked_report(valuation: Valuation, ledger: Ledger) -> dict[str, Any]:
    lines, labels, total = booked_lines(valuation, ledger), amount_labels(ledger), ledger.amounts
    del labels["unearned_premium"]
    shown_total = total | {"booked": ledger.booked_reserve}
    net_level = valuation.figures.methods["net_level"].reserve
    return {
        "ledger": ledger,
        "total": total,
        "by_product": not lines[0].address,
        "headers": [*labels.values(), _("Net level reserve")],
        "rows": [(line, [*map(line.sums.amounts.get, labels), line.sums.reserves["net_level"]]) for line in lines],
        "totals": [*map(shown_total.get, labels), net_level],
        "bridge": _bridge(ledger) if ledger.projects and ledger.books else None,
        "present_values": _present_values(valuation, lines, total) if ledger.projects else None,
    }


def _bridge(ledger: Ledger) -> list[tuple[str, float]]:
    """They add up to the booked reserve."""
    by_floors = by_methods = 0.0
    for plan in ledger.plans.values():
        step = plan.amounts["booked"] - plan.amounts["best_estimate"] - plan.amounts["risk_margin"]
        if plan.rule and plan.rule.method == "best_estimate":
            by_floors += step
        else:
            by_methods += step
    return [
        (_("Best estimate and risk margin"), ledger.amounts["best_estimate"] + ledger.amounts["risk_margin"]),
        (_("Floors on each policy"), by_floors),
        (_("Plans that book another method"), by_methods),
        (_("Top-ups"), sum(top_up.amount for top_up in ledger.top_ups)),
    ]


def present_value_lines(amounts: Mapping[str, float]) -> list[tuple[str, float]]:
    """They add up to the best estimate."""
    outgo = [(_(label), amounts[f"pv_{kind}"]) for kind, label in FLOW_LABELS.items() if kind != "premiums"]
    return [*outgo, (_("Less premiums"), -amounts["pv_premiums"])]


def _present_values(valuation: Valuation, lines: list[BookedLine], total: Mapping[str, float]) -> dict[str, Any]:
    parts = present_value_lines(total)
    rows = [
        [
            line.label,
            *(money(amount) for _label, amount in present_value_lines(amounts)),
            money(amounts["best_estimate"]),
        ]
        for line in lines
        for amounts in [line.sums.amounts]
    ]
    caption = f"{_('Present values')} ({valuation.portfolio.currency})"
    headers = [
        _("Plan") if lines[0].address else _("Product"),
        *(label for label, _amount in parts),
        _("Best estimate"),
    ]
    return {
        "parts": parts,
        "with_margin": total["best_estimate"] + total["risk_margin"],
        "by_line": FigureTable(caption, headers, rows),
    }


class Changes(NamedTuple):
    label: str
    base: float
    changes: list[float | None]  # by BEST_ESTIMATE_SCENARIOS


def sensitivity_lines(valuation: Valuation, ledger: Ledger, shocked: Sensitivities) -> dict[str, list[Changes]]:
    """Under their titles: a line for each plan, and last the total. A plan whose rows a shock changes has no figure."""
    moved = [shocked.scenarios[name] for name in BEST_ESTIMATE_SCENARIOS]
    measures = {_("Best estimate"): lambda plan: plan.amounts["best_estimate"]}
    if ledger.books:
        measures[_("Booked reserve")] = lambda plan: plan.booked_reserve
    found = {}
    for title, measure in measures.items():
        lines = []
        for code, plan in ledger.plans.items():
            others = [one.ledger.plans.get(code) if one.ledger else None for one in moved]
            changes = [measure(one) - measure(plan) if one and one.rows == plan.rows else None for one in others]
            lines.append(Changes(code or plan_name(code).capitalize(), measure(plan), changes))
        sums = [None if None in column else sum(column) for column in zip(*(one.changes for one in lines), strict=True)]
        total = Changes(_("Total"), sum(line.base for line in lines), sums)
        found[title] = [*lines, total] if valuation.outline.plans else [total]
    return found


def scenario_labels() -> list[str]:
    return [_(label) for label, _by in BEST_ESTIMATE_SCENARIOS.values()]


def sensitivities(valuation: Valuation, ledger: Ledger, shocked: Sensitivities) -> dict[str, Any]:
    found = sensitivity_lines(valuation, ledger, shocked)

    def cells(line: Changes) -> list[tuple[str, str]]:
        return [
            (NO_FIGURE, "") if one is None else (money(one), report.percentage(one, line.base)) for one in line.changes
        ]

    return {
        "headers": scenario_labels(),
        "tables": {title: [(line.label, cells(line)) for line in lines] for title, lines in found.items()},
        "has_gaps": any(None in lines[-1].changes for lines in found.values()),
    }
