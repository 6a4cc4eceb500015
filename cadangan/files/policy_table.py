"""A book of policies as an Arrow table. This is a stored format: portfolios are kept as Parquet blocks of it."""

import numpy as np
import pyarrow as pa

from cadangan.engine.policies import Book, Policies
from cadangan.engine.policy_rules import POLICY_FIELDS

POLICY_SCHEMA = pa.schema(
    [
        ("row", pa.int64()),  # the row's number in the user's file
        ("policy_id", pa.string()),
        ("name", pa.string()),
        ("product", pa.int8()),
        ("age", pa.int16()),
        ("sex", pa.int8()),
        ("second_age", pa.int16()),
        ("second_sex", pa.int8()),
        ("sum_assured", pa.float64()),
        ("maturity_benefit", pa.float64()),
        ("term", pa.int16()),
        ("premium_term", pa.int16()),
        ("premium_frequency", pa.int8()),
        ("issue_date", pa.date32()),
        ("count", pa.float64()),
        ("status", pa.int8()),
    ]
)


def policy_table(book: Book, row: np.ndarray, policy_id: pa.Array, name: pa.Array) -> pa.Table:
    columns = {field: getattr(book.policies, field) for field in POLICY_FIELDS}
    columns |= {"row": row, "policy_id": policy_id, "name": name}
    columns |= {"issue_date": book.issue_date, "count": book.count, "status": book.status}
    return pa.table(columns, schema=POLICY_SCHEMA)


def book_of(table: pa.Table) -> Book:
    policies = Policies(**{field: table[field].to_numpy() for field in POLICY_FIELDS})
    return Book(policies, *(table[field].to_numpy() for field in ("issue_date", "count", "status")))
