"""A report's tables as numbers, so that a page and a workbook show the same ones, and the units of their amounts."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any, Literal, NamedTuple

from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from actuarial.web.tables import percent, quantity
from cadangan.formats.xlsx_writer import Heading, Share
from cadangan.i18n import format_number

# Spelt out, because "M" is a million in English and a thousand million in Indonesian.
UNITS = {
    "ones": (1, 2, ""),
    "thousands": (10**3, 0, gettext_noop("thousand")),
    "millions": (10**6, 1, gettext_noop("million")),
    "billions": (10**9, 2, gettext_noop("billion")),
}


@dataclass(frozen=True)
class Unit:
    currency: str
    key: str = "ones"

    def __str__(self) -> str:
        return f"{self.currency} {self.word}".strip()

    @property
    def word(self) -> str:
        return UNITS[self.key][2] and _(UNITS[self.key][2])

    @property
    def decimals(self) -> int:
        return UNITS[self.key][1]

    def scaled(self, amount: float) -> float:
        return amount / UNITS[self.key][0]

    def format(self, amount: float | None) -> str:
        return format_number(None if amount is None else self.scaled(amount), self.decimals)


class Cell(NamedTuple):
    value: Any  # None where there is no figure
    url: str = ""  # of the list of policies that make up the figure
    kind: Literal["amount", "count", "share", "text"] = "amount"
    note: str = ""

    def text(self, unit: Unit) -> str:
        formats: dict[str, Any] = {"amount": unit.format, "count": quantity, "share": percent, "text": str}
        return formats[self.kind](self.value)

    def in_workbook(self) -> Any:
        if self.value is None or self.kind == "text":
            return self.value
        if self.kind == "count" and float(self.value).is_integer():
            return int(self.value)
        return Share(self.value) if self.kind == "share" else float(self.value)


BLANK = Cell("", kind="text")


def count_cell(count: float, url: str = "") -> Cell:
    return Cell(count, url if count else "", "count")


class Row(NamedTuple):
    label: str | datetime.date
    cells: Sequence[Cell]
    url: str = ""
    style: Literal["", "part", "total"] = ""  # a part belongs to the row above it, or to the total below


@dataclass(frozen=True)
class ReportTable:
    id: str
    title: str
    headers: Sequence[str]
    rows: Sequence[Row]
    note: str = ""  # says how to read it

    def html(self, unit: Unit, *, is_tall: bool = False) -> SafeString:
        """A tall table scrolls within the page."""
        is_text = [False, *(cell.kind == "text" for cell in self.rows[0].cells)] if self.rows else []
        head = "".join(
            f'<th scope="col"{_style("text" * any(is_text[index : index + 1]))}>{escape(str(header))}</th>'
            for index, header in enumerate(self.headers)
        )
        body = "".join(
            f'<tr{_style(row.style)}><th scope="row" class="wraps">{_linked(str(row.label), row.url)}</th>'
            f"{''.join(_cell_html(cell, unit) for cell in row.cells)}</tr>"
            for row in self.rows
        )
        return mark_safe(
            f'<div class="scroll{" tall" * is_tall}" role="region" aria-label="{escape(self.title)}" tabindex="0">'
            f'<table class="figures traced" id="{escape(self.id)}" data-unit="{escape(str(unit))}">'
            f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
        )

    def workbook_rows(self) -> Iterator[Sequence[Any]]:
        yield Heading(self.headers)
        for row in self.rows:
            cells = (row.label, *(cell.in_workbook() for cell in row.cells))
            yield Heading(cells) if row.style == "total" else cells


def _style(name: str) -> str:
    return f' class="{name}"' if name else ""


def _linked(text: str, url: str) -> str:
    return f'<a href="{escape(url)}">{escape(text)}</a>' if url else escape(text)


def _cell_html(cell: Cell, unit: Unit) -> str:
    note = "".join(f"<small>{escape(line)}</small>" for line in cell.note.splitlines())
    return f"<td{_style('text wraps' * (cell.kind == 'text'))}>{_linked(cell.text(unit), cell.url)}{note}</td>"
