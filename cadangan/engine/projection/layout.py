"""The records and tables that the loop reads and writes."""

from collections import namedtuple
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from cadangan.engine.arrays import Floats, Ints, short
from cadangan.engine.contracts.benefits import LONGEST_COVER
from cadangan.engine.flow_kinds import CEDED_KINDS, FLOW_KINDS

# The loop reads whole policy years, including months that have gone, so a table by month starts with spare entries.
PAST = 12
NO_LAPSES = 0  # the row of the lapse tables whose rate is 0
# The rows of `Output.scratch`: the policies in each month, and what is paid to each one that leaves.
# A ceded policy also has its sum at risk, and the premium that is ceded at the month's start.
IN_FORCE, DEATHS, LAPSES, ON_DEATH, ON_SURRENDER, AT_RISK, CEDED_DUE = SCRATCH_ROWS = range(7)
# The rows of `Output.at_stop`: the policies that have died and lapsed, one's coverage units, and its death benefit.
# For a ceded policy, they go on with its sum at risk and what the reinsurer pays on its death.
DIED, LAPSED, COVERAGE_UNITS, DEATH_BENEFIT, SUM_AT_RISK, DEATH_RECOVERY = AT_STOP_ROWS = range(6)
_CACHE_LINE_BYTES = 64

# One value for each kind of flow. Leaving a kind out is a TypeError, so the loop cannot forget one.
ByKind = cast(Any, namedtuple("ByKind", [kind.name for kind in FLOW_KINDS]))
ROW = ByKind(*range(len(FLOW_KINDS)))  # each kind's row in `Output.values` and `Output.flows`
ANNUITY_ROW = len(FLOW_KINDS)  # annuities are survival benefits, but are kept apart as they fall at a month's start
# The ceded kinds' rows in `Output.flows`. Recoveries of survival benefits and surrenders fall when those are paid.
_CEDED_TIMINGS = {kind.name: kind.timing for kind in CEDED_KINDS}
_CEDED_TIMINGS |= {"recoveries_at_start": "start", "recoveries_at_end": "end"}
TIMING_OF_ROW = (*(kind.timing for kind in FLOW_KINDS), "start", *_CEDED_TIMINGS.values())
CededRows = cast(Any, namedtuple("CededRows", list(_CEDED_TIMINGS)))
CEDED_ROW = CededRows(*range(ANNUITY_ROW + 1, len(TIMING_OF_ROW)))
# These are by row. The compiled loop can read tuples of plain values, but not a `FlowKind`.
IS_INCOME = tuple(kind.is_income for kind in FLOW_KINDS)
IS_AT_MONTH_END = tuple(timing == "end" for timing in TIMING_OF_ROW)

Record = TypeVar("Record", bound=NamedTuple)


class Terms(NamedTuple):
    """The terms of one policy, with the amounts that its tariff gives."""

    policies: float  # how many policies the row stands for
    first_year: int  # the policy years completed, and so the first year to project
    end_year: int  # the first year that is not projected: the term, unless the projection stops sooner
    months_done: int  # d: the whole months since issue
    month_fraction: float  # φ: the part of the current month that has gone
    term: int
    months: int  # the length of the cover
    premium_term: int
    frequency: int
    premium: float
    sum_assured: float
    plan: int  # its index in `Basis.tariffs`, where 0 is for a policy without a plan
    death_benefit: float
    death_refund: float  # the share of the premiums paid that a death refunds
    refunded: float  # the yearly premium that refunds are based on
    maturity: float
    has_survival_benefits: bool
    pays_annuity: bool
    deferment: int
    payment_frequency: int
    escalation_force: float
    loan_months: int
    is_repaid: bool  # whether the loan is repaid during its term, rather than at the end
    loan_force: float  # the loan's monthly force of interest; 0 if it is repaid in a straight line
    kept_on_surrender: float  # the share of the reserve that a surrender pays
    zillmer_level: float
    zillmer_extra: float
    zillmer_term: int
    to_last_death: bool
    cohort: int  # with `offset`, where the lives are in the commutation columns, until the first death
    offset: int
    first_cohort: int  # the same for each life alone, which only a last survivor needs
    first_offset: int
    second_cohort: int
    second_offset: int


class Start(NamedTuple):
    """A policy's state on the valuation date, in one scenario."""

    first: int  # the row of each life in `Scenario.cells`
    second: int
    is_single: bool
    first_now: float  # each life's chance of surviving from the last anniversary to the date
    second_now: float
    curve: int  # its row of `Scenario.discount`
    price_level: float  # prices on the last anniversary, as a share of those that the basis states


class Stop(NamedTuple):
    """Where a policy's projection is cut short, in one scenario."""

    months_done: int  # at most the length of the cover
    month_fraction: float
    first_then: float  # each life's chance of surviving to there from the anniversary before it
    second_then: float


