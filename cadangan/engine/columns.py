"""Commutation columns by duration from issue, built once for each distinct (lives, frequency).

They are kept as N/D, M/D and ln D. The plain columns underflow where few survive; these ratios never do.
"""

from dataclasses import dataclass

import numpy as np

from cadangan.engine.arrays import Floats, Ints, Rows, distinct
from cadangan.engine.lives import Lives
from cadangan.engine.policy_year import year_values

FREQUENCY_CODES = 13
_LOG_OF_NOTHING = -750.0  # exp() of it is exactly 0


@dataclass(frozen=True)
class Cohorts(Rows):
    """Distinct combinations of two lives and a premium frequency."""

    first: Ints
    second: Ints
    frequency: Ints


@dataclass(frozen=True)
class Columns:
    """Each array is [duration, cohort]. Annuities and insurance run to the table's end."""

    lives: Lives
    cohorts: Cohorts
    year_survival: Floats
    year_premium: Floats
    year_death: Floats
    log_discount: Floats  # ln D(t), with D(0) = 1
    annuity_due: Floats  # N/D, yearly in advance
    annuity: Floats  # N/D at the cohort's frequency
    insurance: Floats  # M/D

    def position(self, cohort: Ints, duration: Ints | int) -> Ints:
        """The index into any column, flattened."""
        return duration * len(self.cohorts.first) + cohort

    def survival_within(self, cohort: Ints, duration: Ints, fraction: Floats | float) -> Floats:
        """The chance that those alive at a duration survive this fraction of the next year."""
        first, second = (self.lives.cells[life[cohort], duration] for life in (self.cohorts.first, self.cohorts.second))
        return self.lives.survival(first, fraction) * self.lives.survival(second, fraction)


def build_columns(lives: Lives, cohorts: Cohorts, interest: float, death_timing: str) -> Columns:
    horizon = np.minimum(lives.years[cohorts.first], lives.years[cohorts.second])
    durations = int(horizon.max()) + 1
    cells, cell_count = lives.cells[:, :durations].T, int(lives.cells.max()) + 1
    keys = (cells[:, cohorts.first] * cell_count + cells[:, cohorts.second]) * FREQUENCY_CODES + cohorts.frequency
    kinds, kind = distinct(keys, cell_count**2 * FREQUENCY_CODES)
    pairs, frequency = np.divmod(kinds, FREQUENCY_CODES)
    year = year_values(lives, pairs // cell_count, pairs % cell_count, frequency, interest, death_timing)

    covered = np.arange(durations)[:, None] < horizon
    survival, premium, death = year.survival[kind], year.premium[kind] * covered, year.death[kind] * covered
    log_survival = np.log(year.survival, out=np.full(len(kinds), _LOG_OF_NOTHING), where=year.survival > 0)
    log_discount = np.zeros(kind.shape)
    np.cumsum(log_survival[kind[:-1]], axis=0, out=log_discount[1:])
    annuity_due, annuity, insurance = (_to_the_end(flow, survival) for flow in (covered, premium, death))
    return Columns(lives, cohorts, survival, premium, death, log_discount, annuity_due, annuity, insurance)


def _to_the_end(yearly: np.ndarray, survival: Floats) -> Floats:
    value = np.array(yearly, dtype=float, order="C")
    for t in range(len(value) - 2, -1, -1):
        value[t] += survival[t] * value[t + 1]
    return value
