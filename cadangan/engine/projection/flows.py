"""Works out each kind of flow for one policy, and adds it to the totals. This module is compiled with the loop.

A flow at the start of a policy's i-th month from now lies i − φ months ahead, and one at its end i + 1 − φ. In the
totals by month, that number is rounded up.
"""

from typing import NamedTuple

from cadangan.engine.arrays import Floats
from cadangan.engine.projection import payments
from cadangan.engine.projection.layout import (
    DEATHS,
    IN_FORCE,
    IS_AT_MONTH_END,
    LAPSES,
    ON_SURRENDER,
    PAST,
    ROW,
    Costs,
    PricingTables,
    Scenario,
    Start,
    Terms,
)
from cadangan.engine.projection.month_arrays import MonthArray, add_to, entry, read, repeated, total
from cadangan.engine.projection.payments import instalments, month_numbers


class Case(NamedTuple):
    """One policy in one scenario, with the buffers that its flows are written to."""

    policy: Terms
    start: Start
    costs: Costs
    scenario: Scenario
    curve: int  # its row of the scenario's discount factors
    scratch: Floats
    totals: Floats
    is_central: bool  # False where only the present values are needed, as in the scenario with margins


class Worth(NamedTuple):
    """The present value of one kind of flow."""

    value: float
    timed: float  # the present value with each flow weighted by its months ahead


class Sums(NamedTuple):
    """Running sums of the discounted flows of the years so far, kept apart for each month of the year."""

    value: MonthArray
    aged: MonthArray  # the sum of each year's `value`: a flow counts once for its own year and once for each later one


def no_sums() -> Sums:
    return Sums(repeated(0.0), repeated(0.0))


def added(sums: Sums, discounted: MonthArray) -> Sums:
    value = sums.value + discounted
    return Sums(value, sums.aged + value)


def worth_at(case: Case, sums: Sums, end: int, within_month: float) -> Worth:
    """The worth of the flows in every year before `end`. Each falls `within_month` of the way through its month."""
    ahead = month_numbers() + (12 * end - case.policy.months_done - case.policy.month_fraction + within_month)
    return Worth(total(sums.value), total(ahead * sums.value - 12 * sums.aged) if case.is_central else 0.0)


def worth(case: Case, kind: int, sums: Sums, end: int) -> Worth:
    """The worth of a kind that falls at the start or the end of a month, in every year before `end`."""
    return worth_at(case, sums, end, 1.0 if IS_AT_MONTH_END[kind] else 0.0)


def discounted(case: Case, kind: int, t: int, flows: MonthArray) -> MonthArray:
    """Discounts the flows of year t. In the central scenario, it also adds them to the totals by month."""
    month = PAST + 12 * t - case.policy.months_done + IS_AT_MONTH_END[kind]
    if case.is_central:
        add_to(case.totals, kind, month, flows)
    return flows * read(case.scenario.discount, case.curve, month)


def at_year_end(case: Case, kind: int, t: int, amount: float, so_far: Worth) -> Worth:
    """Adds to `so_far` an amount that is paid at the end of year t, or at the end of the term if that is sooner."""
    month = min(12 * t + 12, case.policy.months) - case.policy.months_done
    if case.is_central:
        case.totals[kind, PAST + month] += amount
    value = amount * entry(case.scenario.discount, case.curve, PAST + month)
    return Worth(so_far.value + value, so_far.timed + (month - case.policy.month_fraction) * value)


def premiums_and_commissions(case: Case, end_year: int) -> tuple[Worth, Worth]:
    """Those of the years before `end_year`."""
    policy, premiums, commissions = case.policy, no_sums(), no_sums()
    due, end = policy.premium * instalments(policy.frequency), min(policy.premium_term, end_year)
    for t in range(policy.first_year, end):
        paid, rate = read(case.scratch, IN_FORCE, 12 * t) * due, entry(case.scenario.commissions, policy.plan, t)
        premiums = added(premiums, discounted(case, ROW.premiums, t, paid))
        commission = discounted(case, ROW.commissions, t, rate * paid) if rate != 0 else repeated(0.0)
        commissions = added(commissions, commission)
    return worth(case, ROW.premiums, premiums, end), worth(case, ROW.commissions, commissions, end)


