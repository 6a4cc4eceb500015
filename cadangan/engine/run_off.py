"""The run-off of the policies in force: expected reserves and cash flows on each anniversary of the valuation date.

Death and maturity are the only ways out; there are no lapses and no new business. Cash flows are not discounted.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from cadangan.engine.arrays import Dates, Floats, Ints, ratio
from cadangan.engine.basis import Basis
from cadangan.engine.blocks import price
from cadangan.engine.contracts import months_of_cover
from cadangan.engine.dates import Elapsed, add_months, elapsed
from cadangan.engine.faults import Fault
from cadangan.engine.methods import METHOD_NAMES, METHODS
from cadangan.engine.policies import IN_FORCE, Book
from cadangan.engine.pricing import Pricing
from cadangan.engine.standing import Standing, states
from cadangan.engine.year_flows import year_flows

FLOWS = ("net_premiums", "gross_premiums", "claims", "maturities", "survival_benefits")
SERIES = ("policies", *FLOWS, *METHOD_NAMES)


def run_off(book: Book, basis: Basis, date: np.datetime64, refused: Sequence[Fault] = ()) -> dict[str, list[float]]:
    """Each of SERIES by anniversary, from the valuation date on. A flow belongs to the year that ends there."""
    by_year: list[Floats] = []
    since_issue = elapsed(book.issue_date, date)
    for rows, pricing in price(book.policies, basis, list(refused)):
        since, contracts = since_issue.take(rows), pricing.contracts
        in_force = np.flatnonzero(states(book.status[rows], since, contracts) == IN_FORCE)
        if not len(in_force):
            continue
        # Longest first, so that the policies still running are always a leading slice.
        order = in_force[np.argsort((since.all_months - months_of_cover(contracts))[in_force], kind="stable")]
        block = replace(pricing, contracts=contracts.take(order))
        for year, sums in enumerate(_yearly_sums(block, book.issue_date[rows][order], book.count[rows][order], date)):
            if year == len(by_year):
                by_year.append(np.zeros(len(SERIES)))
            by_year[year] += sums
    return {name: [float(sums[index]) for sums in by_year] for index, name in enumerate(SERIES)}


class _Ledger:
    """Each policy's lives at its latest anniversary, and its FLOWS from the one before the valuation date to there."""

    def __init__(self, pricing: Pricing, start: Elapsed, count: Floats) -> None:
        self._premiums = np.array([pricing.net_premium, pricing.charged_premium])
        self._t, self._flows = start.years.copy(), np.zeros((len(FLOWS), len(count)))
        self._lives = ratio(count, pricing.at(start.years).survival_within(_fraction(pricing, start)))

    def up_to(self, pricing: Pricing, since: Elapsed) -> tuple[Floats, Floats]:
        """The lives and the flows on a later date, for a leading slice of the policies."""
        contracts, now = pricing.contracts, slice(len(since.years))
        t, lives, flows, premiums = self._t[now], self._lives[now], self._flows[:, now], self._premiums[:, now]
        # Mostly once for all. Anniversaries of 29 February can make it twice, or not at all.
        while (is_behind := t < np.minimum(since.years, contracts.term)).any():
            year, moving = year_flows(pricing.at(t)), lives * is_behind
            np.copyto(lives, lives * year.survivors, where=is_behind)
            t += is_behind
            flows[:2] += premiums * (moving * year.premiums)
            flows[2] += moving * year.claims
            flows[3] += lives * (is_behind & (t == contracts.term)) * contracts.maturity_payment
            flows[4] += moving * year.annuities + lives * is_behind * contracts.survival_payment(t)
        part, lives = year_flows(pricing.at(t), since.months, _fraction(pricing, since)), lives * (t < contracts.term)
        so_far = flows.copy()
        so_far[:2] += premiums * (lives * part.premiums)
        so_far[2] += lives * part.claims
        so_far[4] += lives * part.annuities
        return lives * part.survivors, so_far


def _fraction(pricing: Pricing, since: Elapsed) -> Floats:
    return since.fraction if pricing.contracts.loan_values is None else (since.months + since.month_fraction) / 12


def _yearly_sums(pricing: Pricing, issue_dates: Dates, count: Floats, date: np.datetime64) -> Iterator[Floats]:
    patterns, contracts = [method.pattern(pricing) for method in METHODS], pricing.contracts
    ledger, earlier = _Ledger(pricing, elapsed(issue_dates, date), count), None
    # Anniversaries depend only on the day of the year, so 366 issue dates in one leap year stand for all.
    years_moved: Ints = 2000 - 1970 - issue_dates.astype("datetime64[Y]").astype(np.int64)
    moved_dates = add_months(issue_dates, 12 * years_moved)

    size, year = len(count), 0
    while size:
        now = slice(size)
        block = replace(pricing, contracts=contracts.take(now))
        since = elapsed(moved_dates[now], add_months(np.array([date]), 12 * year)[0])
        since = replace(since, years=since.years + years_moved[now])
        is_running = since.all_months < months_of_cover(block.contracts)
        lives, flows = ledger.up_to(block, since)
        alive = lives * is_running if year else count
        paid = flows - (flows if earlier is None else earlier[:, now])
        reserves = Standing(block, since).reserves([pattern.take(now) for pattern in patterns])
        yield np.array([alive.sum(), *paid.sum(axis=1), *((alive * reserve).sum() for reserve in reserves)])

        earlier, year = flows, year + 1
        size = int(np.flatnonzero(is_running)[-1]) + 1 if is_running.any() else 0
