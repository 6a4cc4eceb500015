"""A valuation's policies as a sequence that can be paged, reading only the chunks that a page needs."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cadangan.engine.arrays import Bools, Ints
from cadangan.portfolio.ledger import is_short
from cadangan.portfolio.premium_checks import failing
from cadangan.portfolio.readable import readable_on
from cadangan.portfolio.terms import resolve
from cadangan.portfolio.totals import Totals
from reserves import storage
from reserves.models import Valuation

_Run = tuple[int, int, Ints | None]  # a block, how many of its rows, and which ones if that is known yet


def with_results(valuation: Valuation, policies: pa.Table, results: pa.Table) -> pa.Table:
    table = readable_on(policies, valuation.basis())
    return pa.table({name: one[name] for one in (table, results) for name in one.column_names})


@dataclass(frozen=True)
class Selection:
    """Each part that is set narrows the rows."""

    search: str = ""
    state: str = ""
    plan: str | None = None  # a code as the totals have it, or "" for none
    check: str = ""  # a key of CHECK_LABELS
    is_short: bool = False  # booked below its surrender value

    def count_in(self, totals: Totals) -> int | None:
        """None if the chunk's totals cannot tell."""
        if self.search or self.plan is not None or sum(map(bool, (self.state, self.check, self.is_short))) > 1:
            return None
        if self.is_short:
            return totals.ledger.rows_short if totals.ledger else 0
        if self.check:
            return totals.premiums.checks[self.check].rows if totals.premiums else 0
        return totals.rows.get(self.state, 0) if self.state else sum(totals.rows.values())


class PolicyRows:
    """In the file's order. A search finds policy numbers and names, and puts an exact policy number first."""

    def __init__(self, valuation: Valuation, selection: Selection) -> None:
        self._valuation, self._selection = valuation, selection
        self._runs = self._search(selection.search) if selection.search else self._count()

    def __len__(self) -> int:
        return sum(size for _index, size, _offsets in self._runs)

    def __getitem__(self, wanted: slice) -> list[dict[str, Any]]:
        start, stop, _step = wanted.indices(len(self))
        rows = []
        for index, size, offsets in self._runs:
            if start < size and stop > 0:
                rows += self._read(index, offsets, slice(max(start, 0), stop))
            start, stop = start - size, stop - size
        return rows

    def _count(self) -> list[_Run]:
        runs: list[_Run] = []
        for index, totals in self._valuation.chunks.values_list("index", "totals"):
            size = self._selection.count_in(Totals.from_json(totals | {"breakdowns": {}}))
            offsets = np.flatnonzero(self._selected(index)) if size is None else None
            runs.append((index, (size or 0) if offsets is None else len(offsets), offsets))
        return runs

    def _search(self, text: str) -> list[_Run]:
        portfolio, lowered = self._valuation.portfolio, text.lower()
        columns = [name for name in ("policy_id", "name") if name == "policy_id" or name in portfolio.as_read.columns]
        exact, partial = [], []
        for index in storage.block_indexes(portfolio):
            texts = storage.labels(portfolio, index).select(columns)
            found = np.any(
                [pc.match_substring(pc.utf8_lower(one), lowered).to_numpy() for one in texts.columns], axis=0
            )
            if self._selection != Selection(text) and found.any():
                found &= self._selected(index)
            is_exact = pc.equal(texts["policy_id"], text).to_numpy()
            exact.append((index, np.flatnonzero(found & is_exact)))
            partial.append((index, np.flatnonzero(found & ~is_exact)))
        return [(index, len(offsets), offsets) for index, offsets in exact + partial if len(offsets)]

    def _selected(self, index: int) -> Bools:
        valuation, selection = self._valuation, self._selection
        results = storage.results(valuation, index)
        chosen = np.ones(len(results), bool)
        if selection.state:
            chosen &= pc.equal(results["state"], selection.state).to_numpy()
        if selection.is_short:
            chosen &= is_short(results["booked"].to_numpy(), results["surrender_value"].to_numpy())
        if selection.plan is not None and "plan" in results.column_names:
            chosen &= pc.equal(results["plan"], selection.plan).to_numpy()
        if selection.check or (selection.plan is not None and "plan" not in results.column_names):
            terms = resolve(storage.policies(valuation.portfolio, index), valuation.basis())
            if selection.plan is not None:
                chosen &= np.array([code == selection.plan for code in terms.codes])[terms.code]
            if selection.check:
                tariff = (results[name].to_numpy() for name in ("net_premium", "gross_premium"))
                chosen &= failing(terms.book, pc.equal(results["state"], "in_force").to_numpy(), *tariff)[
                    selection.check
                ]
        return chosen

    def _read(self, index: int, offsets: Ints | None, wanted: slice) -> list[dict[str, Any]]:
        results, policies = storage.results(self._valuation, index), storage.policies(self._valuation.portfolio, index)
        if offsets is None:
            offsets = (
                np.arange(len(results)) if self._selection == Selection() else np.flatnonzero(self._selected(index))
            )
        rows = with_results(self._valuation, policies.take(offsets[wanted]), results.take(offsets[wanted])).to_pylist()
        return [row | {"block": index, "offset": int(at)} for row, at in zip(rows, offsets[wanted], strict=True)]
