"""Writes one policy's discount factors from the pieces of its curve. This module is compiled with the parts' loop.

A table of factors for every curve and day of the month would be too large when curves are many. Between two tenors,
factors fall by the same ratio each month, so a whole year of them costs one multiplication.
"""

import math
from typing import NamedTuple

from cadangan.engine.arrays import Floats, Ints
from cadangan.engine.projection.layout import PAST, Scenario, Terms
from cadangan.engine.projection.month_arrays import entry, read, write

# The columns of `Curves.pieces`: a piece's ends in months from now, the logarithm of the factor at its start, and its
# monthly force of interest. From DECAY on come the factors for 0 to 12 months within it.
START, END, LOG_DISCOUNT, FORCE, DECAY = range(5)


class Curves(NamedTuple):
    """The curves on which a block is discounted."""

    pieces: Floats  # [piece, the columns above]: each curve's in order, the last reaching past any policy's end
    first_piece: Ints  # [discounting, policy]; it has no rows where the scenarios bring their own factors


def write_factors(table: Floats, row: int, pieces: Floats, piece: int, month: int, end: int, sooner: float) -> None:
    """Writes the factors from `month` to `end`, each for a time that is `sooner` months before its month's number.

    It writes whole years, so the next piece overwrites what ran past the end of the one before.
    """
    while month <= end:
        last = min(math.floor(entry(pieces, piece, END) + sooner), end)
        if month <= last:
            within = month - sooner - entry(pieces, piece, START)
            factor = math.exp(entry(pieces, piece, LOG_DISCOUNT) - entry(pieces, piece, FORCE) * within)
            while month <= last:
                write(table, row, PAST + month, factor * read(pieces, piece, DECAY))
                factor *= entry(pieces, piece, DECAY + 12)
                month += 12
            month = last + 1
        piece += 1


def write_discounts(policy: Terms, curves: Curves, p: int, scenario: Scenario) -> None:
    """Fills a row of the scenario's factors for each discounting. What is already paid keeps its factor of 0."""
    end, gone = 12 * policy.end_year - policy.months_done, policy.month_fraction
    for row in range(len(curves.first_piece)):
        pieces, piece = curves.pieces, entry(curves.first_piece, row, p)
        write_factors(scenario.discount, row, pieces, piece, 1, end, gone)
        write_factors(scenario.mid_discount, row, pieces, piece, 0, 0, (gone - 1) / 2)  # the rest of this month
        write_factors(scenario.mid_discount, row, pieces, piece, 1, end, gone - 0.5)
