"""What a series opens with: the groups of its business so far, and the choices that then hold for every period."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from cadangan.engine.assumptions.basis import plan_key
from cadangan.engine.assumptions.curves import Curve
from cadangan.psak117.cells import Cell, Lock

DEFAULT_CUSHION = 2.0


@dataclass(frozen=True)
class OpeningGroup:
    name: str
    plans: tuple[str, ...]  # codes as they were typed, or products for policies that have no plan
    first_year: int  # of issue
    last_year: int
    csm: float = 0.0
    loss: float = 0.0
    fair_value: float | None = None  # in place of the two above (C20)
    acquisition: float = 0.0  # not yet amortised
    discount: Curve | None = None  # the curve that it locked in, if it is not its plans' of the opening valuation
    discount_date: datetime.date | None = None
    ceded_csm: float = 0.0  # its twin's, as the reinsurer sees it
    ceded_loss: float = 0.0

    @property
    def lock(self) -> Lock | None:
        return Lock(self.discount, 0.0, self.discount_date) if self.discount and self.discount_date else None

    def to_json(self) -> dict[str, Any]:
        lock = self.lock
        stored = {"discount": lock and lock.curve.to_json(), "discount_date": lock and lock.date.isoformat()}
        return vars(self) | stored | {"plans": list(self.plans)}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        read: dict[str, Any] = {"plans": tuple(data["plans"])}
        if data["discount"]:
            read["discount"] = Curve.from_json(data["discount"])
            read["discount_date"] = datetime.date.fromisoformat(data["discount_date"])
        return cls(**{**data, **read})


@dataclass(frozen=True)
class Opening:
    date: datetime.date
    groups: tuple[OpeningGroup, ...] = ()
    discount_units: bool = False
    cushion: float = DEFAULT_CUSHION
    other_comprehensive_income: tuple[str, ...] = ()  # the portfolios whose changes in rates go there (88)
    confidence_level: float | None = None  # that the actuary gives for the margins, as a fraction (119)

    def listed_group(self, cell: Cell) -> OpeningGroup | None:
        """Finds the group that lists a cell's policies, if any does."""
        own = () if cell.is_set else self._by_plan.get(cell.plan, ())
        return next((group for group in own if group.first_year <= cell.year <= group.last_year), None)

    def keeps_rates_out_of_profit(self, portfolio: str) -> bool:
        return plan_key(portfolio) in map(plan_key, self.other_comprehensive_income)

    def to_json(self) -> dict[str, Any]:
        """Gives the stored form, which holds each curve itself. It is not the form that users write."""
        return {
            "date": self.date.isoformat(),
            "groups": [group.to_json() for group in self.groups],
            "discount_units": self.discount_units,
            "cushion": self.cushion,
            "other_comprehensive_income": list(self.other_comprehensive_income),
            "confidence_level": self.confidence_level,
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        date, groups = datetime.date.fromisoformat(data["date"]), tuple(map(OpeningGroup.from_json, data["groups"]))
        apart = tuple(data["other_comprehensive_income"])
        return cls(date, groups, data["discount_units"], data["cushion"], apart, data["confidence_level"])

    @cached_property
    def _by_plan(self) -> dict[str, list[OpeningGroup]]:
        found: dict[str, list[OpeningGroup]] = {}
        for group in self.groups:
            for plan in group.plans:
                found.setdefault(plan_key(plan), []).append(group)
        return found
