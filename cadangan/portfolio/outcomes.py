"""What further work on a finished valuation found, as read from its stored JSON."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from cadangan.engine.run_off import FLOWS
from cadangan.portfolio.totals import Totals, by_method


@dataclass(frozen=True)
class RunOff:
    """Each series runs by anniversary of the valuation date, and a flow belongs to the year that ends there."""

    policies: Sequence[float]
    flows: Mapping[str, Sequence[float]]
    reserves: Mapping[str, Sequence[float]]  # by method

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        years = len(data["policies"])  # release 1.0 had no survival benefits
        flows = {name: [*data.get(name, ()), *[0.0] * years][:years] for name in FLOWS}
        return cls(data["policies"], flows, by_method(data))


@dataclass(frozen=True)
class Sensitivities:
    scenarios: Mapping[str, Totals]  # without any whose shock took the basis out of its allowed range

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        return cls({name: Totals.from_json(totals) for name, totals in data.items()})


@dataclass(frozen=True)
class Rerun:
    rows: int
    differing: int
    largest: float  # difference
    version: str

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        return cls(**data)
