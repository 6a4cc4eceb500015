"""Cuts a policy's projection short on a date. This module is compiled with the loop."""

from cadangan.engine.arrays import Floats
from cadangan.engine.projection import ceding, payments
from cadangan.engine.projection.decrements import cell, status_chance, survival_to
from cadangan.engine.projection.layout import (
    AT_RISK,
    COVERAGE_UNITS,
    DEATH_BENEFIT,
    DEATH_RECOVERY,
    DEATHS,
    DIED,
    IN_FORCE,
    LAPSED,
    LAPSES,
    ON_DEATH,
    SUM_AT_RISK,
    Cession,
    Output,
    Scenario,
    Start,
    Stop,
    Terms,
)
from cadangan.engine.projection.month_arrays import entry


def cut_deaths(policy: Terms, start: Start, stop: Stop, scenario: Scenario, scratch: Floats) -> None:
    """Leaves the month of the stop with only the deaths that come before it."""
    month, t = stop.months_done, stop.months_done // 12
    first, second = start.first_now, start.second_now
    if month > policy.months_done:
        first = entry(scenario.survival, cell(scenario, start.first, t), month - 12 * t)
        second = entry(scenario.survival, cell(scenario, start.second, t), month - 12 * t)
    lasted = survival_to(policy, start, scenario, t)
    before = status_chance(policy, lasted, first, second)
    then = status_chance(policy, lasted, stop.first_then, stop.second_then)
    scratch[DEATHS, month] = entry(scratch, IN_FORCE, month) * (1 - then / before) if before > 0 else 0.0


def cover_in(policy: Terms, scratch: Floats, month: int) -> float:
    """The coverage units of one whole month in force: the death benefit, for a product that is bought for one."""
    if policy.pays_annuity:
        if month >= 12 * policy.deferment:
            return payments.annuity(policy, month // 12)
        return policy.sum_assured if policy.kept_on_surrender > 0 else 0.0
    return entry(scratch, ON_DEATH, month) if policy.death_benefit > 0 or policy.loan_months > 0 else policy.sum_assured


def write_stop(
    policy: Terms, start: Start, stop: Stop, scenario: Scenario, scratch: Floats, at_stop: Floats, number: int, p: int
) -> None:
    """Cuts the counts of the scenario with this number at the stop, and writes what has happened by then."""
    is_running = stop.months_done < policy.months
    if is_running:
        cut_deaths(policy, start, stop, scenario, scratch)
    died = lapsed = units = 0.0
    for month in range(policy.months_done, stop.months_done + is_running):
        is_last = month == stop.months_done
        died += entry(scratch, DEATHS, month)
        lapsed += 0.0 if is_last else entry(scratch, LAPSES, month)
        gone = policy.month_fraction if month == policy.months_done else 0.0
        units += ((stop.month_fraction if is_last else 1.0) - gone) * cover_in(policy, scratch, month)
    at_stop[number, DIED, p] = died
    at_stop[number, LAPSED, p] = lapsed
    at_stop[number, COVERAGE_UNITS, p] = units
    at_stop[number, DEATH_BENEFIT, p] = entry(scratch, ON_DEATH, stop.months_done) if is_running else 0.0


def write_ceded_stop(policy: Terms, cession: Cession, stop: Stop, out: Output, number: int, p: int) -> None:
    """Writes the sum at risk in the month of the stop, and what the reinsurer would pay on a death in it."""
    if stop.months_done < policy.months:
        shared = entry(out.scratch, ceding.shared_on_death(cession), stop.months_done)
        out.at_stop[number, SUM_AT_RISK, p] = entry(out.scratch, AT_RISK, stop.months_done)
        out.at_stop[number, DEATH_RECOVERY, p] = cession.recovered * shared
