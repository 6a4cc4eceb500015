"""Premiums, and the other values at issue from which the reserve methods start."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cadangan.engine.arrays import Bools, Floats, Ints, distinct, ratio
from cadangan.engine.basis import Basis
from cadangan.engine.columns import FREQUENCY_CODES, Cohorts, Columns, build_columns
from cadangan.engine.contracts import Contracts, contracts_for, life_indexes
from cadangan.engine.lives import NOBODY
from cadangan.engine.policies import Policies
from cadangan.engine.present_values import PresentValues

# Blocks small enough for the processor's cache, and columns of bounded size however varied the lives are.
_POLICIES_PER_BLOCK = 32_768
_COHORTS_PER_BUILD = 8_192


@dataclass(frozen=True)
class Pricing:
    basis: Basis
    columns: Columns
    contracts: Contracts

    def at(self, t: Ints | int) -> PresentValues:
        return PresentValues(self.columns, self.contracts, self.basis.expenses, t)

    @cached_property
    def at_issue(self) -> PresentValues:
        return self.at(0)

    @cached_property
    def after_one_year(self) -> PresentValues:
        return self.at(1)

    @cached_property
    def net_premium(self) -> Floats:
        """P = A(0)/a(0,m)."""
        return self.at_issue.benefits / self.at_issue.premiums

    @cached_property
    def acquisition(self) -> Floats:
        expenses = self.basis.expenses
        return expenses.acquisition * self.contracts.sum_assured + expenses.acquisition_per_policy

    @cached_property
    def gross_premium(self) -> Floats:
        """G, which after the charges on it pays for the benefits and the expenses."""
        expenses, issue = self.basis.expenses, self.at_issue
        kept = (1 - expenses.collection) * issue.premiums - expenses.first_year_commission * self.first_year_annuity
        return (issue.benefits + self.acquisition + issue.maintenance) / kept

    @cached_property
    def first_year_annuity(self) -> Floats:
        """u."""
        return self.at_issue.of(self.columns.year_premium)

    @cached_property
    def first_year_survival(self) -> Floats:
        """e."""
        return self.at_issue.of(self.columns.year_survival)

    @cached_property
    def first_year_cost(self) -> Floats:
        """c, the premium that buys the policy's own first year of death cover."""
        return self.contracts.death_benefit * self.at_issue.of(self.columns.year_death) / self.first_year_annuity

    @cached_property
    def first_year_cost_of_sum_assured(self) -> Floats:
        """c′, the same for a death benefit of S."""
        return self.contracts.sum_assured * self.at_issue.of(self.columns.year_death) / self.first_year_annuity

    @cached_property
    def whole_life_premium(self) -> Floats:
        """Px."""
        return self.at_issue.whole_life / self.at_issue.annuity(self.contracts.horizon)

    @cached_property
    def twenty_pay_premium(self) -> Floats:
        """20Px."""
        return self.at_issue.whole_life / self.at_issue.annuity(np.minimum(self.contracts.horizon, 20))

    @cached_property
    def nineteen_pay_premium(self) -> Floats:
        """19Px+1: the same lives, one year on."""
        later = self.after_one_year
        return ratio(later.whole_life, later.annuity(np.minimum(self.contracts.horizon, 20)))

    @cached_property
    def has_renewals(self) -> Bools:
        """Whether any premium is collected after the first year, out of which an allowance could be repaid."""
        return (self.after_one_year.premiums > 0) & (self.first_year_survival > 0)


def price(policies: Policies, basis: Basis) -> Iterator[tuple[Ints, Pricing]]:
    """Price policies that have no basis fault, a block at a time. Each block comes with its row indexes."""
    lives, life_count = basis.lives, NOBODY + 1
    first, second = life_indexes(policies)
    keys = (first * life_count + second) * FREQUENCY_CODES + policies.premium_frequency
    kinds, cohort = distinct(keys, life_count**2 * FREQUENCY_CODES)
    pairs, frequency = np.divmod(kinds, FREQUENCY_CODES)
    cohorts = Cohorts(pairs // life_count, pairs % life_count, frequency)
    horizon = np.minimum(lives.years[cohorts.first], lives.years[cohorts.second])

    for low in range(0, len(kinds), _COHORTS_PER_BUILD):
        high = low + _COHORTS_PER_BUILD
        columns = build_columns(lives, cohorts.take(slice(low, high)), basis.interest, basis.death_timing)
        members = np.flatnonzero((cohort >= low) & (cohort < high))
        for start in range(0, len(members), _POLICIES_PER_BLOCK):
            rows = members[start : start + _POLICIES_PER_BLOCK]
            contracts = contracts_for(policies.take(rows), cohort[rows] - low, horizon[cohort[rows]])
            yield rows, Pricing(basis, columns, contracts)
