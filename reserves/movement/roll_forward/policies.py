"""The policies on one line of a roll-forward. Unsorted, the largest amounts come first."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from django.utils.translation import gettext as _

from cadangan.engine.arrays import Floats, groups
from cadangan.engine.assumptions.basis import plan_key
from cadangan.movement.roll_forward import (
    CAUSE_LABELS,
    CAUSES,
    FLOWS,
    NET_LINE_LABELS,
    NET_LIST_LABELS,
    ROLE_LABELS,
    ROLES,
    columns_for,
)
from cadangan.movement.roll_forward.statement import Contribution
from cadangan.portfolio.booked_totals import plan_name
from cadangan.portfolio.places import NOWHERE
from reserves.movement.net import net_title, three_headings
from reserves.movement.roll_forward.figures import RollForwardReport
from reserves.movement.waterfall import ENDS
from reserves.report.links import policy_url
from reserves.report.lists.listed import Heading, Listed, with_columns, worded
from reserves.report.lists.sorted_rows import KEY, SortedRows
from reserves.report.lists.top_ups import TopUpsShown
from reserves.report.tables import Cell, ReportTable, Row
from reserves.storage.columns import read_columns

_SHOWN = ("policy_id", "plan", "role", "cause", "exit_date", "old_place", "place")
# The signs with which a line holds the opening and the closing top-ups.
_TOP_UPS = {"opening": (1, 0), "margins": (-1, 1), "closing": (0, 1)}


def list_title(line: str) -> str:
    return _(NET_LIST_LABELS[line])


class LineList(Listed):
    """For the year so far, a policy has a row for each period."""

    def __init__(self, roll: RollForwardReport, line: str, plan: str | None = None, sort: str = "") -> None:
        self._roll, self._line, self._plan = roll, line, plan
        self._periods = {"opening": roll.periods[:1], "closing": roll.periods[-1:]}.get(line, roll.periods)
        self.headings = [
            *(self._net_amounts() if roll.is_net else self._amounts()) * (line in NET_LINE_LABELS),
            *[Heading("until", _("Period to"), "date")] * (len(self._periods) > 1),
            *[Heading("plan", _("Plan"), "text")] * bool(roll.plan_labels),
            Heading("reason", _("In the period"), "text"),
            Heading("exit_date", _("Exit date"), "date"),
        ]
        self.sort_by(sort)
        self._period_of = {
            pk: number
            for number, period in enumerate(self._periods)
            for pk in period.parts.order_by("index").values_list("pk", flat=True)
        }
        self.rows = SortedRows(self._period_of, self._read, self.summed, is_descending=self.is_descending)

    def _amounts(self) -> list[Heading]:
        is_flow, has_ledger = self._line in FLOWS, any(one.ledger for one in self._periods)
        return [
            Heading("amount", _("Expected") if is_flow else _("Amount")),
            *[Heading("actual", _("Actual"))] * is_flow,
            *[Heading("gain", _("Gain"))] * (self._line not in ENDS),
            *[Heading("extracts", _("The extracts"))] * (is_flow and has_ledger),
        ]

    def _net_amounts(self) -> list[Heading]:
        if self._line not in FLOWS:
            return three_headings("amount")
        return [*three_headings("amount", _("Expected")), *three_headings("actual", _("Actual"))]

    def _takes(self, code: str) -> bool:
        return self._plan is None or plan_key(code) == plan_key(self._plan)

    def _read(self, part: int) -> pa.Table:
        period, kept = self._periods[number := self._period_of[part]], self._roll.kept
        names = dict.fromkeys((*_SHOWN, *columns_for(self._line), *kept.columns))
        names |= dict.fromkeys(columns_for(self._line, is_ceded=True) * self._roll.is_net)
        rows = read_columns(period.parts.filter(pk=part), "rows", list(names))
        assert rows is not None
        found = period.statement.contribution(rows, self._line)
        ceded = period.statement.contribution(rows, self._line, is_ceded=True) if self._roll.is_net else None
        chosen = (found.rows | ceded.rows if ceded else found.rows) & kept.matches(rows)
        if self._plan is not None:
            codes = pa.array(filter(self._takes, period.statement.plans), pa.string())
            chosen &= pc.is_in(rows["plan"], codes).to_numpy()
        amounts = _amounts_of(found)
        if ceded:
            for name, of_asset in _amounts_of(ceded).items():
                amounts |= {f"ceded_{name}": of_asset, f"net_{name}": amounts[name] - of_asset}
        more = {
            KEY: -np.max([np.abs(one) for name, one in amounts.items() if "extracts" not in name], axis=0),
            "gain": amounts["actual"] - amounts["amount"],
            "period": np.full(len(rows), number, np.int16),
            "until": np.full(len(rows), np.datetime64(period.valuation.date, "D")),
        }
        return self.with_sort_key(with_columns(rows.select(_SHOWN), amounts | more).filter(chosen))

    def in_words(self, table: pa.Table) -> pa.Table:
        return with_reasons(table)

    def url_of(self, row: Mapping[str, Any]) -> str:
        period = self._periods[row["period"]]
        if row["old_place"] != NOWHERE and (row["place"] == NOWHERE or self._line == "opening"):
            return policy_url(period.baseline, row["old_place"])
        return policy_url(period.valuation, row["place"])

    @property
    def top_ups(self) -> TopUpsShown | None:
        if self._roll.kept or self._line not in _TOP_UPS:
            return None
        by_plan: dict[str, float] = {}
        for period in self._periods:
            for code, both in period.roll.top_ups.items():
                by_plan[code] = by_plan.get(code, 0.0) + float(np.dot(_TOP_UPS[self._line], both))
        by_plan = {code: amount for code, amount in by_plan.items() if amount and self._takes(code)}
        if not by_plan:
            return None
        labels, added = self._roll.plan_labels, math.fsum(by_plan.values())
        rows = [
            Row((code and labels.get(code)) or plan_name(code).capitalize(), [Cell(by_plan[code])]) for code in by_plan
        ]
        listed, title = self.rows.sums["net_" * self._roll.is_net + "amount"], list_title(self._line)
        title = net_title(title) if self._roll.is_net else title
        headlines = [(_("These policies"), listed), (_("Top-ups"), added), (title, listed + added)]
        headlines += [(_("Gain"), -listed - added)] * (self._line not in ENDS)
        return TopUpsShown(headlines, ReportTable("top-ups", _("Top-ups"), [_("Plan"), _("Amount")], rows))


def _amounts_of(found: Contribution) -> dict[str, Floats]:
    amounts = {"amount": found.amount, "actual": found.actual, "extracts": found.extracts}
    return {name: np.zeros(len(found.rows)) if one is None else one for name, one in amounts.items()}


def with_reasons(table: pa.Table) -> pa.Table:
    """Adds `reason`, which says in words what each row's `role` and `cause` do."""
    examples, places = groups(table["role"].to_numpy(), table["cause"].to_numpy())
    reasons = [_reason(**row) for row in table.select(["role", "cause"]).take(examples).to_pylist()]
    return with_columns(table, {"reason": worded(places, reasons)})


def _reason(role: int, cause: int) -> str:
    was = _(ROLE_LABELS[ROLES[role]])
    return was if CAUSES[cause] == "stayed" else f"{was}: {_(CAUSE_LABELS[CAUSES[cause]])}"
