"""The policies of a group, and how their figures add up to the group's. Unsorted, the largest values come first."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from django.utils.translation import gettext as _

from cadangan.portfolio.places import NOWHERE
from cadangan.psak117.parts import Parts
from cadangan.psak117.period import HALF_A_SEN
from cadangan.psak117.sums import CEDED
from reserves.models import Valuation
from reserves.movement.roll_forward.policies import with_reasons
from reserves.psak117.groups.sets import ages, issued_in, plan_label
from reserves.psak117.groups.terms import VALUE_LABELS
from reserves.psak117.groups.traced import TracedGroup
from reserves.report.links import policy_url
from reserves.report.lists.listed import Heading, Listed, with_columns, worded
from reserves.report.lists.sorted_rows import KEY, SortedRows
from reserves.report.tables import BLANK, Cell, ReportTable, Row
from reserves.storage.columns import read_columns

_ABOUT = ("policy_id", "role", "cause", "old_place", "place")
_FLOWS = ("expected", "actual")


def amounts_listed(traced: TracedGroup) -> dict[str, str]:
    """Gives the labels of the figures that a group's model takes from each policy, by their stored names."""
    if not traced.is_general:
        values = {name: _(VALUE_LABELS[name]) for name in ("current", "actual")}
        return values | {"unearned_premium": _("Unearned premium")}
    names = ("current", "new", "expected", "actual", "expected_closing", "closing")
    units = {"units_provided": _("Coverage units provided"), "units_remaining": _("Coverage units remaining")}
    return {name: _(VALUE_LABELS[name]) for name in names} | units


class GroupPolicies(Listed):
    """A policy that changed group has its flows in the old one, and its closing values in the new."""

    top_ups = None

    def __init__(
        self, traced: TracedGroup, search: str = "", set_key: str = "", sort: str = "", reach: int = 0
    ) -> None:
        self._traced, self.search, self._amounts = traced, search, amounts_listed(traced)
        self.cells = [one for one in traced.cells if set_key in ("", one.cell.key)]
        self.is_whole = not (search or set_key)
        self._keys = pa.array([one.cell.key for one in self.cells], pa.string())
        self.headings = [
            Heading("plan", _("Plan"), "text"),
            Heading("reason", _("In the period"), "text"),
            *(Heading(name, label) for name, label in self._amounts.items()),
        ]
        self.sort_by(sort)
        parts = traced.close.parts.order_by("step", "index").values_list("pk", flat=True)
        pieces = list(parts) if self.cells else []
        self.rows = SortedRows(pieces, self._read, self.summed, reach, is_descending=self.is_descending)

    @property
    def chosen_set(self) -> str:
        """Names the one set that the list is narrowed to."""
        one = self.cells[0]
        return " · ".join(filter(None, (plan_label(one), issued_in(one), ages(one))))

    def _read(self, part: int) -> pa.Table | None:
        is_ceded = self._traced.period.group.is_ceded
        stored = {name: CEDED * is_ceded + name for name in self._amounts}
        rows = read_columns(self._traced.close.parts.filter(pk=part), "rows", ["cell", *_ABOUT, *stored.values()])
        assert rows is not None
        cells = rows["cell"].combine_chunks()
        number = pc.index_in(cells.dictionary, self._keys).fill_null(-1).to_numpy()[cells.indices.to_numpy()]
        rows = with_columns(rows, {"cell": number}).take(np.flatnonzero(number >= 0))
        # A part in which nothing is ceded has no such columns.
        has = set(rows.column_names)
        amounts = {name: rows[one].to_numpy() if one in has else np.zeros(len(rows)) for name, one in stored.items()}
        chosen = np.any([*amounts.values()], axis=0) if is_ceded else np.ones(len(rows), bool)
        order = -np.abs(amounts["current"])
        if self.search:
            chosen &= pc.match_substring(pc.utf8_lower(rows["policy_id"]), self.search.lower()).to_numpy()
            order[pc.equal(rows["policy_id"], self.search).to_numpy()] = -np.inf
        table = with_columns(rows.select(["cell", *_ABOUT]), amounts | {KEY: order})
        return self.with_sort_key(table if chosen.all() else table.filter(chosen))

    def in_words(self, table: pa.Table) -> pa.Table:
        return with_columns(with_reasons(table), {"plan": worded(table["cell"], self._plans)})

    @cached_property
    def _plans(self) -> list[str]:
        return [*map(plan_label, self.cells)]

    def url_of(self, row: Mapping[str, Any]) -> str:
        close = self._traced.close
        if row["place"] == NOWHERE:
            return policy_url(Valuation(pk=close.baseline_id), row["old_place"])
        return policy_url(Valuation(pk=close.valuation_id), row["place"])

    def reconciliation(self) -> ReportTable:
        """Goes from the policies' sums to the group's figures, through what only a whole group has."""
        period, sums = self._traced.period, self.rows.sums
        given = {name: getattr(period.inputs, name) for name in self._amounts}
        values = {name: one for name, one in given.items() if isinstance(one, Parts) and name not in _FLOWS}
        beyond = {
            _("Risk adjustment released"): {"expected": period.inputs.expected.risk},
            _("Share of the ledger's differences"): {"actual": period.from_ledger.total},
            _("A negative risk adjustment counts as 0"): {
                name: one.total - sums[name] for name, one in values.items() if not one.risk
            },
        }
        rows = [Row(_("These policies"), [Cell(sums[name]) for name in given])]
        for label, amounts in beyond.items():
            cells = [Cell(amounts[name]) if abs(amounts.get(name, 0)) >= HALF_A_SEN else BLANK for name in given]
            rows += [Row(label, cells)] * any(cell != BLANK for cell in cells)
        totals = [Cell(one.total if isinstance(one, Parts) else one) for one in given.values()]
        rows.append(Row(_("The group"), totals, style="total"))
        title = _("From the policies to the group")
        return ReportTable("reconciliation", title, [_("Total"), *self._amounts.values()], rows)
