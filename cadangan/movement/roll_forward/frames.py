"""Rolls one data frame of policies forward to another, and stores nothing."""

import datetime
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from cadangan.i18n import gettext as _
from cadangan.importing.portfolios import ReadOptions, survey
from cadangan.movement.analysis import Side, no_numbers_message
from cadangan.movement.bases import Assumed
from cadangan.movement.roll_forward.analysis import roll_share, why_no_roll_forward
from cadangan.movement.roll_forward.ledger import checked_income, parse_ledger
from cadangan.movement.roll_forward.outcome import RollForward
from cadangan.movement.roll_forward.tables import differences_table, lines_table, profit_table
from cadangan.movement.sides import ValuedBlock
from cadangan.portfolio.one_pass import OnePass
from cadangan.portfolio.reading import known_plans, refuse_open_questions
from cadangan.problems import naming, refusal
from cadangan.requests.basis import parse_portfolio_basis

if TYPE_CHECKING:
    import pandas as pd


def roll_frames(
    frames: tuple["pd.DataFrame", "pd.DataFrame"],
    bases: tuple[Assumed, Assumed],
    dates: tuple[datetime.date, datetime.date],
    ledger: Any,
    income: Any,
    net: bool,
) -> tuple[dict[str, pa.Table], list[str]]:
    """Returns the tables by their names, and the warnings. In each pair, the old one comes first."""
    if dates[0] > dates[1]:
        raise refusal("old_date", _("This is after the new date. Give the earlier portfolio and date first."), dates[0])
    parse_portfolio_basis(*bases[1])
    with naming("old_basis"):
        parse_portfolio_basis(*bases[0])
    if cause := why_no_roll_forward(bases[0].data, bases[1].data):
        raise refusal("best_estimate", cause)
    parse_ledger(ledger, None)
    income = checked_income(income, "investment_income")
    told: list[str] = []
    old, new = (frame_side(*one, told) for one in zip(("old", "new"), frames, bases, dates, strict=True))
    found = RollForward.from_json(roll_share(old, new))
    statement = found.statement(parse_ledger(ledger, found.portfolios), income=income)
    tables = {"lines": lines_table(statement, net), "profit": profit_table(statement, net)}
    return tables | {"differences": differences_table(statement)}, told + found.warnings()


def frame_side(
    name: str,
    frame: "pd.DataFrame",
    assumed: Assumed,
    date: datetime.date,
    told: list[str],
    no_numbers: Callable[[], str] = no_numbers_message,
) -> Side:
    """Values the frame as its blocks are read, and then adds its warnings to `told`. Every message has its name."""
    basis = parse_portfolio_basis(*assumed)
    with naming(name):
        found = survey(frame, ReadOptions(extract_date=date), plans=known_plans(basis))
        refuse_open_questions(found, {})
        if "policy_id" not in found.columns:
            raise refusal("policy_id", no_numbers())
    valuation = OnePass(found, basis, date)

    def blocks() -> Iterator[ValuedBlock]:
        with naming(name):
            for number, (batch, valued) in enumerate(valuation.valued()):
                yield ValuedBlock(number, batch.policies, valued.results(), batch.problems)
        told.extend(f"{name}: {one}" for one in (*(asked.message for asked in found.questions), *valuation.warnings()))

    return Side(assumed, date, found.row_count, blocks(), lambda: valuation.totals.booked_totals)
