"""The run-off of the policies in force: expected reserves and cash flows on each anniversary of the valuation date.

Death and maturity are the only ways out; there are no lapses and no new business. Cash flows are not discounted.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cadangan.engine.arrays import Dates, Floats, Ints, ratio
from cadangan.engine.basis import Basis
from cadangan.engine.columns import Columns, build_columns
from cadangan.engine.contracts import Contracts, basis_faults
from cadangan.engine.dates import Elapsed, add_months, elapsed
from cadangan.engine.methods import METHOD_NAMES, METHODS
from cadangan.engine.policies import CONTINUOUS, IN_FORCE, Book
from cadangan.engine.policy_year import GAUSS_POINTS, GAUSS_WEIGHTS
from cadangan.engine.present_values import difference
from cadangan.engine.pricing import Pricing
from cadangan.engine.valuation import priced_rows, reserves_between_anniversaries, states

FLOWS = ("net_premiums", "gross_premiums", "claims", "maturities")
SERIES = ("policies", *FLOWS, *METHOD_NAMES)


def run_off(book: Book, basis: Basis, date: np.datetime64) -> dict[str, list[float]]:
    """Each of SERIES by anniversary, from the valuation date on. A flow belongs to the year that ends there."""
    by_year: list[Floats] = []
    since_issue = elapsed(book.issue_date, date)
    undiscounted: Columns | None = None
    for rows, pricing in priced_rows(book, basis, basis_faults(book.policies, basis)):
        cohorts, since = pricing.columns.cohorts, since_issue.take(rows)
        if undiscounted is None or undiscounted.cohorts is not cohorts:
            undiscounted = build_columns(basis.lives, cohorts, 0.0, "end_of_year")
        in_force = np.flatnonzero(states(book.status[rows], since, pricing) == IN_FORCE)
        # Longest first, so that the policies still running are always a leading slice.
        order = in_force[np.argsort((since.years - pricing.contracts.term)[in_force], kind="stable")]
        block = replace(pricing, contracts=pricing.contracts.take(order))
        years = _yearly_sums(block, undiscounted, book.issue_date[rows][order], book.count[rows][order], date)
        for year, sums in enumerate(years):
            if year == len(by_year):
                by_year.append(np.zeros(len(SERIES)))
            by_year[year] += sums
    return {name: [float(sums[index]) for sums in by_year] for index, name in enumerate(SERIES)}


def _yearly_sums(
    pricing: Pricing, undiscounted: Columns, issue_dates: Dates, count: Floats, date: np.datetime64
) -> Iterator[Floats]:
    patterns, contracts = [method.pattern(pricing) for method in METHODS], pricing.contracts
    premiums = np.array([pricing.net_premium, pricing.gross_premium])
    start = elapsed(issue_dates, date)
    origin = Pricing(pricing.basis, undiscounted, contracts).at(start.years)
    # Lives at the last policy anniversary, such that `count` of them are left on the valuation date.
    radix = ratio(count, undiscounted.survival_within(contracts.cohort, start.years, start.fraction))
    maturing, log_origin = radix * origin.endowment(contracts.term), origin.of(undiscounted.log_discount)

    # Anniversaries depend only on the day of the year, so 366 issue dates in one leap year stand for all.
    years_moved = 2000 - 1970 - issue_dates.astype("datetime64[Y]").astype(np.int64)
    moved_dates = add_months(issue_dates, 12 * years_moved)

    size, year = len(count), 0
    was_alive, was_running, was_due = count, np.ones(size, dtype=bool), np.zeros(size)
    while size:
        now = slice(size)
        contract = contracts.take(now)
        since = elapsed(moved_dates[now], add_months(np.array([date]), 12 * year)[0])
        since = replace(since, years=since.years + years_moved[now])
        running, t = since.years < contract.term, np.minimum(since.years, contract.term - 1)
        expected = Pricing(pricing.basis, undiscounted, contract).at(t)
        at_anniversary = running * radix[now] * np.exp(expected.of(undiscounted.log_discount) - log_origin[now])
        alive = at_anniversary * undiscounted.survival_within(contract.cohort, t, since.fraction) if year else count
        collected = (t < contract.premium_term) * _collected_this_year(undiscounted, contract, t, since)
        due = at_anniversary * difference(expected.premiums, collected)
        matured = maturing[now] * (was_running[now] & ~running)
        paid = (was_due[now] - due) * (year > 0)

        block = replace(pricing, contracts=contract)
        reserves = reserves_between_anniversaries(block, [pattern.take(now) for pattern in patterns], since)
        flows = [*(premiums[:, now] * paid), contract.death_benefit * (was_alive[now] - alive - matured)]
        series = [alive, *flows, contract.maturity_benefit * matured, *(alive * reserve for reserve in reserves)]
        yield np.array([amounts.sum() for amounts in series])

        was_alive, was_running, was_due, year = alive, running, due, year + 1
        size = int(np.flatnonzero(running)[-1]) + 1 if running.any() else 0


def _collected_this_year(columns: Columns, contracts: Contracts, t: Ints, since: Elapsed) -> Floats:
    """Premiums of 1 a year expected so far in this policy year, per life at its start."""
    frequency, paid = contracts.frequency, since.paid(contracts.frequency)
    collected = ratio(1.0, frequency.astype(float))
    instalments = np.rint(paid * frequency)
    for instalment in range(1, int(instalments.max())):
        rows = np.flatnonzero(instalments > instalment)
        survival = columns.survival_within(contracts.cohort[rows], t[rows], instalment / frequency[rows])
        collected[rows] += survival / frequency[rows]
    rows = np.flatnonzero(frequency == CONTINUOUS)
    survival = columns.survival_within(contracts.cohort[rows, None], t[rows, None], paid[rows, None] * GAUSS_POINTS)
    collected[rows] = paid[rows] * (survival * GAUSS_WEIGHTS).sum(axis=1)
    return collected