def expenses(case: Case) -> Worth:
    policy, costs, sums = case.policy, case.costs, no_sums()
    due = instalments(1 if costs.is_yearly else 12)
    collection = costs.collection * policy.premium * instalments(policy.frequency)
    while_paying = costs.maintenance * policy.sum_assured * due + collection
    paid_up = costs.paid_up_maintenance * policy.sum_assured * due
    per_policy = costs.maintenance_per_policy * case.start.price_level * due
    per_policy = per_policy * read(case.scenario.inflation, policy.plan, 0)
    for t in range(policy.first_year, policy.end_year):
        each = per_policy + (while_paying if t < policy.premium_term else paid_up)
        sums = added(sums, discounted(case, ROW.expenses, t, read(case.scratch, IN_FORCE, 12 * t) * each))
        per_policy = per_policy * costs.inflation
    return worth(case, ROW.expenses, sums, policy.end_year)


# Each benefit below is added to a given row of the totals, times a share. So the same code gives the insurer's whole
# payment and the reinsurer's part of it.


def claims(case: Case, kind: int, benefit: int, share: float) -> Worth:
    """`benefit` is the row of the scratch buffer that holds what is due on each death."""
    return (
        yearly_claims(case, kind, benefit, share)
        if case.costs.is_yearly
        else monthly_claims(case, kind, benefit, share)
    )


def claims_in(case: Case, t: int, benefit: int, share: float) -> MonthArray:
    return read(case.scratch, DEATHS, 12 * t) * read(case.scratch, benefit, 12 * t) * share


def claims_of_month(case: Case, month: int, benefit: int) -> float:
    return entry(case.scratch, DEATHS, month) * entry(case.scratch, benefit, month)


def monthly_claims(case: Case, kind: int, benefit: int, share: float) -> Worth:
    """Claims are paid mid-month. The first month's are paid in the middle of what is left of it, φ/2 later."""
    policy, discount, curve, sums = case.policy, case.scenario.mid_discount, case.curve, no_sums()
    for t in range(policy.first_year, policy.end_year):
        month, flows = PAST + 12 * t - policy.months_done, claims_in(case, t, benefit, share)
        if case.is_central:
            add_to(case.totals, kind, month + (policy.month_fraction < 0.5), flows)
        sums = added(sums, flows * read(discount, curve, month))
    first, found = (
        claims_of_month(case, policy.months_done, benefit) * share,
        worth_at(case, sums, policy.end_year, 0.5),
    )
    return Worth(found.value, found.timed + policy.month_fraction / 2 * first * entry(discount, curve, PAST))


def yearly_claims(case: Case, kind: int, benefit: int, share: float) -> Worth:
    found = Worth(0.0, 0.0)
    for t in range(case.policy.first_year, case.policy.end_year):
        found = at_year_end(case, kind, t, total(claims_in(case, t, benefit, share)), found)
    return found


def first_month_claims(case: Case, benefit: int) -> float:
    """The claims for the deaths that fall within a month from now, whenever they are paid."""
    policy = case.policy
    found = claims_of_month(case, policy.months_done, benefit)
    if policy.month_fraction >= 0.5 and policy.months_done + 1 < min(policy.months, 12 * policy.end_year):
        found += claims_of_month(case, policy.months_done + 1, benefit)
    return found


def surrenders(case: Case, kind: int, share: float) -> Worth:
    policy, sums = case.policy, no_sums()
    if not payments.can_surrender(policy):
        return Worth(0.0, 0.0)
    for t in range(policy.first_year, policy.end_year):
        flows = read(case.scratch, LAPSES, 12 * t) * read(case.scratch, ON_SURRENDER, 12 * t) * share
        sums = added(sums, discounted(case, kind, t, flows))
    return worth(case, kind, sums, policy.end_year)


def annuities(case: Case, kind: int, share: float) -> Worth:
    policy, sums = case.policy, no_sums()
    for t in range(max(policy.first_year, policy.deferment), policy.end_year):
        due = share * payments.annuity(policy, t) * instalments(policy.payment_frequency)
        sums = added(sums, discounted(case, kind, t, read(case.scratch, IN_FORCE, 12 * t) * due))
    return worth(case, kind, sums, policy.end_year)


def survival_benefits(case: Case, tables: PricingTables, annuity_kind: int, kind: int, share: float) -> Worth:
    policy, found = case.policy, annuities(case, annuity_kind, share) if case.policy.pays_annuity else Worth(0.0, 0.0)
    for t in range(policy.first_year if policy.has_survival_benefits else policy.term - 1, policy.end_year):
        month = min(12 * t + 12, policy.months) - 1
        alive = entry(case.scratch, IN_FORCE, month) - entry(case.scratch, DEATHS, month)
        found = at_year_end(case, kind, t, alive * payments.closing_benefit(policy, tables, t) * share, found)
    return found
