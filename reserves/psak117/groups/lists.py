"""The lists of a close's groups: all of them with their main lines, and those that make up one figure."""

from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import urlencode

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from cadangan.engine.assumptions.basis import plan_key
from cadangan.movement.roll_forward import portfolio_label
from cadangan.psak117.statements import FIGURES
from reserves.models import Close
from reserves.psak117.chain import stored
from reserves.psak117.groups.shares import Shares
from reserves.psak117.groups.terms import line_label
from reserves.psak117.statements.links import figure_url, group_url
from reserves.report.lists.listed import Heading, Listed, with_columns
from reserves.report.lists.sorted_rows import KEY, SortedRows

_MAIN_LINES = ("revenue", "service_expenses", "interest", "rate_changes", "csm", "loss", "liability")


class _Groups(Listed):
    """Unsorted, the largest amounts come first."""

    top_ups = None
    first_label = gettext_lazy("Group")
    longest_first = 200  # names may differ only at their ends

    def __init__(self, table: pa.Table, amounts: Sequence[Heading], largest: str, sort: str) -> None:
        self.headings = [Heading("portfolio", _("Portfolio"), "text"), *amounts]
        self.sort_by(sort)
        keyed = self.with_sort_key(with_columns(table, {KEY: -np.abs(table[largest].to_numpy())}))
        self.rows = SortedRows([0], lambda _piece: keyed, self.summed, len(keyed), is_descending=self.is_descending)

    def in_words(self, table: pa.Table) -> pa.Table:
        portfolios = pa.array(map(portfolio_label, table["portfolio"].to_pylist()), pa.string())
        names = table["name"].fill_null(_("The portfolio's own balances"))
        return with_columns(table, {"policy_id": names, "portfolio": portfolios})


class AllGroups(_Groups):
    """The groups of contracts issued, or else their twins, whose signs are the reinsurer's."""

    def __init__(self, close: Close, portfolio: str | None, search: str, sort: str, *, is_ceded: bool) -> None:
        self._close = close
        lines = {f"line.{line}": line for line in _MAIN_LINES}
        table = stored.amounts_of(close, ["name", "portfolio", "is_ceded", "policies", *lines]).rename_columns(lines)
        self.has_twins = bool(pc.any(table["is_ceded"]).as_py())
        table = _of_portfolio(table.filter(pc.equal(table["is_ceded"], is_ceded)), portfolio)
        table = table.filter(pc.match_substring(pc.utf8_lower(table["name"]), search.lower()))
        amounts = [Heading(line, line_label(line, is_ceded=is_ceded)) for line in _MAIN_LINES]
        counts = [Heading("policies", _("Policies"), "count")] * (not is_ceded)
        super().__init__(table, [*counts, *amounts], "liability", sort)

    def url_of(self, row: Mapping[str, Any]) -> str:
        return group_url(self._close, row["name"])


class FigureGroups(_Groups):
    """What each group, and each portfolio's own balances, add to a figure of the statements."""

    def __init__(self, shares: Shares, sort: str = "") -> None:
        self._shares = shares
        super().__init__(shares.by_group(), [Heading("amount", _("Amount"))], "amount", sort)

    def url_of(self, row: Mapping[str, Any]) -> str:
        """Leads to the group's roll in the period that the amount is from, or else to a list of those periods."""
        shares, name = self._shares, row["name"]
        if name is None:
            is_at_start = FIGURES[shares.key].needs == {"opening"}
            valuation = shares.closes[0].baseline_id if is_at_start else shares.closes[-1].valuation_id
            return reverse("liability", args=[valuation])
        if row["first"] == row["last"]:
            return group_url(shares.closes[row["last"]], name)
        whole = figure_url(shares.closes[-1], shares.key, shares.portfolio, is_year=shares.is_year)
        return f"{whole}&{urlencode({'name': name})}"


def _of_portfolio(table: pa.Table, portfolio: str | None) -> pa.Table:
    if portfolio is None:
        return table
    spellings = [one for one in pc.unique(table["portfolio"]).to_pylist() if plan_key(one) == plan_key(portfolio)]
    return table.filter(pc.is_in(table["portfolio"], pa.array(spellings, pa.string())))
