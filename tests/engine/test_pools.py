"""Plain policies that the run-off follows in pools."""

import datetime
import random

import numpy as np
import pytest

from cadangan.engine import run_off as running_off
from cadangan.engine.run_off import SERIES, run_off
from tests.books import EXPENSES, basis_of, book_from
from tests.engine.product_books import CLOSED, valued
from tests.engine.test_valuation_date import expected_run_off

DAYS = ["2023-12-31", "2024-02-29", "2023-02-28", "2024-03-01", "2099-07-15"]
BASIS = {"mortality": "tmi-2019", "interest": 0.05, "death_timing": "mid_year", "expenses": EXPENSES}


def test_one_pool_of_different_products_and_days_equals_a_sum_over_policies():
    """All are 60 at their last anniversary, with six years left."""
    day, terms = datetime.date(2023, 12, 31), {"sex": "M", "premium_frequency": 4}
    rows = [
        (terms | {"product": "term", "age": 60, "term": 6, "sum_assured": 9e8}, day),
        (terms | {"product": "endowment", "age": 57, "term": 9, "sum_assured": 2e8}, datetime.date(2020, 2, 29)),
        (terms | {"product": "pure_endowment", "age": 50, "term": 16, "sum_assured": 5e7}, datetime.date(2013, 1, 1)),
        (terms | {"product": "endowment", "age": 58, "term": 8, "sum_assured": 3e8}, datetime.date(2021, 8, 17)),
    ]
    by_year = run_off(book_from(rows), basis_of(BASIS), np.datetime64(day))
    expected = [expected_run_off(policy, BASIS, issued, day, 7) for policy, issued in rows]
    assert by_year["policies"][0] == 4
    for name in expected[0]:
        assert by_year[name] == pytest.approx(sum(one[name] for one in expected), rel=1e-10, abs=1e-3), name


def crowded_rows(day):
    """Of few ages and terms, so that most share a pool."""
    rng, rows = random.Random(str(day)), []
    for _row in range(600):
        product = rng.choice(["term", "pure_endowment", "endowment", "whole_life"])
        row = {"plan": rng.choice(["", "SELECT", "DEAR"]), "product": product, "sex": rng.choice("MF")}
        row |= {"age": rng.randint(60, 63), "sum_assured": rng.randint(1, 999) * 1e6, "count": rng.choice([1, 3])}
        row |= {"term": "" if product == "whole_life" else rng.randint(4, 6), "premium_term": rng.randint(1, 4)}
        row |= {"extra_mortality": rng.choice([0, 0, 2]), "premium_frequency": rng.choice([1, 12])}
        row |= {"second_age": 55, "second_sex": "F"} if rng.random() < 0.1 else {"second_age": "", "second_sex": ""}
        issued = datetime.date(day.year // 4 * 4, 2, 29), day - datetime.timedelta(rng.randint(-30, 2000))
        rows.append(row | {"issue_date": issued[rng.random() < 0.9]})
    return rows


@pytest.mark.parametrize("text", DAYS)
def test_pools_give_what_their_policies_do_one_by_one(text, monkeypatch):
    day = datetime.date.fromisoformat(text)
    plans = {"SELECT": {"basis": {"mortality": CLOSED}}, "DEAR": {"basis": {"interest": 0.01}}}
    found = valued(crowded_rows(day), BASIS | {"plans": plans}, day)
    assert not found.values.faults
    can_pool, counts = running_off.can_pool, []

    def counted(*given):
        counts.append(can_pool(*given).sum())
        return can_pool(*given)

    monkeypatch.setattr(running_off, "can_pool", counted)
    pooled = run_off(found.book, found.basis, np.datetime64(day))
    monkeypatch.setattr(running_off, "can_pool", lambda *given: can_pool(*given) & False)
    singly = run_off(found.book, found.basis, np.datetime64(day))
    assert sum(counts) > 400
    for name in SERIES:
        np.testing.assert_allclose(pooled[name], singly[name], rtol=1e-12, atol=1e-15 * max(singly[name]), err_msg=name)
