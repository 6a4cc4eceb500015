"""The change between two valuations, with policies matched by their numbers. Rows that share a number count as one."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cadangan.engine.methods import METHOD_NAMES
from cadangan.files.portfolios.repeats import text_hashes
from cadangan.portfolio.totals import add_up

MOVERS_SHOWN = 20


def compare(before: Iterable[pa.Table], after: Iterable[pa.Table], part: int, parts: int) -> dict[str, Any]:
    """Compare the policies in force whose numbers hash to one of `parts` parts, which bounds the memory."""
    old, new = (_in_force(results, part, parts) for results in (before, after))
    ids = pa.chunked_array(old["policy_id"].chunks + new["policy_id"].chunks, pa.string())
    numbers = ids.combine_chunks().dictionary_encode()
    was_at, is_at = np.split(numbers.indices.to_numpy(), [len(old)])
    size = len(numbers.dictionary)
    was, remains = np.bincount(was_at, minlength=size) > 0, np.bincount(is_at, minlength=size) > 0
    groups = {"left": was & ~remains, "joined": remains & ~was, "both": was & remains}
    changes = {
        name: np.bincount(is_at, new[name].to_numpy(), size) - np.bincount(was_at, old[name].to_numpy(), size)
        for name in METHOD_NAMES
    }
    largest = np.zeros(size)
    for change in changes.values():
        np.maximum(largest, np.abs(change), out=largest)
    movers = [index for index in np.argsort(-largest, kind="stable")[:MOVERS_SHOWN] if largest[index] > 0]
    return {
        "groups": {
            group: {"policies": int(rows.sum())} | {name: float(change[rows].sum()) for name, change in changes.items()}
            for group, rows in groups.items()
        },
        "movers": [
            {
                "policy_id": numbers.dictionary[index].as_py(),
                "group": next(group for group, rows in groups.items() if rows[index]),
                "changes": {name: float(change[index]) for name, change in changes.items()},
            }
            for index in movers
        ],
    }


def combine(parts: Sequence[dict[str, Any]]) -> dict[str, Any]:
    movers = [mover for part in parts for mover in part["movers"]]
    movers.sort(key=lambda mover: -max(map(abs, mover["changes"].values())))
    return {"groups": add_up([part["groups"] for part in parts]), "movers": movers[:MOVERS_SHOWN]}


def _in_force(results: Iterable[pa.Table], part: int, parts: int) -> pa.Table:
    kept = []
    for table in results:
        rows = table.filter(pc.equal(table["state"], "in_force")).select(["policy_id", *METHOD_NAMES])
        if parts > 1 and len(rows):
            rows = rows.filter(text_hashes(rows["policy_id"].combine_chunks()) % parts == part)
        kept.append(rows)
    return pa.concat_tables(kept)
