"""An opening's groups beside the present values of its valuation, whether they are stored or only proposed."""

import copy
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple, Self

from django.utils.translation import gettext as _

from actuarial.web.tables import quantity
from cadangan.engine.assumptions.basis import plan_key
from cadangan.engine.assumptions.curves import Curve
from cadangan.engine.products import PRODUCTS
from cadangan.movement.roll_forward import portfolio_label
from cadangan.problems import InputError, conflict, printable
from cadangan.psak117 import findings
from cadangan.psak117 import opening as library
from cadangan.psak117.cells import Cell, PlanTerms, plans_of
from cadangan.psak117.groups import TWIN_ENDING, UNLISTED
from cadangan.psak117.period import GroupPeriod
from cadangan.psak117.settling import Settlement, settle_opening
from cadangan.psak117.sums import Measured
from reserves.models import Opening, Valuation
from reserves.psak117.chain import stored
from reserves.psak117.chain.links import Chain, Status, why_no_valuation
from reserves.psak117.chain.services import closes, openings
from reserves.psak117.opening.later import latest_portfolios

GroupJson = Mapping[str, Any]  # an opening group as the command takes it
_MOST_NAMED = 10


class Values(NamedTuple):
    """What some groups hold on the opening date, on the valuation's own curve."""

    policies: float = 0.0
    future_cash_flows: float = 0.0
    risk_adjustment: float = 0.0
    fulfilment_cash_flows: float = 0.0
    ceded_fulfilment_cash_flows: float = 0.0
    csm: float = 0.0
    loss: float = 0.0
    liability: float = 0.0

    @classmethod
    def of(cls, own: GroupPeriod, twin: GroupPeriod | None) -> Self:
        held, ceded = own.closing, twin.closing.current.total if twin else 0.0
        current = held.current.cash, held.current.risk, held.current.total
        return cls(own.policies, *current, ceded, held.csm, held.loss, own.lines["liability"])

    @classmethod
    def total(cls, several: Iterable[Self]) -> Self:
        return cls(*map(sum, zip(*several, strict=True)))


class PortfolioValues(NamedTuple):
    name: str
    model: str
    plans: list[str]
    values: Values
    booked: float


class Unlisted(NamedTuple):
    """The policies of one portfolio and year of issue that no opening group lists."""

    portfolio: str
    year: int
    plans: list[str]
    values: Values


