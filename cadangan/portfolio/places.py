"""Where a row is stored, as one integer: its block, and its offset there. Places sort in the file's order."""

from typing import TypeVar

import numpy as np

from cadangan.engine.arrays import Ints

NOWHERE = -1
_ROWS_PER_BLOCK = 2**32
_Place = TypeVar("_Place", int, Ints)


def places_in(block: int, size: int) -> Ints:
    return block * _ROWS_PER_BLOCK + np.arange(size, dtype=np.int64)


def block_and_offset(place: _Place) -> tuple[_Place, _Place]:
    return place // _ROWS_PER_BLOCK, place % _ROWS_PER_BLOCK
