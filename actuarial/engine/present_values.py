"""Present values of contracts at a duration, gathered from the commutation columns."""

from functools import cached_property

import numpy as np

from actuarial.engine.arrays import Floats, Ints
from actuarial.engine.basis import Expenses
from actuarial.engine.columns import Columns
from actuarial.engine.contracts import Contracts


def difference(whole: Floats, part: Floats) -> Floats:
    """whole − part, and exactly 0 where only rounding tells them apart."""
    rest = whole - part
    return np.where(np.abs(rest) > 1e-13 * np.abs(whole), rest, 0.0)


def yearly_maintenance(contracts: Contracts, expenses: Expenses, paying: np.ndarray | bool) -> Floats:
    """w, the expenses at the start of a year in which premiums are, or are no longer, paid."""
    rate = np.where(paying, expenses.maintenance, expenses.paid_up_maintenance)
    return rate * contracts.sum_assured + expenses.maintenance_per_policy


class PresentValues:
    """Values at duration `t`, which broadcasts against the contracts: one each, or many for a single contract."""

    def __init__(self, columns: Columns, contracts: Contracts, expenses: Expenses, t: Ints | int) -> None:
        self.columns, self.contracts, self.t = columns, contracts, t
        self._expenses = expenses
        self._here = columns.position(contracts.cohort, t)
        self._log_discount = self.of(columns.log_discount)

    def of(self, column: Floats) -> Floats:
        return column.take(self._here)

    def _until(self, year: Ints) -> tuple[Ints, Floats]:
        there = self.columns.position(self.contracts.cohort, np.maximum(year, self.t))
        return there, np.exp(self.columns.log_discount.take(there) - self._log_discount)

    def _temporary(self, column: Floats, year: Ints) -> Floats:
        there, discount = self._until(year)
        return self.of(column) - discount * column.take(there)

    def endowment(self, year: Ints) -> Floats:
        """1 on survival to `year`: D(year)/D(t)."""
        return self._until(year)[1]

    def annuity(self, year: Ints) -> Floats:
        """a(t, year): premiums of 1 a year at the contract's frequency; 0 once t ≥ year."""
        return self._temporary(self.columns.annuity, year)

    def annuity_due(self, year: Ints) -> Floats:
        """ä(t, year): 1 yearly in advance."""
        return self._temporary(self.columns.annuity_due, year)

    def insurance(self, year: Ints) -> Floats:
        """1 on death before `year`."""
        there, discount = self._until(year)
        return difference(self.of(self.columns.insurance), discount * self.columns.insurance.take(there))

    @cached_property
    def premiums(self) -> Floats:
        """a(t, m)."""
        return self.annuity(self.contracts.premium_term)

    @cached_property
    def benefits(self) -> Floats:
        """A(t), in money."""
        contracts = self.contracts
        on_death = contracts.death_benefit * self.insurance(contracts.term)
        return on_death + contracts.maturity_benefit * self.endowment(contracts.term)

    @cached_property
    def whole_life(self) -> Floats:
        """A(t) for whole life of the same sum assured: an endowment to the table's end."""
        per_unit = self.of(self.columns.insurance) + self.endowment(self.contracts.horizon)
        return self.contracts.sum_assured * per_unit

    @cached_property
    def maintenance(self) -> Floats:
        """The remaining yearly expenses, in money."""
        contracts = self.contracts
        paying, all_years = self.annuity_due(contracts.premium_term), self.annuity_due(contracts.term)
        while_paying, paid_up = (yearly_maintenance(contracts, self._expenses, phase) for phase in (True, False))
        return while_paying * paying + paid_up * (all_years - paying)
