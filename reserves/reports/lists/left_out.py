"""The rows of a file that are in no total: those that could not be read, and those that the basis cannot value."""

from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc
from django.utils.translation import gettext as _

from cadangan.files.portfolios import PROBLEM_SCHEMA
from cadangan.portfolio.results import value_policies
from reserves import storage
from reserves.models import Valuation

_COLUMNS = ("row", "policy_id", "column", "value", "message")


def left_out_tables(valuation: Valuation) -> Iterator[pa.Table]:
    """A row for each cause, under labels."""
    labels = [_("Row"), _("Policy number"), _("Column"), _("Value"), _("What to do")]
    for source in (storage.problem_tables(valuation.portfolio), _not_valued(valuation)):
        for table in source:
            columns = {name: table[name] for name in _COLUMNS}
            columns["column"] = pc.if_else(pc.equal(table["column"], ""), table["field"], table["column"])
            yield pa.table(list(columns.values()), names=labels)


def _not_valued(valuation: Valuation) -> Iterator[pa.Table]:
    """The causes are not stored, so these rows are tried again."""
    headers = valuation.portfolio.as_read.columns
    for index in valuation.chunks.filter(totals__rows__not_valued__gt=0).values_list("index", flat=True):
        is_refused = pc.equal(storage.results(valuation, index)["state"], "not_valued")
        policies = storage.policies(valuation.portfolio, index).filter(is_refused)
        numbers = dict(zip(policies["row"].to_pylist(), policies["policy_id"].to_pylist(), strict=True))
        causes = [
            {"row": one.row, "field": one.field or "", "value": one.value or "", "message": one.message}
            for one in value_policies(policies, valuation.basis(), valuation.date).problems()
        ]
        found = [
            one | {"policy_id": numbers[one["row"]], "column": headers.get(str(one["field"]), "")} for one in causes
        ]
        yield pa.Table.from_pylist(found, PROBLEM_SCHEMA)
