"""Names what the engine gives for each policy: in full for the sums, and as totals for the policy's own row."""

from collections.abc import Iterator
from typing import TypeVar

import numpy as np

from cadangan.engine.arrays import Bools, Floats
from cadangan.engine.parts.amounts import PARTS, RISK, ClosingParts, PeriodParts, by_part, total
from cadangan.psak117 import sums
from cadangan.psak117.measuring.adding import Columns
from cadangan.psak117.sums import CEDED, flow_figure, value_figure

_Side = TypeVar("_Side")


def flow_columns(found: PeriodParts, count: Floats, *, is_new: bool) -> tuple[Columns, Columns]:
    """Returns the figures of a period that are summed, and those that each policy keeps."""
    weight, growth = (sums.NEW_WEIGHT, sums.WEIGHTED_NEW_GROWTH) if is_new else (sums.WEIGHT, sums.WEIGHTED_GROWTH)
    summed, own = {weight: found.weight, growth: found.weight * found.growth}, {"count": count}
    for prefix, side in _sides(found.gross, found.ceded):
        for walk, amounts in (("expected", side.expected), ("actual", side.actual)):
            summed |= {flow_figure(walk, *flow): amount for flow, amount in zip(side.flows, amounts, strict=True)}
            own[prefix + walk] = total(by_part(amounts, side.flows))
        for value, parts in {
            "expected_closing": side.expected_closing,
            **({"new": side.new} if is_new else {}),
        }.items():
            summed |= _by_part(value, parts, prefix)
            own[prefix + value] = total(parts)
        summed[prefix + sums.UNITS_PROVIDED] = own[prefix + sums.UNITS_PROVIDED] = side.units
    if is_new:
        # A policy is judged as a set of one would be, in which a negative risk counts as 0.
        summed[sums.NEW_LOSSES] = np.maximum(own["new"] - np.minimum(found.gross.new[RISK], 0.0), 0.0)
        summed[sums.NEW_POLICIES] = count
    return summed, own


def closing_columns(found: ClosingParts, count: Floats, is_allocated: Bools) -> tuple[Columns, Columns]:
    """Returns the figures of the policies in force that are summed, and those that each keeps.

    The unearned premium is kept only under premium allocation, since nothing else reads it.
    """
    summed, own = {sums.POLICIES: count, sums.CLOSING_BENEFITS: found.service_benefits}, {"count": count}
    for prefix, side in _sides(found.gross, found.ceded):
        for value, parts in (("closing", side.closing), ("current", side.current)):
            summed |= _by_part(value, parts, prefix)
            own[prefix + value] = total(parts)
        for name, amount in ((sums.UNITS_REMAINING, side.units), (sums.UNEARNED_PREMIUM, side.unearned * is_allocated)):
            summed[prefix + name] = own[prefix + name] = amount
        bands = np.split(side.units_by_year, sums.UNIT_BAND_ENDS)
        summed |= {
            prefix + name: sum(years[1:], years[0]) for name, years in zip(sums.UNITS_BY_BAND, bands, strict=True)
        }
    if found.ceded:
        summed[sums.DEFAULT_ALLOWANCE] = found.default_allowance
    return summed, own


def _sides(gross: _Side, ceded: _Side | None) -> Iterator[tuple[str, _Side]]:
    yield "", gross
    if ceded:
        yield CEDED, ceded


def _by_part(value: str, parts: Floats, prefix: str) -> Columns:
    return {prefix + value_figure(value, part): amount for part, amount in zip(PARTS, parts, strict=True)}
