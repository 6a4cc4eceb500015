"""Array types and helpers that the whole engine shares."""

from dataclasses import fields, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.signedinteger[Any]]
Bools = NDArray[np.bool_]
Dates = NDArray[np.datetime64]

_LARGEST_LOOKUP = 1_000_000


class Rows:
    """A frozen dataclass whose arrays all have one entry per policy."""

    def take(self, rows: Ints | Bools | slice) -> Self:
        record: Any = self
        taken: dict[str, Any] = {}
        for field in fields(record):
            value = getattr(self, field.name)
            if isinstance(value, Rows):
                taken[field.name] = value.take(rows)
            elif isinstance(value, np.ndarray):
                taken[field.name] = value[rows]
        return replace(record, **taken)


def distinct(keys: Ints, limit: int) -> tuple[Ints, Ints]:
    """The sorted distinct keys, all below `limit`, and each key's place among them."""
    if limit > min(_LARGEST_LOOKUP, 20 * keys.size):
        values, places = np.unique(keys, return_inverse=True)
        return values, places.reshape(keys.shape)
    seen = np.zeros(limit, dtype=bool)
    seen[keys] = True
    values, place = np.flatnonzero(seen), np.empty(limit, dtype=np.int64)
    place[values] = np.arange(len(values))
    return values, place[keys]


def ratio(numerator: Floats | float, denominator: Floats) -> Floats:
    """The quotient, and 0 where there is nothing to divide by."""
    usable = denominator > 0
    return np.where(usable, numerator / np.where(usable, denominator, 1.0), 0.0)
