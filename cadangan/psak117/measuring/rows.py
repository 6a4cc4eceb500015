"""Lays out each policy's own figures as a table, from which a group lists its policies. This is a stored format."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from cadangan.engine.arrays import sorted_distinct
from cadangan.psak117.measuring.placing import Placer
from cadangan.psak117.measuring.projecting import Projected
from cadangan.psak117.sums import CEDED, UNEARNED_PREMIUM, UNITS_PROVIDED, UNITS_REMAINING

# The first six are totals: the other parts less the premiums. Flows have no share of the ledger.
# Where either basis has a treaty, the twin's figures follow, each under the same name after CEDED.
ROW_FIGURES = (
    *("new", "expected", "actual", "expected_closing", "closing", "current"),
    *(UNITS_PROVIDED, UNITS_REMAINING, UNEARNED_PREMIUM),
)


def policy_rows(
    about: pa.Table, flows: Sequence[Projected], closing: Projected, placer: Placer, *, cedes: bool
) -> pa.Table:
    """Gives each policy a row in its cell, in the order of the cells. `about` has a row for each policy of the part.

    A policy whose new record is in another cell has two rows, so that the rows of any group add up to its figures.
    """
    pieces, size = [*flows, closing], max(len(about), 1)
    own_keys = [piece.cells * size + piece.policies for piece in pieces]
    keys = sorted_distinct(np.concatenate(own_keys))
    cells, policies = np.divmod(keys, size)
    names = ["count", *ROW_FIGURES, *(CEDED + name for name in ROW_FIGURES if cedes)]
    figures = {"is_closing": np.zeros(len(keys), bool)} | {name: np.zeros(len(keys)) for name in names}
    for piece, its_keys in zip(pieces, own_keys, strict=True):
        at = np.searchsorted(keys, its_keys)
        figures["is_closing"][at] = piece is closing
        for name, column in piece.own.items():
            figures[name][at] = column + 0.0  # adding 0 turns −0 into 0
    distinct = sorted_distinct(cells)
    places = np.searchsorted(distinct, cells).astype(np.int32)
    cell = pa.DictionaryArray.from_arrays(places, pa.array(placer.keys_of(distinct), pa.string()))
    return pa.table({"cell": cell} | {name: about[name].take(policies) for name in about.column_names} | figures)
