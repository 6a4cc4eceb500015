"""Finding the header and the rows of the plans' spreadsheet, as it was downloaded or as someone has left it."""

import re
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from django.utils.translation import gettext as _

from cadangan.formats import limits
from cadangan.formats.sheets import open_sheets
from cadangan.formats.sheets.blocks import Sheet
from cadangan.formats.values.text import squashed
from cadangan.problems import InputError, Problem, printable, refusal
from cadangan.requests.plans import MOST_PLANS
from reserves.bases.forms.shared_fields import FEMALE_LAW_FIELDS
from reserves.bases.forms.treaty import TREATY_FIELDS
from reserves.bases.plan_sheet.layout import COLUMNS

_KNOWN = {squashed(name): name for name in COLUMNS}
_TITLE_ROWS = 20
# Downloads from earlier releases lack the columns of the female law, the prices' date, the portfolio and its model,
# the rider's mark and the treaty.
_ADDED_LATER = (*FEMALE_LAW_FIELDS, "expenses_date", "psak117_portfolio", "psak117_model")
_IN_EVERY_DOWNLOAD = {name for name in COLUMNS if not name.endswith(_ADDED_LATER)} - {"rider", *TREATY_FIELDS}


class Cell(NamedTuple):
    text: str = ""
    is_number: bool = False  # the file stores it as a number
    uncleaned: str = ""  # with the quotes, if any, that some programs put around text to protect it


class PlanRows(NamedTuple):
    rows: list[tuple[int, dict[str, Cell]]]  # each row's number, and its cells by column
    is_download: bool  # the file still has the download's row of labels, or all its columns
    warnings: list[str]


_Row = tuple[int, list[Cell]]  # a row's number and its cells


def find_plan_rows(path: Path) -> PlanRows:
    """Reads the first sheet that has a row of column names."""
    found = None
    for sheet in open_sheets(path, small=True):
        rows = filled_rows(sheet)
        top = list(islice(rows, _TITLE_ROWS))
        if (start := _header_place([[cell.text for cell in cells] for _row, cells in top])) is None:
            continue
        if found is None:
            found = _below_header(top[: start + 1], chain(top[start + 1 :], rows))
            found.warnings.extend(sheet.warnings)
        else:
            message = _("The sheet “%(sheet)s” was not read. Put all the plans on the first sheet that has any.")
            found.warnings.append(message % {"sheet": printable(sheet.name)})
    if found is None:
        raise refusal(
            None, _("No row of column names was found. Download the plans, and keep the row that starts with code.")
        )
    return found


def _below_header(top: Sequence[_Row], rows: Iterator[_Row]) -> PlanRows:
    """Reads the plans' rows, under the header that is the last row of `top`."""
    columns = _columns([cell.text for cell in top[-1][1]])
    has_labels = any(cell.text in ("Code", "Kode") for _row, cells in top[-2:-1] for cell in cells)
    found = PlanRows([], _IN_EVERY_DOWNLOAD.issubset(columns.values()) or has_labels, [])
    for row, cells in rows:
        if any(cell.text for place, cell in enumerate(cells) if place not in columns):
            raise InputError([Problem(None, _("This row has a value under no column. Check its separators."), row)])
        if len(found.rows) == MOST_PLANS:
            raise refusal(None, _("A basis holds at most %(most)s plans.") % {"most": MOST_PLANS})
        found.rows.append((row, {name: cells[at] if at < len(cells) else Cell() for at, name in columns.items()}))
    if not found.rows and not found.is_download:
        raise refusal(None, _("The file has a header but no plans below it."))
    return found


def filled_rows(sheet: Sheet) -> Iterator[_Row]:
    """Yields the number and the cells of each row of a small file that is not blank."""
    cells_seen = 0
    for whole in sheet.blocks():
        limits.check_cells(cells_seen := cells_seen + len(whole) * len(whole.columns), limits.MAX_SMALL_FILE_CELLS)
        block = whole.without_blank_rows()
        block.refuse_long_cells()
        for index, texts in enumerate(block.grid()):
            cells = [
                Cell(text, column.typed is not None and bool(column.typed[index]), column.text[index].as_py())
                if text
                else Cell()
                for text, column in zip(texts, block.columns, strict=False)
            ]
            yield int(block.rows[index]), cells


def _header_place(rows: list[list[str]]) -> int | None:
    """Finds the row of column names.

    The row of labels above it has “Code” too, but also units in brackets, unless their columns were deleted.
    """
    for place, texts in enumerate(rows):
        if "code" in texts and set(texts) <= {"", *COLUMNS}:
            return place  # without looking at the next row, which may be a plan whose code is “code”
        if "code" in map(squashed, texts) and not any(re.search(r"\(.*\)", text) for text in texts):
            below = {squashed(text) for row in rows[place + 1 : place + 2] for text in row if text}
            return place + ("code" in below and below <= _KNOWN.keys())
    return None


def _columns(texts: list[str]) -> dict[int, str]:
    columns: dict[int, str] = {}
    for place, text in enumerate(texts):
        if not text:
            continue
        name = _KNOWN.get(squashed(text))
        if name is None or name in columns.values():
            message = _("This column is there twice. Keep one.") if name else _unknown_column_message(text)
            raise InputError([Problem(None, message, column=printable(text))])
        columns[place] = name
    return columns


def _unknown_column_message(text: str) -> str:
    message = _("This column is not known. The second row of the download has the names of all the columns.")
    if close := get_close_matches(squashed(text), _KNOWN, n=1, cutoff=0.75):
        message += " " + _("Did you mean %(choice)s?") % {"choice": _KNOWN[close[0]].replace("_", " ")}
    return message
