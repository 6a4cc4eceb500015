"""Rows from many stored pieces, in order and with their sums. Only their sort keys stay in memory."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np
import pyarrow as pa

from cadangan.engine.arrays import Floats, Ints

KEY = "sort_key"
_LEADING_ROWS = 500  # kept of each piece, so that the first pages need no second reading
_ROWS_AT_ONCE = 1_000_000


class SortedRows:
    """`read` gives a piece's wanted rows with a column KEY, or None. Equal keys stay in the order of the pieces."""

    def __init__(self, pieces: Iterable[int], read: Callable[[int], pa.Table | None], summed: Sequence[str]) -> None:
        self._read, self._pieces, self._leading = read, [], []
        keys: list[Floats] = []
        sums: list[list[float]] = []
        for piece in pieces:
            if (table := read(piece)) is not None and len(table):
                keys.append(table[KEY].to_numpy())
                sums.append([float(table[name].to_numpy().sum()) for name in summed])
                first = np.sort(_lowest(keys[-1], _LEADING_ROWS))
                self._pieces.append(piece)
                self._leading.append((first, table.take(first)))
        self._starts = np.cumsum([0, *map(len, keys)])
        self._keys = np.concatenate([np.empty(0), *keys])
        self.sums = {name: math.fsum(one[index] for one in sums) for index, name in enumerate(summed)}

    def __len__(self) -> int:
        return len(self._keys)

    def between(self, start: int, stop: int) -> pa.Table:
        """There must be a row there."""
        return self._at(_lowest(self._keys, stop)[start:])

    def batches(self) -> Iterator[pa.Table]:
        order = _lowest(self._keys, len(self))
        return (self._at(order[start : start + _ROWS_AT_ONCE]) for start in range(0, len(order), _ROWS_AT_ONCE))

    def _at(self, positions: Ints) -> pa.Table:
        rising = np.sort(positions)
        tables = []
        for number, wanted in enumerate(np.split(rising, np.searchsorted(rising, self._starts[1:-1]))):
            offsets, (first, leading) = wanted - self._starts[number], self._leading[number]
            if np.isin(offsets, first).all():
                tables.append(leading.take(np.searchsorted(first, offsets)))
            elif (table := self._read(self._pieces[number])) is not None:
                tables.append(table.take(offsets))
        return pa.concat_tables(tables).take(np.searchsorted(rising, positions))


def _lowest(keys: Floats, count: int) -> Ints:
    """The places of that many, in order."""
    if count >= len(keys):
        return np.argsort(keys, kind="stable")
    near = np.flatnonzero(keys <= np.partition(keys, count - 1)[count - 1])
    return near[np.argsort(keys[near], kind="stable")[:count]]
