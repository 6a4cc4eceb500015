"""Commutation columns by duration from issue, built once for each distinct (lives, frequency, benefits).

They are kept as N/D, M/D and ln D. The plain columns underflow where few survive; these ratios never do.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cadangan.engine.arrays import Floats, Ints, Rows, distinct
from cadangan.engine.lives import Lives
from cadangan.engine.policy_year import YearValues, year_values

FREQUENCY_CODES = 13
_LOG_OF_NOTHING = -750.0  # exp() of it is exactly 0


@dataclass(frozen=True)
class Cohorts(Rows):
    """Distinct combinations of two lives, of which the first death counts, and a premium frequency."""

    first: Ints
    second: Ints
    frequency: Ints


class Flows(NamedTuple):
    """What the cohorts pay, per unit of sum assured."""

    amounts: Floats  # [the rows of `benefits.by_duration`, duration, cohort]
    payment_frequency: Ints


class Columns(NamedTuple):
    """Each is [duration, cohort]. Annuities and insurance run to the table's end."""

    year_survival: Floats
    year_premium: Floats
    year_death: Floats
    year_payment: Floats  # an annuity at the rate of 1 a year
    log_discount: Floats  # ln D(t), with D(0) = 1
    annuity_due: Floats  # N/D, yearly in advance
    annuity: Floats  # N/D at the cohort's frequency
    insurance: Floats  # M/D
    cover: Floats  # the cohort's flows, with the survival benefit due at t itself; M/D if it has none
    increasing: Floats  # R/D


def build_columns(
    lives: Lives,
    cohorts: Cohorts,
    interest: float,
    death_timing: str,
    *,
    durations: int = 0,
    flows: Flows | None = None,
    outlived: bool = False,
) -> Columns:
    """With `outlived`, cover goes on past the table's end, as it does while another life is still alive."""
    horizon = np.minimum(lives.years[cohorts.first], lives.years[cohorts.second])
    t = np.arange(durations or horizon.max() + 1)
    cell_count = len(lives.patterns)
    first, second = (lives.cells[life].take(t, 1, mode="clip").T for life in (cohorts.first, cohorts.second))
    pairs = (first * np.int64(cell_count) + second) * FREQUENCY_CODES

    def values_at(frequency: Ints, timing: str) -> tuple[YearValues, Ints]:
        kinds, kind = distinct(pairs + frequency, cell_count**2 * FREQUENCY_CODES)
        pair, frequencies = np.divmod(kinds, FREQUENCY_CODES)
        return year_values(lives, pair // cell_count, pair % cell_count, frequencies, interest, timing), kind

    year, kind = values_at(cohorts.frequency, death_timing)
    covered = ((t[:, None] < horizon) | outlived).astype(float)
    survival, premium, death = year.survival[kind], year.premium[kind] * covered, year.death[kind] * covered
    log_survival = np.log(year.survival, out=np.full(len(year.survival), _LOG_OF_NOTHING), where=year.survival > 0)
    log_discount = np.zeros(kind.shape)
    np.cumsum(log_survival[kind[:-1]], axis=0, out=log_discount[1:])

    payment, cost = covered, death
    if flows is not None:
        if flows.payment_frequency.max() > 1:
            year, kind = values_at(flows.payment_frequency, "end_of_year")
            payment = year.premium[kind] * covered
        on_death, on_survival, annuity = flows.amounts
        cost = on_death * death + on_survival * covered + annuity * payment
    sums = _to_the_end(np.stack([covered, premium, death, cost], axis=1), survival).swapaxes(0, 1)
    due, premiums, insurance, cover = np.ascontiguousarray(sums)
    increasing = _to_the_end(insurance.copy(), survival)
    return Columns(survival, premium, death, payment, log_discount, due, premiums, insurance, cover, increasing)


def _to_the_end(value: Floats, survival: Floats) -> Floats:
    for t in range(len(value) - 2, -1, -1):
        value[t] += survival[t] * value[t + 1]
    return value
