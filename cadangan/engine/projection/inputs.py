"""Priced contracts and their assumptions, laid out as the loop takes them."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from cadangan.engine.arrays import Floats, groups
from cadangan.engine.benefits import LONGEST_COVER, schedule_tables
from cadangan.engine.best_estimate import BestEstimate
from cadangan.engine.contracts import months_of_cover, surrender_value
from cadangan.engine.curves import Curve
from cadangan.engine.dates import Elapsed
from cadangan.engine.insured import Insured
from cadangan.engine.lives import MONTH_EDGES
from cadangan.engine.methods.level import zillmer
from cadangan.engine.policies import CONTINUOUS
from cadangan.engine.pricing import Pricing
from cadangan.engine.projection.loop import Scenario, Tariff, Terms

_YEARS = np.arange(LONGEST_COVER)


def _floats(values: Any) -> Floats:
    """Always of one type and layout, so that the loop is compiled once."""
    return np.require(values, float, ["C", "W"])


def _ints(values: Any) -> np.ndarray:
    return np.require(values, np.int64, ["C", "W"])


def terms_of(pricing: Pricing, since: Elapsed, count: Floats) -> Terms:
    contracts, policies, pattern = pricing.contracts, pricing.contracts.policies, zillmer(pricing)
    places = [one for one in (contracts.place, contracts.first_alone, contracts.second_alone) if one]
    return Terms(
        policies=_floats(count),
        months_done=_ints(since.all_months),
        month_fraction=_floats(since.month_fraction),
        months=_ints(months_of_cover(contracts)),
        premium_term=_ints(contracts.premium_term),
        frequency=_ints(np.where(contracts.frequency == CONTINUOUS, 12, contracts.frequency)),
        premium=_floats(pricing.charged_premium),
        sum_assured=_floats(contracts.sum_assured),
        tariff=_ints(policies.tariff),
        death_benefit=_floats(contracts.death_benefit),
        death_refund=_floats(policies.death_refund * contracts.refunded),
        refund_years=_ints(contracts.refund_years),
        maturity=_floats(contracts.maturity_payment),
        annuity=_floats(contracts.sum_assured * contracts.pays_annuity),
        deferment=_ints(policies.deferment),
        payment_frequency=_ints(policies.payment_frequency),
        escalation=_floats(policies.escalation),
        loan_months=_ints(policies.term_months),
        repayment=_ints(policies.repayment),
        loan_force=_floats(np.log1p(policies.loan_rate / 12)),
        kept_on_surrender=_floats(surrender_value(contracts, np.ones(len(count)), np.array(0))),
        zillmer_level=_floats(pattern.level),
        zillmer_extra=_floats(pattern.extra),
        zillmer_term=_ints(pattern.period),
        places=_ints(np.array([[one.cohort, one.offset] for one in places]).transpose(2, 0, 1)),
    )


def tariff_of(pricing: Pricing) -> Tariff:
    columns, schedules = pricing.columns, schedule_tables(pricing.contracts.policies.schedules, LONGEST_COVER)
    return Tariff(*schedules, *(getattr(columns, name) for name in Tariff._fields[2:]))


def scenario_of(assumptions: Sequence[BestEstimate], terms: Terms, insured: Insured) -> Scenario:
    """`assumptions` has an entry for each tariff."""
    lives, (years, months) = insured.lives, np.divmod(terms.months_done, 12)
    cells = (lives.cells[life, np.minimum(years, lives.cells.shape[1] - 1)] for life in (insured.first, insured.second))
    first_now, second_now = (_floats(lives.survival(cell, (months + terms.month_fraction) / 12)) for cell in cells)
    curves: dict[tuple[Curve, float], int] = {}
    curve = np.array([curves.setdefault((one.discount, one.spread), len(curves)) for one in assumptions])[terms.tariff]
    examples, row = groups(curve, terms.month_fraction)
    used, longest = list(curves), -(-int((terms.months - terms.months_done).max()) // 240) * 240
    discount = np.array([_discount(*used[curve[one]], terms.month_fraction[one], longest) for one in examples])
    staying, commissions, charges = map(np.array, zip(*map(_by_tariff, assumptions), strict=True))
    return Scenario(
        first=_ints(insured.first),
        second=_ints(insured.second),
        first_now=first_now,
        second_now=second_now,
        curve=_ints(row),
        cells=lives.cells,
        survival=lives.by_cell(MONTH_EDGES),
        discount=discount,
        staying=staying,
        commissions=commissions,
        charges=charges,
    )


@lru_cache(maxsize=2048)
def _discount(curve: Curve, spread: float, month_fraction: float, months: int) -> Floats:
    """For each half month. The first month's middle is that of what is left of it."""
    ahead = np.arange(2 * months + 1) / 2 - month_fraction
    ahead[:2] = 0.0, (1 - month_fraction) / 2
    return curve.discount(ahead / 12, spread)


@lru_cache(maxsize=2048)
def _by_tariff(assumptions: BestEstimate) -> tuple[Floats, Floats, Floats]:
    expenses, is_yearly = assumptions.expenses, assumptions.timing == "yearly"
    staying = (1 - np.take(assumptions.lapses, _YEARS, mode="clip")) ** (1 if is_yearly else 1 / 12)
    commissions = np.take(assumptions.commissions, _YEARS, mode="clip") + expenses.first_year_commission * (_YEARS == 0)
    upkeep = expenses.maintenance, expenses.paid_up_maintenance, expenses.maintenance_per_policy
    return (
        staying,
        commissions,
        np.array([expenses.collection, *upkeep, (1 + assumptions.inflation) ** (1 / 12), is_yearly]),
    )
