"""The change between two valuations, with policies matched by their numbers. Rows that share a number count as one."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cadangan.engine.methods import METHOD_NAMES
from cadangan.portfolio.partitions import partitioned
from cadangan.portfolio.totals import add_up, by_method

MOVERS_SHOWN = 20


@dataclass(frozen=True)
class GroupChange:
    policies: int
    changes: Mapping[str, float]  # by method


@dataclass(frozen=True)
class Mover:
    policy_id: str
    group: str
    changes: Mapping[str, float]


@dataclass(frozen=True)
class Comparison:
    groups: Mapping[str, GroupChange]  # left, joined and both
    movers: Sequence[Mover]

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        groups = {name: GroupChange(group["policies"], by_method(group)) for name, group in data["groups"].items()}
        return cls(groups, tuple(Mover(**mover) for mover in data["movers"]))


def compare(
    before: Iterable[pa.Table], after: Iterable[pa.Table], parts: int, wanted: Iterable[int]
) -> Iterator[dict[str, Any]]:
    """The JSON of each wanted part, for `combine`. Only one part of the policies in force is in memory at a time."""
    with partitioned(map(_in_force, before), parts) as old, partitioned(map(_in_force, after), parts) as new:
        for part in wanted:
            yield _compare_part(old[part], new[part])


def _compare_part(old: pa.Table, new: pa.Table) -> dict[str, Any]:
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


def _in_force(results: pa.Table) -> pa.Table:
    return results.select(["policy_id", *METHOD_NAMES]).filter(pc.equal(results["state"], "in_force"))
