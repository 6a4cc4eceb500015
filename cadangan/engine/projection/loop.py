"""The hot path: each policy through its years, twelve months at a time, with running sums.

It is plain Python that Numba can compile. A flow at the start of a policy's i-th month from now lies (i − φ)/12 years
ahead, and one at its end (i + 1 − φ)/12.
"""

from collections.abc import Sequence
from typing import NamedTuple

from cadangan.engine.arrays import Floats
from cadangan.engine.projection import payments
from cadangan.engine.projection.layout import NO_LAPSES, PAST, Output, Scenario, Start, Tariff, Terms
from cadangan.engine.projection.payments import instalments, month_numbers
from cadangan.engine.projection.twelves import Twelve, add_to, entry, last, positive, read, repeated, total

PREMIUMS, CLAIMS, SURVIVAL_BENEFITS, SURRENDERS, EXPENSES, COMMISSIONS, ANNUITIES = range(7)
Weights = tuple[float, float, float]  # of each life and of both, in the chance that the status lasts


class Counts(NamedTuple):
    """The row's policies in each month of a year. There are none in the months that are past, or after the term."""

    in_force: Twelve
    deaths: Twelve
    lapses: Twelve
    completing: Twelve  # alive at the end of the year's last month


class Flows(NamedTuple):
    premiums: Twelve
    claims: Twelve
    survival_benefits: Twelve
    surrenders: Twelve
    expenses: Twelve
    commissions: Twelve
    annuities: Twelve


class Timing(NamedTuple):
    claim_months: Twelve  # from now until a month's claims are paid
    start_discount: Twelve
    claim_discount: Twelve
    end_discount: Twelve


DETAIL = (*Counts._fields[:3], "maturities", "death_benefit", "surrender_value", *Flows._fields, *Timing._fields)


def cell(scenario: Scenario, life: int, t: int) -> int:
    return entry(scenario.cells, life, min(t, scenario.cells.shape[1] - 1))


def last_survivor_weights(first_alive: float, second_alive: float) -> Weights:
    """From each life's chance of having lasted since issue."""
    lasting = first_alive + second_alive - first_alive * second_alive
    if lasting <= 0:
        return 0.0, 0.0, 0.0
    return first_alive / lasting, second_alive / lasting, -first_alive * second_alive / lasting


def status_survival(weights: Weights, first: Twelve, second: Twelve) -> Twelve:
    """The chance that the status lasts part of a year, from those that each life does."""
    if weights[2] == 1:
        return first * second
    return weights[0] * first + weights[1] * second + weights[2] * (first * second)


def counts_of(policy: Terms, start: Start, scenario: Scenario, t: int, weights: Weights, lives: float) -> Counts:
    """Out of `lives` at the start of the year or, in the first, now."""
    first, second, j = cell(scenario, start.first, t), cell(scenario, start.second, t), month_numbers()
    before = status_survival(weights, read(scenario.survival, first, 0), read(scenario.survival, second, 0))
    after = status_survival(weights, read(scenario.survival, first, 1), read(scenario.survival, second, 1))
    gone, lapsing_months = max(0, policy.months_done - 12 * t), policy.lapses_until - 12 * t
    rate = entry(scenario.lapse_rates, policy.tariff, t) if lapsing_months > 0 else NO_LAPSES
    staying, lapsing = lives * read(scenario.staying, rate, PAST - gone), read(scenario.lapsing, rate, 0)
    if 12 * t <= policy.months_done:
        now = last(status_survival(weights, repeated(start.first_now), repeated(start.second_now)))
        before = before * (j > gone) + now * (j < gone + 1)
        staying = staying * (j > gone - 1) * (1 / now if now > 0 else 0.0)
    is_last_month = j > 10
    if lapsing_months < 12:
        months = min(12, policy.months - 12 * t)
        staying, lapsing, is_last_month = staying * (j < months), lapsing * (j < lapsing_months), j > months - 2
    survivors = staying * after
    return Counts(staying * before, staying * (before - after), survivors * lapsing, survivors * is_last_month)


def timing_of(policy: Terms, start: Start, scenario: Scenario, t: int, is_yearly: bool) -> Timing:
    i, phi, discount = 12 * t - policy.months_done, policy.month_fraction, scenario.discount
    at_start, at_end = read(discount, start.curve, PAST + i), read(discount, start.curve, PAST + i + 1)
    if is_yearly:
        end = min(i + 12, policy.months - policy.months_done)
        return Timing(repeated(end - phi), at_start, repeated(discount[start.curve, PAST + end]), at_end)
    ahead = month_numbers() + (i - phi)
    middle = 0.5 * (positive(ahead) + ahead + 1)
    return Timing(middle, at_start, read(scenario.mid_discount, start.curve, PAST + i), at_end)


def add_flows(policy: Terms, t: int, flows: Flows, is_yearly: bool, totals: Floats) -> None:
    """A flow τ years ahead belongs to month ⌈12τ⌉."""
    at = PAST + 12 * t - policy.months_done
    if t < policy.premium_term:
        add_to(totals, PREMIUMS, at, flows.premiums)
        add_to(totals, COMMISSIONS, at, flows.commissions)
    if policy.annuity > 0:
        add_to(totals, ANNUITIES, at, flows.annuities)
    add_to(totals, EXPENSES, at, flows.expenses)
    add_to(totals, SURRENDERS, at + 1, flows.surrenders)
    add_to(totals, SURVIVAL_BENEFITS, at + 1, flows.survival_benefits)
    if is_yearly:
        totals[CLAIMS, at + min(12, policy.months - 12 * t)] += total(flows.claims)
    else:
        add_to(totals, CLAIMS, at + (policy.month_fraction < 0.5), flows.claims)


