"""Sums policies' figures by cell. Only the sums are kept, so memory follows the cells and not the policies."""

from typing import NamedTuple

import numpy as np

from cadangan.engine.arrays import Floats, Ints, sorted_distinct

Columns = dict[str, Floats]


class CellSums(NamedTuple):
    cells: Ints  # distinct, and in order
    figures: Columns  # one that is missing is 0


NO_SUMS = CellSums(np.zeros(0, np.int64), {})


def by_cell(cells: Ints, figures: Columns) -> CellSums:
    """Sums rows that are in the order of their cells."""
    if not len(cells):
        return NO_SUMS
    starts = np.flatnonzero(np.append(True, cells[1:] != cells[:-1]))
    # Unlike `bincount`, this adds in pairs, which keeps a million amounts right to the sen.
    return CellSums(cells[starts], {name: np.add.reduceat(column, starts) for name, column in figures.items()})


def added(*parts: CellSums) -> CellSums:
    """Adds sums up in the order given, so that the same parts always round alike."""
    cells, figures = sorted_distinct(np.concatenate([part.cells for part in parts])), {}
    for part in parts:
        at = slice(None) if len(part.cells) == len(cells) else np.searchsorted(cells, part.cells)
        for name, column in part.figures.items():
            if name not in figures:
                figures[name] = np.zeros(len(cells))
            figures[name][at] += column
    return CellSums(cells, figures)
