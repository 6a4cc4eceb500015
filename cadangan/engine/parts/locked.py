"""Curves that were locked in on one date and are seen from a later one."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cadangan.engine.arrays import Floats, Ints, distinct
from cadangan.engine.assumptions.best_estimate import in_years
from cadangan.engine.assumptions.curves import Curve
from cadangan.engine.caches import MEGABYTE, bounded_cache
from cadangan.engine.contracts.benefits import LONGEST_COVER
from cadangan.engine.projection.discounting import Curves

_CURVES_KEPT = 8192  # a close asks for the same figures of each curve in every part of its book


class LockedCurve(NamedTuple):
    curve: Curve
    spread: float
    date: datetime.date

    def age_on(self, date: datetime.date) -> float:
        """e, the years since the curve's own date."""
        return max(0.0, in_years(date) - in_years(self.date))

    def discount(self, seen_on: datetime.date, years: Floats) -> Floats:
        """The factors for these years after `seen_on`: D(e + years)/D(e)."""
        factors = self.curve.discount(self.age_on(seen_on) + np.append(0.0, years), self.spread)
        return factors[1:] / factors[0]

    @bounded_cache(MEGABYTE, _CURVES_KEPT)
    def growth(self, old_date: datetime.date, date: datetime.date) -> np.float64:
        before, after = self.curve.discount(np.array([self.age_on(old_date), self.age_on(date)]), self.spread)
        return before / after

    @bounded_cache(MEGABYTE, _CURVES_KEPT)
    def v(self, seen_on: datetime.date) -> np.float64:
        """The discount for the month after `seen_on`."""
        return self.discount(seen_on, np.array([1 / 12]))[0]

    @bounded_cache(24 * MEGABYTE, _CURVES_KEPT)
    def pieces(self, seen_on: datetime.date) -> Floats:
        """The stretches between tenors that are still ahead, as the rows of `Curves.pieces`."""
        ahead = self.curve.spot[0] - self.age_on(seen_on)
        ahead = ahead[ahead > 0]
        years = np.concatenate([[0.0], ahead, [ahead.max(initial=0.0) + LONGEST_COVER + 1]])
        logs, spans = np.log(self.discount(seen_on, years)), 12 * np.diff(years)
        forces = np.divide(-np.diff(logs), spans, out=np.zeros(len(spans)), where=spans > 0)
        # A very short piece can be so steep that a whole year of it would overflow.
        decay = np.exp(-forces[:, None] * np.minimum(np.arange(13), spans[:, None]))
        return np.column_stack([12 * years[:-1], 12 * years[1:], logs[:-1], forces, decay])


@dataclass(frozen=True)
class Locks:
    """The locked curve of each row of a book."""

    curves: Sequence[LockedCurve]
    index: Ints  # each row's place in `curves`

    def in_use(self) -> "Locks":
        """The same without the curves that no row has."""
        used, index = distinct(self.index, len(self.curves))
        return Locks([self.curves[place] for place in used.tolist()], index)


def curves_of(seen_on: datetime.date, *discountings: Locks) -> Curves:
    """The pieces of a whole book's curves, with a row of `first_piece` for each of these ways to discount it."""
    places: dict[LockedCurve, int] = {}
    numbers = [np.array([places.setdefault(one, len(places)) for one in locks.curves]) for locks in discountings]
    pieces = [one.pieces(seen_on) for one in places]
    starts = np.cumsum([0, *map(len, pieces)])
    first_piece = [starts[own][locks.index] for own, locks in zip(numbers, discountings, strict=True)]
    return Curves(np.concatenate(pieces), np.array(first_piece, np.int64))
