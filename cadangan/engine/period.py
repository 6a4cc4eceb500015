"""A book between two dates: its expected and actual flows, and its best estimate rolled to the later date."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from cadangan.engine.arrays import Bools, Dates, Floats, Ints, Rows, spread
from cadangan.engine.assumptions.basis import Basis
from cadangan.engine.cession import ceded_shares, coinsured_shares, default_shares
from cadangan.engine.contracts.dates import Elapsed, add_months, elapsed
from cadangan.engine.contracts.fitted import months_of_cover
from cadangan.engine.faults import Fault
from cadangan.engine.flow_kinds import FLOW_KINDS, net_outgo
from cadangan.engine.methods.level import zillmer
from cadangan.engine.methods.standing import Standing
from cadangan.engine.policies import Book
from cadangan.engine.premiums.blocks import price
from cadangan.engine.premiums.pricing import Pricing
from cadangan.engine.projection.inputs import years_of_inflation
from cadangan.engine.projection.running import Projector, batches_to_project, central_assumptions
from cadangan.engine.projection.walks import Walk, walks

# These are stored: append, never reorder.
CAUSES = ("stayed", "died", "lapsed", "surrendered", "other")
STAYED, DIED, LAPSED, SURRENDERED, OTHER = range(len(CAUSES))
ACQUISITION = "acquisition"
PERIOD_FLOWS = (*(kind.name for kind in FLOW_KINDS), ACQUISITION)
# What a reinsurer pays back is filed under the flow that it recovers, and what it is paid under `premiums`.
RECOVERED_FLOWS = ("claims", "survival_benefits", "surrenders")
CEDED_FLOWS = ("premiums", *RECOVERED_FLOWS)
GROSS, CEDED = 0, 1  # the rows of an array of best estimates
_ONE_DAY = np.timedelta64(1, "D")


class Period(NamedTuple):
    old_date: datetime.date
    date: datetime.date


@dataclass(frozen=True)
class Exits(Rows):
    cause: Ints  # index into CAUSES
    date: Dates  # NaT where there is none

    @classmethod
    def none(cls, size: int) -> "Exits":
        return cls(np.full(size, STAYED, np.int8), np.full(size, "NaT", "datetime64[D]"))


class Amounts:
    """The money of each row's period, multiplied by the row's count. Flows carry no sign."""

    def __init__(self, size: int, flows: Sequence[str]) -> None:
        self.expected = {name: np.zeros(size) for name in flows}
        self.actual = {name: np.zeros(size) for name in flows}
        self.at_issue = np.zeros(size)  # a new policy's best estimate, with its first premium and acquisition
        self.rolled = np.zeros(size)  # the best estimate on the new date, were the policy still in force
        self.coverage_units = np.zeros(size)  # those provided

    def put(self, rows: Ints, part: "Amounts") -> None:
        self.at_issue[rows], self.rolled[rows] = part.at_issue, part.rolled
        for name, flow in part.expected.items():
            self.expected[name][rows] = flow
        self.put_actual(rows, part, np.ones(len(rows), bool))

    def put_actual(self, rows: Ints, part: "Amounts", chosen: Bools) -> None:
        self.coverage_units[rows[chosen]] = part.coverage_units[chosen]
        for name, flow in part.actual.items():
            self.actual[name][rows[chosen]] = flow[chosen]


class PeriodValues:
    """The period of each row of a book. What is ceded is as the reinsurer sees it, and its flows have no default."""

    def __init__(self, size: int, *, cedes: bool) -> None:
        self.is_projected = np.zeros(size, bool)  # the other rows have 0 in everything
        self.gross, self.ceded = Amounts(size, PERIOD_FLOWS), Amounts(size, CEDED_FLOWS) if cedes else None
        self.dying, self.lapsing = np.zeros((2, size))  # the shares that are expected to
        self.default = np.zeros(size)  # the share of the recoveries that the best estimates leave out
        self.exits = Exits.none(size)  # as the actual flows take them

    def put(self, rows: Ints, part: "PeriodValues") -> None:
        """Fills these rows from the values of a book that has just them."""
        for name in ("is_projected", "dying", "lapsing", "default"):
            getattr(self, name)[rows] = getattr(part, name)
        for own, given in self._paired_with(part):
            own.put(rows, given)
        self.exits.cause[rows], self.exits.date[rows] = part.exits.cause, part.exits.date

    def put_actual(self, rows: Ints, part: "PeriodValues") -> None:
        """Replaces what these rows really did by what they did on another record, where that could be projected."""
        for own, given in self._paired_with(part):
            own.put_actual(rows, given, part.is_projected)

    def _paired_with(self, part: "PeriodValues") -> list[tuple[Amounts, Amounts]]:
        return [(self.gross, part.gross), *([(self.ceded, part.ceded)] if self.ceded and part.ceded else [])]


@dataclass(frozen=True)
class Block:
    """Priced policies, with their rows in the book."""

    rows: Ints
    pricing: Pricing
    count: Floats

    def take(self, chosen: Ints) -> "Block":
        if len(chosen) == len(self.rows):
            return self
        pricing = replace(self.pricing, contracts=self.pricing.contracts.take(chosen))
        return Block(self.rows[chosen], pricing, self.count[chosen])

    @property
    def plan(self) -> Ints:
        return self.pricing.contracts.policies.tariff_index

    def is_running(self, since: Elapsed) -> Bools:
        return (since.years >= 0) & (since.all_months < months_of_cover(self.pricing.contracts))


class Stretch(NamedTuple):
    """A block of the policies that can be taken through a period, and where each starts and stops."""

    block: Block
    since: Elapsed  # on the old date, or at issue
    until: Elapsed  # on the new date
    stop: Elapsed  # when it leaves, or else on the new date
    exits: Exits  # as the actual flows take them
    inflated_since: Floats  # the years for which prices have risen at `since`
    inflated_until: Floats

    def acquisition(self, tariffs: Sequence[Basis]) -> Floats:
        """The expenses at one policy's issue."""
        expenses, plan = [one.expenses for one in central_assumptions(tariffs)], self.block.plan
        by_sum = spread([one.acquisition for one in expenses], plan) * self.block.pricing.contracts.sum_assured
        return by_sum + spread([one.acquisition_per_policy for one in expenses], plan)

    def surrender_values(self) -> Floats:
        """What one policy takes if it has lapsed or been surrendered."""
        found = np.zeros(len(self.block.rows))
        if len(chosen := np.flatnonzero(np.isin(self.exits.cause, (LAPSED, SURRENDERED)))):
            pricing = self.block.take(chosen).pricing
            standing = Standing(pricing, self.stop.take(chosen))
            (reserve,) = standing.reserves([zillmer(pricing)])
            found[chosen] = standing.surrender_values(reserve, pricing.charged_premium)
        return found


