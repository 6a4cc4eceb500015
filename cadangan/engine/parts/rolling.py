"""A book between two dates, by part: its expected and actual flows, its expected closing, and new policies at issue."""

from collections.abc import Sequence

import numpy as np

from cadangan.engine.arrays import Floats, as_run
from cadangan.engine.assumptions.basis import Basis
from cadangan.engine.faults import Fault
from cadangan.engine.parts import projecting
from cadangan.engine.parts.amounts import ACQUISITION, RISK, PeriodParts
from cadangan.engine.parts.locked import Locks, curves_of
from cadangan.engine.parts.projecting import Sorter
from cadangan.engine.period import CEDED, DIED, GROSS, Exits, Period, Stretch, stretches
from cadangan.engine.policies import Book
from cadangan.engine.projection import layout
from cadangan.engine.projection.discounting import Curves
from cadangan.engine.projection.layout import ROW
from cadangan.engine.projection.parts_loop import CLAIMS_AT_RISK, VALUE_ROWS
from cadangan.engine.projection.running import Projector
from cadangan.engine.projection.walks import Walker


def roll_in_parts(
    book: Book, basis: Basis, period: Period, exits: Exits, locks: Locks, refused: Sequence[Fault] = (), *, is_new: bool
) -> PeriodParts:
    """Takes a book from the old date to the new on the old basis, or new policies from issue on the new basis.

    `exits` are as the extracts report them. The statuses in `book` are not read.
    """
    found = PeriodParts(len(book), cedes=basis.cedes)
    if not len(book):
        return found
    locks = locks.in_use()
    curves = curves_of(period.date, locks)
    if is_new:
        v = np.array([one.v(period.date) for one in locks.curves])[locks.index]
    else:
        growth = np.array([one.growth(*period) for one in locks.curves])[locks.index]

    workload = 0
    for stretch in stretches(book, basis, period, exits, refused, is_new=is_new):
        rows, until = stretch.block.rows, stretch.until
        found.growth[rows] = v[rows] ** -(until.all_months + until.month_fraction) if is_new else growth[rows]
        roll = _Roll(found, stretch, basis.tariffs, curves, v[rows] if is_new else None, workload)
        roll.finish()
        workload = roll.workload
    return found


class _Roll:
    """One block's period. Making it prepares the loop's inputs, and `finish` runs it and fills in the block's rows.

    `v` is each new policy's discount for a month, or None for existing policies.
    """

    def __init__(
        self,
        found: PeriodParts,
        stretch: Stretch,
        tariffs: Sequence[Basis],
        curves: Curves,
        v: Floats | None,
        months_before: int,
    ) -> None:
        block, is_new = stretch.block, v is not None
        rows, contracts = block.rows, block.pricing.contracts
        self._found, self._stretch, self._at, self._size = found, stretch, as_run(rows), len(rows)
        found.is_projected[rows], found.weight[rows] = True, block.count * contracts.sum_assured
        found.is_short_and_level[rows] = projecting.is_short_and_level(contracts)
        found.exits.cause[rows], found.exits.date[rows] = stretch.exits.cause, stretch.exits.date
        self._sorter, self._surrender_values = Sorter.of(contracts.policies, tariffs), stretch.surrender_values()
        self._acquisition = stretch.acquisition(tariffs) if is_new else 0.0

        walker = Walker(block.pricing, tariffs, stretch.since, stretch.until, stretch.inflated_since, from_issue=is_new)
        self.workload = months_before + walker.policy_months
        self._walks = walker.expected_and_staying(stretch.stop)
        self._discounted_walks = None if v is None else walker.discounted_to_issue(v)

        self._running, self._rolling = np.flatnonzero(block.is_running(stretch.until)), None
        self._is_outlived = np.zeros(len(rows), bool)  # on these rates, or with their margin, nobody is left alive
        if len(running := self._running):
            some, until = block.take(running), stretch.until.take(running)
            projector = Projector(some.pricing, tariffs, until, some.count, stretch.inflated_until[running])
            own = projecting.curves_at(curves, some.rows)
            self._rolling = projecting.projection_inputs(projector, len(running), own), own
            for fault in projector.faults:
                self._is_outlived[running[fault.rows]] = True

    def finish(self) -> None:
        at, count, sorter = self._at, self._stretch.block.count, self._sorter
        walks, rolled = projecting.walked(self._walks, self._size, self.workload), self._rolled()
        expected, actual = walks.values[:, 0]
        has_died, at_stop = self._stretch.exits.cause == DIED, walks.at_stop[1]
        actual[ROW.claims] = at_stop[layout.DEATH_BENEFIT] * has_died
        actual[CLAIMS_AT_RISK] = at_stop[layout.SUM_AT_RISK] * has_died
        actual[ROW.surrenders] = self._surrender_values
        flows = [sorter.flows(values, self._acquisition) for values in (expected, actual)]
        expected_closing = sorter.parts(rolled) * _staying(walks.at_stop[0])
        expected_closing[:, RISK, self._is_outlived] = 0.0
        new = self._new(rolled)
        for number, side in enumerate(filter(None, [self._found.gross, self._found.ceded])):
            side.expected[:, at], side.actual[:, at] = (count * one[number] for one in flows)
            side.expected_closing[:, at] = expected_closing[number]
            side.units[at] = count * at_stop[layout.COVERAGE_UNITS] * (sorter.ceded if number == CEDED else 1.0)
            if new is not None:
                side.new[:, at] = new[number]

    def _rolled(self) -> Floats:
        """The values on the new date, were each policy still in force, as [scenario, row of values, policy]."""
        if not self._rolling:
            return np.zeros((1, VALUE_ROWS, self._size))
        values = projecting.projected(*self._rolling, self.workload).values[:, 0]
        if len(self._running) == self._size:
            return values
        found = np.zeros((*values.shape[:2], self._size))
        found[..., self._running] = values
        return found

    def _new(self, rolled: Floats) -> Floats | None:
        """The flows and the expected closing, discounted to issue. With margins, another share stays to the close."""
        if not self._discounted_walks:
            return None
        count, growth = self._stretch.block.count, self._found.growth[self._at]
        walks = projecting.walked(self._discounted_walks, self._size, self.workload)
        staying = np.array([_staying(at_stop) for at_stop in walks.at_stop])[:, None]
        found = self._sorter.parts(count * walks.values[:, 0] + rolled * staying / growth)
        found[GROSS, ACQUISITION] += count * self._acquisition
        return found


def _staying(at_stop: Floats) -> Floats:
    return 1 - at_stop[layout.DIED] - at_stop[layout.LAPSED]
