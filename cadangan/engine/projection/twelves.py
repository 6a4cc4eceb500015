"""A figure for each month of a policy year. These functions, + − × < and > are all that `vectors` can compile."""

import numpy as np

from cadangan.engine.arrays import Floats

Twelve = Floats


def read(table: Floats, row: int, start: int) -> Twelve:
    return table[row, start : start + 12]


def add_to(table: Floats, row: int, start: int, figures: Twelve) -> None:
    table[row, start : start + 12] += figures


def repeated(figure: float) -> Twelve:
    return np.full(12, figure)


def positive(figures: Twelve) -> Twelve:
    return np.where(figures > 0, figures, 0.0)


def in_month(figures: Twelve, month: int) -> float:
    return figures[month]


def total(figures: Twelve) -> float:
    """From the first to the last, which NumPy's own sum does not keep to."""
    return np.add.accumulate(figures)[-1]