def stretches(
    book: Book, basis: Basis, period: Period, exits: Exits, refused: Sequence[Fault], *, is_new: bool
) -> Iterator[Stretch]:
    """Prices a book a block at a time, and leaves out the rows that have no period to project."""
    tariffs, valued_on = basis.tariffs, period.date if is_new else period.old_date
    start = _at_issue(len(book)) if is_new else elapsed(book.issue_date, np.datetime64(period.old_date, "D"))
    end = elapsed(book.issue_date, np.datetime64(period.date, "D"))
    for rows, pricing in price(book.policies, basis, list(refused)):
        block, since = Block(rows, pricing, book.count[rows]), start.take(rows)
        is_sound = block.is_running(since) & _has_best_estimate(tariffs, block.plan)
        if is_new:  # one that has left again was never valued, so its rates may not cover it
            for fault in Projector(pricing, tariffs, since, block.count, margins=False).faults:
                is_sound &= ~fault.rows
        if not len(chosen := np.flatnonzero(is_sound)):
            continue
        block = block.take(chosen)
        until, issue_date = end.take(block.rows), book.issue_date[block.rows]
        settled = _settled(exits.take(block.rows), block, issue_date, until, period)
        # A new policy's flows are seen from the new date, so at its issue prices were lower.
        years_before = (until.all_months + until.month_fraction) / 12 * is_new
        inflated_since = years_of_inflation(tariffs, block.plan, valued_on) - years_before
        inflated_until = years_of_inflation(tariffs, block.plan, period.date, valued_on)
        stop = _at_exits(until, issue_date, settled)
        yield Stretch(block, since.take(chosen), until, stop, settled, inflated_since, inflated_until)


