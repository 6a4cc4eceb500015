"""Survival, policy year by policy year, for every life that a basis can insure.

A *life* is a sex and an issue age. Each of its policy years points to a *cell*, a distinct one-year pattern of
mortality. There are few cells, so integrals are worked out per cell and gathered.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from cadangan.engine.arrays import Bools, Floats, Ints, sorted_distinct
from cadangan.engine.mortality import LAW_END_AGE, Law, Table
from cadangan.engine.policies import NO_LIFE, OLDEST_ISSUE_AGE

AGES = OLDEST_ISSUE_AGE + 1
# The second life of a single-life policy: it never dies, so one formula serves one life and two.
NOBODY = 2 * AGES
LIFE_COUNT = NOBODY + 1
MONTH_EDGES = np.arange(13) / 12

_SHAPES = ("udd", "constant_force", "balducci", "law")
_UDD, _CONSTANT_FORCE, _BALDUCCI, _LAW = range(len(_SHAPES))
# A row for each cell: its shape, its rate (for a law, the part that grows with age), and a law's A and ln c.
_PAST_THE_END = [_CONSTANT_FORCE, 1.0, 0.0, 0.0]


@dataclass(frozen=True, eq=False)
class Lives:
    cells: Ints  # [life, policy year]. Past its table's end, a life dies at once
    years: Ints  # from issue to the table's end; 0 where the table does not cover the life
    closed: Bools  # whether a longer term may be cut to those years
    patterns: Floats  # [cell, parameter]
    is_linear: bool = False
    _by_times: dict[bytes, Floats] = field(default_factory=dict, repr=False)

    def survival(self, cell: Ints, s: Floats | float) -> Floats:
        """p(s) within a cell."""
        shape = self._shapes.take(cell)
        if not shape.size or shape.min() == shape.max():
            return self._survival(shape.max(initial=0), cell, s)
        cell, shape, s = np.broadcast_arrays(cell, shape, s)
        survival = np.empty(cell.shape)
        for one in range(len(_SHAPES)):
            if (chosen := shape == one).any():
                survival[chosen] = self._survival(one, cell[chosen], s[chosen])
        return survival

    @cached_property
    def _shapes(self) -> Ints:
        return self.patterns[:, 0].astype(np.int8)

    def _survival(self, shape: float, cell: Ints, s: Floats | float) -> Floats:
        q = self.patterns[:, 1].take(cell)
        if shape == _UDD:
            return 1 - s * q
        if shape == _CONSTANT_FORCE:
            return (1 - q) ** s if q.any() else np.ones(np.broadcast(q, s).shape)  # as for nobody, in a large book
        if shape == _BALDUCCI:
            exposed = 1 - q + s * q
            return np.divide(1 - q, exposed, out=np.ones_like(exposed), where=exposed > 0)
        return np.exp(-self.patterns[cell, 2] * s - q * np.expm1(self.patterns[cell, 3] * s))

    def by_cell(self, times: Floats) -> Floats:
        """[cell, time]."""
        if (key := times.tobytes()) not in self._by_times:
            self._by_times[key] = self.survival(np.arange(len(self.patterns))[:, None], times)
        return self._by_times[key]

    @cached_property
    def by_month(self) -> Floats:
        """[completed months, cell]."""
        return np.ascontiguousarray(self.by_cell(MONTH_EDGES).T)

    @cached_property
    def depth(self) -> Ints:
        """By how many years each life is just a younger one grown older. In a select table, none is."""
        follows = (self.cells[:-1, 1:] == self.cells[1:, :-1]).all(axis=1) & (self.years[:-1] == self.years[1:] + 1)
        # Few survivors would leave ln D too large to subtract precisely.
        follows &= self.by_month[12, self.cells[:-1, 0]] > 0.5
        life = np.arange(len(self.cells))
        return life - np.maximum.accumulate(np.where(np.append(False, follows), 0, life))


def life_index(age: Ints, sex: Ints) -> Ints:
    index = sex.astype(np.int64) * AGES + age
    return np.where(sex == NO_LIFE, NOBODY, index) if (sex == NO_LIFE).any() else index


@lru_cache(maxsize=512)
def lives_of(mortality: Table | Law, multiplier: float, fractional_age: str) -> Lives:
    if isinstance(mortality, Law):
        return _law_lives(mortality, multiplier)
    rates, years = _table_grid(mortality)
    rates = np.where(rates == 1, 1.0, np.minimum(rates * multiplier, 1.0))
    return _lives(rates, np.where((rates == 1).any(axis=1), (rates == 1).argmax(axis=1) + 1, years), fractional_age)


@lru_cache(maxsize=32)
def _table_grid(table: Table) -> tuple[Floats, Ints]:
    sexes = (table.male, table.female)
    return _grid([rates.from_issue(age) if rates else [] for rates in sexes for age in range(AGES)])


def most_durations(mortality: Table | Law) -> int:
    """At any multiplier, and with room for the year past the end."""
    return LAW_END_AGE + 2 if isinstance(mortality, Law) else _table_grid(mortality)[0].shape[1]


def lives_from_rates(paths: Sequence[Floats], fractional_age: str) -> Lives:
    """One life for each path of yearly rates, and a last one that never dies."""
    return _lives(*_grid(paths), fractional_age)


def _grid(paths: Sequence[Sequence[float] | Floats]) -> tuple[Floats, Ints]:
    width = max(len(path) for path in paths) + 2
    grid = np.zeros((len(paths) + 1, width))
    for life, path in enumerate(paths):
        grid[life, : len(path)] = path
    return grid, np.array([*map(len, paths), width])


def _lives(grid: Floats, years: Ints, fractional_age: str) -> Lives:
    rates = sorted_distinct(grid)
    patterns = np.zeros((len(rates) + 1, len(_PAST_THE_END)))
    patterns[:, 0], patterns[:-1, 1], patterns[-1] = _SHAPES.index(fractional_age), rates, _PAST_THE_END
    cells = np.where(np.arange(grid.shape[1]) < years[:, None], np.searchsorted(rates, grid), len(rates))
    return Lives(cells.astype(np.int32), years, (grid == 1).any(axis=1), patterns, fractional_age == "udd")


def _law_lives(law: Law, multiplier: float) -> Lives:
    log_c, width = np.log(law.c), most_durations(law)
    ageing = multiplier * law.B * law.c ** np.arange(LAW_END_AGE) / log_c
    patterns = np.array(
        [[_LAW, 0, 0, log_c], *([_LAW, one, law.A * multiplier, log_c] for one in ageing), _PAST_THE_END]
    )
    issue_ages = np.tile(np.arange(AGES), 2)
    cells = np.vstack([np.minimum(issue_ages[:, None] + np.arange(width), LAW_END_AGE) + 1, np.zeros(width)])
    years = np.append(LAW_END_AGE - issue_ages, width)
    return Lives(cells.astype(np.int32), years, np.arange(LIFE_COUNT) < NOBODY, patterns)


@lru_cache(maxsize=16)
def stacked(parts: tuple[Lives, ...]) -> Lives:
    """Several as one. A life of the k-th has its own index plus k × LIFE_COUNT."""
    if len(parts) == 1:
        return parts[0]
    durations = np.arange(max(part.cells.shape[1] for part in parts))
    firsts = np.cumsum([0, *(len(part.patterns) for part in parts)]).tolist()
    cells = np.vstack(
        [part.cells.take(durations, 1, mode="clip") + first for part, first in zip(parts, firsts, strict=False)]
    )
    years, closed, patterns = (
        np.concatenate([getattr(part, name) for part in parts]) for name in ("years", "closed", "patterns")
    )
    return Lives(cells, years, closed, patterns)
