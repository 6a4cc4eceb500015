"""A valuation's totals by plan, and the premiums charged beside the tariff's."""

from dataclasses import dataclass
from typing import NamedTuple

from django.utils.translation import gettext as _

from actuarial.web.tables import FigureTable, money
from cadangan.engine.methods import METHODS_BY_NAME
from cadangan.portfolio.premium_checks import CHECK_LABELS, Check
from cadangan.portfolio.totals import GroupTotal, add_up
from reserves.models import Valuation

NO_CODE = "-"  # in an address; a file's dash is read as no code


@dataclass(frozen=True)
class PlanLine:
    code: str
    name: str
    sums: GroupTotal

    @property
    def address(self) -> str:
        return self.code or NO_CODE

    @property
    def label(self) -> str:
        return " ".join(filter(None, (self.code, self.name)))


class CheckLine(NamedTuple):
    key: str
    label: str
    check: Check


def plan_lines(valuation: Valuation) -> list[PlanLine]:
    """None where the only codes are the products' own words."""
    plans, reading = valuation.outline.plans, valuation.portfolio.as_read
    if not (plans or "plan" in {*reading.columns, *valuation.portfolio.read_options.constants}):
        return []
    groups = valuation.figures.breakdowns.get("plan", {})
    outside = _("(on the outer basis)") if plans else ""
    return [
        PlanLine(code, plans[code].name if code in plans else outside if code else _("No code"), groups[code])
        for code in sorted(groups, key=lambda code: (code not in plans, not code, code.casefold()))
    ]


def plan_labels(valuation: Valuation) -> dict[str, str]:
    labels = {code: f"{code} {plan.name}".strip() for code, plan in sorted(valuation.outline.plans.items())}
    return labels | {line.code: line.label for line in plan_lines(valuation)}


def total_of(lines: list[PlanLine]) -> GroupTotal:
    return GroupTotal(**add_up([vars(line.sums) for line in lines]))


def check_lines(valuation: Valuation) -> list[CheckLine]:
    found = valuation.figures.premiums
    return [CheckLine(key, _(label), found.checks[key]) for key, label in CHECK_LABELS.items()] if found else []


def reserves_table(lines: list[PlanLine], currency: str) -> FigureTable:
    rows = [(line.code or line.name, line.sums) for line in lines] + [(_("Total"), total := total_of(lines))]
    return FigureTable(
        f"{_('Reserves by method')} ({currency})",
        [_("Plan"), *(_(METHODS_BY_NAME[name].label) for name in total.reserves)],
        [[label, *map(money, sums.reserves.values())] for label, sums in rows],
    )