def roll_book(
    book: Book, basis: Basis, period: Period, exits: Exits, refused: Sequence[Fault] = (), *, is_new: bool
) -> PeriodValues:
    """Takes a book from the old date to the new on the old basis, or new policies from issue on the new basis.

    `exits` are as the extracts report them. The statuses in `book` are not read.
    """
    found, tariffs = PeriodValues(len(book), cedes=basis.cedes), basis.tariffs
    both = [found.gross, *filter(None, [found.ceded])]
    for stretch in stretches(book, basis, period, exits, refused, is_new=is_new):
        block = stretch.block
        if is_new:
            at_issue = _best_estimates(block, tariffs, stretch.since, stretch.inflated_since, from_issue=True)
            for amounts, values in zip(both, at_issue, strict=False):
                amounts.at_issue[block.rows] = values
        _add_flows(found, stretch, tariffs, is_new)
        rolled = _best_estimates(block, tariffs, stretch.until, stretch.inflated_until)
        for amounts, values in zip(both, rolled, strict=False):
            amounts.rolled[block.rows] = np.nan_to_num(values)  # on these rates, nobody is left to hold a reserve for
    return found


def best_estimates(book: Book, basis: Basis, period: Period, refused: Sequence[Fault] = ()) -> Floats:
    """Values a book on the new date and the old basis, without margins, as [GROSS or CEDED, row].

    A row that cannot be valued gets NaN.
    """
    found, since = np.full((2, len(book)), np.nan), elapsed(book.issue_date, np.datetime64(period.date, "D"))
    for rows, pricing in price(book.policies, basis, list(refused)):
        block = Block(rows, pricing, book.count[rows])
        inflated_for = years_of_inflation(basis.tariffs, block.plan, period.date, period.old_date)
        found[:, rows] = _best_estimates(block, basis.tariffs, since.take(rows), inflated_for)
    return found


def _at_issue(size: int) -> Elapsed:
    return Elapsed(np.zeros(size, np.int64), np.zeros(size, np.int64), np.zeros(size), np.zeros(size))


def _has_best_estimate(tariffs: Sequence[Basis], plan: Ints) -> Bools:
    return spread([tariff.best_estimate is not None for tariff in tariffs], plan, bool)


def _best_estimates(
    block: Block, tariffs: Sequence[Basis], since: Elapsed, inflated_for: Floats, *, from_issue: bool = False
) -> Floats:
    """Gives 0 for a policy that is not running, and NaN for one that cannot be projected."""
    is_running = block.is_running(since)
    found = np.tile(np.where(is_running, np.nan, 0.0), (2, 1))
    for chosen in batches_to_project(tariffs, block.plan, since, np.flatnonzero(is_running)):
        while len(chosen):
            some = block.take(chosen)
            projector = Projector(
                some.pricing, tariffs, since.take(chosen), some.count, inflated_for[chosen], margins=False
            )
            if not projector.faults:
                projected = projector.run(from_issue=from_issue)
                found[GROSS, chosen] = net_outgo(projected.present_values)
                found[CEDED, chosen] = 0.0 - net_outgo(projected.ceded) if projected.ceded else 0.0
                break
            chosen = chosen[~np.any([fault.rows for fault in projector.faults], axis=0)]
    return found


