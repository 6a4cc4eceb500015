"""What one policy pays and is paid in the year that starts at duration t. It is compiled with the loop."""

import math

import numpy as np

from cadangan.engine.arrays import Floats
from cadangan.engine.projection.layout import Tariff, Terms
from cadangan.engine.projection.twelves import Twelve, entry, positive, read, repeated

_MONTHS, _FREQUENCIES = np.arange(12.0)[None], np.arange(13).clip(1)[:, None]
_YEAR_GONE = (_MONTHS + 1) / 12  # s, at the end of each month
_DUE = (_MONTHS * _FREQUENCIES % 12 == 0) / _FREQUENCIES
_PAID_AHEAD = (_MONTHS * _FREQUENCIES // 12 + 1) / _FREQUENCIES - _YEAR_GONE


def month_numbers() -> Twelve:
    return read(_MONTHS, 0, 0)


def instalments(frequency: int) -> Twelve:
    """The part of a year's amount that is due at the start of each month."""
    return read(_DUE, frequency, 0)


def death_benefit(policy: Terms, tariff: Tariff, t: int) -> float:
    refund = policy.death_refund * min(t + 1, policy.premium_term) if t < policy.refund_years else 0.0
    return policy.death_benefit * entry(tariff.on_death, policy.tariff, t) + refund


def death_benefits(policy: Terms, tariff: Tariff, room: Floats, t: int) -> Twelve:
    """In each month of the year, since a loan's follows what is owed."""
    months, force = policy.loan_months, policy.loan_force
    if months == 0:
        return repeated(death_benefit(policy, tariff, t))
    if not policy.is_repaid:
        return repeated(policy.sum_assured)
    if force == 0:
        return policy.sum_assured / months * (months - 12 * t - month_numbers())
    for j in range(12):
        room[1, j] = math.expm1(-force * (months - 12 * t - j))
    return policy.sum_assured / math.expm1(-force * months) * read(room, 1, 0)


def survival_benefit(policy: Terms, tariff: Tariff, t: int) -> float:
    """B(t). That of year n is part of the maturity payment."""
    return policy.sum_assured * entry(tariff.on_survival, policy.tariff, t) if 12 * t < policy.months else 0.0


def closing_benefit(policy: Terms, tariff: Tariff, t: int) -> float:
    return policy.maturity if 12 * t + 12 >= policy.months else survival_benefit(policy, tariff, t + 1)


def annuity(policy: Terms, t: int) -> float:
    if policy.annuity == 0 or t < policy.deferment:
        return 0.0
    return policy.annuity * math.exp(policy.escalation_force * (t - policy.deferment))


def zillmer_premium(policy: Terms, t: int) -> float:
    level = policy.zillmer_level if t < policy.premium_term else 0.0
    return level + policy.zillmer_extra if t < policy.zillmer_term else level


def surrender_values(policy: Terms, tariff: Tariff, reserves: Floats, t: int) -> Twelve:
    """At the end of each month of the year."""
    months_gone, lapsing_months = month_numbers() + 1, policy.lapses_until - 12 * t
    if policy.kept_on_surrender == 0 or policy.lapses_until <= policy.months_done:
        return repeated(0.0)
    if policy.loan_months > 0:
        value = policy.premium / policy.loan_months * (policy.loan_months - 12 * t - months_gone)
    else:
        s, benefit = read(_YEAR_GONE, 0, 0), survival_benefit(policy, tariff, t + 1)
        value = (1 - s) * entry(reserves, 0, t) + s * entry(reserves, 0, t + 1)
        if benefit > 0:  # which has been paid by the end of the last month
            value += s * benefit * (months_gone < 12)
        value += zillmer_premium(policy, t) * read(_PAID_AHEAD, policy.frequency, 0)
    if lapsing_months < 12:
        value = value * (month_numbers() < lapsing_months)
    return policy.kept_on_surrender * positive(value)


def write_reserves(policy: Terms, p: int, tariff: Tariff, reserves: Floats) -> None:
    """Zillmer's, in the first row: by Fackler's recursion, backwards from the end."""
    years, statuses, last = policy.months // 12, tariff.places.shape[0], tariff.year_death.shape[1] - 1
    for status in range(statuses):
        cohort, offset = tariff.places[status, 0, p], tariff.places[status, 1, p]
        value = reserves[status, years] = policy.maturity
        for t in range(years - 1, policy.months_done // 12 - 1, -1):
            at = min(offset + t, last)
            cost = death_benefit(policy, tariff, t) * entry(tariff.year_death, cohort, at)
            cost -= zillmer_premium(policy, t) * entry(tariff.year_premium, cohort, at)
            if policy.annuity > 0:
                cost += annuity(policy, t) * entry(tariff.year_payment, cohort, at)
            value = cost + entry(tariff.year_survival, cohort, at) * (value + survival_benefit(policy, tariff, t + 1))
            reserves[status, t] = value
    if statuses == 3:
        for t in range(policy.months_done // 12, years):
            reserves[0, t] = last_survivor_reserve(p, tariff, reserves, t)


def last_survivor_reserve(p: int, tariff: Tariff, reserves: Floats, t: int) -> float:
    """The single lives' less the joint one, each weighted by its chance of lasting."""
    joint, first, second = lasted(tariff, 0, p, t), lasted(tariff, 1, p, t), lasted(tariff, 2, p, t)
    largest = max(first, second)
    joint, first, second = math.exp(joint - largest), math.exp(first - largest), math.exp(second - largest)
    return (first * reserves[1, t] + second * reserves[2, t] - joint * reserves[0, t]) / (first + second - joint)


def lasted(tariff: Tariff, status: int, p: int, t: int) -> float:
    """ln D(t)/D(0)."""
    cohort, offset, last = tariff.places[status, 0, p], tariff.places[status, 1, p], tariff.log_discount.shape[1] - 1
    return tariff.log_discount[cohort, min(offset + t, last)] - tariff.log_discount[cohort, offset]
