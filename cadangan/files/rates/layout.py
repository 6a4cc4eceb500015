"""Where the table is on a sheet: its titles, its header rows, and the columns below them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from cadangan.files.rates.cells import age_in, is_number, tidy
from cadangan.files.rates.columns import Place, RateColumn, arranged, counts_up
from cadangan.files.rates.headers import meaning_of
from cadangan.files.values.text import column_letter
from cadangan.i18n import gettext as _

_MOST_HEADER_ROWS = 3
_LONGEST_HEADER = 200
Row = Sequence[str]


@dataclass(frozen=True)
class Layout:
    titles: str
    columns: list[RateColumn]


def find_layout(grid: Sequence[Row]) -> Layout | None:
    """None if the sheet has no column of ages with numbers beside it."""
    by_column = [[tidy(cell[:_LONGEST_HEADER]) for cell in cells] for cells in zip_longest(*grid, fillvalue="")]
    rows = list(zip(*by_column, strict=True))
    start = _first_data_row(by_column, rows)
    if start is None:
        return None
    used = [index for index, cells in enumerate(by_column) if any(cells[start:])]
    above = [row for row in rows[:start] if not _numbers_the_columns(row)]
    header = _header_rows(above, used[0])
    labels = header[-1] if header else [""] * len(by_column)
    groups = [_spread(row, labels) for row in header[:-1]]
    columns = []
    for index in used:
        group, label = " ".join(row[index] for row in groups if row[index]), labels[index]
        name = f"{group} {label}".strip() or _("Column %(letter)s") % {"letter": column_letter(index)}
        cells = {Place(0, row): cell for row, cell in enumerate(by_column[index][start:], start=start + 1)}
        columns.append(RateColumn(index, name, label, meaning_of(label, group), cells))
    if (
        sum(any(age_in(cell) is not None or is_number(cell) for cell in column.cells.values()) for column in columns)
        < 2
    ):
        return None
    titles = " ".join(cell for row in above if row not in header for cell in row if cell)
    return Layout(titles, arranged(columns))


def _first_data_row(by_column: list[list[str]], rows: list[tuple[str, ...]]) -> int | None:
    named, unnamed = [], []
    for index, cells in enumerate(by_column):
        ages = [at for at, cell in enumerate(cells) if age_in(cell) is not None and not _numbers_the_columns(rows[at])]
        if not ages:
            continue
        # The last header that still has most of the ages below it: “Age” may also be a word of the title.
        candidates = range(ages[len(ages) // 2] - 1, -1, -1)
        headers = [at for at in candidates if not is_number(cells[at]) and meaning_of(cells[at], "").role == "age"]
        headers = [at for at in headers if age_in(cells[at]) is None]
        if headers:
            below = [at for at in ages if at > _top_header(headers, ages)]
            named.append((len(below), -below[0], index))
        elif counts_up(cells):
            unnamed.append((len(ages), -ages[0], index))
    if not (found := named or unnamed):
        return None
    longest = max(found)[0]
    start, index = min((-first, index) for length, first, index in found if length >= longest / 2)
    # A mistyped first age must be refused, not taken for part of the header.
    while start > 0 and _is_data(rows[start - 1], index):
        start -= 1
    return start


def _top_header(headers: list[int], ages: list[int]) -> int:
    """Of repeated headers, as on a printed table's pages, the first that is followed by a run of ages."""
    return next((at for at in reversed(headers) if sum(at < age <= at + 6 for age in ages) >= 2), headers[0])


def _is_data(row: Row, age_index: int) -> bool:
    others = [cell for index, cell in enumerate(row) if cell and index != age_index]
    figures = [cell for cell in others if is_number(cell) and not re.fullmatch(r"(18|19|20|21)\d\d", cell)]
    labelled = meaning_of(row[age_index], "").role == "age" or row[age_index].endswith((":", "="))
    return len(figures) > len(others) / 2 and not labelled and not _numbers_the_columns(row)


def _numbers_the_columns(row: Row) -> bool:
    """Statistical offices put (1) (2) (3) under the header."""
    filled = [cell for cell in row if cell]
    if len(filled) < 2 or filled[0].strip("()[]-") != "1" or filled == ["1", "2"]:
        return False
    return all(cell.strip("()[]-") == str(number) for number, cell in enumerate(filled, start=1))


def _header_rows(above: Sequence[Row], first_column: int) -> list[Row]:
    header: list[Row] = []
    for row in reversed(above):
        if not any(row) and not header:
            continue
        filled = [cell for cell in row if cell]
        is_title = not any(row[first_column + 1 :]) and not (filled and _is_age_header(filled[0]))
        is_setting = bool(header and filled) and (filled[0].endswith((":", "=")) or _is_data(row, first_column))
        if is_title or is_setting or len(header) == _MOST_HEADER_ROWS:
            break
        header.insert(0, row)
    return header


def _is_age_header(cell: str) -> bool:
    return len(cell.split()) <= 2 and meaning_of(cell, "").role == "age"


def _spread(row: Row, labels: Row) -> list[str]:
    """A merged cell has its text in its first column only."""
    spread, current = [], ""
    for cell, label in zip(row, labels, strict=True):
        spread.append(cell or (current if label and not _is_age_header(label) else ""))
        current = spread[-1] if label and not _is_age_header(spread[-1]) else ""
    return spread
