"""The policies in force on a date, by part: on their locked curves, and on the basis's own."""

import datetime
from collections.abc import Sequence

import numpy as np

from cadangan.engine import policies as codes
from cadangan.engine.arrays import Bools, Floats, as_run
from cadangan.engine.assumptions.basis import Basis
from cadangan.engine.booking import booking_faults
from cadangan.engine.cession import default_shares
from cadangan.engine.contracts.dates import Elapsed, elapsed
from cadangan.engine.faults import Fault, add_fault
from cadangan.engine.methods.standing import Standing, states
from cadangan.engine.parts import projecting
from cadangan.engine.parts.amounts import INVESTMENT, SERVICE, ClosingParts
from cadangan.engine.parts.locked import LockedCurve, Locks, curves_of
from cadangan.engine.parts.projecting import Sorter
from cadangan.engine.period import CEDED, Block
from cadangan.engine.policies import Book
from cadangan.engine.premiums.blocks import price
from cadangan.engine.projection.inputs import years_of_inflation
from cadangan.engine.projection.parts_loop import PartsOutput
from cadangan.engine.projection.running import Projector, central_assumptions
from cadangan.engine.projection.treaty_inputs import commissions_by_year

_LOCKED, _CURRENT = 0, 1  # the two discountings


def value_in_parts(
    book: Book,
    basis: Basis,
    date: datetime.date,
    locks: Locks,
    refused: Sequence[Fault] = (),
    *,
    discount_units: bool = False,
) -> ClosingParts:
    """Values a book on a basis that has a best estimate. It refuses the same rows as a plain valuation."""
    found = ClosingParts(len(book), refused, cedes=basis.cedes)
    if len(book):
        _value_blocks(found, book, basis, date, locks, discount_units)
    return found


def _value_blocks(
    found: ClosingParts, book: Book, basis: Basis, date: datetime.date, locks: Locks, discount_units: bool
) -> None:
    tariffs, since_issue, workload = basis.tariffs, elapsed(book.issue_date, np.datetime64(date, "D")), 0
    own = [LockedCurve(one.discount, one.spread, date) for one in central_assumptions(tariffs)]
    curves = curves_of(date, locks.in_use(), Locks(own, book.policies.tariff_index))
    for rows, pricing in price(book.policies, basis, found.faults):
        block, status = Block(rows, pricing, book.count[rows]), book.status[rows]
        found.state[rows] = state = states(status, since_issue.take(rows), pricing.contracts)
        in_force = state == codes.IN_FORCE
        _refuse(found, block, booking_faults(pricing.contracts, tariffs, in_force, status == codes.PAID_UP))
        while len(chosen := np.flatnonzero(found.state[block.rows] == codes.IN_FORCE)):
            block = block.take(chosen)
            since, inflated_for = since_issue.take(block.rows), years_of_inflation(tariffs, block.plan, date)
            projector = Projector(block.pricing, tariffs, since, block.count, inflated_for)
            if projector.faults:
                _refuse(found, block, projector.faults)
                continue
            workload += projector.policy_months
            sorter = Sorter.of(block.pricing.contracts.policies, tariffs)
            _add_unearned(found, block, since, sorter, book.status[block.rows] == codes.PAID_UP, tariffs)
            some = projecting.curves_at(curves, block.rows)
            given = projecting.projection_inputs(projector, len(block.rows), some)
            out = projecting.projected(given, some, workload, counts_units=True, discounts_units=discount_units)
            _add_values(found, block, sorter, default_shares(tariffs, block.plan), out)
            break


def _refuse(found: ClosingParts, block: Block, faults: Sequence[Fault]) -> None:
    for fault in faults:
        found.state[block.rows[fault.rows]] = codes.NOT_VALUED
        add_fault(found.faults, fault, block.rows, len(found.state))


def _add_unearned(
    found: ClosingParts, block: Block, since: Elapsed, sorter: Sorter, is_paid_up: Bools, tariffs: Sequence[Basis]
) -> None:
    """Adds what premium allocation needs."""
    rows, pricing = block.rows, block.pricing
    found.is_short_and_level[rows] = projecting.is_short_and_level(pricing.contracts)
    unearned = block.count * Standing(pricing, since).unearned_premiums(pricing.charged_premium) * ~is_paid_up
    found.gross.unearned[rows] = unearned
    if found.ceded:
        commission = commissions_by_year(tariffs)[block.plan, since.years]
        found.ceded.unearned[rows] = sorter.coinsured * unearned * (1 - commission)


def _add_values(found: ClosingParts, block: Block, sorter: Sorter, default: Floats, out: PartsOutput) -> None:
    at = as_run(block.rows)
    closing, current = (sorter.parts(out.values[:, discounting]) for discounting in (_LOCKED, _CURRENT))
    units = sum(out.units)  # row by row, so that it rounds alike in a block of any size
    for number, side in enumerate(filter(None, [found.gross, found.ceded])):
        share = sorter.ceded if number == CEDED else 1.0
        side.closing[:, at], side.current[:, at] = closing[number], current[number]
        side.units[at], side.units_by_year[:, at] = share * units, share * out.units
    found.service_benefits[at] = sorter.service_benefits(out.values[0, _LOCKED])
    found.default_allowance[at] = default * (current[CEDED, INVESTMENT] + current[CEDED, SERVICE])
