"""Excel workbooks, read by calamine once an inspection has shown that to be safe."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cadangan.files import limits
from cadangan.files.sheets.blocks import Block, Sheet, blocks_of
from cadangan.files.sheets.formats import password_protected, plain_errors

if TYPE_CHECKING:
    from python_calamine import CalamineWorkbook


@dataclass
class Inspection:
    """What calamine does not tell. It allocates a sheet's whole rectangle, and shows an error such as #N/A as empty."""

    height: int = 0
    width: int = 0
    errors: dict[int, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))  # by row and column, from 0

    def check(self, cell_limit: int) -> None:
        limits.check_cells(self.height * self.width, cell_limit)
        limits.check_columns(self.width)


def excel_sheets(path: Path, inspect: Callable[[int, str], Inspection]) -> list[Sheet]:
    """`inspect` takes a sheet's position and name, and refuses a sheet that is too large."""
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

    try:
        with path.open("rb") as file:
            workbook = CalamineWorkbook.from_filelike(file)
    except PasswordError as error:
        raise password_protected() from error
    return [
        Sheet(sheet.name, _loader(workbook, index, inspect), hidden=sheet.visible != SheetVisibleEnum.Visible)
        for index, sheet in enumerate(workbook.sheets_metadata)
        if sheet.typ == SheetTypeEnum.WorkSheet
    ]


def _loader(
    workbook: "CalamineWorkbook", index: int, inspect: Callable[[int, str], Inspection]
) -> Callable[[], Iterator[Block]]:
    @cache
    def load() -> list[Block]:
        with plain_errors():
            errors = inspect(index, workbook.sheet_names[index]).errors
            sheet = workbook.get_sheet_by_index(index)
            if sheet.start is None or sheet.end is None:
                return []
            height = max(sheet.end[0], max(errors, default=0)) + 1
            return list(blocks_of(_rows(sheet.iter_rows(), sheet.start[1], errors, height), height))

    return lambda: iter(load())


def _rows(
    rows: Iterator[list[Any]], margin: int, errors: dict[int, dict[int, str]], height: int
) -> Iterator[list[Any]]:
    """Calamine's rows start at row 1, but at the first column that is used."""
    for index in range(height):
        row = [""] * margin + next(rows, [])
        for column, error in errors.get(index, {}).items():
            row += [""] * (column + 1 - len(row))
            row[column] = row[column] or error
        yield row
