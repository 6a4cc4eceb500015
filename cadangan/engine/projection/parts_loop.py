"""The loop for PSAK 117: the same payments, counts and flows as `loop`, split finer and discounted on several curves.

It is compiled apart, so that a plain valuation neither waits for it nor runs it. It keeps no totals by month, and no
recoveries, which are shares of the gross flows that it gives.
"""

from typing import NamedTuple

from cadangan.engine.arrays import Floats
from cadangan.engine.projection import ceding, decrements, discounting, flows, payments, stopping
from cadangan.engine.projection.discounting import Curves
from cadangan.engine.projection.flows import Case
from cadangan.engine.projection.layout import (
    ANNUITY_ROW,
    AT_RISK,
    IN_FORCE,
    ON_DEATH,
    PAST,
    ROW,
    SUM_AT_RISK,
    ByKind,
    Cession,
    PricingTables,
    Scenario,
    Terms,
    Treaties,
)
from cadangan.engine.projection.month_arrays import entry, read, record, repeated, total, write

# The rows of `PartsOutput.values` that follow those of ROW.
CLAIMS_AT_RISK, FIRST_COMMISSIONS, CEDED_PREMIUMS, VALUE_ROWS = range(len(ROW), len(ROW) + 4)


class PartsOutput(NamedTuple):
    """The arrays that this loop fills, and the curves that it needs beyond what `loop` reads."""

    curves: Curves
    discounts_units: bool  # whether the coverage units are discounted, on the first curve
    scratch: Floats  # as in `Output`
    at_stop: Floats  # as in `Output`, but every policy has its sum at risk, and none a recovery
    values: Floats  # [scenario, discounting, row, policy]
    units: Floats  # [year from now, policy]: the central units that remain; the last row has all later years; or empty


def write_values(case: Case, cession: Cession, tables: PricingTables, values: Floats, p: int) -> None:
    policy = case.policy
    premiums, commissions = flows.premiums_and_commissions(case, policy.end_year)
    claims = flows.claims(case, ROW.claims, ON_DEATH, 1.0)
    worths = ByKind(
        premiums=premiums,
        claims=claims,
        survival_benefits=flows.survival_benefits(case, tables, ANNUITY_ROW, ROW.survival_benefits, 1.0),
        surrenders=flows.surrenders(case, ROW.surrenders, 1.0),
        expenses=flows.expenses(case),
        commissions=commissions,
    )
    for row, worth in enumerate(worths):
        values[row, p] = worth.value
    at_risk = flows.claims(case, ROW.claims, AT_RISK, 1.0) if policy.kept_on_surrender > 0 else claims
    values[CLAIMS_AT_RISK, p] = at_risk.value
    values[FIRST_COMMISSIONS, p] = flows.premiums_and_commissions(case, 1)[1].value
    values[CEDED_PREMIUMS, p] = ceding.ceded_premiums(case, cession) if cession.share > 0 else 0.0


def write_units(policy: Terms, scenario: Scenario, out: PartsOutput, p: int) -> None:
    """Adds up the coverage units of each year from now. A policy year falls partly in one and partly in the next."""
    j, gone, last = payments.month_numbers(), policy.months_done - 12 * policy.first_year, len(out.units) - 1
    later = (j > gone) + (1 - policy.month_fraction) * (j < gone + 1) * (j > gone - 1)
    units = repeated(0.0)
    for t in range(policy.first_year, policy.end_year):
        year = t - policy.first_year
        if policy.loan_months > 0:  # no other cover changes within a policy year
            own = read(out.scratch, ON_DEATH, 12 * t)
        else:
            own = repeated(stopping.cover_in(policy, out.scratch, 12 * t))
        own = own * read(out.scratch, IN_FORCE, 12 * t)
        if out.discounts_units:  # the step that starts now has a factor of 0 there, as its flows are paid
            own = own * (read(scenario.discount, 0, PAST + 12 * year - gone) + (j < gone + 1 - 12 * year))
        if year > 0:
            units += own * (1 - later)
        if 0 < year <= last:
            out.units[year - 1, p] = total(units)
            units = repeated(0.0)
        units += own * later
    out.units[min(policy.end_year - policy.first_year - 1, last), p] = total(units)


def write_stop(policy: Terms, scenario: Scenario, out: PartsOutput, number: int, p: int) -> None:
    stop = record(scenario.stops, p)
    stopping.write_stop(policy, record(scenario.starts, p), stop, scenario, out.scratch, out.at_stop, number, p)
    if stop.months_done < policy.months:
        out.at_stop[number, SUM_AT_RISK, p] = entry(out.scratch, AT_RISK, stop.months_done)


def project_in_parts(
    policies: Terms, tables: PricingTables, treaties: Treaties, first: Scenario, second: Scenario, out: PartsOutput
) -> None:
    """Projects every policy of a block. With curves, the two scenarios must share their tables of discount factors."""
    scratch = out.scratch
    for p in range(out.values.shape[3]):
        policy, cession = record(policies, p), record(treaties.cessions, p)
        payments.write_payments(policy, tables, scratch)
        if cession.share > 0:
            ceding.write_cession(policy, cession, treaties, scratch)
        else:
            for t in range(policy.first_year, policy.end_year):
                write(scratch, AT_RISK, 12 * t, ceding.sums_at_risk(policy, scratch, t))
        discounting.write_discounts(policy, out.curves, p, first)
        for number in range(len(out.values)):
            scenario = second if number else first
            start, costs = record(scenario.starts, p), record(scenario.costs, policy.plan)
            decrements.write_counts(policy, start, scenario, scratch)
            if len(out.at_stop):
                write_stop(policy, scenario, out, number, p)
            if len(out.units) and number == 0:
                write_units(policy, scenario, out, p)
            for row in range(out.values.shape[1]):
                # No totals by month are written, so any table can stand for them.
                case = Case(policy, start, costs, scenario, start.curve + row, scratch, scratch, False)
                write_values(case, cession, tables, out.values[number, row], p)
