"""Every product and every fate against the second derivation, and the sample company against its printed figures."""

import datetime

import pandas as pd
import pytest

import cadangan
from cadangan.engine.projection import compiled, loop
from cadangan.movement.roll_forward.sums import FIGURES
from tests import company
from tests.engine.projection.conftest import use_loop  # noqa: F401 - a fixture
from tests.engine.projection.test_derivation import few_quick
from tests.movement.roll_forward.books import random_histories, rolled, sides_of
from tests.movement.roll_forward.summation import lines_of

PERIODS = [
    "2024-01-31 2024-02-29",
    "2023-01-31 2023-02-28",
    "2024-02-29 2025-02-28",
    "2024-09-14 2024-09-20",
    "2024-04-30 2024-05-31",
    "2023-12-31 2026-06-15",
    "2024-06-30 2024-06-30",
]


def dates_of(period):
    return [datetime.date.fromisoformat(text) for text in period.split()]


@pytest.mark.parametrize("period", few_quick(PERIODS, 1))
def test_each_policys_lines(period):
    dates = dates_of(period)
    bases, histories = random_histories(period, 18 if period == PERIODS[0] else 91, *dates)
    _found, rows = rolled(*sides_of(bases, histories, dates))
    by_number = {row["policy_id"]: row for row in rows.to_pylist()}
    assert len(by_number) == len(rows) > len(histories) / 2
    for history in histories:
        sold, expected = history.old or history.new, lines_of(history, *dates)
        found = by_number.get(sold.row["policy_id"], dict.fromkeys(FIGURES, 0))
        close = pytest.approx(
            {name: expected[name] for name in FIGURES}, rel=1e-9, abs=sold.policy["sum_assured"] * 1e-9
        )
        assert {name: found[name] for name in FIGURES} == close, history


@pytest.mark.slow
def test_both_loops_give_the_same(use_loop):  # noqa: F811
    dates = dates_of(PERIODS[2])
    sides, found = sides_of(*random_histories("loops", 91, *dates), dates), []
    for which in ("interpreted", "compiled"):
        use_loop(which)
        found.append(rolled(*sides)[1])
    assert found[0].equals(found[1])
    assert len(compiled._compiled[loop.project].signatures) == 1, (
        "An array whose type varies has the loop compiled again."
    )


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_sample_company():
    old_date, date = company.DATES[1:3]
    old, new = (pd.read_csv(company.FOLDER / f"{one}.csv", dtype=str) for one in (old_date, date))
    found = cadangan.roll_forward(
        old, new, company.basis_json(date), old_date, date, old_basis=company.basis_json(old_date)
    )
    expected = pd.read_csv(company.FOLDER / "expected" / f"roll-forward-{date}.csv", index_col="line")
    pd.testing.assert_frame_equal(found["lines"].set_index("line"), expected, check_like=True, rtol=0, atol=0.01)
