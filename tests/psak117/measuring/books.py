"""Small books, opened and closed through the library, with their sums and their policies as data frames."""

import datetime
from typing import NamedTuple

import pandas as pd
import pyarrow as pa

from cadangan.psak117.cells import Cell
from cadangan.psak117.measuring import measure_close, measure_opening
from cadangan.psak117.opening import Opening
from cadangan.psak117.settling import settle_close, settle_opening
from cadangan.psak117.sums import Measured
from tests.movement.roll_forward.books import side_of

DATES = tuple(map(datetime.date.fromisoformat, ("2026-09-30", "2026-10-31", "2026-11-30")))
PLANS = {"DWI": {"policy": {"product": "endowment"}}, "JW": {"policy": {"product": "term"}}}
BASIS = {"mortality": "tmi-2019", "interest": 0.05, "best_estimate": {"discount": 0.06}, "plans": PLANS}
ROW = {"policy_id": "A", "plan": "DWI", "age": 34, "sex": "F", "sum_assured": 10**8, "term": 9, "count": 1}
ROW |= {"issue_date": "2021-05-05", "premium_frequency": 12, "annual_premium": 12 * 10**6, "status": "in_force"}


class Link(NamedTuple):
    measured: Measured
    rows: pd.DataFrame

    @property
    def sums(self):
        """The figures, by the key of each cell."""
        sums = self.measured.sums.to_pandas()
        keys = [Cell(*fields).key for fields in sums[list(Cell._fields)].itertuples(index=False)]
        return sums.drop(columns=list(Cell._fields)).groupby(pd.Series(keys, dtype=str)).sum()

    def row(self, number):
        (found,) = self.rows[self.rows.policy_id == number].itertuples()
        return found


def policy(number, **changes):
    return {key: value for key, value in (ROW | {"policy_id": number} | changes).items() if value is not None}


def discounted_at(rate, **more):
    return BASIS | {"best_estimate": {"discount": rate, **more}}


def links_of(*books, bases=BASIS, dates=DATES, **choices):
    """Opens on the first list of rows and closes on each later one. `bases` is one for all, or a list."""
    bases = bases if isinstance(bases, list) else [bases] * len(books)
    sides = [side_of(*one) for one in zip(books, bases, dates, strict=False)]
    return links_of_sides(sides, **choices)


def links_of_sides(sides, shares=1, **choices):
    opening, state, links = Opening(sides[0].date, **choices), None, []
    for old, new in zip([None, *sides], sides, strict=False):
        parts = {}
        given = (old, new, opening, state) if old else (new, opening)
        measure = measure_close if old else measure_opening
        measured = Measured.added([measure(*given, share, shares, parts.__setitem__) for share in range(shares)])
        state = (settle_close(opening, state, measured) if old else settle_opening(opening, measured)).state
        links.append(Link(measured, pa.concat_tables(parts[part] for part in sorted(parts)).to_pandas()))
    return links
