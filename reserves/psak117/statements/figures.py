"""A close's statements as tables whose figures open their groups. The pages, the print and the workbook show these."""

import datetime
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import NamedTuple

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from cadangan.movement.roll_forward.ledger import portfolio_label
from cadangan.psak117.period import HALF_A_SEN
from cadangan.psak117.statements import HEADLINES, STATEMENTS, Table
from reserves.psak117.statements.links import figure_url
from reserves.psak117.statements.periods import period_name
from reserves.psak117.statements.report import CloseReport
from reserves.report.tables import Cell, ReportTable, Row

_NONE = Cell(None)


class Headline(NamedTuple):
    label: str
    amount: float
    url: str


class Statements:
    """The statements of a close that is current, for its period or the year so far, of one portfolio or in total."""

    def __init__(self, report: CloseReport, portfolio: str | None = None, *, is_year: bool = False) -> None:
        """A portfolio that the span lacks gives way to the total."""
        self.report, self.is_year, self.accounts = report, is_year, report.accounts(is_year=is_year)
        self.portfolio = portfolio if portfolio in self.accounts.portfolios else None

    @property
    def span(self) -> str:
        period = period_name(*self._ends)
        return _("Year so far: %(period)s") % {"period": period} if self.is_year else period

    @property
    def _ends(self) -> tuple[datetime.date, datetime.date]:
        return self.accounts.old_date, self.accounts.date

    @cached_property
    def portfolios(self) -> dict[str, str]:
        """The label of each portfolio, by its name."""
        return {name: portfolio_label(name) for name in self.accounts.portfolios}

    @property
    def scope(self) -> str:
        return _("All portfolios") if self.portfolio is None else self.portfolios[self.portfolio]

    def value(self, key: str) -> float:
        return self.accounts.value(key, self.portfolio)

    def cell(self, key: str) -> Cell:
        return Cell(self.value(key), self._url(key, self.portfolio))

    def headlines(self) -> list[Headline]:
        return [Headline(_(label), self.value(key), self._url(key, self.portfolio)) for key, label in HEADLINES.items()]

    def tables(self, *names: str) -> list[ReportTable]:
        """Returns the named statements, except those that have nothing to show."""
        return [self._linked(one) for name in names if (one := self.accounts.table(name, self.portfolio)).lines]

    def beside(self, year: "Statements", name: str) -> ReportTable:
        """Gives a statement of one column twice over, for the period and for the year so far."""
        layout, both = STATEMENTS[name], (self, year)
        shown = {line.name for one in both for line in one.accounts.table(name, one.portfolio).lines}
        keys = {layout.key(row, *layout.columns): row for row in layout.rows if row.name in shown}
        rows = [Row(_(row.label), [one.cell(key) for one in both], style=row.style) for key, row in keys.items()]
        headers = [_("Line"), _("This period"), _("Year so far")]
        return ReportTable(name, _(layout.title), headers, rows, f"{year.span}. {_(layout.note)}")

    def by_portfolio(self, name: str, title: str, columns: Mapping[str, str]) -> list[ReportTable]:
        """Gives each portfolio a row, so that fifty stay readable. `columns` has each figure's header by its key.

        There is no such table for a single portfolio.
        """
        if self.portfolio is not None or len(self.portfolios) < 2:
            return []
        amounts = {key: [self.accounts.value(key, one) for one in self.portfolios] for key in columns}
        if not (keys := [key for key in columns if max(map(abs, amounts[key])) >= HALF_A_SEN]):
            return []
        rows = [
            Row(label, [Cell(amounts[key][place], self._url(key, one)) for key in keys])
            for place, (one, label) in enumerate(self.portfolios.items())
        ]
        rows.append(Row(_("Total"), [*map(self.cell, keys)], style="total"))
        headers = [_("PSAK 117 portfolio"), *(columns[key] for key in keys)]
        return [ReportTable(self._id(f"{name}-by-portfolio"), title, headers, rows)]

    def _linked(self, table: Table) -> ReportTable:
        if table.name == "position":  # a balance sheet is read by its dates
            dates = dict(zip(map(_, STATEMENTS["position"].columns.values()), self._ends, strict=True))
            table = table._replace(headers=[date_format(dates[header]) for header in table.headers])
        return as_report_table(table, self._id(table.name), self._url)

    def _id(self, name: str) -> str:
        return f"{'year-' * self.is_year}{name.replace('_', '-')}"

    def _url(self, key: str, portfolio: str | None) -> str:
        return figure_url(self.report.close, key, portfolio, is_year=self.is_year)


def as_report_table(table: Table, table_id: str, url: Callable[[str, str | None], str] | None = None) -> ReportTable:
    """Lays out a statement. `url` gives the address behind a figure, from its key and its portfolio."""
    rows = []
    for line in table.lines:
        cells = [Cell(one.amount, url(one.key, one.portfolio) if url else "") if one else _NONE for one in line.cells]
        rows.append(Row(line.label, cells, style=line.style))
    return ReportTable(table_id, table.title, [_("Line"), *table.headers], rows, table.note)
