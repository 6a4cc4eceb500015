"""Reads the figures of a close. Ask its link whether they are current before showing any."""

import datetime
import json
from collections.abc import Sequence
from typing import Any, NamedTuple

import pyarrow as pa

from cadangan.formats.writing import from_parquet_bytes
from cadangan.movement.roll_forward import share_count
from cadangan.psak117 import opening as library
from cadangan.psak117.cells import Cell, Lock
from cadangan.psak117.period import GroupPeriod, SettledPeriod
from cadangan.psak117.state import PlacedSet, State
from cadangan.psak117.statements import Summary
from cadangan.psak117.sums import Measured
from reserves.models import Close, CloseGroup, Valuation
from reserves.psak117.chain.links import Chain
from reserves.storage.columns import read_columns, read_whole

_SHARE = "share "  # and the step's number, names a file of the measurement
# Each step reads both portfolios whole, so more of them would mostly repeat that work.
_MOST_STEPS = 2


class GroupCell(NamedTuple):
    cell: Cell
    code: str  # of its plan, as the basis spells it
    lock: Lock
    placed: PlacedSet | None  # None for policies issued by the opening date


def _json(close: Close, name: str) -> Any:
    return json.loads(bytes(read_whole(close.files.filter(name=name), "content")))


def summary_of(close: Close) -> Summary:
    return Summary.from_json(close.summary)


def period_of(close: Close) -> SettledPeriod:
    """Reads the findings, the ledger's differences and the portfolios' balances. `groups_of` has the groups."""
    return SettledPeriod.from_json(_json(close, "period"))


def ledger_dates(close: Close) -> list[datetime.date]:
    """Lists the dates of the reports whose ledgers the close added up. `close.months` has every report in it."""
    return [datetime.date.fromisoformat(one) for one in _json(close, "period")["ledgers"]]


def definition_of(close: Close) -> library.Opening:
    """Reads the opening groups and the choices, with their curves, as the close was settled on them."""
    return library.Opening.from_json(_json(close, "definition"))


def state_of(close: Close) -> State:
    """Reads what the next close starts from. It holds every set, so it is not for a page."""
    return State.from_json(_json(close, "state"))


def groups_of(close: Close) -> tuple[GroupPeriod, ...]:
    return tuple(map(GroupPeriod.from_json, close.groups.values_list("figures", flat=True)))


def group_of(close: Close, name: str) -> GroupPeriod | None:
    figures = close.groups.filter(name=name).values_list("figures", flat=True).first()
    return figures and GroupPeriod.from_json(figures)


def amounts_of(close: Close, columns: Sequence[str] = ()) -> pa.Table:
    """Reads a row for each group and twin: its `Group`, `policies`, `line.` and each line, and its `group_amounts`."""
    file = close.files.filter(name="amounts")
    return read_columns(file, "content", columns) if columns else from_parquet_bytes(read_whole(file, "content"))


def cells_of(close: Close, issued_name: str) -> list[GroupCell]:
    rows = close.groups.filter(name=issued_name).values_list("cells", flat=True).first() or []
    stored = _json(close, "locks")
    locks = {number: Lock.from_json(stored[number]) for number in {row[2] for row in rows}}
    return [
        GroupCell(Cell(*cell), code, locks[lock], placed and PlacedSet(placed[0], locks[lock], *placed[1:]))
        for cell, code, lock, placed in rows
    ]


def history(chain: Chain, name: str) -> list[tuple[Close, GroupPeriod]]:
    """Lists a group's periods in the closes that are current, oldest first. The first may be the opening date's."""
    current = {one.close.pk: one.close for one in chain.links if one.is_current}
    found = dict(CloseGroup.objects.filter(close__in=list(current), name=name).values_list("close", "figures"))
    return [(close, GroupPeriod.from_json(found[pk])) for pk, close in current.items() if pk in found]


def measured_of(close: Close) -> Measured:
    names = close.files.filter(name__startswith=_SHARE).order_by("name").values_list("name", flat=True)
    contents = (read_whole(close.files.filter(name=name), "content") for name in list(names))
    return Measured.added([Measured.from_bytes(bytes(content)) for content in contents])


def opening_values(chain: Chain) -> Measured | None:
    """Returns the opening's sums by plan and year of issue, or None until its valuation has been measured.

    They are there while the groups are edited. Only those on a locked curve may then be of earlier groups.
    """
    close = chain.start.close
    if not close.valuation or close.valuation_id != chain.grounds.valuation_at(close.date):
        return None
    is_whole = close.files.filter(name__startswith=_SHARE).count() == step_count(close.valuation)
    return measured_of(close) if is_whole else None


def step_count(*valuations: Valuation | None) -> int:
    rows = [one.portfolio.as_read.rows for one in valuations if one]
    return min(share_count(*rows), _MOST_STEPS) if rows else 1


def share_name(step: int) -> str:
    return f"{_SHARE}{step}"
