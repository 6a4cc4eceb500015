"""Survival, policy year by policy year, for every life that a basis can insure.

A *life* is a sex and an issue age. Each of its policy years points to a *cell*, a distinct one-year pattern of
mortality. There are few cells, so integrals are worked out per cell and gathered.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from cadangan.engine.arrays import Bools, Floats, Ints
from cadangan.engine.mortality import LAW_END_AGE, Law, Table
from cadangan.engine.policies import NO_LIFE, OLDEST_ISSUE_AGE

AGES = OLDEST_ISSUE_AGE + 1
# The second life of a single-life policy: it never dies, so one formula serves one life and two.
NOBODY = 2 * AGES


@dataclass(frozen=True)
class Lives:
    cells: Ints  # [life, policy year]; cell 0 has no deaths
    years: Ints  # from issue to the table's end; 0 where the table does not cover the life
    closed: Bools  # whether a longer term may be cut to those years
    survival: Callable[[Ints, Floats | float], Floats]  # p(s) within a cell
    is_linear: bool = False


def life_index(age: Ints, sex: Ints) -> Ints:
    return np.where(sex == NO_LIFE, NOBODY, sex.astype(np.int64) * AGES + age)


@lru_cache(maxsize=32)
def table_lives(table: Table, multiplier: float, fractional_age: str) -> Lives:
    paths = [rates.from_issue(age) if rates else [] for rates in (table.male, table.female) for age in range(AGES)]
    return lives_from_rates([_scaled(path, multiplier) for path in paths], fractional_age)


def _scaled(path: Sequence[float], multiplier: float) -> Floats:
    rates = np.array(path, dtype=float)
    rates = np.where(rates == 1, 1.0, np.minimum(rates * multiplier, 1.0))
    certain = np.flatnonzero(rates == 1)
    return rates[: certain[0] + 1] if certain.size else rates


def lives_from_rates(paths: Sequence[Floats], fractional_age: str) -> Lives:
    """One life for each path of yearly rates, and a last one that never dies."""
    width = max(len(path) for path in paths) + 1
    grid = np.zeros((len(paths) + 1, width))
    for life, path in enumerate(paths):
        grid[life, : len(path)] = path
    rates, cells = np.unique(grid, return_inverse=True)

    def survival(cell: Ints, s: Floats | float) -> Floats:
        q = rates[cell]
        if fractional_age == "udd":
            return 1 - s * q
        if fractional_age == "constant_force":
            return (1 - q) ** s
        exposed = 1 - q + s * q
        return np.divide(1 - q, exposed, out=np.ones_like(exposed), where=exposed > 0)

    years = np.array([*map(len, paths), width])
    return Lives(cells.reshape(grid.shape), years, (grid == 1).any(axis=1), survival, fractional_age == "udd")


def law_lives(law: Law, multiplier: float) -> Lives:
    log_c = np.log(law.c)
    constant = np.append(0.0, np.full(LAW_END_AGE, law.A * multiplier))
    ageing = np.append(0.0, multiplier * law.B * law.c ** np.arange(LAW_END_AGE) / log_c)

    def survival(cell: Ints, s: Floats | float) -> Floats:
        return np.exp(-constant[cell] * s - ageing[cell] * np.expm1(log_c * s))

    issue_ages = np.tile(np.arange(AGES), 2)
    attained = issue_ages[:, None] + np.arange(LAW_END_AGE + 1)
    cells = np.vstack([np.where(attained < LAW_END_AGE, attained + 1, 0), np.zeros(LAW_END_AGE + 1, dtype=int)])
    years = np.append(LAW_END_AGE - issue_ages, LAW_END_AGE + 1)
    return Lives(cells, years, np.arange(NOBODY + 1) < NOBODY, survival)
