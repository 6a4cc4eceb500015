"""A sheet's columns, rearranged so that each holds one sex's rates at every age."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from cadangan.files.rates.cells import age_in, is_number
from cadangan.files.rates.headers import LETTER_PAIRS, SEX_WORDS, Meaning, words_of


class Place(NamedTuple):
    """A cell's row number in the file. `block` counts the blocks of a table folded to fit a page."""

    block: int
    row: int


@dataclass(frozen=True)
class RateColumn:
    """`name` is unique on the sheet and `label` is the header's last row."""

    index: int
    name: str
    label: str
    meaning: Meaning
    cells: dict[Place, str]


def arranged(columns: list[RateColumn]) -> list[RateColumn]:
    return _named_apart(_split_by_sex(_unfolded(columns)))


def counts_up(cells: Sequence[str]) -> bool:
    """Whether the cells run 0, 1, 2… from some start, allowing for slips and for a row for each sex."""
    ages = [age for cell in cells if (age := age_in(cell)) is not None]
    distinct = set(ages)
    steps = sum(age + 1 in distinct for age in distinct)
    mostly_ages = len(ages) >= 0.8 * sum(map(is_number, cells))
    return mostly_ages and steps >= max(1, 0.7 * (len(distinct) - 1)) and len(ages) <= 2 * len(distinct) + 2


def _unfolded(columns: list[RateColumn]) -> list[RateColumn]:
    """Blocks with the same headers, each going on from the last age of the one before, are one table."""
    starts = [at for at, column in enumerate(columns) if column.meaning.role == "age"]
    blocks = [columns[start:end] for start, end in pairwise([*starts, len(columns)])]
    ages = [[age for cell in block[0].cells.values() if (age := age_in(cell)) is not None] for block in blocks]
    if len({tuple(column.name for column in block) for block in blocks}) != 1 or not all(ages):
        return columns
    if any(max(before) >= min(after) for before, after in pairwise(ages)):
        return columns
    joined = []
    for parts in zip(*blocks, strict=True):
        cells = {Place(block, at.row): cell for block, part in enumerate(parts) for at, cell in part.cells.items()}
        joined.append(replace(parts[0], cells=cells))
    return columns[: starts[0]] + joined


def _split_by_sex(columns: list[RateColumn]) -> list[RateColumn]:
    """A table with a row for each age and sex becomes one with a column for each sex."""
    marker = next((column for column in columns if column.meaning.role == "sex"), None)
    if marker is None:
        return columns
    codes = {row: "".join(words_of(cell)) for row, cell in marker.cells.items() if cell}
    letters = next((pair for pair in LETTER_PAIRS if set(pair) == set(codes.values())), ())
    known = SEX_WORDS | dict(zip(letters, ("male", "female"), strict=False))
    if not codes or not set(codes.values()) <= set(known):
        return columns
    split = []
    for column in columns:
        if column.meaning.role not in ("q", "l", None) or counts_up(list(column.cells.values())):
            split.append(column)
            continue
        for sex, spelling in {known[code]: marker.cells[row] for row, code in codes.items()}.items():
            # A row without a sex goes to both, where it is refused or set aside like any other stray row.
            cells = {row: cell for row, cell in column.cells.items() if row not in codes or known[codes[row]] == sex}
            name, meaning = f"{column.name} ({spelling})", replace(column.meaning, sex=sex)
            split.append(replace(column, name=name, meaning=meaning, cells=cells))
    return split


def _named_apart(columns: list[RateColumn]) -> list[RateColumn]:
    taken = {column.name for column in columns}
    seen: Counter[str] = Counter()
    named = []
    for column in columns:
        seen[column.name] += 1
        name = column.name
        if seen[name] > 1:
            while (name := f"{column.name} ({seen[column.name]})") in taken:
                seen[column.name] += 1
        named.append(replace(column, name=name))
    return named
