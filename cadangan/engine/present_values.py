"""Present values of contracts at a duration, gathered from the commutation columns."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from cadangan.engine.arrays import Floats, Ints
from cadangan.engine.basis import Expenses
from cadangan.engine.columns import Columns
from cadangan.engine.contracts import Contracts


def difference(whole: Floats, part: Floats) -> Floats:
    """whole − part, for a whole that is not negative; exactly 0 where only rounding tells them apart."""
    rest = whole - part
    rest[np.abs(rest) <= 1e-13 * whole] = 0.0
    return rest


def yearly_maintenance(contracts: Contracts, expenses: Expenses, paying: np.ndarray | bool) -> Floats:
    """w, the expenses at the start of a year in which premiums are, or are no longer, paid."""
    rate = np.where(paying, expenses.maintenance, expenses.paid_up_maintenance)
    return rate * contracts.sum_assured + expenses.maintenance_per_policy


class _Span(NamedTuple):
    """From duration t to a later year."""

    year: Ints
    position: Ints
    discount: Floats
    annuity: Floats


class PresentValues:
    """Values at duration `t`, which broadcasts against the contracts: one each, or many for a single contract."""

    def __init__(self, columns: Columns, contracts: Contracts, expenses: Expenses, t: Ints | int) -> None:
        self.columns, self.contracts, self.t = columns, contracts, t
        self._expenses = expenses
        self._here = columns.position(contracts.cohort, t)
        self._log_discount, self._whole_annuity = self.of(columns.log_discount), self.of(columns.annuity)
        self._spans: list[_Span] = []

    def of(self, column: Floats) -> Floats:
        return column.take(self._here)

    def _until(self, year: Ints) -> _Span:
        # The methods mostly ask about the same few years, and comparing costs far less than discounting.
        for span in self._spans:
            if span.year is year or np.array_equal(span.year, year):
                return span
        there = self.columns.position(self.contracts.cohort, np.maximum(year, self.t))
        discount = np.exp(self.columns.log_discount.take(there) - self._log_discount)
        annuity = self._whole_annuity - discount * self.columns.annuity.take(there)
        self._spans.append(_Span(year, there, discount, annuity))
        return self._spans[-1]

    def endowment(self, year: Ints) -> Floats:
        """1 on survival to `year`: D(year)/D(t)."""
        return self._until(year).discount

    def annuity(self, year: Ints) -> Floats:
        """a(t, year): premiums of 1 a year at the contract's frequency; 0 once t ≥ year."""
        return self._until(year).annuity

    def annuity_due(self, year: Ints) -> Floats:
        """ä(t, year): 1 yearly in advance."""
        span, column = self._until(year), self.columns.annuity_due
        return self.of(column) - span.discount * column.take(span.position)

    def insurance(self, year: Ints) -> Floats:
        """1 on death before `year`."""
        span, column = self._until(year), self.columns.insurance
        return difference(self.of(column), span.discount * column.take(span.position))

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
