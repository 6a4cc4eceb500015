"""Hands some records of an extract to the engine, each with its locked curve, and sums what comes back by cell."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cadangan.engine.arrays import Ints
from cadangan.engine.assumptions.basis import Basis
from cadangan.engine.faults import Fault
from cadangan.engine.parts.closing import value_in_parts
from cadangan.engine.parts.locked import Locks
from cadangan.engine.parts.rolling import roll_in_parts
from cadangan.engine.period import Exits, Period
from cadangan.engine.policies import Book
from cadangan.i18n import gettext as _
from cadangan.movement.bases import BasisPath
from cadangan.movement.roll_forward.extracts import Extract
from cadangan.movement.roll_forward.records import as_in_force, with_premiums_paid
from cadangan.movement.roll_forward.roles import EXISTING, NEW, Roles
from cadangan.psak117.measuring.adding import NO_SUMS, CellSums, Columns, by_cell
from cadangan.psak117.measuring.figures import closing_columns, flow_columns
from cadangan.psak117.measuring.placing import Placer
from cadangan.psak117.measuring.refusals import allocation_fault, refuse_rows
from cadangan.psak117.sums import BOOKED, CEDED


class Projected(NamedTuple):
    """The flows or the closing values of some policies. Each array has one entry for each, in the order of `cells`."""

    policies: Ints  # their places among the policies of the part
    cells: Ints
    own: Columns  # the count and the totals that each policy's row keeps
    sums: CellSums


_NOBODY = Projected(NO_SUMS.cells, NO_SUMS.cells, {}, NO_SUMS)


class _Placed(NamedTuple):
    """The records that can be projected, in the order of their cells."""

    order: Ints  # their places among all the records that were given
    book: Book
    cells: Ints
    locks: Locks
    faults: list[Fault]  # of all the records that were given; those that have any are not here


@dataclass(frozen=True)
class Projection:
    """Projects the parts of one period. An opening is a period that starts and ends on one date."""

    path: BasisPath
    period: Period
    placer: Placer
    discount_units: bool

    def closing(self, new: Extract, policies: Ints, rows: Ints) -> Projected:
        """Values the policies in force, which are these rows of the extract. One that cannot be valued is refused."""
        if not len(rows):
            return _NOBODY
        basis = self.path.new
        order, book, cells, locks, faults = self._placed(new, rows, basis)
        refuse_rows(new, rows, basis, faults)
        found = value_in_parts(book, basis, self.period.date, locks, discount_units=self.discount_units)
        is_allocated = self.placer.are_allocated(cells)
        faults = found.faults or [allocation_fault(is_allocated & ~found.is_short_and_level)]
        refuse_rows(new, rows[order], basis, faults)
        summed, own = closing_columns(found, book.count, is_allocated)
        for name in (BOOKED, CEDED + BOOKED)[: 1 + basis.cedes]:
            summed[name] = new.facts[name].to_numpy()[rows[order]]
        return Projected(policies[order], cells, own, by_cell(cells, summed))

    def flows(self, old: Extract, new: Extract, roles: Roles, role: int) -> tuple[Projected, Exits]:
        """Takes the EXISTING or the NEW policies through the period, and says how each left.

        Those that cannot be projected are not in the result.
        """
        is_new, policies = role == NEW, np.flatnonzero(roles.role == role)
        if not len(policies):
            return _NOBODY, Exits.none(0)
        extract, at, basis = (new, roles.new_at, self.path.new) if is_new else (old, roles.old_at, self.path.old)
        order, book, cells, locks, _faults = self._placed(extract, at[policies], basis, from_issue=is_new)
        policies = policies[order]
        found = roll_in_parts(book, basis, self.period, roles.exits.take(policies), locks, is_new=is_new)
        is_long_or_uneven = found.is_projected & ~found.is_short_and_level
        refuse_rows(
            extract, at[policies], basis, [allocation_fault(self.placer.are_allocated(cells) & is_long_or_uneven)]
        )
        if role == EXISTING and len(chosen := np.flatnonzero(roles.is_made_paid_up[policies])):
            now, exits = as_in_force(new, roles.new_at[policies[chosen]], self.path.start), Exits.none(len(chosen))
            theirs = Locks(locks.curves, locks.index[chosen])
            walked = roll_in_parts(now.book, self.path.start, self.period, exits, theirs, now.faults, is_new=False)
            found.put_actual(chosen, walked)
        summed, own = flow_columns(found, book.count, is_new=is_new)
        done = slice(None) if found.is_projected.all() else found.is_projected
        summed, own = ({name: column[done] for name, column in columns.items()} for columns in (summed, own))
        return Projected(policies[done], cells[done], own, by_cell(cells[done], summed)), found.exits.take(done)

    def _placed(self, extract: Extract, rows: Ints, basis: Basis, *, from_issue: bool = False) -> _Placed:
        terms = as_in_force(extract, rows, basis)
        book = with_premiums_paid(terms.book, extract, rows, basis) if from_issue else terms.book
        faults = [*terms.faults, _no_best_estimate(book, basis)]
        fit = np.flatnonzero(~np.any([fault.rows for fault in faults], axis=0))
        cells = self.placer.cells_of(book.take(fit), basis)
        by_cells = np.argsort(cells, kind="stable")
        order, cells = fit[by_cells], cells[by_cells]
        return _Placed(order, book.take(order), cells, self.placer.locks_of(cells), faults)


def _no_best_estimate(book: Book, basis: Basis) -> Fault:
    lacks = np.array([tariff.best_estimate is None for tariff in basis.tariffs])
    message = _("This policy has no best-estimate assumptions. Give them in the basis.")
    return Fault("best_estimate", lacks[book.policies.tariff_index], message)
