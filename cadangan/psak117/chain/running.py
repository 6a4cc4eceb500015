"""Measures and settles one period after another. Each extract is read and valued once, and then waits on disk."""

import os
from collections.abc import Callable, Iterable, Iterator
from tempfile import TemporaryFile
from typing import IO

import pyarrow as pa

from cadangan.i18n import format_date
from cadangan.i18n import gettext as _
from cadangan.movement import Side, ValuedBlock
from cadangan.movement.roll_forward.ledger import BALANCE_OF
from cadangan.problems import naming, printable
from cadangan.psak117.chain.request import ChainRequest, PeriodRequest
from cadangan.psak117.findings import EMPTY_OPENING_GROUPS, SPANS_YEARS, UNDATED_PRICES, UNLISTED_GROUPS
from cadangan.psak117.measuring import measure_close, measure_opening
from cadangan.psak117.period import SettledPeriod
from cadangan.psak117.settling import settle_close, settle_opening

_TOLD_ONCE = (UNLISTED_GROUPS, SPANS_YEARS, EMPTY_OPENING_GROUPS, UNDATED_PRICES)  # the next period repeats these


def settled_periods(request: ChainRequest, side_of: Callable[[PeriodRequest], Side]) -> Iterator[SettledPeriod]:
    """Yields the opening, and then each close. `side_of` reads and values a period's portfolio."""
    opening, (first, *later) = request
    with TemporaryFile() as numbers, TemporaryFile() as older, TemporaryFile() as newer:
        with naming(format_date(first.date)):
            side = side_of(first)
            settled = settle_opening(opening, measure_opening(_kept(side, older), opening), first.ledger)
        yield settled.period
        for period in later:
            old = side._replace(blocks=_read_again(older, numbers))
            with naming(format_date(period.date)):
                side = side_of(period)
                new = side if period is later[-1] else _kept(side, newer)
                earlier = (table["policy_id"] for table in _tables_in(numbers))
                measured = measure_close(old, new, opening, settled.state, earlier=earlier)
                settled = settle_close(opening, settled.state, measured, period.ledger)
            yield settled.period
            older, newer = newer, older


def warnings_of(request: ChainRequest, periods: Iterable[SettledPeriod]) -> Iterator[str]:
    """Words what the opening's ledger has to spare, and the findings of the opening and of each close, with dates."""
    message = _("Portfolio %(name)s: no period ends at the opening, so its ledger's flows are passed over: %(kinds)s.")
    for name, amounts in request.periods[0].ledger.items():
        if flows := [kind for kind, amount in amounts.items() if amount and kind not in BALANCE_OF.values()]:
            words = message % {"name": printable(name), "kinds": ", ".join(flows)}
            yield f"{format_date(request.opening.date)}: {words}"
    told: set[str] = set()
    for period in periods:
        for finding in period.findings:
            if finding.kind not in told:
                yield f"{format_date(period.date)}: {finding.message}"
        told.update(finding.kind for finding in period.findings if finding.kind in _TOLD_ONCE)


def _kept(side: Side, file: IO[bytes]) -> Side:
    def blocks() -> Iterator[ValuedBlock]:
        file.seek(0)
        file.truncate()
        for block in side.blocks:
            for table in (block.policies, block.results, block.problems):
                _append(file, table)
            yield block

    return side._replace(blocks=blocks())


def _read_again(file: IO[bytes], numbers: IO[bytes]) -> Iterator[ValuedBlock]:
    """Reads a kept extract for the last time, and adds its policy numbers to those of the earlier ones."""
    tables = _tables_in(file)
    for number, (policies, results, problems) in enumerate(zip(tables, tables, tables, strict=True)):
        for table in (policies, problems):
            _append(numbers, table.select(["policy_id"]))
        yield ValuedBlock(number, policies, results, problems)


def _append(file: IO[bytes], table: pa.Table) -> None:
    file.seek(0, os.SEEK_END)
    with pa.ipc.new_stream(file, table.schema) as writer:
        writer.write_table(table)


def _tables_in(file: IO[bytes]) -> Iterator[pa.Table]:
    end = file.seek(0, os.SEEK_END)
    file.seek(0)
    while file.tell() < end:
        yield pa.ipc.open_stream(file).read_all()
