"""The cell, which is the finest unit that policies are summed by, and what a valuation says of each plan."""

import datetime
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Self

from cadangan.engine.assumptions.basis import Basis, plan_key
from cadangan.engine.assumptions.curves import Curve
from cadangan.engine.products import PRODUCTS


class Cell(NamedTuple):
    """A set of policies issued after the opening, or one plan's year of issue among those issued by then."""

    plan: str  # the `plan_key` of its code, or the product of a policy that has no plan
    year: int  # of issue
    month: int = 0  # of issue, from 1; it is 0 for policies issued by the opening date
    decade: int = 0  # the first life's age at issue // 10; it is 0 for policies issued by the opening date

    @property
    def is_set(self) -> bool:
        return self.month > 0

    @property
    def key(self) -> str:
        """The cell as text, by which its policies are stored."""
        return f"{self.plan}/{self.year}/{self.month}/{self.decade}"


class Lock(NamedTuple):
    """A curve and its spread, as they were locked in on a date (B72)."""

    curve: Curve
    spread: float
    date: datetime.date

    def to_json(self) -> dict[str, Any]:
        return {"curve": self.curve.to_json(), "spread": self.spread, "date": self.date.isoformat()}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        return cls(Curve.from_json(data["curve"]), data["spread"], datetime.date.fromisoformat(data["date"]))


class PlanTerms(NamedTuple):
    """Where a plan belongs in the accounts, and what it would lock in."""

    code: str  # as the basis spells it, or a product's key
    portfolio: str
    model: str
    lock: Lock | None  # None without a best estimate


Plans = Mapping[str, PlanTerms]  # by the `plan` of a cell


def plans_of(basis: Basis, date: datetime.date) -> dict[str, PlanTerms]:
    """Lists a valuation's plans, and each product too, which stands for the plan of a policy that has none."""
    spellings: dict[str, str] = {}
    plans: dict[str, PlanTerms] = {}
    for code, tariff in (*((plan.code, plan.basis) for plan in basis.plans), *((one, basis) for one in PRODUCTS)):
        portfolio, assumed = tariff.psak117.portfolio or code, tariff.best_estimate
        lock = Lock(assumed.discount, assumed.spread, date) if assumed else None
        portfolio = spellings.setdefault(plan_key(portfolio), portfolio)
        plans.setdefault(plan_key(code), PlanTerms(code, portfolio, tariff.psak117.model, lock))
    return plans


class LockList:
    """Numbers the locks of something that is being stored, so that each is written once however many share it."""

    def __init__(self) -> None:
        self._numbers: dict[Lock, int] = {}

    def number(self, lock: Lock) -> int:
        return self._numbers.setdefault(lock, len(self._numbers))

    def plans_json(self, plans: Plans) -> dict[str, list[Any]]:
        return {key: [*plan[:-1], plan.lock and self.number(plan.lock)] for key, plan in plans.items()}

    def to_json(self) -> list[dict[str, Any]]:
        return [lock.to_json() for lock in self._numbers]


def plans_from_json(data: Mapping[str, Any], locks: Sequence[Lock]) -> dict[str, PlanTerms]:
    return {
        key: PlanTerms(code, portfolio, model, None if lock is None else locks[lock])
        for key, (code, portfolio, model, lock) in data.items()
    }
