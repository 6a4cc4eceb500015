"""What is expected to be paid in a policy year so far, per policy in force at its start. Nothing is discounted."""

from typing import NamedTuple

import numpy as np

from cadangan.engine import loans
from cadangan.engine.arrays import Floats, Ints
from cadangan.engine.policies import CONTINUOUS
from cadangan.engine.policy_year import panels
from cadangan.engine.present_values import PresentValues


class YearFlows(NamedTuple):
    survivors: Floats
    premiums: Floats  # of 1 a year
    claims: Floats
    annuities: Floats | float


def year_flows(values: PresentValues, months: Ints | int = 11, fraction: Floats | float = 1.0) -> YearFlows:
    """To `fraction` of the year, which lies in the month after `months` completed ones. By default, all of it."""
    contracts, survivors = values.contracts, values.survival_within(fraction)
    premiums = _instalments(values, contracts.frequency, months)
    if len(rows := np.flatnonzero((contracts.frequency == CONTINUOUS) & (values.t < contracts.premium_term))):
        some = PresentValues(values.columns, contracts.take(rows), np.broadcast_to(values.t, len(premiums))[rows])
        premiums[rows] = _time_lived(some, np.broadcast_to(fraction, len(premiums))[rows])
    if contracts.loan_values is None:
        claims = contracts.death_payment(values.t) * (1 - survivors)
    else:
        alive = np.where(np.arange(13)[:, None] > months, survivors, values.survival_by_month())
        owed = loans.outstanding(contracts.policies, 12 * values.t + loans.MONTHS)
        claims = contracts.sum_assured * loans.total((alive[:-1] - alive[1:]) * owed)
    annuities = contracts.annuity_payment(values.t)
    if np.any(annuities):
        annuities = annuities * _instalments(values, contracts.policies.payment_frequency, months)
    return YearFlows(survivors, premiums * (values.t < contracts.premium_term), claims, annuities)


def _instalments(values: PresentValues, frequency: Ints, months: Ints | int) -> Floats:
    if frequency.max() <= 1:
        return np.ones(len(frequency))
    count = np.maximum(frequency, 1).astype(np.int64)
    is_due = (loans.MONTHS * count % 12 == 0) & (months >= loans.MONTHS)
    return loans.total(values.survival_by_month()[:12] * is_due) / count


def _time_lived(values: PresentValues, fraction: Floats) -> Floats:
    lived = np.zeros(len(fraction))
    for points, weights in zip(*panels(graded=values.survival_within(fraction).min() < 0.5), strict=True):
        lived += (weights[:, None] * values.survival_within(points[:, None] * fraction)).sum(axis=0)
    return lived * fraction
