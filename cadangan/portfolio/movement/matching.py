"""Pairing the old and the new rows by policy number, and saying what became of each policy."""

from collections import Counter
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cadangan.engine import policies as codes
from cadangan.engine.arrays import Bools, Floats, Ints
from cadangan.portfolio.movement.sides import STAGES, TERMS
from cadangan.portfolio.movement.steps import BASIS_STEPS, COMPARED, REASONS, STEPS
from cadangan.portfolio.places import NOWHERE

_ABSENT = -1
_ROUNDING = 1e-12  # of the sum assured
_CAUSES = {"died": "death", "surrendered": "surrender", "lapsed": "lapse", "matured": "maturity"}
_BLANKS = {"state": _ABSENT, "place": NOWHERE}
Column = Callable[[str], np.ndarray]


def matched(old: pa.Table, new: pa.Table) -> tuple[pa.Table, Counter[str]]:
    """A row for each policy in force at either date, in a stored format, and counts of the doubtful ones."""
    old_at, new_at, repeated = _pairs(old["policy_id"], new["policy_id"])
    counts = (_aligned(old, old_at)("state") == codes.IN_FORCE) | (_aligned(new, new_at)("state") == codes.IN_FORCE)
    old_at, new_at = old_at[counts], new_at[counts]
    was, now = _aligned(old, old_at), _aligned(new, new_at)
    stood, stands = was("state") == codes.IN_FORCE, now("state") == codes.IN_FORCE
    stays = stood & stands
    old_plan, plan = _texts(old["plan"], old_at), _texts(new["plan"], new_at)
    differs = [pc.not_equal(old_plan, plan).fill_null(True).to_numpy()]
    differs += [~((was(name) == now(name)) | (np.isnan(was(name)) & np.isnan(now(name)))) for name in TERMS]
    changed = sum(column.astype(np.int32) << bit for bit, column in enumerate(differs)) * stays
    event, reason = _events(was, now, changed != 0)

    # The same terms can only be worth something else on the starting basis if it has gained their plan.
    is_same = stays & (changed == 0)
    rolled, stages = _as_stored(was("rolled"), now, was), [_as_stored(now(stage), was, now) for stage in STAGES]
    start = np.where(is_same, rolled, stages[0]) * stands
    moves = dict(zip(BASIS_STEPS, np.diff(stages, axis=0) * stands, strict=True))
    moves["other_basis"] += (stages[0] - start) * (stands & ~_agree(stages[0], start, now))
    rows = {
        "policy_id": pc.coalesce(_texts(new["policy_id"], new_at), _texts(old["policy_id"], old_at)),
        "old_plan": pc.coalesce(old_plan, plan),
        "plan": pc.if_else(stands, plan, old_plan),
        "old_place": was("place"),
        "place": now("place"),
        "event": event,
        "reason": reason,
        "changed": changed,
        "old_count": was("count") * stood,
        "count": now("count") * stands,
        "old_assured": was("assured") * stood,
        "start_assured": np.where(is_same, was("assured"), now("start_assured")) * stands,
        "assured": now("assured") * stands,
        "opening": was("held"),
        "rolled": rolled * stays,
        "start": start,
        **moves,
        "closing": now("held"),
    }
    is_another_life = differs[COMPARED.index("issue_date")] & differs[COMPARED.index("age")]
    doubts: dict[str, Any] = {
        "repeated": repeated,
        "bridged": np.count_nonzero((was("is_bridged") & stays) | now("is_bridged")),
        "unlike": np.count_nonzero(stays & is_another_life),
    }
    return pa.table(rows), Counter({name: int(count) for name, count in doubts.items()})


def _agree(one: Floats, other: Floats, side: Column) -> Bools:
    """A stored value may come from a processor that rounds its last bits another way, and that is no movement."""
    return np.abs(one - other) <= _ROUNDING * side("assured")


def _as_stored(amount: Floats, *sides: Column) -> Floats:
    """The stored value of the last side that agrees with it, if any does."""
    for side in sides:
        amount = np.where(_agree(amount, side("held"), side), side("held"), amount)
    return amount


def _pairs(old_ids: pa.ChunkedArray, new_ids: pa.ChunkedArray) -> tuple[Ints, Ints, int]:
    """Each pair's row on either side, and how many pairs repeat a number. The second of a number gets the second."""
    encoded = pa.chunked_array(old_ids.chunks + new_ids.chunks, pa.string()).combine_chunks().dictionary_encode()
    sides, size = np.split(encoded.indices.to_numpy().astype(np.int64), [len(old_ids)]), len(encoded.dictionary)
    needed = np.maximum(*(np.bincount(numbers, minlength=size) for numbers in sides))
    first_pair, found = np.cumsum(needed) - needed, []
    for numbers in sides:
        order = np.argsort(numbers, kind="stable")
        earlier = np.arange(len(order)) - np.searchsorted(numbers[order], numbers[order])
        found.append(np.full(int(needed.sum()), _ABSENT))
        found[-1][first_pair[numbers[order]] + earlier] = order
    return found[0], found[1], int(needed.sum()) - size


def _aligned(table: pa.Table, rows: Ints) -> Column:
    @cache
    def column(name: str) -> np.ndarray:
        values = table[name].to_numpy()
        return np.append(values, np.array(_BLANKS.get(name, 0), values.dtype))[rows]  # an absent row is the last

    return column


def _texts(column: pa.ChunkedArray, rows: Ints) -> pa.ChunkedArray:
    return column.take(pa.array(rows, mask=rows == _ABSENT))


def _events(was: Column, now: Column, is_changed: Bools) -> tuple[Ints, Ints]:
    stood, stands = was("state") == codes.IN_FORCE, now("state") == codes.IN_FORCE
    leaves, stays = stood & ~stands, stood & stands
    has_ended = (now("state") == codes.EXPIRED) | was("has_ended")
    rules = [  # the first that holds
        *((leaves & (now("status") == codes.STATUSES.index(one)), step, one) for one, step in _CAUSES.items()),
        (leaves & has_ended, "maturity", "term_ended"),
        (leaves & (now("state") == _ABSENT), "other_exit", "vanished"),
        (leaves & (codes.STATE_OF_STATUS[now("status")] == codes.TERMINATED), "other_exit", "no_cause"),
        (leaves & (now("state") == codes.NOT_VALUED), "other_exit", "left_out"),
        (leaves, "other_exit", "postponed"),
        (stays & (now("status") == codes.PAID_UP) & (was("status") != codes.PAID_UP), "paid_up", "paid_up"),
        (stays & is_changed, "altered", "altered"),
        (stays, "time", "stayed"),
        (codes.STATE_OF_STATUS[was("status")] != codes.IN_FORCE, "reinstated", "had_ended"),
        (was("state") == _ABSENT, "new_business", "new"),
        (was("state") == codes.NOT_VALUED, "new_business", "was_left_out"),
        (stands, "new_business", "started"),
    ]
    holds = [rule[0] for rule in rules]
    events = np.select(holds, [STEPS.index(rule[1]) for rule in rules])
    return events.astype(np.int8), np.select(holds, [REASONS.index(rule[2]) for rule in rules]).astype(np.int8)
