"""Writing named cells and columns of formulas.

A formula is stored with the engine's figure where there is one, for viewers that do not calculate.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from xlsxwriter.utility import quote_sheetname, xl_range_abs, xl_rowcol_to_cell

from cadangan.files.workbook import HEADING_STYLE, MONEY_FORMAT, write_text

MONEY, FACTOR, PLAIN, PERCENT = MONEY_FORMAT, "0.00000000", "General", "0.00##%"
_COLUMN_HEADING_STYLE = {**HEADING_STYLE, "text_wrap": True, "align": "right"}
_INPUT_STYLE = {"font_color": "#0000FF", "bg_color": "#FDF6E4"}


@dataclass(frozen=True)
class FormulaColumn:
    """In a formula, {key} is that column's cell on this row, {key_above} and {key_below} its neighbours."""

    key: str
    heading: str
    style: str
    formula: str = ""
    figures: Sequence[Any] = ()
    first: str | float | None = None  # in place of the formula, on the first row
    last: str | float | None = None  # and on the last
    is_input: bool = False


class Sheet:
    def __init__(self, book: Any, title: str) -> None:
        self.book, self._sheet, self._row = book, book.add_worksheet(title), 0

    def heading(self, *texts: str, style: Mapping[str, Any] = HEADING_STYLE) -> None:
        self._row += bool(self._row)
        for column, text in enumerate(texts):
            write_text(self._sheet, self._row, column, text, self.book.add_format(style))
        self._row += 1

    def note(self, text: str) -> None:
        write_text(self._sheet, self._row, 0, text)
        self._row += 1

    def named(self, label: str, *cells: tuple[str, Any, str, Any], is_input: bool = False) -> None:
        """A labelled row of cells, each (name, formula or number, number format, the engine's figure)."""
        self._sheet.set_column(0, 0, 64)
        self._sheet.set_column(1, 6, 21)
        write_text(self._sheet, self._row, 0, label)
        for column, (name, content, style, figure) in enumerate(cells, 1):
            self._write(self._row, column, content, self._style(style, is_input), figure)
            self._name(name, self._row, self._row, column)
        self._row += 1

    def table(self, columns: Sequence[FormulaColumn], rows: int, names: Iterable[str] = ()) -> None:
        """The columns whose keys are in `names` can be used elsewhere as column_<key>."""
        self._sheet.set_row(self._row, 32)
        self.heading(*(column.heading for column in columns), style=_COLUMN_HEADING_STYLE)
        top, styles = self._row, [self._style(column.style, column.is_input) for column in columns]
        self._sheet.set_column(0, 0, 9 if len(columns) > 2 else 19)
        self._sheet.set_column(1, len(columns), 19)
        self._sheet.freeze_panes(top, 1)
        for index in range(rows):
            cells = {
                column.key + suffix: xl_rowcol_to_cell(top + index + step, place)
                for place, column in enumerate(columns)
                for suffix, step in (("", 0), ("_above", -1), ("_below", 1))
            }
            for place, column in enumerate(columns):
                figure = column.figures[index] if index < len(column.figures) else None
                special = column.last if index == rows - 1 else column.first if index == 0 else None
                content = (column.formula or figure) if special is None else special
                content = content.format_map(cells) if isinstance(content, str) else content
                self._write(top + index, place, content, styles[place], figure)
        for place, column in enumerate(columns):
            if column.key in names:
                self._name(f"column_{column.key}", top, top + rows - 1, place)

    def _style(self, number_format: str, is_input: bool) -> Any:
        return self.book.add_format(
            {"num_format": number_format, "align": "right"} | (_INPUT_STYLE if is_input else {})
        )

    def _name(self, name: str, top: int, bottom: int, column: int) -> None:
        self.book.define_name(name, f"={quote_sheetname(self._sheet.name)}!{xl_range_abs(top, column, bottom, column)}")

    def _write(self, row: int, column: int, content: Any, style: Any, figure: Any) -> None:
        if isinstance(content, str) and content:
            stored = "" if figure is None else figure if isinstance(figure, str) else float(figure)
            self._sheet.write_formula(row, column, "=" + content, style, stored)
        elif content not in (None, ""):
            self._sheet.write_number(row, column, float(content), style)
        elif content is None:
            self._sheet.write_blank(row, column, None, style)
