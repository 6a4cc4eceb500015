"""An xlsx file written in constant memory, with real numbers and dates, and text that stays text."""

import datetime
import re
import shutil
import tempfile
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self
from zipfile import ZIP_DEFLATED, ZipFile

import pyarrow as pa
import xlsxwriter

from cadangan.formats.limits import MEGABYTE
from cadangan.formats.sheet_xml import FIRST_SOUND_DATE, SMALLEST_AMOUNT, Styles, fitted_to_cell, rows_xml
from cadangan.formats.values.text import column_letter

SHEET_ROWS = 1_048_576
LONGEST_LINK = 2_079  # Excel's limit
MONEY_FORMAT = "#,##0.00"
HEADING_STYLE = {"bold": True, "bg_color": "#E8F2F5", "bottom": 1, "text_wrap": True, "valign": "top"}
_LAST_COLUMN = 16_383
_FIGURE_WIDTH = 22  # in characters
_LINE_HEIGHT = 15  # in points
_MOST_LINES = 8
_A4 = 9  # in the format's list of papers
_ROWS_AT_ONCE = 5_000
_LARGEST_PLAIN_ZIP_PART = 2_000 * MEGABYTE


class Heading(tuple[Any, ...]):
    """A row to be shown in bold."""


class Share(float):
    """A fraction, to be shown as a percentage."""


def write_text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
    text = fitted_to_cell(text)
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own rich-text XML and write it unescaped.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    elif text:
        sheet.write_string(row, column, text, style)


@dataclass
class _Body:
    """The rows below a sheet's header, waiting on disk as XML."""

    sheet: Any
    path: Path
    width: int
    last_row: int = 1


