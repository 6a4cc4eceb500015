"""Pairs two valued portfolios in time linear in the number of rows, with two parts of them in memory at a time."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from contextvars import copy_context
from functools import partial
from typing import Self, TypeVar

import numpy as np
import pyarrow as pa

from cadangan.engine.assumptions.basis import Basis
from cadangan.engine.background import in_order
from cadangan.engine.period import Period
from cadangan.movement.analysis import Side
from cadangan.movement.bases import basis_path
from cadangan.movement.roll_forward.extracts import Extract, stored_tables
from cadangan.movement.roll_forward.roles import Hashes, Roles, listed_in, newly_listed, roles_of
from cadangan.movement.sides import ValuedBlock
from cadangan.portfolio import partitions

# Each share reads both portfolios whole, so their number is bounded, and each has enough parts to be worth that.
_MOST_SHARES, _PARTS_PER_SHARE = 8, 4
Keep = Callable[[int, pa.Table], object]
Numbers = Iterable[pa.Array | pa.ChunkedArray]
_Result = TypeVar("_Result")


def share_count(*rows: int) -> int:
    """The number of independent steps in which to roll two portfolios of so many rows forward."""
    return min(-(-partitions.part_count(*rows) // _PARTS_PER_SHARE), _MOST_SHARES)


class PairedExtracts:
    """One share of two portfolios' policy numbers. It takes note of the blocks while someone reads its `sides`."""

    def __init__(self, old: Side, new: Side, share: int = 0, shares: int = 1) -> None:
        self.path, self.period = basis_path(old.assumed, new.assumed), Period(old.date, new.date)
        parts, self._files = partitions.part_count(old.rows, new.rows), ExitStack()
        self._parts = range(share, parts, shares)
        self._old, self._new = (
            self._files.enter_context(partitions.empty_partitions(parts, self._parts)) for _side in (old, new)
        )
        self.sides = self._noted(old, self.path.old, self._old), self._noted(new, self.path.new, self._new)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        self._files.close()

    def _noted(self, side: Side, basis: Basis, stored: partitions.Partitions) -> Side:
        def blocks() -> Iterator[ValuedBlock]:
            for block in side.blocks:
                for table in stored_tables(block, self.path, basis, side.method):
                    stored.add(table)
                yield block

        return side._replace(blocks=blocks())

    def read_sides(self) -> None:
        for side in self.sides:
            deque(side.blocks, maxlen=0)

    def each_part(
        self, work: Callable[[Extract, Extract, Roles], _Result], earlier: Numbers | None, at_once: int = 2
    ) -> Iterator[tuple[int, _Result]]:
        """Yields each part's number with the result of the work on it, once both sides have been read.

        `earlier` has the policy numbers of the extracts before the old one.
        """
        listed: Hashes = np.zeros(0, np.uint64)
        if earlier is not None:
            wanted = [newly_listed(self._old[part], self._new[part], self.period) for part in self._parts]
            listed = listed_in(earlier, np.concatenate([listed, *wanted]))

        def work_on(part: int) -> _Result:
            old, new = (Extract.from_stored(side[part], self.path) for side in (self._old, self._new))
            return work(old, new, roles_of(old, new, self.period, listed))

        return part_by_part(work_on, self._parts, at_once)


def part_by_part(work: Callable[[int], _Result], parts: Iterable[int], at_once: int) -> Iterator[tuple[int, _Result]]:
    """Works on the parts in other threads. Those get this one's context, so they word a refusal as it would."""
    works = (partial(copy_context().run, lambda one: (one, work(one)), part) for part in parts)
    return in_order(works, ahead=at_once - 1)
