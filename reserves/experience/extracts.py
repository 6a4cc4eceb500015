"""Choosing the stored portfolios of a study, and handing them to the library as its extracts."""

import datetime
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from cadangan.experience import Block, Extract
from cadangan.importing.portfolios import PROBLEM_SCHEMA
from cadangan.portfolio import memory
from cadangan.portfolio.exit_dates import usable_exit_days
from reserves import storage
from reserves.jobs.lease import Lease
from reserves.models import Counting, Portfolio, Series
from reserves.series.extracts import currency_of, extracts
from reserves.storage.columns import read_columns

Dated = tuple[Portfolio, datetime.date]


def of_series(series: Series, currency: str = "") -> list[Portfolio]:
    """Returns the extract that counts for each date, the earliest first. The currency is by default the latest."""
    found = extracts(series).filter(currency=currency or currency_of(series), counting=Counting.COUNTS)
    return list(found.exclude(extract_date=None).defer("options"))[::-1]


def as_extract(
    portfolio: Portfolio, date: datetime.date, tracked: Callable[[Iterable[Any]], Iterator[Any]] = iter
) -> Extract:
    def blocks() -> Iterator[Block]:
        for index, bad_rows in tracked(list(portfolio.blocks.values_list("index", "bad_rows"))):
            problems = storage.stored_problems(portfolio, index) if bad_rows else PROBLEM_SCHEMA.empty_table()
            yield Block(index, storage.policies(portfolio, index), problems)

    reading = portfolio.as_read
    return Extract(portfolio.name, date, reading.rows + reading.made_rows, blocks, reading.columns, tuple(reading.kept))


def tracked_extracts(lease: Lease, dated: list[Dated]) -> list[Extract]:
    """Returns extracts that report the step's progress as their blocks are read."""
    tracked = lease.tracker(sum(portfolio.blocks.count() for portfolio, _date in dated))

    def releasing(blocks: Iterable[Any]) -> Iterator[Any]:
        # A study works on several threads, and each would otherwise keep the memory that it has freed.
        for block in tracked(blocks):
            memory.release_unused()
            yield block

    return [as_extract(portfolio, date, releasing) for portfolio, date in dated]


def listed_since(portfolio: Portfolio, date: datetime.date) -> datetime.date | None:
    """Returns the month's end before the extract's earliest dated exit, or None if it dates no exit."""
    if "exit_date" not in portfolio.as_read.columns:
        return None
    blocks = (portfolio.blocks.filter(index=index) for index in storage.block_indexes(portfolio))
    tables = (read_columns(block, "policies", ["status", "issue_date", "exit_date"]) for block in blocks)
    days = (usable_exit_days(policies, date) for policies in tables)
    earliest = min((np.nanmin(one, initial=np.inf) for one in days), default=np.inf)
    if np.isinf(earliest):
        return None
    return np.datetime64(int(earliest), "D").item().replace(day=1) - datetime.timedelta(days=1)
