"""A book's reserves on a date, by every method."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from cadangan.engine import policies as codes
from cadangan.engine.arrays import Floats, Ints
from cadangan.engine.basis import Basis
from cadangan.engine.contracts import adjustments, basis_faults
from cadangan.engine.dates import Elapsed, elapsed
from cadangan.engine.methods import METHODS
from cadangan.engine.methods.pattern import PremiumPattern
from cadangan.engine.policies import Book
from cadangan.engine.policy_rules import Fault
from cadangan.engine.present_values import yearly_maintenance
from cadangan.engine.pricing import Pricing, price


@dataclass(frozen=True)
class BookValues:
    """One entry per row of the book. Amounts are multiplied by the row's count."""

    state: Ints  # index into STATES
    net_premium: Floats
    gross_premium: Floats
    reserves: Floats  # [method, row]
    fallback: Ints  # [method, row]
    faults: list[Fault]  # why the rows in the state NOT_VALUED are
    adjusted: Counter[str]  # rows by the key of `contracts.adjustment_note`


def value_book(book: Book, basis: Basis, date: np.datetime64) -> BookValues:
    size, faults = len(book), basis_faults(book.policies, basis)
    state = np.full(size, codes.NOT_VALUED, dtype=np.int8)
    net, gross = np.zeros(size), np.zeros(size)
    reserves, fallback = np.zeros((len(METHODS), size)), np.zeros((len(METHODS), size), dtype=np.int8)
    adjusted: Counter[str] = Counter()
    since_issue = elapsed(book.issue_date, date)

    for rows, pricing in priced_rows(book, basis, faults):
        since, count = since_issue.take(rows), book.count[rows]
        state[rows] = states(book.status[rows], since, pricing)
        net[rows], gross[rows] = count * pricing.net_premium, count * pricing.gross_premium
        patterns, held = [method.pattern(pricing) for method in METHODS], count * (state[rows] == codes.IN_FORCE)
        for index, reserve in enumerate(reserves_between_anniversaries(pricing, patterns, since)):
            reserves[index, rows] = held * reserve + 0.0  # adding 0 turns −0 into 0
            fallback[index, rows] = patterns[index].fallback
        changed = adjustments(book.policies.take(rows), pricing.contracts, has_expired=state[rows] == codes.EXPIRED)
        adjusted += Counter({key: int(np.count_nonzero(applies)) for key, applies in changed.items()})
    return BookValues(state, net, gross, reserves, fallback, faults, adjusted)


def priced_rows(book: Book, basis: Basis, faults: Sequence[Fault]) -> Iterator[tuple[Ints, Pricing]]:
    """Blocks of the rows that have no fault."""
    if not faults:
        return price(book.policies, basis)
    sound = np.flatnonzero(~np.any([fault.rows for fault in faults], axis=0))
    return ((sound[rows], pricing) for rows, pricing in price(book.policies.take(sound), basis))


def states(status: Ints, since: Elapsed, pricing: Pricing) -> Ints:
    reasons = [status != codes.IN_FORCE, since.years < 0, since.years >= pricing.contracts.term]
    return np.select(reasons, [status, codes.NOT_STARTED, codes.EXPIRED], codes.IN_FORCE)


def reserves_between_anniversaries(
    pricing: Pricing, patterns: Sequence[PremiumPattern], since: Elapsed
) -> Iterator[Floats]:
    """(1−s)·tV + s·t+1V + π·(paid − s) − w·(1−s) for each pattern. It means something only for policies in force."""
    contracts = pricing.contracts
    t, s = np.clip(since.years, 0, contracts.term - 1), since.fraction
    opening, closing = pricing.at(t), pricing.at(t + 1)
    unearned, remaining = since.paid(contracts.frequency) - s, 1 - s
    for pattern in patterns:
        reserve = remaining * pattern.reserve(opening) + s * pattern.reserve(closing)
        reserve += unearned * pattern.premium(t, contracts.premium_term)
        if pattern.carries_expenses:
            reserve -= remaining * yearly_maintenance(contracts, pricing.basis.expenses, t < contracts.premium_term)
        yield reserve
