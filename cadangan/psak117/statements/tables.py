"""A statement filled with its figures and worded for its reader, without the rows and columns that have nothing."""

from collections.abc import Callable, Sequence
from itertools import permutations
from typing import NamedTuple

from cadangan.i18n import gettext as _
from cadangan.psak117.period import HALF_A_SEN
from cadangan.psak117.statements.layout import NET, Layout, Row, Style
from cadangan.psak117.statements.terms import ASSET, ENDS, LIABILITY, OPENING

# Without reinsurance these rows would be 0, or repeat another.
_NEED_REINSURANCE = {"profit.issued_result", "profit.net_finance", "position.held_assets", "position.held_liabilities"}
# Each of these rows would repeat another if the row that it names were 0.
_SHOWN_WITH = {"comprehensive": "oci"} | {
    f"{end}_{standing}": f"{end}_{other}" for end in ENDS for standing, other in permutations((ASSET, LIABILITY))
}


class Cell(NamedTuple):
    key: str
    portfolio: str | None  # None for all
    amount: float


class Column(NamedTuple):
    name: str
    header: str
    portfolio: str | None


class Line(NamedTuple):
    name: str
    label: str
    style: Style
    cells: list[Cell | None]  # None where the column never has a figure in this row


class Table(NamedTuple):
    name: str
    title: str
    note: str
    headers: list[str]
    lines: list[Line]  # empty if every figure is 0


def table_of(
    layout: Layout, columns: Sequence[Column], value: Callable[[str, str | None], float], has_reinsurance: bool
) -> Table:
    def cell(row: Row, column: Column) -> Cell | None:
        key = layout.key(row, column.name)
        return Cell(key, column.portfolio, value(key, column.portfolio)) if column.name in row.cells else None

    def is_shown(row: Row) -> bool:
        is_needed = has_reinsurance or f"{layout.name}.{row.name}" not in _NEED_REINSURANCE
        needs = row.name, _SHOWN_WITH.get(row.name, row.name)
        return is_needed and (row.is_kept or all(_has_figure(cells[name]) for name in needs))

    cells = {row.name: [cell(row, column) for column in columns] for row in layout.rows}
    filled = [_has_figure(down) for down in zip(*cells.values(), strict=True)]
    rows = [row for row in layout.rows if any(column.name in row.cells for column in columns) and is_shown(row)]
    shown = _shown_columns(columns, filled)
    lines = [Line(row.name, _(row.label), row.style, [cells[row.name][at] for at in shown]) for row in rows]
    headers = [columns[at].header for at in shown]
    return Table(layout.name, _(layout.title), _(layout.note), headers, lines if any(filled) else [])


def _shown_columns(columns: Sequence[Column], filled: Sequence[bool]) -> list[int]:
    """Picks the columns that have a figure, and the last, which adds them up. A net of nothing is left out."""
    shown = [at for at, has_figure in enumerate(filled[:-1]) if has_figure or columns[at].name == OPENING]
    is_plain_net = columns[-1].name == NET and [columns[at].name for at in shown] == ["issued"]
    return shown if is_plain_net else [*shown, len(columns) - 1]


def _has_figure(cells: Sequence[Cell | None]) -> bool:
    return any(cell and abs(cell.amount) >= HALF_A_SEN for cell in cells)
