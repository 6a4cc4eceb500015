"""The parts, and the arrays that hold each row's figures by part.

Amounts are multiplied by the row's count and carry no sign. What is ceded is as the reinsurer sees it, with no default.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cadangan.engine.arrays import Floats, Ints
from cadangan.engine.faults import Fault
from cadangan.engine.period import Exits
from cadangan.engine.policies import NOT_VALUED

PARTS = ("premiums", "investment", "service", "acquisition", "risk")
PREMIUMS, INVESTMENT, SERVICE, ACQUISITION, RISK = range(len(PARTS))
RELEASE_YEARS = 10  # the coverage units that remain are given for each of these years, and then for all the later ones


class Flow(NamedTuple):
    """The share of one of the ledger's kinds that belongs to one part."""

    kind: str
    part: str


GROSS_FLOWS = (
    Flow("premiums", "premiums"),
    Flow("claims", "investment"),
    Flow("claims", "service"),
    Flow("survival_benefits", "investment"),
    Flow("survival_benefits", "service"),
    Flow("surrenders", "investment"),
    Flow("expenses", "service"),
    Flow("commissions", "acquisition"),
    Flow("commissions", "service"),
    Flow("acquisition", "acquisition"),
)
CEDED_FLOWS = (Flow("ceded_premiums", "premiums"), Flow("recoveries", "investment"), Flow("recoveries", "service"))


def by_part(amounts: Floats, flows: Sequence[Flow]) -> Floats:
    """Adds up amounts that are by flow into amounts by part. Their risk is 0."""
    found = np.zeros((len(PARTS), *amounts.shape[1:]))
    for flow, amount in zip(flows, amounts, strict=True):
        found[PARTS.index(flow.part)] += amount
    return found


def total(parts: Floats) -> Floats:
    return parts[INVESTMENT] + parts[SERVICE] + parts[ACQUISITION] + parts[RISK] - parts[PREMIUMS]


class ClosingSide:
    """The gross or the ceded figures of the policies in force."""

    def __init__(self, size: int) -> None:
        self.closing = np.zeros((len(PARTS), size))  # on the locked curve
        self.current = np.zeros((len(PARTS), size))  # on the basis's own curve
        self.units = np.zeros(size)  # the coverage units that remain
        self.units_by_year = np.zeros((RELEASE_YEARS + 1, size))
        self.unearned = np.zeros(size)  # the unearned premium


class ClosingParts:
    """A book on a date. Rows that are not in force have 0 in every amount."""

    def __init__(self, size: int, refused: Sequence[Fault] = (), *, cedes: bool) -> None:
        self.state: Ints = np.full(size, NOT_VALUED, np.int8)  # index into STATES
        self.faults = list(refused)  # the reasons for the rows in the state NOT_VALUED
        self.gross, self.ceded = ClosingSide(size), ClosingSide(size) if cedes else None
        self.service_benefits = np.zeros(size)  # the service part of the closing claims and survival benefits
        self.default_allowance = np.zeros(size)  # the current recoveries that are expected never to be paid
        self.is_short_and_level = np.zeros(size, bool)  # as premium allocation needs


class PeriodSide:
    """The gross or the ceded figures of a period."""

    def __init__(self, size: int, flows: Sequence[Flow]) -> None:
        self.flows = flows
        self.expected = np.zeros((len(flows), size))  # not discounted
        self.actual = np.zeros((len(flows), size))
        self.expected_closing = np.zeros((len(PARTS), size))
        self.new = np.zeros((len(PARTS), size))  # a new policy's value at its issue
        self.units = np.zeros(size)  # the coverage units provided


class PeriodParts:
    """A book between two dates."""

    def __init__(self, size: int, *, cedes: bool) -> None:
        self.is_projected = np.zeros(size, bool)  # the other rows have 0 in everything
        self.gross, self.ceded = PeriodSide(size, GROSS_FLOWS), PeriodSide(size, CEDED_FLOWS) if cedes else None
        self.growth = np.zeros(size)  # what 1 grows to on the locked curve, from the old date or from issue
        self.weight = np.zeros(size)  # in a group's average of the growth
        self.is_short_and_level = np.zeros(size, bool)
        self.exits = Exits.none(size)  # as the actual flows take them

    def put(self, rows: Ints, part: "PeriodParts") -> None:
        """Fills these rows from the figures of a book that has just them."""
        for name in ("is_projected", "growth", "weight", "is_short_and_level"):
            getattr(self, name)[rows] = getattr(part, name)
        for own, given in self._paired_with(part):
            for name in ("expected", "actual", "expected_closing", "new", "units"):
                getattr(own, name)[..., rows] = getattr(given, name)
        self.exits.cause[rows], self.exits.date[rows] = part.exits.cause, part.exits.date

    def put_actual(self, rows: Ints, part: "PeriodParts") -> None:
        """Replaces what these rows really did by what they did on another record, where that could be projected."""
        chosen = part.is_projected
        for own, given in self._paired_with(part):
            own.actual[:, rows[chosen]], own.units[rows[chosen]] = given.actual[:, chosen], given.units[chosen]

    def _paired_with(self, part: "PeriodParts") -> list[tuple[PeriodSide, PeriodSide]]:
        return [(self.gross, part.gross), *([(self.ceded, part.ceded)] if self.ceded and part.ceded else [])]
