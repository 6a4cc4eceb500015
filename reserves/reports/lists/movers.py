"""The policies on one line of a movement analysis, the largest amounts first, each with its reason."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from django.utils.translation import gettext as _

from cadangan.files.portfolios import FIELD_LABELS
from cadangan.portfolio.movement.lines import LARGE_MOVES, VANISHED, columns_for, legs
from cadangan.portfolio.movement.steps import BASIS_STEPS, COMPARED, EXITS, REASON_LABELS, REASONS, STEP_LABELS
from reserves.reports.links import policy_url
from reserves.reports.lists.listed import Heading, Listed, with_columns, worded
from reserves.reports.lists.sorted_rows import KEY, SortedRows
from reserves.reports.movement import MovementReport
from reserves.stored_columns import read_columns

_SHOWN = ("policy_id", "reason", "changed", "opening", "closing")
_OF_THOSE_THAT_STAY = ("time", *BASIS_STEPS, LARGE_MOVES)


def list_title(step: str) -> str:
    return {VANISHED: _("Policies that vanished"), LARGE_MOVES: _("Large moves")}.get(step) or _(STEP_LABELS[step])


class MoverList(Listed):
    def __init__(self, movement: MovementReport, step: str, plan: str | None = None) -> None:
        self._movement, self._step, self._plan = movement, step, plan
        self._is_of_the_old = step in ("opening", VANISHED, *EXITS)
        has_counts = any("count" in one.portfolio.given_fields for one in (movement.baseline, movement.valuation))
        self.headings = [
            Heading("amount", _("Amount")),
            *[Heading("plan", _("Plan"), "text")] * bool(movement.plans),
            Heading("reason", _("Reason"), "text"),
            *[Heading("policies", _("Policies"), "count")] * (has_counts and step not in _OF_THOSE_THAT_STAY),
            Heading("sum_assured", _("Sum assured") if step in ("opening", "closing") else _("Change in sum assured")),
            Heading("opening", _("Opening reserve")),
            Heading("closing", _("Closing reserve")),
        ]
        parts = movement.analysis.movement_parts.order_by("index").values_list("pk", flat=True)
        self.rows = SortedRows(list(parts) if movement.figures.total[step].rows else [], self._read, self.summed)

    def url_of(self, row: Mapping[str, Any]) -> str:
        return policy_url(self._movement.baseline if self._is_of_the_old else self._movement.valuation, row["place"])

    def in_words(self, table: pa.Table) -> pa.Table:
        if self._step in BASIS_STEPS:
            reason = _("Revalued with this part of the new basis")
            return with_columns(table, {"reason": pa.repeat(reason, len(table))})
        causes = table["changed"].to_numpy().astype(np.int64) * len(REASONS) + table["reason"].to_numpy()
        distinct, places = np.unique(causes, return_inverse=True)
        reasons = [_reason(*divmod(cause, len(REASONS))) for cause in distinct.tolist()]
        return with_columns(table, {"reason": worded(places, reasons)})

    def _read(self, part: int) -> pa.Table | None:
        place = "old_place" if self._is_of_the_old else "place"
        names = dict.fromkeys((*_SHOWN, "old_plan", "plan", place, *columns_for(self._step)))
        rows = read_columns(self._movement.analysis.movement_parts.filter(pk=part), "rows", list(names))
        assert rows is not None
        chosen, (policies, amount, assured) = np.zeros(len(rows), bool), np.zeros((3, len(rows)))
        for leg in (found := legs(rows, self._step)):
            counted = leg.rows if self._plan is None else leg.rows & pc.equal(rows[leg.plan], self._plan).to_numpy()
            chosen |= counted
            policies += leg.policies * counted
            amount += leg.amount * counted
            assured += leg.sum_assured * counted
        figures = {"policies": policies, "amount": amount, "sum_assured": assured, KEY: -np.abs(amount)}
        table = with_columns(rows.select(_SHOWN), figures | {"plan": rows[found[-1].plan], "place": rows[place]})
        return table.filter(chosen)


def _reason(changed: int, reason: int) -> str:
    fields = [field for bit, field in enumerate(COMPARED) if changed >> bit & 1]
    if REASONS[reason] != "altered":
        return _(REASON_LABELS[REASONS[reason]])
    # A maturity benefit that is not stated follows the sum assured.
    named = (field for field in fields if field != "maturity_benefit" or "sum_assured" not in fields)
    return f"{_(REASON_LABELS['altered'])}: {'; '.join(_(FIELD_LABELS[field]) for field in named)}"
