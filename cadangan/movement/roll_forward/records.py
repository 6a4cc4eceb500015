"""Completes the records on which policies go through a period."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from cadangan.engine.arrays import Ints
from cadangan.engine.assumptions.basis import Basis
from cadangan.engine.policies import IN_FORCE, PAID_UP, Book
from cadangan.movement.roll_forward.extracts import Extract
from cadangan.movement.treaties import resolved_in_spite_of_treaties
from cadangan.portfolio.terms import Resolved


def as_in_force(extract: Extract, rows: Ints, basis: Basis) -> Resolved:
    """Completes some rows from the basis. One that has left was in force in the period, so it needs all its terms."""
    records = extract.records(rows)
    status = np.where(records["status"].to_numpy() == PAID_UP, PAID_UP, IN_FORCE)
    return resolved_in_spite_of_treaties(_with_status(records, status), basis)


def with_premiums_paid(book: Book, extract: Extract, rows: Ints, basis: Basis) -> Book:
    """Gives back to paid-up rows the premium that they state. A valuation drops it, but it is what came in at issue."""
    if not len(paid_up := np.flatnonzero(book.status == PAID_UP)):
        return book
    records = _with_status(extract.records(rows[paid_up]), np.full(len(paid_up), IN_FORCE))
    paying = resolved_in_spite_of_treaties(records, basis)
    stated, premiums = paying.book.policies.annual_premium, np.array(book.policies.annual_premium)
    premiums[paid_up] = np.where(stated > 0, stated, premiums[paid_up])
    return replace(book, policies=replace(book.policies, annual_premium=premiums))


def _with_status(records: pa.Table, status: Ints) -> pa.Table:
    return records.set_column(records.column_names.index("status"), "status", pa.array(status, pa.int8()))
