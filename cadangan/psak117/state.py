"""What one close hands to the next: the balances, the sets with their locked curves, and where each plan belongs."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from cadangan.problems import InputError
from cadangan.psak117.cells import Cell, Lock, LockList, Plans, plans_from_json
from cadangan.psak117.groups import Group
from cadangan.psak117.opening import Opening
from cadangan.psak117.period import PortfolioBalances
from cadangan.psak117.plan_rules import changed_plans
from cadangan.psak117.roll import Balances
from cadangan.psak117.stored import figures_from_json, figures_json


class PlacedSet(NamedTuple):
    """How a set was placed, once and for all. The date of its lock is that of the close that placed it."""

    kind: str  # one of PLACINGS
    lock: Lock
    total: float  # of its `new`, with the risk
    risk: float


@dataclass(frozen=True)
class State:
    """The end of a period. `State(opening.date)` is the empty one from which the opening is measured."""

    date: datetime.date
    plans: Plans = field(default_factory=dict)  # all so far, each with the lock of the first valuation that had it
    grouped_plans: frozenset[str] = frozenset()  # those that have a group, and so keep their portfolio and model
    sets: Mapping[Cell, PlacedSet] = field(default_factory=dict)
    groups: Mapping[Group, Balances] = field(default_factory=dict)  # with their twins; those with nothing left are gone
    portfolios: Mapping[str, PortfolioBalances] = field(default_factory=dict)

    def lock_of(self, cell: Cell, opening: Opening, plans: Plans) -> Lock:
        """Finds a cell's locked curve, in the period after this state. `plans` are those of the new valuation."""
        if placed := self.sets.get(cell):
            return placed.lock
        if (listed := opening.listed_group(cell)) and listed.lock:
            return listed.lock
        choices = (plans, self.plans) if cell.is_set else (self.plans, plans)
        return next(lock for one in choices if cell.plan in one and (lock := one[cell.plan].lock))

    def refuse_changed_plans(self, plans: Plans) -> None:
        """Refuses a new valuation in which a plan that has a group is in another portfolio, or has another model."""
        if problems := changed_plans({key: self.plans[key] for key in self.grouped_plans}, plans):
            raise InputError(problems)

    def to_json(self) -> dict[str, Any]:
        locks = LockList()
        return {
            "date": self.date.isoformat(),
            "plans": locks.plans_json(self.plans),
            "grouped_plans": sorted(self.grouped_plans),
            "sets": [[*cell, one.kind, locks.number(one.lock), one.total, one.risk] for cell, one in self.sets.items()],
            "groups": [[list(group), figures_json(held)] for group, held in self.groups.items()],
            "portfolios": {name: held.to_json() for name, held in self.portfolios.items()},
            "locks": locks.to_json(),
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        locks = [Lock.from_json(lock) for lock in data["locks"]]
        return cls(
            datetime.date.fromisoformat(data["date"]),
            plans_from_json(data["plans"], locks),
            frozenset(data["grouped_plans"]),
            {Cell(*cell): PlacedSet(kind, locks[lock], total, risk) for *cell, kind, lock, total, risk in data["sets"]},
            {Group(*group): figures_from_json(Balances, held) for group, held in data["groups"]},
            {name: PortfolioBalances.from_json(held) for name, held in data["portfolios"].items()},
        )
