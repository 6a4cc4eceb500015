"""Each policy's figures by part against the second derivation."""

import numpy as np
import pytest

from cadangan.engine.parts.amounts import PARTS
from cadangan.engine.policies import IN_FORCE
from tests.engine.parts import part_sums
from tests.engine.parts.books import random_case
from tests.engine.parts.part_sums import SIDES, Split
from tests.engine.projection.test_derivation import few_quick

PERIODS = ["2024-01-31 2024-02-29", "2024-02-29 2025-02-28", "2024-09-14 2024-09-20", "2023-12-31 2026-06-15"]


def size_for(period):
    return 24 if period == PERIODS[0] else 72


def assert_row_is(found, row, expected, sold):
    for name, figures in expected.items():
        if name in SIDES:
            assert_row_is(getattr(found, name), row, figures, sold)
            continue
        if isinstance(figures, dict):
            assert {flow for flow, amount in figures.items() if amount} <= set(found.flows)
            figures = [figures[flow] for flow in found.flows]
        noise = 0 if name == "growth" else sold.policy["sum_assured"] * 1e-9
        np.testing.assert_allclose(getattr(found, name)[..., row], figures, 1e-9, noise, err_msg=f"{name} of {sold}")


def test_the_parts_are_in_the_same_order():
    assert PARTS == part_sums.PARTS


@pytest.mark.parametrize("period", few_quick(PERIODS, 1))
def test_the_policies_in_force(period):
    case, discount_units = random_case(period, size_for(period)), PERIODS.index(period) % 2 == 0
    found, day = case.closed(discount_units=discount_units), case.period.date
    rows = np.flatnonzero(found.state == IN_FORCE)
    assert len(rows) > len(case.book) / 3
    for row in rows:
        sold = case.book[row]
        assert_row_is(found, row, Split(sold, day).closing(day, case.locks[row], discount_units), sold)
    for side in (found.gross, found.ceded):
        assert not any(np.delete(amounts, rows, axis=-1).any() for amounts in vars(side).values())


@pytest.mark.parametrize("is_new", [False, True])
@pytest.mark.parametrize("period", few_quick(PERIODS, 1))
def test_the_period(period, is_new):
    case = random_case(period, size_for(period), is_new=is_new)
    found, (old_day, day), checked = case.rolled(), case.period, 0
    for row in np.flatnonzero(found.is_projected):
        sold = case.book[row]
        own = Split(sold, day if is_new else old_day)
        starts = [None if is_new else old_day, *[day] * (own.dated.state(day) == "in_force")]
        if not any(own.projected(start, day, margins).is_refused for start in starts for margins in (False, True)):
            assert_row_is(found, row, own.period(old_day, day, case.locks[row], *case.exits[row], is_new=is_new), sold)
            checked += 1
    assert checked > len(case.book) / 2
