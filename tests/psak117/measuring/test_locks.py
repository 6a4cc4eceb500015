"""Which curve each policy is valued on. The expected figures are plain valuations at the flat rate in question."""

import datetime

import pytest

from cadangan.engine.assumptions.curves import Curve
from cadangan.psak117.opening import OpeningGroup
from tests.movement.roll_forward.books import side_of
from tests.psak117.measuring.books import DATES, PLANS, ROW, discounted_at, links_of, policy

RATES = (0.04, 0.06, 0.08)  # of the three valuations
OWN_CURVE = OpeningGroup("Old", ("dwi",), 2015, 2019, discount=Curve.flat(0.1), discount_date=datetime.date(2019, 1, 1))
# Each policy, the number of the first extract that has it, and the rate that it must lock in.
POLICIES = {
    "opening": (ROW, 0, 0.04),
    "own-curve": (policy("B", issue_date="2019-05-05"), 0, 0.1),
    "own-spread": (policy("C", plan="JW", issue_date="2019-05-05"), 0, 0.05),
    "october": (policy("D", issue_date="2026-10-05"), 1, 0.06),
    "november": (policy("E", issue_date="2026-11-05"), 2, 0.08),
    "late-for-the-opening": (policy("F", issue_date="2026-09-05"), 2, 0.04),
    "late-for-a-placed-set": (policy("G", issue_date="2026-10-06"), 2, 0.06),
    "late-in-a-new-set": (policy("H", issue_date="2026-10-06", age=55), 2, 0.08),
}


@pytest.fixture(scope="module")
def november():
    plans = PLANS | {"JW": PLANS["JW"] | {"basis": {"best_estimate": {"spread": 0.01}}}}
    books = [[row for row, first, _rate in POLICIES.values() if first <= month] for month in range(len(DATES))]
    return links_of(*books, bases=[discounted_at(rate) | {"plans": plans} for rate in RATES], groups=(OWN_CURVE,))[-1]


def best_estimate(row, rate):
    (block,) = side_of([row], discounted_at(rate), DATES[-1]).blocks
    return pytest.approx(block.results["best_estimate"][0].as_py(), abs=0.005)


@pytest.mark.parametrize(("row", "_first", "rate"), POLICIES.values(), ids=POLICIES)
def test_a_policy_closes_on_its_locked_curve_and_is_current_on_the_valuation_s(november, row, _first, rate):
    found = november.row(row["policy_id"])
    assert found.closing == best_estimate(row, rate)
    assert found.current == best_estimate(row, RATES[-1] + 0.01 * (row["plan"] == "JW"))


def test_growth_is_at_the_locked_rate(november):
    sums = november.sums
    existing, new = sums.loc["dwi/2019/0/0"], sums.loc["dwi/2026/11/3"]
    assert existing.weighted_growth / existing.weight == pytest.approx(1.1 ** (1 / 12), rel=1e-12)
    assert new.weighted_new_growth / new.new_weight == pytest.approx(1.08 ** (25 / 30 / 12), rel=1e-12)
