"""The assumptions of a projection, and the rule for what is booked."""

import calendar
import datetime
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

from cadangan.engine.assumptions.curves import Curve
from cadangan.engine.assumptions.expenses import Expenses
from cadangan.engine.survival.lives import RatedMortality
from cadangan.engine.survival.mortality import Laws, Table
from cadangan.i18n import gettext_noop

TIMINGS = {"monthly": gettext_noop("Monthly"), "yearly": gettext_noop("Yearly, as in textbooks")}
# What a basis can book, besides the reserve of one of the eight methods.
BOOKED_LABELS = {
    "best_estimate": gettext_noop("Best estimate and risk margin"),
    "unearned_premium": gettext_noop("Unearned premium"),
}
PROFIT_RESERVE_LABELS = {"none": gettext_noop("None"), "zeroised": gettext_noop("Zeroised")}
FLOOR_LABELS = {
    "zero": gettext_noop("Zero, for each policy"),
    "surrender_value": gettext_noop("The surrender value, for each policy"),
    "unearned_premium": gettext_noop("The unearned premium, for each policy"),
    "plan": gettext_noop("Zero, for each plan's total"),
}


class Margins(NamedTuple):
    """Signed margins. Mortality, lapses and expenses are scaled by 1 + margin; interest is added to the spot rates."""

    mortality: float = 0.0
    lapses: float = 0.0
    expenses: float = 0.0
    interest: float = 0.0


NO_MARGINS = Margins()


class ProfitBasis(NamedTuple):
    earned_rate: float
    hurdle_rate: float
    reserve: str = "net_level"
    target_margin: float | None = None


class Booking(NamedTuple):
    method: str = "net_level"
    floors: frozenset[str] = frozenset()


@dataclass(frozen=True, eq=False)
class BestEstimate:
    discount: Curve
    mortality: Table | Laws
    mortality_multiplier: float
    fractional_age: str
    expenses: Expenses
    spread: float = 0.0
    inflation: float = 0.0
    commissions: tuple[float, ...] = (0.0,)  # by policy year; the last one repeats
    lapses: tuple[float, ...] = (0.0,)
    timing: str = "monthly"
    margins: Margins = NO_MARGINS
    profit_test: ProfitBasis | None = None
    expenses_date: datetime.date | None = None  # the day of the prices; by default, the valuation's own date

    def years_of_inflation(self, date: datetime.date, valued_on: datetime.date | None = None) -> float:
        """The years from the day of the prices to `date`. `valued_on` is the valuation's own date, if that differs."""
        prices_of = self.expenses_date or valued_on
        return in_years(date) - in_years(prices_of) if prices_of else 0.0

    def rated(self, extra_mortality: float) -> RatedMortality:
        return RatedMortality(self.mortality, self.mortality_multiplier * (1 + extra_mortality), self.fractional_age)

    def moved(self, by: Margins) -> Self:
        """These assumptions with the margins applied. Commissions are not expenses, so they do not change."""
        expenses = {key: rate * (1 + by.expenses) for key, rate in vars(self.expenses).items()}
        return replace(
            self,
            mortality_multiplier=self.mortality_multiplier * (1 + by.mortality),
            lapses=tuple(min(1.0, rate * (1 + by.lapses)) for rate in self.lapses),
            expenses=Expenses(**expenses | {"first_year_commission": self.expenses.first_year_commission}),
            spread=self.spread + by.interest,
        )

    @cached_property
    def with_margins(self) -> Self:
        return self.moved(self.margins)


def in_years(date: datetime.date) -> float:
    return date.year + (date.month - 1 + date.day / calendar.monthrange(date.year, date.month)[1]) / 12
