"""Closes a chain of periods whose portfolios are data frames, and gives the results as tables."""

import datetime
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from cadangan.i18n import gettext as _
from cadangan.movement import Assumed, Side
from cadangan.movement.roll_forward.frames import frame_side
from cadangan.problems import refusal
from cadangan.psak117.chain.request import PeriodRequest, parse_chain
from cadangan.psak117.chain.running import settled_periods, warnings_of
from cadangan.psak117.journal import journal_of
from cadangan.psak117.measuring import no_numbers_message
from cadangan.psak117.period import SettledPeriod
from cadangan.psak117.statements import FIGURES, Accounts, Summary, summarise
from cadangan.requests.best_estimate import no_stored_curves
from cadangan.tables import builtin_table

_LINE_COLUMNS = ("group", "line", "amount")
_Rows = Iterator[tuple[Any, ...]]


def close_frames(data: Mapping[str, Any]) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """Returns the tables by their names, and the warnings."""
    request = parse_chain(data, _frame, lambda basis: Assumed(basis, builtin_table, no_stored_curves), no_stored_curves)
    told: dict[datetime.date, list[str]] = {period.date: [] for period in request.periods}

    def side_of(period: PeriodRequest) -> Side:
        frame, date = period.portfolio, period.date
        return frame_side("portfolio", frame, period.assumed, date, told[date], no_numbers_message)

    periods, summaries, lines = [], [], []
    for period in settled_periods(request, side_of):
        if not period.is_opening:
            summaries.append(summarise(period, request.opening))
            lines.append(_table(period.rows(), *_LINE_COLUMNS))
        periods.append(replace(period, groups=()))  # many periods' groups would take much memory
    tables = {
        "lines": pd.concat([one for one in lines if len(one)] or [_table((), *_LINE_COLUMNS)], ignore_index=True),
        "statements": _table(_statements(summaries), "portfolio", "statement", "row", "column", "label", "amount"),
        "journal": _table(_journal(summaries), "portfolio", "entry", "account", "debit", "credit"),
        "differences": _table(_differences(periods), "portfolio", "kind", "extracts", "ledger", "difference"),
    }
    return tables, [*(f"{date}: {one}" for date, own in told.items() for one in own), *warnings_of(request, periods)]


def _frame(given: object) -> pd.DataFrame:
    if not isinstance(given, pd.DataFrame):
        raise refusal("portfolio", _("Give the policies as a DataFrame."))
    return given


def _table(rows: Iterable[tuple[Any, ...]], *columns: str) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=["date", *columns])


def _statements(summaries: Sequence[Summary]) -> _Rows:
    for summary in summaries:
        for cell in Accounts([summary]).cells():
            if cell.portfolio is not None:
                yield summary.date, cell.portfolio, *cell.key.split("."), FIGURES[cell.key].label, cell.amount


def _journal(summaries: Sequence[Summary]) -> _Rows:
    for summary in summaries:
        for line in journal_of(summary).lines:
            yield summary.date, line.portfolio, line.entry, line.account, line.debit / 100, line.credit / 100


def _differences(periods: Sequence[SettledPeriod]) -> _Rows:
    for period in periods:
        for one in period.differences:
            yield period.date, one.portfolio, one.kind, one.extracts, one.ledger, one.difference
