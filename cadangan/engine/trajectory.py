"""One policy followed from issue to its end: the portfolio's own functions, called with every duration."""

from dataclasses import dataclass

import numpy as np

from cadangan.engine.arrays import Floats, ratio
from cadangan.engine.basis import Basis
from cadangan.engine.contracts import adjustment_note, adjustments
from cadangan.engine.hyperbolic import stretched
from cadangan.engine.methods import METHODS, Method
from cadangan.engine.methods.pattern import PremiumPattern
from cadangan.engine.policies import Policies
from cadangan.engine.present_values import PresentValues, yearly_maintenance
from cadangan.engine.pricing import Pricing, price
from cadangan.i18n import gettext as _

# Accumulating divides rounding errors by the survivors' discount factor. Below this, fewer than six digits are right.
_SMALLEST_USABLE_DISCOUNT = 1e-9

Figures = list[float | None]


@dataclass(frozen=True)
class MethodTrajectory:
    method: Method
    pattern: PremiumPattern
    applied: str
    note: str
    valuation_premiums: Floats  # years 1..n
    expenses: Floats  # years 1..n
    reserves: Floats  # durations 0..n
    retrospective: Figures  # durations 0..n


@dataclass(frozen=True)
class Trajectory:
    policy: Policies
    pricing: Pricing
    values: PresentValues  # at durations 0..n
    methods: dict[str, MethodTrajectory]
    gross_accumulation: Figures
    surrender_values: Floats
    paid_up_sums: Floats
    notes: list[str]

    @property
    def term(self) -> int:
        return self.pricing.contracts.term.item()


def trajectory(policy: Policies, basis: Basis) -> Trajectory:
    """Everything about a single policy that has no basis fault."""
    ((_rows, pricing),) = price(policy, basis)
    contract = pricing.contracts
    years = np.arange(contract.term.item())
    notes = [adjustment_note(key) for key, applies in adjustments(policy, contract).items() if applies.item()]
    if basis.is_hyperbolic:
        pricing, values = stretched(pricing)
        notes.append(
            _(
                "Warning: hyperbolic survival is for study only. Mortality falls with age and changes at every "
                "valuation, so only the net level and Zillmer reserves are given, with no retrospective figures."
            )
        )
    else:
        values = pricing.at(np.arange(len(years) + 1))

    methods = {
        method.name: _follow(method, pricing, values)
        for method in METHODS
        if method.on_hyperbolic or not basis.is_hyperbolic
    }
    gross_premiums = pricing.gross_premium * (years < contract.premium_term)
    fund = _accumulate(pricing, values, 0.0, gross_premiums, np.zeros(len(years)))
    if None in fund and not basis.is_hyperbolic:
        message = _(
            "Retrospective figures are left out from year %(year)s: nobody survives that long, "
            "or so few that the accumulation loses its precision."
        )
        notes.append(message % {"year": fund.index(None)})
    surrender = np.maximum(0.0, methods["zillmer"].reserves) * (1 - basis.surrender_charge)
    paid_up = contract.sum_assured * ratio(surrender, values.benefits)
    return Trajectory(policy, pricing, values, methods, fund, surrender, paid_up, notes)


def _follow(method: Method, pricing: Pricing, values: PresentValues) -> MethodTrajectory:
    pattern, contract = method.pattern(pricing), pricing.contracts
    years = np.arange(contract.term.item())
    premiums, reserves = pattern.premium(years, contract.premium_term), pattern.reserve(values)
    expenses = pattern.carries_expenses * yearly_maintenance(
        contract, pricing.basis.expenses, years < contract.premium_term
    )
    retrospective = _accumulate(pricing, values, float(reserves[0]), premiums, expenses)
    applied = method.applied(pattern.fallback.item())
    return MethodTrajectory(method, pattern, applied, pattern.explain(), premiums, expenses, reserves, retrospective)


def _accumulate(pricing: Pricing, values: PresentValues, start: float, premiums: Floats, expenses: Floats) -> Figures:
    """Fackler's recursion: t+1V = (tV + π·u − expenses − death cost)/e."""
    columns, years = pricing.columns, len(premiums)
    if pricing.basis.is_hyperbolic:
        return [None] * (years + 1)
    death_cost = pricing.contracts.death_benefit * values.of(columns.year_death)[:years]
    net_income = premiums * values.of(columns.year_premium)[:years] - expenses - death_cost
    usable = np.logical_and.accumulate(values.of(columns.log_discount)[1:] > np.log(_SMALLEST_USABLE_DISCOUNT))
    funds = [start]
    for income, survival in zip(net_income[usable].tolist(), values.of(columns.year_survival).tolist(), strict=False):
        funds.append((funds[-1] + income) / survival)
    return [*funds, *[None] * (years + 1 - len(funds))]
