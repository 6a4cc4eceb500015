"""The assumptions of a calculation. `cadangan.requests` checks users' input and builds these."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from cadangan.engine.best_estimate import BestEstimate, Booking
from cadangan.engine.column_store import ColumnStore
from cadangan.engine.expenses import Expenses
from cadangan.engine.lives import Lives, lives_of, most_durations
from cadangan.engine.mortality import Law, Table
from cadangan.engine.policies import Schedule
from cadangan.i18n import gettext_noop

DEATH_TIMINGS = {
    "end_of_year": gettext_noop("At the end of the year of death"),
    "mid_year": gettext_noop("In the middle of the year of death"),
    "moment": gettext_noop("At the moment of death"),
}
FRACTIONAL_AGES = {
    "udd": gettext_noop("Uniform deaths (UDD)"),
    "constant_force": gettext_noop("Constant force"),
    "balducci": gettext_noop("Balducci"),
}
SURVIVALS = {
    "table": gettext_noop("As the table or law says"),
    "hyperbolic": gettext_noop("Hyperbolic (for study only)"),
}


@dataclass(frozen=True)
class Plan:
    """What an insurer sells under one code."""

    code: str
    name: str
    terms: Mapping[str, float]  # defaults for its policies, as `policy_terms` takes them
    schedule: Schedule
    basis: "Basis"  # the outer one, with the plan's overrides


def plan_key(code: str) -> str:
    """Codes match whatever their case and surrounding spaces."""
    return code.strip().casefold()


@dataclass(frozen=True)
class Basis:
    mortality: Table | Law
    interest: float
    mortality_multiplier: float = 1.0
    death_timing: str = "end_of_year"
    fractional_age: str = "udd"
    survival: str = "table"
    zillmer_rate: float | None = None
    zillmer_term: int | None = None
    surrender_charge: float = 0.0
    expenses: Expenses = field(default_factory=Expenses)
    best_estimate: BestEstimate | None = None
    booked: Booking | None = None
    plans: tuple[Plan, ...] = ()

    @property
    def zillmer_allowance(self) -> float:
        """Per unit of sum assured."""
        return self.expenses.acquisition if self.zillmer_rate is None else self.zillmer_rate

    @property
    def is_hyperbolic(self) -> bool:
        return self.survival == "hyperbolic"

    @property
    def lives(self) -> Lives:
        return self.rated_lives(0.0)

    def rated_lives(self, extra_mortality: float) -> Lives:
        return lives_of(self.mortality, self.mortality_multiplier * (1 + extra_mortality), self.fractional_age)

    @cached_property
    def tariffs(self) -> tuple["Basis", ...]:
        """This basis for the policies that have no plan, and then each plan's."""
        return (self, *(plan.basis for plan in self.plans))

    @cached_property
    def projects(self) -> bool:
        return any(tariff.best_estimate for tariff in self.tariffs)

    @cached_property
    def books(self) -> bool:
        return any(tariff.booked for tariff in self.tariffs)

    @cached_property
    def tariff_of_code(self) -> dict[str, int]:
        """By `plan_key`."""
        return {plan_key(plan.code): tariff for tariff, plan in enumerate(self.plans, 1)}

    @cached_property
    def column_store(self) -> ColumnStore:
        return ColumnStore(max(most_durations(tariff.mortality) for tariff in self.tariffs))
