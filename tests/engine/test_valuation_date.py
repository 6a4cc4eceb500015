"""Reserves between anniversaries and their run-off, against a calendar walked one instalment at a time."""

import calendar
import datetime
import random

import numpy as np
import pytest

from cadangan.engine.methods import METHOD_NAMES
from cadangan.engine.policies import STATES
from cadangan.engine.run_off import run_off
from cadangan.engine.valuation import value_book
from tests.books import EXPENSES, basis_of, book_from, random_basis, random_rows
from tests.engine.summation import Summed, integrate

date = datetime.date.fromisoformat


def months_after(start, months):
    year, month = divmod(start.year * 12 + start.month - 1 + months, 12)
    return datetime.date(year, month + 1, min(start.day, calendar.monthrange(year, month + 1)[1]))


def standing(issued, day):
    t = max(years for years in range(-60, 200) if months_after(issued, 12 * years) <= day)
    last, following = months_after(issued, 12 * t), months_after(issued, 12 * t + 12)
    return t, (day - last) / (following - last)


def expected_reserves(summed, premiums, issued, day):
    t, s = standing(issued, day)
    if not 0 <= t < summed.n:
        return dict.fromkeys(premiums, 0)
    paid = s
    if summed.f != "continuous":
        paid = sum(months_after(issued, 12 * t + month) <= day for month in range(0, 12, 12 // summed.f)) / summed.f
    return {
        name: (1 - s) * summed.reserve(name, pattern, t)
        + s * summed.reserve(name, pattern, t + 1)
        + pattern[t] * (paid - s)
        - (name == "premium_sufficiency") * summed.w(t) * (1 - s)
        for name, pattern in premiums.items()
    }


@pytest.mark.parametrize("day", ["2023-02-28", "2024-02-28", "2024-02-29", "2024-04-30", "2024-12-31"])
def test_reserves_between_anniversaries(day):
    basis = random_basis(random.Random(day)) | {"expenses": EXPENSES}
    rows = random_rows(day, 30)
    rows += [(policy, date(issued)) for policy, _ in rows[:8] for issued in ("2020-02-29", "2021-01-31", day)]
    values = value_book(book_from(rows, count=3), basis_of(basis), np.datetime64(day))
    for reserves, (policy, issued) in zip(values.reserves.T, rows, strict=True):
        summed = Summed(policy, basis)
        expected = expected_reserves(summed, summed.premiums(), issued, date(day))
        assert reserves == pytest.approx([3 * expected[name] for name in METHOD_NAMES], abs=summed.S * 1e-9)


@pytest.mark.parametrize(
    ("day", "state"),
    [("2020-02-28", "not_started"), ("2020-02-29", "in_force"), ("2025-02-27", "in_force"), ("2025-02-28", "expired")],
)
def test_cover_runs_from_the_issue_date_to_the_eve_of_the_last_anniversary(day, state):
    policy = {"product": "endowment", "age": 30, "sex": "F", "sum_assured": 1000, "term": 5}
    basis = basis_of({"mortality": "tmi-2019", "interest": 0.05})
    values = value_book(book_from([(policy, "2020-02-29")]), basis, np.datetime64(day))
    assert STATES[values.state[0]] == state
    assert values.reserves.all() == values.reserves.any() == (state == "in_force")


def expected_run_off(policy, basis, issued, day, years):
    summed = Summed(policy, basis)
    premiums, (start, gone) = summed.premiums(), standing(issued, day)
    series = {name: np.zeros(years) for name in ("claims", "maturities", "gross_premiums", *premiums)}
    if not 0 <= start < summed.n:
        return series

    def alive(t, s=0):
        return summed.E(start, t) / summed.v ** (t - start) * (summed.p(t, s) if s else 1) / summed.p(start, gone)

    for year in range(years):
        before, now = months_after(day, 12 * year - 12), months_after(day, 12 * year)
        earlier, later = standing(issued, before), min(standing(issued, now), (summed.n, 0))
        for name, reserve in expected_reserves(summed, premiums, issued, now).items():
            series[name][year] = alive(*later) * reserve
        if year == 0 or earlier[0] >= summed.n:
            continue
        series["claims"][year] = summed.death * (alive(*earlier) - alive(*later))
        series["maturities"][year] = summed.maturity * alive(*later) * (later[0] == summed.n)
        for t in range(earlier[0], min(later[0] + 1, summed.m)):
            if summed.f == "continuous":
                span = earlier[1] if t == earlier[0] else 0, later[1] if t == later[0] else 1
                due = integrate(lambda s, t=t: alive(t, s), *span)
            else:
                months = [m for m in range(0, 12, 12 // summed.f) if before < months_after(issued, 12 * t + m) <= now]
                due = sum(alive(t, month / 12) for month in months) / summed.f
            series["gross_premiums"][year] += summed.gross_premium() * due
    return series


@pytest.mark.slow
@pytest.mark.parametrize("day", ["2015-12-31", "2016-02-29", "2015-02-28"])
def test_the_run_off_equals_a_sum_over_policies(day):
    basis = random_basis(random.Random(day)) | {"expenses": EXPENSES}
    rows = random_rows(day, 25)
    rows += [(policy, date("2012-02-29")) for policy, _ in rows[:4]]
    book = book_from(rows)
    by_year = run_off(book, basis_of(basis), np.datetime64(day))
    years = len(by_year["claims"])
    expected = [expected_run_off(policy, basis, issued, date(day), years + 1) for policy, issued in rows]
    for name in expected[0]:
        assert [*by_year[name], 0] == pytest.approx(sum(one[name] for one in expected), rel=1e-8, abs=1), name
    assert min(by_year["gross_premiums"] + by_year["claims"]) >= 0
    totals = value_book(book, basis_of(basis), np.datetime64(day)).reserves.sum(axis=1)
    assert [by_year[name][0] for name in METHOD_NAMES] == pytest.approx(totals, rel=1e-13)
