"""What the loop reads and writes. Compiled, it takes a run of records as a structured array."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from cadangan.engine.arrays import Floats, Ints

PAST = 12  # a table by month starts with this many spare, since the part of a policy year that has gone is read too
NO_LAPSES = 0
_RECORDS_AT_ONCE = 2048  # which stay in the processor's cache while their fields are filled


class Terms(NamedTuple):
    """A policy, as its tariff fixes it."""

    policies: float  # on the row
    months_done: int  # d
    month_fraction: float  # φ
    months: int  # of cover
    lapses_until: int  # the first month at whose end nobody lapses
    premium_term: int
    frequency: int
    premium: float
    sum_assured: float
    tariff: int
    death_benefit: float
    death_refund: float  # of a year's premium
    refund_years: int
    maturity: float
    annuity: float  # in its first year
    deferment: int
    payment_frequency: int
    escalation_force: float
    loan_months: int
    is_repaid: bool  # as the loan runs
    loan_force: float  # a month; 0 for a straight line
    kept_on_surrender: float  # the share that the policyholder gets
    zillmer_level: float
    zillmer_extra: float
    zillmer_term: int


class Start(NamedTuple):
    """Where a policy starts from, in one scenario."""

    first: int  # its lives
    second: int
    first_now: float  # their survival from the last anniversary to the date
    second_now: float
    curve: int  # its row of `Scenario.discount`


class Costs(NamedTuple):
    """A tariff's, in one scenario."""

    collection: float
    maintenance: float
    paid_up_maintenance: float
    maintenance_per_policy: float
    inflation: float  # the factor for a year
    is_yearly: bool


class Tariff(NamedTuple):
    places: Ints  # [the joint or only status and then each life alone, cohort and offset, policy]
    on_death: Floats  # [tariff, duration]
    on_survival: Floats
    year_survival: Floats  # [cohort, duration]
    year_premium: Floats
    year_death: Floats
    year_payment: Floats
    log_discount: Floats


class Scenario(NamedTuple):
    starts: Sequence[Start]  # by policy
    costs: Sequence[Costs]  # by tariff
    cells: Ints  # [life, policy year]
    survival: Floats  # [cell, completed months]
    discount: Floats  # [row, PAST + i]: at the start of the i-th month from now
    mid_discount: Floats  # and in its middle
    inflation: Floats  # [tariff, month of the year]: the factor since its start
    commissions: Floats  # [tariff, policy year]
    lapse_rates: Ints  # [tariff, policy year]: a row of the next two
    lapsing: Floats  # [rate, month of the year]: the share that lapses at its end
    staying: Floats  # [rate, PAST + months]: the share that has not lapsed after those, within a year


class Output(NamedTuple):
    """The last two are left alone if they are empty."""

    reserves: Floats  # [status, duration]: room to work in
    values: Floats  # [the kinds of flow and then income and outgo weighted by months ahead, policy]
    flows: Floats  # [the kinds of flow and then annuities, PAST + month]
    detail: Floats  # [loop.DETAIL, PAST + month]


def records(kind: Any, size: int, **columns: Any) -> Any:
    """With the fields of the class `kind`. They are always of one type, so that the loop is compiled once."""
    table = np.empty(size, np.dtype(list(kind.__annotations__.items()), align=True))
    for start in range(0, size, _RECORDS_AT_ONCE):
        some = table[rows := slice(start, start + _RECORDS_AT_ONCE)]
        for name in kind._fields:
            some[name] = columns[name][rows]
    return table
