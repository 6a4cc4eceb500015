"""Gives each record its cell, from its plan, date of issue and age, and that cell's locked curve.

A cell is handled as one integer here, so that policies can be sorted and summed by it. The integers sort as cells do.
"""

import threading
from collections.abc import Iterable

import numpy as np

from cadangan.engine.arrays import Bools, Ints, sorted_distinct
from cadangan.engine.assumptions.basis import Basis, plan_key
from cadangan.engine.parts.locked import LockedCurve, Locks
from cadangan.engine.policies import OLDEST_ISSUE_AGE, Book
from cadangan.engine.products import PRODUCTS
from cadangan.psak117.cells import Cell, Plans
from cadangan.psak117.opening import Opening
from cadangan.psak117.state import State

_YEARS, _MONTHS, _DECADES = 10_000, 13, OLDEST_ISSUE_AGE // 10 + 1  # how many values each field of a cell can take


class Placer:
    """Places the records of one period. `plans` are the new valuation's, and `bases` all that a record may be on."""

    def __init__(self, opening: Opening, state: State, plans: Plans, bases: Iterable[Basis]) -> None:
        self._opening, self.state, self.plans = opening, state, plans
        keys = sorted({*PRODUCTS, *(plan_key(plan.code) for basis in bases for plan in basis.plans)})
        self._plan_keys, self._plan_numbers = np.array(keys, object), {key: number for number, key in enumerate(keys)}
        self._shape = (len(keys), _YEARS, _MONTHS, _DECADES)
        # Each part meets much the same cells, so their curves and keys are looked up once for all.
        self._curves: dict[LockedCurve, int] = {}
        self._curve_of: dict[int, int] = {}
        self._key_of: dict[int, str] = {}
        self._one_at_a_time = threading.Lock()

    def cells_of(self, book: Book, basis: Basis) -> Ints:
        policies, number = book.policies, self._plan_numbers
        of_plans = np.array([0, *(number[plan_key(plan.code)] for plan in basis.plans)])[policies.tariff_index]
        of_products = np.array([number[product] for product in PRODUCTS])[policies.product]
        years, months = np.divmod(book.issue_date.astype("datetime64[M]").astype(np.int64), 12)
        is_in_set = book.issue_date > np.datetime64(self._opening.date)
        plans = np.where(policies.tariff_index > 0, of_plans, of_products)
        fields = plans, 1970 + years, (months + 1) * is_in_set, policies.age // 10 * is_in_set
        return np.asarray(np.ravel_multi_index(fields, self._shape))

    def fields_of(self, cells: Ints) -> dict[str, np.ndarray]:
        """Gives these cells as a column for each field of a `Cell`."""
        plans, *others = np.unravel_index(cells, self._shape)
        return dict(zip(Cell._fields, (self._plan_keys[plans], *others), strict=True))

    def are_allocated(self, cells: Ints) -> Bools:
        """Marks the cells that are under premium allocation."""
        allocating = [key for key, plan in self.plans.items() if plan.model == "premium_allocation"]
        return np.isin(self._plan_keys, allocating)[np.unravel_index(cells, self._shape)[0]]

    def locks_of(self, cells: Ints) -> Locks:
        """Finds each row's locked curve. Every row's plan must have a best estimate."""
        numbers = self._met(distinct := sorted_distinct(cells))
        with self._one_at_a_time:
            curves = list(self._curves)
        return Locks(curves, np.array([self._curve_of[one] for one in numbers], int)[np.searchsorted(distinct, cells)])

    def keys_of(self, distinct: Ints) -> list[str]:
        return [self._key_of[number] for number in self._met(distinct)]

    def _met(self, distinct: Ints) -> list[int]:
        """Looks up those of these cells that are met for the first time, and returns all as a list."""
        numbers = distinct.tolist()
        with self._one_at_a_time:
            unmet = [number for number in numbers if number not in self._key_of]
            columns = (column.tolist() for column in self.fields_of(np.array(unmet, np.int64)).values())
            for number, cell in zip(unmet, map(Cell, *columns), strict=True):
                curve = LockedCurve(*self.state.lock_of(cell, self._opening, self.plans))
                self._curve_of[number] = self._curves.setdefault(curve, len(self._curves))
                self._key_of[number] = cell.key
        return numbers
