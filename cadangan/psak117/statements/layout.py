"""How a statement is laid out: its rows and columns, and the terms of each figure. Labels are translated when shown."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from cadangan.i18n import gettext as _
from cadangan.i18n import gettext_noop
from cadangan.psak117.statements.terms import Terms, end_of, total

Style = Literal["", "part", "total"]  # a part belongs to the row above it
Cells = Mapping[str, Terms]  # by column; one that is missing is blank
TOTAL, NET = "total", "net"
BY_SIDE = {
    "issued": gettext_noop("Contracts issued"),
    "held": gettext_noop("Reinsurance held"),
    NET: gettext_noop("Net of reinsurance"),
}


class Row(NamedTuple):
    name: str
    label: str
    cells: Cells
    style: Style = ""
    is_kept: bool = False  # whether it is shown even if all its figures are 0


def subtotal(name: str, label: str, *rows: Row, is_kept: bool = True) -> Row:
    """Adds up the rows, but not their parts."""
    whole = [row.cells for row in rows if row.style != "part"]
    columns = {column: total(cells[column] for cells in whole if column in cells) for one in whole for column in one}
    return Row(name, label, columns, "total", is_kept)


def across(**cells: Terms) -> Cells:
    """Gives a row's cells with their total."""
    return cells | {TOTAL: total(cells.values())}


def by_side(issued: Terms, held: Terms) -> Cells:
    return {"issued": issued, "held": held, NET: issued - held}


@dataclass(frozen=True)
class Layout:
    name: str
    title: str
    note: str  # says how to read the signs, and what is simplified
    columns: Mapping[str, str]  # the labels by name
    rows: tuple[Row, ...]

    def key(self, row: Row, column: str) -> str:
        return f"{self.name}.{row.name}.{column}"

    def figures(self) -> Iterator["Figure"]:
        whole = None
        for row in self.rows:
            whole = whole if row.style == "part" else row
            yield from (Figure(self, row, column, whole if row.style == "part" else None) for column in row.cells)


class Figure(NamedTuple):
    """One cell of a statement."""

    layout: Layout
    row: Row
    column: str
    part_of: Row | None

    @property
    def key(self) -> str:
        return self.layout.key(self.row, self.column)

    @property
    def terms(self) -> Terms:
        return self.row.cells[self.column]

    @property
    def needs(self) -> frozenset[str]:
        """Which of "opening", "flows" and "closing" it is made of."""
        return frozenset(end_of(name) or "flows" for name in self.terms.weights)

    @property
    def label(self) -> str:
        columns = [self.layout.columns[self.column]] if len(self.layout.columns) > 1 else []
        labels = [*([self.part_of.label] if self.part_of else []), self.row.label, *columns]
        return f"{_(self.layout.title)}: {' · '.join(map(_, labels))}"
