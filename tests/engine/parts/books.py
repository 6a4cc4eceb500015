"""Seeded books with every product and treaty, each row on one of several locked curves."""

import datetime
import random
from typing import NamedTuple

import numpy as np

from cadangan.engine.assumptions.curves import Curve
from cadangan.engine.parts.closing import value_in_parts
from cadangan.engine.parts.locked import LockedCurve, Locks
from cadangan.engine.parts.rolling import roll_in_parts
from cadangan.engine.period import CAUSES, Exits, Period
from cadangan.portfolio.terms import resolve
from tests.books import basis_of
from tests.engine.parts.part_sums import Lock, Split
from tests.engine.product_books import Sold, stored
from tests.engine.projection.assumptions import CURVES
from tests.engine.projection.ceded_sums import ceded_book
from tests.engine.test_valuation_date import months_after

# Several of its tenors fall within one month, and two all but coincide.
CROWDED = {
    "kind": "spot",
    "tenors": [0.01, 0.03, 0.06, 1.5, 1.52, 1.54, 3, 3.000001, 8],
    "rates": [0.04, 0.05, 0.045, 0.05, 0.06, 0.055, 0.05, 0.07, 0.065],
}
_DAY = datetime.timedelta(1)


def locked_curve(lock):
    given = lock.curve
    if not isinstance(given, dict):
        return LockedCurve(Curve.flat(given), lock.spread, lock.date)
    return LockedCurve(Curve(given["kind"], tuple(given["tenors"]), tuple(given["rates"])), lock.spread, lock.date)


class Case(NamedTuple):
    basis: dict
    book: list  # of Sold
    locks: list  # of Lock, by row
    exits: list  # a cause and a date, by row
    period: Period
    is_new: bool

    def take(self, rows):
        return self._replace(
            **{name: [getattr(self, name)[row] for row in rows] for name in ("book", "locks", "exits")}
        )

    def given(self):
        basis = basis_of(self.basis)
        (table,) = stored([sold.row for sold in self.book], basis)
        return resolve(table, basis), basis, Locks([*map(locked_curve, self.locks)], np.arange(len(self.locks)))

    def closed(self, **options):
        terms, basis, locks = self.given()
        return value_in_parts(terms.book, basis, self.period.date, locks, terms.faults, **options)

    @property
    def reported(self):
        causes, dates = zip(*self.exits, strict=True)
        return Exits(np.array([CAUSES.index(one) for one in causes], np.int8), np.array(dates, "datetime64[D]"))

    def rolled(self):
        terms, basis, locks = self.given()
        return roll_in_parts(terms.book, basis, self.period, self.reported, locks, terms.faults, is_new=self.is_new)


def random_case(text, size, *, is_new=False):
    """`text` has the period's two dates. Some policies end within it, and some leave."""
    old_day, day = period = Period(*map(datetime.date.fromisoformat, text.split()))
    rng, (basis, book), locks, exits = random.Random(text), ceded_book(text, size, old_day), [], []
    for plan in basis["plans"].values():
        plan["basis"]["best_estimate"] = plan["basis"]["best_estimate"] | {"timing": "monthly"}
    for sold in book:
        sold.basis["best_estimate"]["timing"] = "monthly"
        some_day = old_day + rng.randint(0, (day - old_day).days) * _DAY
        months = Split(sold, day).dated.months
        if is_new:  # a paid-up row gets its first premium back before it reaches the engine
            sold.row["status"] = "in_force"
            sold.row["issue_date"] = rng.choice([day, some_day, some_day, old_day - 200 * _DAY])
        elif rng.random() < 0.25 and months <= 300:
            sold.row["issue_date"] = months_after(some_day, -months + rng.choice([0, 1]))
        locked_on = (day if is_new else old_day) - rng.choice([0, 31, rng.randint(0, 4000)]) * _DAY
        locks.append(Lock(rng.choice([*CURVES, CROWDED, CROWDED]), rng.choice([0, 0.01]), locked_on))
        issued = sold.row["issue_date"]
        can_leave = issued <= some_day < months_after(issued, months)
        cause = rng.choice(["stayed", "died", "lapsed"]) if can_leave else "stayed"
        exits.append((cause, None if cause == "stayed" else some_day))
    return Case(basis, book, locks, exits, period, is_new)


def plain_case(policies, issued, *, is_new=False):
    """Policies that stay from 29 February to 30 June 2024, at 6%, with no margins and no treaty."""
    basis = {"mortality": "tmi-2019", "interest": 0.05, "expenses": {"acquisition": 0.01, "first_year_commission": 0.2}}
    basis["best_estimate"] = {"discount": 0.06, "lapses": [0.1]}
    period = Period(datetime.date(2024, 2, 29), datetime.date(2024, 6, 30))
    row = {"age": 40, "sex": "M", "sum_assured": 1e8, "issue_date": issued, "count": 1, "status": "in_force"}
    blank = dict.fromkeys((key for policy in policies for key in policy), "")
    book = [Sold(row | blank | policy, policy, basis) for policy in policies]
    return Case(
        basis, book, [Lock(0.06, 0, period.old_date)] * len(book), [("stayed", None)] * len(book), period, is_new
    )
