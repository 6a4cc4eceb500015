"""Per-policy results as an Arrow table. This is a stored format: valuations keep Parquet chunks of it."""

import datetime
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from cadangan.engine.basis import Basis
from cadangan.engine.methods import METHOD_NAMES
from cadangan.engine.policies import STATES, Book
from cadangan.engine.valuation import BookValues, value_book
from cadangan.files.policy_table import book_of
from cadangan.problems import Problem
from cadangan.requests.policy import policy_json
from cadangan.requests.reading import shown


@dataclass(frozen=True)
class ValuedPolicies:
    policies: pa.Table
    book: Book
    values: BookValues

    def results(self) -> pa.Table:
        values = self.values
        return pa.table(
            {
                "policy_id": self.policies["policy_id"],
                "state": pa.array(STATES).take(values.state),
                "net_premium": values.net_premium,
                "gross_premium": values.gross_premium,
                **dict(zip(METHOD_NAMES, values.reserves, strict=True)),
            }
        )

    def problems(self, limit: int | None = None) -> list[Problem]:
        """Why the basis could not value some rows, in the order of the file."""
        found = [(index, fault) for fault in self.values.faults for index in np.flatnonzero(fault.rows)[:limit]]
        problems = []
        for index, fault in sorted(found, key=lambda pair: pair[0])[:limit]:
            value = policy_json(self.book.policies.take(slice(index, index + 1)))[fault.field]
            problems.append(
                Problem(fault.field, fault.message, self.policies["row"][index].as_py(), None, shown(value))
            )
        return problems


def value_policies(policies: pa.Table, basis: Basis, date: datetime.date) -> ValuedPolicies:
    book = book_of(policies)
    return ValuedPolicies(policies, book, value_book(book, basis, np.datetime64(date, "D")))