def _settled(reported: Exits, block: Block, issue_date: Dates, until: Elapsed, period: Period) -> Exits:
    """Dates every exit within the period and the policy's term. Without a cause, a term's end is not an exit."""
    cause = np.where((reported.cause == OTHER) & ~block.is_running(until), STAYED, reported.cause)
    leaving, dates = np.flatnonzero(cause != STAYED), Exits.none(len(cause)).date
    old_day, day = np.array(period, "datetime64[D]")
    issued, given = issue_date[leaving], reported.date[leaving]
    start = np.maximum(issued, old_day)
    half_way = start + (day - start + _ONE_DAY) // (2 * _ONE_DAY) * _ONE_DAY
    last_day = add_months(issued, months_of_cover(block.pricing.contracts)[leaving]) - _ONE_DAY
    dates[leaving] = np.maximum(np.where(np.isnat(given), half_way, given), start).clip(max=np.minimum(last_day, day))
    return Exits(cause, dates)


def _at_exits(until: Elapsed, issue_date: Dates, exits: Exits) -> Elapsed:
    """Where each policy stands when it leaves, or else on the new date."""
    leaving = np.flatnonzero(exits.cause != STAYED)
    stop = {name: np.array(column) for name, column in vars(until).items()}
    for name, column in vars(elapsed(issue_date[leaving], exits.date[leaving])).items():
        stop[name][leaving] = column
    return Elapsed(**stop)


def _add_flows(found: PeriodValues, stretch: Stretch, tariffs: Sequence[Basis], is_new: bool) -> None:
    block, exits, stops = stretch.block, stretch.exits, (stretch.until, stretch.stop)
    rows, count, gross = block.rows, block.count, found.gross
    expected, actual = walks(block.pricing, tariffs, stretch.since, stops, stretch.inflated_since, from_issue=is_new)
    at_issue = {ACQUISITION: stretch.acquisition(tariffs)} if is_new else {}
    on_exit = {"claims": actual.death_benefit * (exits.cause == DIED), "surrenders": stretch.surrender_values()}
    for columns, flows in ((gross.expected, expected.flows), (gross.actual, actual.flows | on_exit)):
        for name, flow in (flows | at_issue).items():
            columns[name][rows] = count * flow
    gross.at_issue[rows] += gross.expected[ACQUISITION][rows]
    found.is_projected[rows], gross.coverage_units[rows] = True, count * actual.coverage_units
    found.dying[rows], found.lapsing[rows] = expected.died, expected.lapsed
    found.exits.cause[rows], found.exits.date[rows] = exits.cause, exits.date
    if found.ceded and expected.ceded:
        on_death = actual.death_recovery * (exits.cause == DIED)
        _add_ceded_flows(found.ceded, gross, block, tariffs, (expected, actual), on_death)
        found.default[rows] = default_shares(tariffs, block.plan)


def _add_ceded_flows(
    ceded: Amounts, gross: Amounts, block: Block, tariffs: Sequence[Basis], both: tuple[Walk, Walk], on_death: Floats
) -> None:
    """On original terms a share of every benefit comes back. Under a risk premium only deaths bring a recovery."""
    rows, policies, (expected, actual) = block.rows, block.pricing.contracts.policies, both
    coinsured = coinsured_shares(policies, tariffs)
    for own, whole, walk, of_deaths in (
        (ceded.expected, gross.expected, expected, expected.ceded["recoveries"]),
        (ceded.actual, gross.actual, actual, on_death),
    ):
        own["premiums"][rows] = block.count * walk.ceded["ceded_premiums"]
        for name in RECOVERED_FLOWS:
            own[name][rows] = coinsured * whole[name][rows]
        own["claims"][rows] += block.count * of_deaths * (coinsured == 0)
    ceded.coverage_units[rows] = ceded_shares(policies, tariffs) * gross.coverage_units[rows]
