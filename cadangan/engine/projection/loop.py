"""Takes each policy through its years, twelve months at a time. It is plain Python that Numba can compile.

A policy's payments are written down once, and then its counts in each scenario. Each kind of flow has a short loop of
its own over those, since one loop for them all has more figures in hand than the processor has registers.
"""

from cadangan.engine.projection import ceding, decrements, flows, payments, stopping
from cadangan.engine.projection.flows import Case
from cadangan.engine.projection.layout import (
    ANNUITY_ROW,
    IS_INCOME,
    ON_DEATH,
    ROW,
    ByKind,
    Cession,
    Output,
    PricingTables,
    Scenario,
    Terms,
    Treaties,
)
from cadangan.engine.projection.month_arrays import record


def project_one(
    policy: Terms, cession: Cession, p: int, tables: PricingTables, scenario: Scenario, out: Output, is_central: bool
) -> None:
    start, costs = record(scenario.starts, p), record(scenario.costs, policy.plan)
    decrements.write_counts(policy, start, scenario, out.scratch)
    if len(out.at_stop):
        stop = record(scenario.stops, p)
        stopping.write_stop(policy, start, stop, scenario, out.scratch, out.at_stop, 0 if is_central else 1, p)
    case = Case(policy, start, costs, scenario, start.curve, out.scratch, out.flows, is_central)
    premiums, commissions = flows.premiums_and_commissions(case, policy.end_year)
    worths = ByKind(
        premiums=premiums,
        claims=flows.claims(case, ROW.claims, ON_DEATH, 1.0),
        survival_benefits=flows.survival_benefits(case, tables, ANNUITY_ROW, ROW.survival_benefits, 1.0),
        surrenders=flows.surrenders(case, ROW.surrenders, 1.0),
        expenses=flows.expenses(case),
        commissions=commissions,
    )
    timed_income = timed_outgo = 0.0
    for row, worth in enumerate(worths):
        out.values[0 if is_central else 1, row, p] = worth.value
        if IS_INCOME[row]:
            timed_income += worth.timed
        else:
            timed_outgo += worth.timed
    if is_central:
        out.timed[0] += timed_income
        out.timed[1] += timed_outgo
        out.first_month[0, p] = flows.first_month_claims(case, ON_DEATH)
    if cession.share > 0:
        cede_one(case, cession, p, tables, out)


def cede_one(case: Case, cession: Cession, p: int, tables: PricingTables, out: Output) -> None:
    """Adds the flows with the reinsurer, on the counts that the gross flows used."""
    number = 0 if case.is_central else 1
    out.ceded[number, 0, p] = ceding.ceded_premiums(case, cession)
    out.ceded[number, 1, p] = ceding.recoveries(case, cession, tables)
    if case.is_central:
        claims = flows.first_month_claims(case, ceding.shared_on_death(cession))
        out.first_month[1, p] = cession.recovered * claims
    if len(out.at_stop):
        stopping.write_ceded_stop(case.policy, cession, record(case.scenario.stops, p), out, number, p)


def project(
    policies: Terms, tables: PricingTables, treaties: Treaties, central: Scenario, margined: Scenario, out: Output
) -> None:
    """Projects every policy of a block. The scratch buffer keeps the last one's months, for a single policy's page."""
    for p in range(out.values.shape[2]):
        policy, cession = record(policies, p), record(treaties.cessions, p)
        payments.write_payments(policy, tables, out.scratch)
        if cession.share > 0:
            ceding.write_cession(policy, cession, treaties, out.scratch)
        if len(out.values) > 1:
            project_one(policy, cession, p, tables, margined, out, False)
        project_one(policy, cession, p, tables, central, out, True)