class Workbook:
    """An xlsx file being written. XlsxWriter makes everything but the rows of long tables, which are added last."""

    def __init__(self, path: Path) -> None:
        self._path = path
        # The rows wait in temporary files, which XlsxWriter leaves behind if the writing is cut short.
        self._spool = tempfile.TemporaryDirectory(prefix="cadangan-", ignore_cleanup_errors=True)
        self._frame = Path(self._spool.name) / "frame.xlsx"
        self._bodies: dict[str, _Body] = {}  # by the name of the sheet's part
        self._book = xlsxwriter.Workbook(self._frame, {"constant_memory": True, "tmpdir": self._spool.name})
        self._heading = self._book.add_format(HEADING_STYLE)
        self._money = self._book.add_format({"num_format": MONEY_FORMAT})
        self._count = self._book.add_format({"num_format": "#,##0"})
        self._share = self._book.add_format({"num_format": "0.00%"})
        self._date = self._book.add_format({"num_format": "yyyy-mm-dd"})
        # XlsxWriter has no public way to list a format that none of its own cells uses.
        self._styles = Styles(*(one._get_xf_index() for one in (self._money, self._date, self._share)))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: object, *_error: object) -> None:
        with self._spool:
            if error_type is None:
                for body in self._bodies.values():
                    body.sheet.autofilter(0, 0, body.last_row - 1, body.width - 1)
                self._book.close()
                self._pack()

    def add_rows(
        self, title: str, rows: Iterable[Sequence[Any]], *, is_table: bool = False, label_width: int = 40
    ) -> None:
        """Adds a sheet of labels and figures. With `is_table`, its first row is a header that gets filters."""
        sheet = self._book.add_worksheet(title)
        sheet.set_column(0, 0, label_width)
        sheet.set_column(1, _LAST_COLUMN, _FIGURE_WIDTH)
        for index, cells in enumerate(rows):
            # LibreOffice does not raise a row for a heading that wraps, which then covers the figures below.
            if isinstance(cells, Heading) and (lines := _lines(cells, label_width)) > 1:
                sheet.set_row(index, _LINE_HEIGHT * lines)
            self._write_row(sheet, index, cells)
        if is_table:
            sheet.autofilter(0, 0, sheet.dim_rowmax, sheet.dim_colmax)
            sheet.freeze_panes(1, 1)

    def add_tables(self, title: str, tables: Iterable[pa.Table]) -> None:
        """Adds the tables' rows on as many sheets as they need, and repeats the header on each."""
        sheets, body = 0, None
        for table in tables:
            while len(table):
                if body is None or body.last_row == SHEET_ROWS:
                    sheets += 1
                    body = self._start_sheet(title if sheets == 1 else f"{title} {sheets}", table.column_names)
                rows = table.slice(0, min(_ROWS_AT_ONCE, SHEET_ROWS - body.last_row))
                with body.path.open("ab") as file:
                    file.write(rows_xml(rows, body.last_row + 1, self._styles))
                body.last_row += len(rows)
                table = table.slice(len(rows))

    def fit_to_a4(self, title: str) -> None:
        """Makes a sheet print one page wide, so that its figures stay beside their labels."""
        sheet = self._book.get_worksheet_by_name(title)
        sheet.set_paper(_A4)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)

    def add_links(self, title: str, links: Iterable[tuple[int, int, str]]) -> None:
        """Makes cells of a table open addresses. Each link is a row, a column and an address, and 0 is the header."""
        sheet = self._book.get_worksheet_by_name(title)
        for row, column, address in links:
            sheet.write_url(row, column, address, string="")

    def _start_sheet(self, title: str, header: Sequence[str]) -> _Body:
        sheet = self._book.add_worksheet(title)
        sheet.set_column(0, len(header) - 1, 19)
        sheet.freeze_panes(1, 1)
        self._write_row(sheet, 0, Heading(header))
        name = f"sheet{len(self._book.worksheets())}.xml"
        body = self._bodies[f"xl/worksheets/{name}"] = _Body(sheet, self._frame.with_name(name), len(header))
        return body

    def _pack(self) -> None:
        # This is the lightest compression. The usual one takes three times as long, for a file a fifth smaller.
        with ZipFile(self._frame) as frame, ZipFile(self._path, "w", ZIP_DEFLATED, compresslevel=1) as packed:
            for name in frame.namelist():
                if name in self._bodies:
                    _pack_sheet(packed, name, frame.read(name), self._bodies[name])
                else:
                    packed.writestr(name, frame.read(name))

    def _write_row(self, sheet: Any, row: int, cells: Sequence[Any]) -> None:
        style = self._heading if isinstance(cells, Heading) else None
        for column, cell in enumerate(cells):
            if isinstance(cell, Share):
                sheet.write_number(row, column, cell, self._share)
            elif isinstance(cell, float):
                sheet.write_number(row, column, cell, self._money if abs(cell) >= SMALLEST_AMOUNT else None)
            elif isinstance(cell, int):
                sheet.write_number(row, column, cell, self._count)
            elif isinstance(cell, datetime.date) and cell >= FIRST_SOUND_DATE:
                sheet.write_datetime(row, column, cell, self._date)
            elif cell is not None:
                write_text(sheet, row, column, str(cell), style)


def _lines(heading: Heading, label_width: int) -> int:
    widths = (_FIGURE_WIDTH if column else label_width for column in range(len(heading)))
    wrapped = (
        textwrap.wrap(str(cell), width, max_lines=_MOST_LINES) for cell, width in zip(heading, widths, strict=True)
    )
    return max(map(len, wrapped), default=1)


def _pack_sheet(packed: ZipFile, name: str, frame: bytes, body: _Body) -> None:
    extent = f'<dimension ref="A1:{column_letter(body.width - 1)}{body.last_row}"/>'.encode()
    top, closing_tag, end = re.sub(rb"<dimension [^>]*>", extent, frame, count=1).rpartition(b"</sheetData>")
    # Below the header the frame has only the empty cells that carry links, which the table's own rows replace.
    top = b"".join(top.partition(b"</row>")[:2])
    # Older spreadsheets cannot open ZIP64, so it is kept for a sheet that needs it.
    is_huge = body.path.stat().st_size > _LARGEST_PLAIN_ZIP_PART
    with packed.open(name, "w", force_zip64=is_huge) as part, body.path.open("rb") as rows:
        part.write(top)
        shutil.copyfileobj(rows, part, MEGABYTE)
        part.write(closing_tag + end)
