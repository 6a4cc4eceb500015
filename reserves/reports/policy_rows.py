"""A valuation's policies as a sequence that can be paged, reading only the chunks that a page needs."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cadangan.engine.arrays import Ints
from cadangan.engine.policies import NO_LIFE, PRODUCTS, SEXES
from reserves import storage
from reserves.models import Valuation


def readable(policies: pa.Table) -> pa.Table:
    """Stored policies with words for their codes, and nulls for what was not given."""

    def unless(name: str, absent: int) -> pa.ChunkedArray:
        return pc.if_else(pc.equal(policies[name], absent), None, policies[name])

    columns = {name: policies[name] for name in policies.column_names if name != "status"}
    columns |= {name: unless(name, 0) for name in ("term", "premium_term")}
    columns["second_age"] = unless("second_age", NO_LIFE)
    columns["product"] = pa.array(PRODUCTS).take(policies["product"])
    columns |= {name: pa.array(SEXES).take(unless(name, NO_LIFE)) for name in ("sex", "second_sex")}
    frequency = pc.cast(unless("premium_frequency", 0), pa.string())
    return pa.table(columns | {"premium_frequency": pc.fill_null(frequency, "continuous")})


def with_results(policies: pa.Table, results: pa.Table) -> pa.Table:
    table = readable(policies)
    return pa.table({name: one[name] for one in (table, results) for name in one.column_names})


class PolicyRows:
    """In the file's order. A search finds policy numbers and names, and puts an exact policy number first."""

    def __init__(self, valuation: Valuation, *, search: str = "", state: str = "") -> None:
        self._valuation, self._state = valuation, state
        # Runs of (block, how many rows, which ones if known yet).
        self._runs: list[tuple[int, int, Ints | None]] = self._search(search) if search else self._count()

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

    def _count(self) -> list[tuple[int, int, Ints | None]]:
        counts = self._valuation.chunks.values_list("index", "totals__rows")
        return [
            (index, rows.get(self._state, 0) if self._state else sum(rows.values()), None) for index, rows in counts
        ]

    def _search(self, text: str) -> list[tuple[int, int, Ints | None]]:
        portfolio, lowered = self._valuation.portfolio, text.lower()
        columns = [name for name in ("policy_id", "name") if name == "policy_id" or name in portfolio.as_read.columns]
        exact, partial = [], []
        for index in storage.block_indexes(portfolio):
            texts = storage.labels(portfolio, index).select(columns)
            found = np.any(
                [pc.match_substring(pc.utf8_lower(one), lowered).to_numpy() for one in texts.columns], axis=0
            )
            if self._state and found.any():
                found &= self._has_state(storage.results(self._valuation, index))
            is_exact = pc.equal(texts["policy_id"], text).to_numpy()
            exact.append((index, np.flatnonzero(found & is_exact)))
            partial.append((index, np.flatnonzero(found & ~is_exact)))
        return [(index, len(offsets), offsets) for index, offsets in exact + partial if len(offsets)]

    def _has_state(self, results: pa.Table) -> np.ndarray:
        return pc.equal(results["state"], self._state).to_numpy()

    def _read(self, index: int, offsets: Ints | None, wanted: slice) -> list[dict[str, Any]]:
        results = storage.results(self._valuation, index)
        if offsets is None:
            offsets = np.flatnonzero(self._has_state(results)) if self._state else np.arange(len(results))
        policies = storage.policies(self._valuation.portfolio, index)
        rows = with_results(policies.take(offsets[wanted]), results.take(offsets[wanted])).to_pylist()
        return [row | {"block": index, "offset": int(at)} for row, at in zip(rows, offsets[wanted], strict=True)]