class Overview:
    """Has no present values while `measured` is None, and no `definition` while the groups do not fit the valuation."""

    def __init__(self, opening: Opening, valuation: Valuation, measured: Measured | None) -> None:
        self.opening, self.valuation, self.measured = opening, valuation, measured
        self.plans = plans_of(valuation.basis(), opening.date)
        self.definition = library.Opening(opening.date)
        self.misfits: list[str] = []  # why the stored groups cannot be used, as after a move to an earlier date

    @classmethod
    def of(cls, chain: Chain) -> Self:
        """Reads the stored opening. It refuses if no valuation counts for its date."""
        opening, pk = chain.opening, chain.grounds.valuation_at(chain.opening.date)
        if not (pk and (valuation := Valuation.objects.filter(pk=pk).first())):
            raise conflict(why_no_valuation(chain.start.close))
        # What has failed may fail again here, and the page must still open to say why.
        found = cls(opening, valuation, None if chain.start.status == Status.FAILED else stored.opening_values(chain))
        try:
            found.definition = openings.definition_of(opening, valuation)
        except InputError as error:
            names = dict(enumerate((printable(group["group"]) for group in opening.groups), 1))
            found.misfits = [f"{names.get(one.row or 0, '')}: {one.message}" for one in error.problems]
        return found

    def with_groups(self, groups: Sequence[GroupJson], find_curve: Callable[[str], Curve] | None = None) -> "Overview":
        """Checks other groups and gives their values. Nothing is stored."""
        other = Overview(copy.copy(self.opening), self.valuation, self.measured)
        other.opening.groups = list(groups)
        other.definition = openings.definition_of(other.opening, self.valuation, find_curve)
        return other

    @cached_property
    def settlement(self) -> Settlement | None:
        return settle_opening(self.definition, self.measured) if self.measured else None

    @cached_property
    def _periods(self) -> dict[str, GroupPeriod]:
        return {one.group.name: one for one in self.settlement.period.groups} if self.settlement else {}

    def values_of(self, name: str) -> Values | None:
        """Gives a group's values, or None if they are not known."""
        own = self._periods.get(name)
        return Values.of(own, self._periods.get(name + TWIN_ENDING)) if own else None

    def plan_of(self, group: GroupJson) -> PlanTerms | None:
        """Gives a group's first plan, which has its portfolio and model."""
        return self.plans.get(plan_key(group["plans"][0]))

    def _cells_of(self, name: str) -> Sequence[Cell]:
        return self.settlement.cells.get(name, ()) if self.settlement else ()

    @cached_property
    def plans_by_portfolio(self) -> dict[str, list[PlanTerms]]:
        """Lists each portfolio's plans. A product stands for a plan only if it has policies."""
        in_force = {cell.plan for name in self._periods for cell in self._cells_of(name)}
        found: dict[str, list[PlanTerms]] = {}
        for key, plan in sorted(self.plans.items(), key=lambda one: (plan_key(one[1].portfolio), one[0])):
            if plan.code not in PRODUCTS or key in in_force:
                found.setdefault(plan.portfolio, []).append(plan)
        return found

    @cached_property
    def latest_portfolios(self) -> list[str]:
        return latest_portfolios(self.opening)

    @cached_property
    def portfolios(self) -> list[PortfolioValues]:
        if not self.settlement:
            return []
        values: dict[str, list[Values]] = {}
        for name, one in self._periods.items():
            if not one.group.is_ceded:
                values.setdefault(one.group.portfolio, []).append(self.values_of(name) or Values())
        booked = {name: one.closing.booked for name, one in self.settlement.period.portfolios.items()}
        return [
            PortfolioValues(
                name,
                plans[0].model,
                [plan.code for plan in plans],
                Values.total(values.get(name, ())),
                booked.get(name, 0.0),
            )
            for name, plans in self.plans_by_portfolio.items()
        ]

    @cached_property
    def unlisted(self) -> list[Unlisted]:
        groups = (one.group for one in self._periods.values() if one.group.kind == UNLISTED and not one.group.is_ceded)
        return [
            Unlisted(
                group.portfolio,
                group.year or 0,
                sorted({self.plans[cell.plan].code for cell in self._cells_of(group.name)}),
                self.values_of(group.name) or Values(),
            )
            for group in groups
        ]

    @property
    def warnings(self) -> list[str]:
        """Says what is allowed but may be a slip. The policies that no group lists are not among these."""
        found = self.settlement.period.findings if self.settlement else ()
        said = [one.message for one in found if one.kind != findings.UNLISTED_GROUPS]
        if blank := [group["group"] for group in self.opening.groups if self._is_blank(group)]:
            message = _("These groups have no CSM, loss or fair value, so they open at 0: %(groups)s.")
            said.append(message % {"groups": _some(blank)})
        known = {*(plan_key(plan.portfolio) for plan in self.plans.values()), *map(plan_key, self.latest_portfolios)}
        if unknown := [portfolio_label(name) for name in self.opening.oci if plan_key(name) not in known]:
            message = _("Other comprehensive income is chosen for portfolios that no plan is in yet: %(portfolios)s.")
            said.append(message % {"portfolios": _some(unknown)})
        return said

    def _is_blank(self, group: GroupJson) -> bool:
        plan, values = self.plan_of(group), self.values_of(name_of(group))
        is_given = any(group.get(key) is not None for key in ("csm", "loss", "fair_value"))
        return bool(plan and plan.model == "general" and not is_given and (values is None or values.policies))


def name_of(group: GroupJson) -> str:
    """Spells a group's name as its figures do."""
    return " ".join(group["group"].split())


def measured_chain(opening: Opening) -> Chain:
    """Reads an opening's chain, after starting its measurement if that is due."""
    closes.start_measuring(opening)
    return Chain(opening)


def _some(names: Sequence[str]) -> str:
    more = _("and %(count)s more") % {"count": quantity(len(names) - _MOST_NAMED)}
    return "; ".join([*map(printable, names[:_MOST_NAMED]), *[more] * (len(names) > _MOST_NAMED)])