class Costs(NamedTuple):
    """A plan's expense assumptions in one scenario."""

    collection: float
    maintenance: float
    paid_up_maintenance: float
    maintenance_per_policy: float
    inflation: float  # the factor by which prices grow in a year
    is_yearly: bool  # whether the plan uses the textbooks' yearly timing


class PricingTables(NamedTuple):
    """The plans' benefit schedules, and the tariff's one-year values from which surrender values are worked out."""

    on_death: Floats  # [plan, duration]
    on_survival: Floats
    year_survival: Floats  # [cohort, duration]
    year_premium: Floats
    year_death: Floats
    year_payment: Floats
    log_discount: Floats


class Scenario(NamedTuple):
    """One set of assumptions as tables: either the best estimate, or the same with its margins."""

    starts: Start  # by policy
    stops: Stop  # by policy; read only if `Output.at_stop` has room
    costs: Costs  # by plan
    cells: Ints  # [life, policy year]: a row of `survival`
    survival: Floats  # [cell, completed months]
    discount: Floats  # [row, PAST + i]: to the start of the i-th month from now; 0 if its flows are already paid
    mid_discount: Floats  # the same, to the middle of the month
    inflation: Floats  # [plan, month of the year]: the growth of prices since the year's start
    commissions: Floats  # [plan, policy year]
    lapse_rates: Ints  # [plan, policy year]: a row of `lapsing` and `staying`
    lapsing: Floats  # [rate, month of the year]: the share that lapses at its end
    staying: Floats  # [rate, PAST + months]: the share that has not lapsed after so many months of a year


class Cession(NamedTuple):
    """What one policy cedes."""

    share: float  # c; 0 without a treaty
    recovered: float  # c, less the part that the reinsurer is expected never to pay
    is_risk_premium: bool
    first: int  # the row of each life in `Treaties.cells`, for a risk premium
    second: int


class Treaties(NamedTuple):
    """The plans' treaties as tables. Margins never change them."""

    cessions: Cession  # by policy
    cells: Ints  # as in `Scenario`, for the rates of the risk premiums
    survival: Floats
    commissions: Floats  # [plan, policy year]


class LoopInputs(NamedTuple):
    """All that a loop reads of a block, in one scenario or two."""

    terms: Terms
    tables: PricingTables
    treaties: Treaties
    scenarios: list[Scenario]


class Output(NamedTuple):
    """The arrays that the loop fills."""

    scratch: Floats  # [SCRATCH_ROWS, month from issue], overwritten for each policy
    values: Floats  # the present values, as [scenario, ROW, policy], with the central scenario first
    timed: Floats  # the central present values of the income and the outgo, with each flow weighted by months ahead
    flows: Floats  # the central totals by month, as [ROW and then ANNUITY_ROW and CEDED_ROW, PAST + month]
    at_stop: Floats  # [scenario, AT_STOP_ROWS, policy]; empty for a projection to the end of the term
    ceded: Floats  # the present values, as [scenario, CEDED_KINDS, policy]; written only for a ceded policy
    first_month: Floats  # the central death claims of month 1 and then their recoveries, each by policy


def empty_output(scenarios: int, size: int, width: int, *, cedes: bool, stops: bool = False) -> Output:
    """The arrays for a block of `size` policies, with totals for `width` months that include the PAST."""
    return Output(
        scratch=empty_scratch(),
        values=np.empty((scenarios, len(ROW), size)),
        timed=np.zeros(2),
        flows=np.zeros((len(TIMING_OF_ROW), width)),
        at_stop=np.zeros((scenarios * stops, len(AT_STOP_ROWS), size)),
        ceded=np.zeros((scenarios, len(CEDED_KINDS) * cedes, size)),
        first_month=np.zeros((2, size)),
    )


def empty_scratch() -> Floats:
    """A new scratch buffer. It starts on a line of the processor's cache, so that few month arrays straddle two."""
    # The 40 spare entries keep the rows from competing for the same lines of the cache.
    size = len(SCRATCH_ROWS) * (12 * LONGEST_COVER + 40)
    spare = np.zeros(size + _CACHE_LINE_BYTES // 8)
    return spare[-spare.ctypes.data % _CACHE_LINE_BYTES // 8 :][:size].reshape(len(SCRATCH_ROWS), -1)


def records(kind: type[Record], **columns: Any) -> Record:
    """Builds a `kind` with a column in each field, from which `month_arrays.record` takes one row.

    A column whose rows are all alike is cut to its first entry.
    Each column always has the same type, so that the loop is compiled only once.
    """
    return kind._make(
        np.require(short(columns[name]), type_, ["C", "W"]) for name, type_ in kind.__annotations__.items()
    )
