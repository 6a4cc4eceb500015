"""Works out what one policy pays to its reinsurer and gets back. This module is compiled with the loop."""

from cadangan.engine.arrays import Floats
from cadangan.engine.projection import flows, payments
from cadangan.engine.projection.decrements import Pair, cell, status_chance, survival_a_year_on, survival_to
from cadangan.engine.projection.flows import Case
from cadangan.engine.projection.layout import (
    AT_RISK,
    CEDED_DUE,
    CEDED_ROW,
    IN_FORCE,
    ON_DEATH,
    ON_SURRENDER,
    Cession,
    PricingTables,
    Terms,
    Treaties,
)
from cadangan.engine.projection.month_arrays import MonthArray, entry, positive, read, write
from cadangan.engine.projection.payments import instalments, month_numbers


def sums_at_risk(policy: Terms, scratch: Floats, t: int) -> MonthArray:
    """The death benefits of year t, less the saved part, which is the surrender value at each month's end."""
    benefit, j = read(scratch, ON_DEATH, 12 * t), month_numbers()
    if policy.loan_months > 0 or policy.kept_on_surrender <= 0:
        return benefit
    if payments.can_surrender(policy):
        saved, lapsing_months = read(scratch, ON_SURRENDER, 12 * t), payments.lapses_until(policy) - 12 * t
        benefit = benefit - (saved if lapsing_months >= 12 else saved * (j < lapsing_months))
    if t == policy.term - 1 and not policy.pays_annuity:  # nobody lapses in the last month, so it has no value yet
        benefit = benefit - policy.kept_on_surrender * policy.maturity * (j > 10)
    return positive(benefit)


def treaty_rate(policy: Terms, cession: Cession, treaties: Treaties, t: int, lasted: Pair) -> float:
    """q, the chance on the treaty's rates that a death ends the cover in year t."""
    first = entry(treaties.survival, cell(treaties, cession.first, t), 12)
    second = entry(treaties.survival, cell(treaties, cession.second, t), 12)
    return 1 - status_chance(policy, lasted, first, second)


def paying_until(policy: Terms, cession: Cession) -> int:
    """The first year in which no premium is ceded."""
    return policy.end_year if cession.is_risk_premium else min(policy.premium_term, policy.end_year)


def write_cession(policy: Terms, cession: Cession, treaties: Treaties, scratch: Floats) -> None:
    """Writes each month's sum at risk and ceded premium. Margins change neither, so both scenarios share them."""
    lasted = survival_to(policy, cession, treaties, policy.first_year if cession.is_risk_premium else 0)
    for t in range(policy.first_year, policy.end_year):
        at_risk, share = (
            sums_at_risk(policy, scratch, t),
            cession.share * (1 - entry(treaties.commissions, policy.plan, t)),
        )
        write(scratch, AT_RISK, 12 * t, at_risk)
        if not cession.is_risk_premium:
            write(scratch, CEDED_DUE, 12 * t, share * policy.premium * instalments(policy.frequency))
            continue
        write(scratch, CEDED_DUE, 12 * t, share * treaty_rate(policy, cession, treaties, t, lasted) / 12 * at_risk)
        if policy.to_last_death:
            lasted = survival_a_year_on(cession, treaties, t, lasted)


def ceded_premiums(case: Case, cession: Cession) -> float:
    sums, end = flows.no_sums(), paying_until(case.policy, cession)
    for t in range(case.policy.first_year, end):
        paid = read(case.scratch, IN_FORCE, 12 * t) * read(case.scratch, CEDED_DUE, 12 * t)
        sums = flows.added(sums, flows.discounted(case, CEDED_ROW.ceded_premiums, t, paid))
    return flows.worth(case, CEDED_ROW.ceded_premiums, sums, end).value


def shared_on_death(cession: Cession) -> int:
    """The row of the scratch buffer that holds the amount of which the reinsurer pays its share on a death."""
    return AT_RISK if cession.is_risk_premium else ON_DEATH


def recoveries(case: Case, cession: Cession, tables: PricingTables) -> float:
    share = cession.recovered
    found = flows.claims(case, CEDED_ROW.recoveries, shared_on_death(cession), share).value
    if cession.is_risk_premium:
        return found
    at_start, at_end = CEDED_ROW.recoveries_at_start, CEDED_ROW.recoveries_at_end
    found += flows.survival_benefits(case, tables, at_start, at_end, share).value
    return found + flows.surrenders(case, at_end, share).value