def add_detail(policy: Terms, t: int, counts: Counts, amounts: tuple[Twelve, ...], detail: Floats) -> None:
    maturities = counts.completing * (1.0 if 12 * t + 12 >= policy.months else 0.0)
    for row, figures in enumerate((counts.in_force, counts.deaths, counts.lapses, maturities) + amounts):  # noqa: RUF005
        add_to(detail, row, PAST + 12 * t - policy.months_done, figures)


def project_one(policy: Terms, p: int, tariff: Tariff, scenario: Scenario, from_issue: bool, out: Output) -> None:
    start, costs, first_year = scenario.starts[p], scenario.costs[policy.tariff], policy.months_done // 12
    is_last_survivor, first_alive, second_alive = tariff.places.shape[0] == 3, 1.0, 1.0
    since_anniversary = (policy.months_done % 12 + policy.month_fraction) / 12
    lives, per_policy = policy.policies, costs.maintenance_per_policy * costs.inflation**-since_anniversary
    premiums, claims, benefits, surrenders = repeated(0.0), repeated(0.0), repeated(0.0), repeated(0.0)
    expenses, commissions, timed_income, timed_outgo = repeated(0.0), repeated(0.0), repeated(0.0), repeated(0.0)

    for t in range(0 if is_last_survivor else first_year, (policy.months + 11) // 12):
        weights = 0.0, 0.0, 1.0
        if is_last_survivor:
            weights = last_survivor_weights(first_alive, second_alive)
            first_alive *= scenario.survival[cell(scenario, start.first, t), 12]
            second_alive *= scenario.survival[cell(scenario, start.second, t), 12]
            if t < first_year:
                continue
        counts = counts_of(policy, start, scenario, t, weights, lives)
        ahead = month_numbers() + (12 * t - policy.months_done - policy.month_fraction)
        paying = counts.in_force if t > first_year or from_issue else counts.in_force * (ahead > 0)
        paid = paying * (policy.premium if t < policy.premium_term else 0.0) * instalments(policy.frequency)
        rate = costs.maintenance if t < policy.premium_term else costs.paid_up_maintenance
        maintenance = rate * policy.sum_assured + per_policy * read(scenario.inflation, policy.tariff, 0)
        on_death = payments.death_benefits(policy, tariff, out.reserves, t)
        on_surrender = payments.surrender_values(policy, tariff, out.reserves, t)
        flows = Flows(
            premiums=paid,
            claims=counts.deaths * on_death,
            survival_benefits=counts.completing * payments.closing_benefit(policy, tariff, t),
            surrenders=counts.lapses * on_surrender,
            expenses=paying * maintenance * instalments(1 if costs.is_yearly else 12) + costs.collection * paid,
            commissions=entry(scenario.commissions, policy.tariff, t) * paid,
            annuities=paying * payments.annuity(policy, t) * instalments(policy.payment_frequency),
        )

        timing = timing_of(policy, start, scenario, t, costs.is_yearly)
        if t < policy.premium_term:
            premiums += flows.premiums * timing.start_discount
            commissions += flows.commissions * timing.start_discount
            timed_income += ahead * (flows.premiums * timing.start_discount)
        if policy.annuity > 0:
            benefits += flows.annuities * timing.start_discount
        claims += flows.claims * timing.claim_discount
        benefits += flows.survival_benefits * timing.end_discount
        surrenders += flows.surrenders * timing.end_discount
        expenses += flows.expenses * timing.start_discount
        if len(out.flows):
            timed_outgo += ahead * (flows.commissions + flows.expenses + flows.annuities) * timing.start_discount
            timed_outgo += timing.claim_months * (flows.claims * timing.claim_discount)
            timed_outgo += (ahead + 1) * (flows.survival_benefits + flows.surrenders) * timing.end_discount
            add_flows(policy, t, flows, costs.is_yearly, out.flows)
        if len(out.detail):
            add_detail(policy, t, counts, (on_death, on_surrender) + flows[:] + timing[:], out.detail)  # noqa: RUF005

        lives, per_policy = last(counts.completing - counts.lapses), per_policy * costs.inflation
        if lives <= 0:
            break

    sums = premiums, claims, benefits, surrenders, expenses, commissions, timed_income, timed_outgo
    for place, figures in enumerate(sums):
        out.values[place, p] = total(figures)


def project(policies: Sequence[Terms], tariff: Tariff, scenario: Scenario, from_issue: bool, out: Output) -> None:
    """`from_issue` counts what is due on the date itself."""
    for p in range(len(policies)):
        policy = policies[p]
        if policy.kept_on_surrender > 0 and policy.loan_months == 0 and policy.months_done < policy.lapses_until:
            payments.write_reserves(policy, p, tariff, out.reserves)
        project_one(policy, p, tariff, scenario, from_issue, out)
