"""The assumptions of a calculation. `cadangan.requests` checks users' input and builds these."""

from dataclasses import dataclass, field
from functools import cached_property

from cadangan.engine.lives import Lives, law_lives, table_lives
from cadangan.engine.mortality import Law, Table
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
EXPENSE_LABELS = {
    "acquisition": gettext_noop("Acquisition"),
    "acquisition_per_policy": gettext_noop("Acquisition, per policy"),
    "collection": gettext_noop("Collection"),
    "first_year_commission": gettext_noop("First-year commission"),
    "maintenance": gettext_noop("Maintenance"),
    "paid_up_maintenance": gettext_noop("Maintenance once paid up"),
    "maintenance_per_policy": gettext_noop("Maintenance, per policy"),
}


@dataclass(frozen=True)
class Expenses:
    acquisition: float = 0.0
    acquisition_per_policy: float = 0.0
    collection: float = 0.0
    first_year_commission: float = 0.0
    maintenance: float = 0.0
    paid_up_maintenance: float = 0.0
    maintenance_per_policy: float = 0.0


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

    @property
    def zillmer_allowance(self) -> float:
        """Per unit of sum assured."""
        return self.expenses.acquisition if self.zillmer_rate is None else self.zillmer_rate

    @property
    def is_hyperbolic(self) -> bool:
        return self.survival == "hyperbolic"

    @cached_property
    def lives(self) -> Lives:
        if isinstance(self.mortality, Law):
            return law_lives(self.mortality, self.mortality_multiplier)
        return table_lives(self.mortality, self.mortality_multiplier, self.fractional_age)
