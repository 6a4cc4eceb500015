"""A figure of the statements as a sum of named amounts, so that it can be worked out for one group or for all.

An amount's name has its side, its model and what it is, as in "issued.general.revenue". A balance's ends in ".opening"
or ".closing". Reinsurance held is as the reinsurer sees it, so its liability is the company's asset.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

ISSUED, HELD = SIDES = ("issued", "held")
GENERAL, ALLOCATION = MODELS = ("general", "premium_allocation")
OPENING, CLOSING = ENDS = ("opening", "closing")
ASSET, LIABILITY = "asset", "liability"
Amounts = Mapping[str, float]  # by name; one that is missing is 0


@dataclass(frozen=True)
class Terms:
    """Named amounts, each with the weight that it has in a figure.

    >>> (Terms({"a": 1}) - Terms({"b": 1})).of({"a": 5.0, "b": 2.0})
    3.0
    """

    weights: Mapping[str, int] = field(default_factory=dict)

    def __add__(self, other: "Terms") -> "Terms":
        names = {**self.weights, **other.weights}
        weights = {name: self.weights.get(name, 0) + other.weights.get(name, 0) for name in names}
        return Terms({name: weight for name, weight in weights.items() if weight})

    def __neg__(self) -> "Terms":
        return Terms({name: -weight for name, weight in self.weights.items()})

    def __sub__(self, other: "Terms") -> "Terms":
        return self + -other

    def of(self, amounts: Amounts) -> float:
        return math.fsum([weight * amounts[name] for name, weight in self.weights.items() if name in amounts]) + 0.0

    def where(self, standing: str) -> "Terms":
        """Counts these balances only in the portfolios that are an ASSET, or only in those that are a LIABILITY."""
        return Terms({f"{name}:{standing}": weight for name, weight in self.weights.items()})


def total(parts: Iterable[Terms]) -> Terms:
    return sum(parts, Terms())


@cache
def end_of(name: str) -> str | None:
    """Says which of ENDS a balance is at. A movement is at neither."""
    end = name.partition(":")[0].rpartition(".")[2]
    return end if end in ENDS else None


class Scope(NamedTuple):
    """The contracts issued or the reinsurance held, under one model or both. It gives the terms of their amounts."""

    side: str
    models: tuple[str, ...] = MODELS

    @property
    def general(self) -> "Scope":
        return Scope(self.side, (GENERAL,))

    @property
    def allocated(self) -> "Scope":
        return Scope(self.side, (ALLOCATION,))

    def moved(self, *names: str) -> Terms:
        return Terms({f"{self.side}.{model}.{name}": 1 for model in self.models for name in names})

    def at(self, end: str, *names: str) -> Terms:
        return self.moved(*(f"{name}.{end}" for name in names))

    def rise(self, *names: str) -> Terms:
        return self.at(CLOSING, *names) - self.at(OPENING, *names)

    def remaining_coverage(self, end: str) -> Terms:
        return self.at(end, "liability") - self.at(end, "default_allowance")

    def other_balances(self, end: str) -> Terms:
        return self.at(end, "payable", "other_reserves") - self.at(end, "receivable")

    def whole(self, end: str) -> Terms:
        """All that the balance sheet has for them."""
        return self.remaining_coverage(end) + self.at(end, "outstanding") + self.other_balances(end)


CONTRACTS, REINSURANCE = Scope(ISSUED), Scope(HELD)
