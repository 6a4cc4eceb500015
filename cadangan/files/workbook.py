"""An xlsx file written row by row in constant memory, with real numbers and dates, and text that stays text."""

import datetime
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, Self

import pyarrow as pa

SHEET_ROWS = 1_048_576
MONEY_FORMAT = "#,##0.00"
HEADING_STYLE = {"bold": True, "bg_color": "#E8F2F5", "bottom": 1, "text_wrap": True, "valign": "top"}
_EXCELS_FIRST_SOUND_DATE = datetime.date(1900, 3, 1)


class Heading(tuple[Any, ...]):
    """A row to be shown in bold."""


def write_text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own rich-text XML and write it unescaped.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    elif text:
        sheet.write_string(row, column, text, style)


class Workbook:
    def __init__(self, path: Path) -> None:
        import xlsxwriter  # slow to import, and most runs write another format

        # The rows wait in temporary files, which XlsxWriter leaves behind if the writing is cut short.
        self._spool = tempfile.TemporaryDirectory(prefix="cadangan-", ignore_cleanup_errors=True)
        self._book = xlsxwriter.Workbook(path, {"constant_memory": True, "tmpdir": self._spool.name})
        self._book.use_zip64()
        self._heading = self._book.add_format(HEADING_STYLE)
        self._money = self._book.add_format({"num_format": MONEY_FORMAT})
        self._date = self._book.add_format({"num_format": "yyyy-mm-dd"})

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: object, *_error: object) -> None:
        with self._spool:
            if error_type is None:
                self._book.close()

    def add_rows(self, title: str, rows: Iterable[Sequence[Any]]) -> None:
        """A sheet of labels and figures."""
        sheet = self._book.add_worksheet(title)
        sheet.set_column(0, 0, 40)
        sheet.set_column(1, 20, 22)
        for index, cells in enumerate(rows):
            self._write_row(sheet, index, cells)

    def add_tables(self, title: str, tables: Iterable[pa.Table]) -> None:
        """As many sheets as the rows need, each with the header."""
        sheets, index = 0, SHEET_ROWS
        for table in tables:
            for cells in zip(*table.to_pydict().values(), strict=True):
                if index == SHEET_ROWS:
                    sheets, index = sheets + 1, 1
                    sheet = self._book.add_worksheet(title if sheets == 1 else f"{title} {sheets}")
                    sheet.set_column(0, table.num_columns - 1, 19)
                    sheet.freeze_panes(1, 1)
                    self._write_row(sheet, 0, Heading(table.column_names))
                self._write_row(sheet, index, cells)
                index += 1

    def _write_row(self, sheet: Any, row: int, cells: Sequence[Any]) -> None:
        style = self._heading if isinstance(cells, Heading) else None
        for column, cell in enumerate(cells):
            if isinstance(cell, float):
                # Rates and factors need their digits; amounts read better grouped.
                sheet.write_number(row, column, cell, self._money if abs(cell) >= 1000 else None)
            elif isinstance(cell, int):
                sheet.write_number(row, column, cell)
            elif isinstance(cell, datetime.date) and cell >= _EXCELS_FIRST_SOUND_DATE:
                sheet.write_datetime(row, column, cell, self._date)
            elif cell is not None:
                write_text(sheet, row, column, str(cell), style)
