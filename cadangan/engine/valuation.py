"""A book's reserves on a date, by every method."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from cadangan.engine import loans
from cadangan.engine import policies as codes
from cadangan.engine.arrays import Floats, Ints, once
from cadangan.engine.basis import Basis
from cadangan.engine.blocks import price
from cadangan.engine.contracts import Contracts, adjustments
from cadangan.engine.dates import Elapsed, elapsed
from cadangan.engine.faults import Fault
from cadangan.engine.methods import METHODS
from cadangan.engine.methods.pattern import PremiumPattern
from cadangan.engine.policies import Book
from cadangan.engine.present_values import yearly_maintenance
from cadangan.engine.pricing import Pricing


@dataclass(frozen=True)
class BookValues:
    """One entry per row of the book. Amounts are multiplied by the row's count."""

    state: Ints  # index into STATES
    net_premium: Floats
    gross_premium: Floats
    premiums_to_come: Floats  # the value on the date of premiums of 1 a year, for one policy
    reserves: Floats  # [method, row]
    fallback: Ints  # [method, row]
    faults: list[Fault]  # why the rows in the state NOT_VALUED are
    adjusted: Counter[str]  # rows by the key of `contracts.adjustment_note`


def value_book(book: Book, basis: Basis, date: np.datetime64, refused: Sequence[Fault] = ()) -> BookValues:
    size, faults = len(book), list(refused)
    state = np.full(size, codes.NOT_VALUED, dtype=np.int8)
    net, gross, to_come = np.zeros((3, size))
    reserves, fallback = np.zeros((len(METHODS), size)), np.zeros((len(METHODS), size), dtype=np.int8)
    adjusted: Counter[str] = Counter()
    since_issue = elapsed(book.issue_date, date)

    for rows, pricing in price(book.policies, basis, faults):
        since, count = since_issue.take(rows), book.count[rows]
        state[rows] = now = states(book.status[rows], since, pricing.contracts)
        net[rows], gross[rows] = count * pricing.net_premium, count * pricing.gross_premium
        patterns, held = [method.pattern(pricing) for method in METHODS], count * (now == codes.IN_FORCE)
        standing = Standing(pricing, since)
        to_come[rows] = standing.premiums_to_come * (now == codes.IN_FORCE)
        for index, reserve in enumerate(standing.reserves(patterns)):
            reserves[index, rows] = held * reserve + 0.0  # adding 0 turns −0 into 0
            fallback[index, rows] = patterns[index].fallback
        changed = adjustments(pricing.contracts, since.years, has_expired=now == codes.EXPIRED)
        adjusted += Counter({key: int(np.count_nonzero(applies)) for key, applies in changed.items()})
    return BookValues(state, net, gross, to_come, reserves, fallback, faults, adjusted)


def months_of_cover(contracts: Contracts) -> Ints:
    months = 12 * contracts.term
    return months if contracts.loan_values is None else np.minimum(months, contracts.policies.term_months)


def states(status: Ints, since: Elapsed, contracts: Contracts) -> Ints:
    stated = codes.STATE_OF_STATUS[status]
    reasons = [stated != codes.IN_FORCE, since.years < 0, since.all_months >= months_of_cover(contracts)]
    return np.select(reasons, [stated, codes.NOT_STARTED, codes.EXPIRED], codes.IN_FORCE)


class Standing:
    """Contracts between two anniversaries. Its figures mean something only for those in force."""

    def __init__(self, pricing: Pricing, since: Elapsed) -> None:
        self.contracts, self.since = pricing.contracts, since
        self.t = np.clip(since.years, 0, self.contracts.term - 1)
        self.opening, self.closing = pricing.at(self.t), pricing.at(self.t + 1)

    @once
    def unearned(self) -> Floats:
        """paid − s."""
        return self.since.paid(self.contracts.frequency) - self.since.fraction

    @property
    def premiums_to_come(self) -> Floats:
        s, is_paying = self.since.fraction, self.t < self.contracts.premium_term
        has_more = (self.t + 1 < self.contracts.premium_term) | (self.unearned + s < 1 - 1e-9)
        return (
            ((1 - s) * self.opening.premiums + s * self.closing.premiums - self.unearned).clip(0) * is_paying * has_more
        )

    def reserves(self, patterns: Sequence[PremiumPattern]) -> Iterator[Floats]:
        """(1−s)·tV + s·(t+1V + B(t+1)) + π·(paid − s) − w·(1−s) − R·(paid_out − s) for each pattern."""
        contracts, t, s = self.contracts, self.t, self.since.fraction
        if contracts.loan_values is not None:
            claims, maintenance = loans.values_on_date(self.opening, self.closing, self.since)
            yield from (claims + maintenance if pattern.carries_expenses else claims for pattern in patterns)
            return
        remaining, owed = 1 - s, None
        if contracts.benefits_vary:
            paid_ahead = self.since.paid(contracts.policies.payment_frequency.astype(np.int64)) - s
            owed = s * contracts.survival_payment(t + 1) - contracts.annuity_payment(t) * paid_ahead
        for pattern in patterns:
            reserve = remaining * pattern.reserve(self.opening) + s * pattern.reserve(self.closing)
            reserve += self.unearned * pattern.premium(t, contracts.premium_term)
            if pattern.carries_expenses:
                reserve -= remaining * yearly_maintenance(contracts, t < contracts.premium_term)
            yield reserve if owed is None else reserve + owed
