"""Stores the figures of a close, in the forms that `stored` reads."""

import datetime
import json
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pyarrow as pa

from cadangan.formats.writing import parquet_bytes
from cadangan.psak117 import opening as library
from cadangan.psak117.cells import Cell, LockList
from cadangan.psak117.lines import LINES
from cadangan.psak117.period import SettledPeriod
from cadangan.psak117.settling import Settlement
from cadangan.psak117.statements import group_amounts
from cadangan.psak117.sums import Measured
from reserves.models import Close, CloseFile, CloseGroup
from reserves.storage.columns import store


def replace_file(close: Close, name: str, content: bytes, measured_on: str = "") -> None:
    close.files.filter(name=name).delete()
    store(CloseFile(close=close, name=name, content=content, measured_on=measured_on))


def keep_settlement(
    close: Close, opening: library.Opening, measured: Measured, settled: Settlement, ledgers: Sequence[datetime.date]
) -> None:
    period, state, locks = settled.period, settled.state, LockList()

    def cell_json(cell: Cell) -> list[Any]:
        placed, lock = state.sets.get(cell), state.lock_of(cell, opening, measured.plans)
        return [
            cell,
            state.plans[cell.plan].code,
            locks.number(lock),
            placed and (placed.kind, placed.total, placed.risk),
        ]

    close.groups.all().delete()
    CloseGroup.objects.bulk_create(
        (
            CloseGroup(
                close=close,
                name=one.group.name,
                portfolio=one.group.portfolio,
                figures=one.to_json(),
                cells=[] if one.group.is_ceded else [*map(cell_json, settled.cells.get(one.group.name, ()))],
            )
            for one in period.groups
        ),
        batch_size=500,
    )
    files = {
        "period": replace(period, groups=()).to_json() | {"ledgers": [one.isoformat() for one in ledgers]},
        "definition": opening.to_json(),
        "state": state.to_json(),
        "locks": locks.to_json(),
    }
    for name, data in files.items():
        replace_file(close, name, json.dumps(data, allow_nan=False).encode())
    replace_file(close, "amounts", parquet_bytes(_amounts(period, opening)))


def _amounts(period: SettledPeriod, opening: library.Opening) -> pa.Table:
    """Puts the groups' figures in columns, since a page cannot parse a year's groups one by one in good time."""
    groups = period.groups
    apart = {name for name in period.portfolios if opening.keeps_rates_out_of_profit(name)}
    amounts = [group_amounts(one, one.group.portfolio in apart) for one in groups]
    figures = {
        "policies": [one.policies for one in groups],
        **{f"line.{line}": [one.lines[line] for one in groups] for line in LINES},
        **{name: [own.get(name, 0.0) for own in amounts] for name in sorted(set().union(*amounts))},
    }
    names = {name: [getattr(one.group, name) for one in groups] for name in ("name", "portfolio", "model", "kind")}
    return pa.table(
        {name: pa.array(column, pa.string()) for name, column in names.items()}
        | {"is_ceded": pa.array([one.group.is_ceded for one in groups], pa.bool_())}
        | {name: pa.array(column, pa.float64()) for name, column in figures.items()}
    )
