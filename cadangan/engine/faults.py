from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from cadangan.engine.arrays import Bools, Floats


class Cause(Enum):
    VALUE = auto()  # wrong whatever the other terms are
    MISSING = auto()
    MISFIT = auto()  # with another term, which a plan may yet supply, or with the basis


@dataclass(frozen=True)
class Fault:
    """One rule, and the rows that break it."""

    field: str
    rows: Bools
    message: str
    cause: Cause = Cause.VALUE


def not_whole_between(values: Floats, lowest: int, highest: int) -> Bools:
    return (values < lowest) | (values > highest) | (values > np.floor(values))
