"""Which cell a policy is in, for its flows and at the close."""

import datetime

import pytest

from cadangan.movement.roll_forward import CAUSES, ROLES
from cadangan.psak117.findings import LEFT_OUT, MOVED, NOT_VALUED, REINSTATED, UNDATED_PRICES
from tests.psak117.measuring.books import BASIS, DATES, PLANS, ROW, discounted_at, links_of, policy

TREATY = {"kind": "original_terms", "quota": 0.25}


def cells_of(link):
    return dict(zip(link.rows.policy_id, link.rows.cell, strict=True))


def test_an_opening_with_no_groups_is_by_plan_and_year_of_issue():
    book = [
        ROW,
        policy("B", age=55, issue_date="2021-12-31", count=3),
        policy("C", plan=" jw", issue_date="2022-01-01"),
    ]
    left = [policy("D", status="lapsed"), policy("E", issue_date="2010-01-01"), policy("F", issue_date="2026-10-01")]
    (opening,) = links_of(book + left)
    assert dict(opening.sums.policies) == {"dwi/2021/0/0": 4, "jw/2022/0/0": 1}
    assert sorted(opening.rows.policy_id) == ["A", "B", "C"]
    assert list(opening.rows.closing) == pytest.approx(list(opening.rows.current))


def test_later_policies_are_in_sets_by_plan_month_and_decade_of_age():
    issues = {"on-the-day": (39, "09-15"), "next-day": (39, "09-16"), "forty": (40, "09-30"), "child": (9, "10-01")}
    new = [policy(number, age=age, issue_date=f"2026-{day}") for number, (age, day) in issues.items()]
    _opening, close = links_of([ROW], [ROW, *new], dates=[datetime.date(2026, 9, 15), DATES[1]])
    assert cells_of(close) == {
        "A": "dwi/2021/0/0",
        "on-the-day": "dwi/2026/0/0",
        "next-day": "dwi/2026/9/3",
        "forty": "dwi/2026/9/4",
        "child": "dwi/2026/10/0",
    }
    assert close.sums.new_policies.sum() == len(new)


def test_the_product_stands_for_a_plan_that_the_basis_lacks():
    (opening,) = links_of([policy("none", plan="", product="term"), policy("unknown", plan="X", product="whole_life")])
    assert cells_of(opening) == {"none": "term/2021/0/0", "unknown": "whole_life/2021/0/0"}


def test_a_rider_is_in_the_cell_of_its_own_plan():
    basis = BASIS | {"plans": PLANS | {"ADB": {"policy": {"product": "term"}, "rider": True}}}
    rider = policy("A", plan="ADB", annual_premium=120_000)
    _opening, close = links_of([ROW, rider], [rider, ROW], bases=basis)
    assert dict(close.sums.actual_premiums_premiums) == pytest.approx({"adb/2021/0/0": 10_000, "dwi/2021/0/0": 10**6})
    assert close.measured.counts == {}


def test_a_row_with_a_count_is_as_many_policies():
    def sums(old, new):
        return links_of(old, [*old, *new], bases=BASIS | {"reinsurance": TREATY})[1].sums

    counted = sums([policy("A", count=2)], [policy("N", count=3, issue_date="2026-10-05")])
    single = sums([policy(one) for one in "AB"], [policy(one, issue_date="2026-10-05") for one in "NOP"])
    assert counted.to_numpy() == pytest.approx(single.to_numpy())


@pytest.mark.parametrize(
    ("correction", "cell"),
    [
        ({"plan": "JW"}, "jw/2026/10/3"),
        ({"age": 43}, "dwi/2026/10/4"),
        ({"issue_date": "2026-09-05"}, "dwi/2026/0/0"),
    ],
)
def test_a_corrected_policy_has_its_flows_in_the_old_cell_and_closes_in_the_new(correction, cell):
    sold = policy("B", issue_date="2026-10-05")
    *_earlier, close = links_of([ROW], [ROW, sold], [ROW, sold | correction | {"count": 2}])
    was, now = close.rows[close.rows.policy_id == "B"].sort_values("is_closing").itertuples()
    assert [(one.cell, one.count) for one in (was, now)] == [("dwi/2026/10/3", 1), (cell, 2)]
    assert (was.actual, was.closing, now.actual) == pytest.approx((-(10**6), 0, 0))
    assert (close.sums.policies["dwi/2026/10/3"], close.sums.policies[cell]) == (0, 2)
    assert close.measured.counts == {MOVED: 1}


def test_a_late_policy_is_new_in_the_opening_s_cell_and_a_reinstated_one_has_no_flows():
    late, unlisted = policy("late", issue_date="2026-08-05"), policy("unlisted", issue_date="2020-02-02")
    _opening, close = links_of([ROW, policy("back", status="lapsed")], [ROW, policy("back"), late, unlisted])
    assert (close.row("late").cell, ROLES[close.row("late").role]) == ("dwi/2026/0/0", "new")
    assert close.row("late").actual == pytest.approx(-3 * 10**6)
    assert [(close.row(one).expected, close.row(one).actual) for one in ("back", "unlisted")] == [(0, 0)] * 2
    assert close.row("back").closing == close.row("A").closing
    assert close.sums.weight["dwi/2021/0/0"] == ROW["sum_assured"]
    assert close.measured.counts == {REINSTATED: 1}


def test_a_policy_that_leaves_stays_in_its_cell_for_its_flows():
    old = [ROW, policy("dies", plan="JW"), policy("vanishes", issue_date="2020-01-05")]
    _opening, close = links_of(old, [ROW, policy("dies", plan="JW", status="died")])
    assert [CAUSES[close.row(one).cause] for one in ("A", "dies", "vanishes")] == ["stayed", "died", "other"]
    assert dict(close.sums.policies) == {"dwi/2020/0/0": 0, "dwi/2021/0/0": 1, "jw/2021/0/0": 0}
    claims = close.sums.actual_claims_service + close.sums.actual_claims_investment
    assert dict(claims) == pytest.approx({"dwi/2020/0/0": 0, "dwi/2021/0/0": 0, "jw/2021/0/0": 10**8})


def test_a_book_may_end_with_nobody_in_force():
    gone = [ROW | {"status": "lapsed"}]
    _opening, last, after = links_of([ROW], gone, gone)
    assert (last.sums.weight.sum(), last.rows.is_closing.any()) == (ROW["sum_assured"], False)
    assert (len(after.measured.sums), len(after.rows)) == (0, 0)


def test_rows_that_cannot_be_measured_are_counted():
    bare = policy("bare", issue_date="2026-10-05", status="lapsed", sum_assured="")
    opening, close = links_of([ROW, policy("bad"), policy("worse", age="x")], [ROW, policy("bad", age="x"), bare])
    assert (opening.measured.counts, close.measured.counts) == ({NOT_VALUED: 1}, {NOT_VALUED: 1, LEFT_OUT: 1})
    assert (close.row("bad").actual, close.row("bad").is_closing) == (close.row("A").actual, False)
    assert list(close.sums.index) == ["dwi/2021/0/0"]


def test_a_new_policy_that_left_a_plan_without_a_best_estimate_is_counted():
    own = {"DWI": PLANS["DWI"] | {"basis": {"best_estimate": {"discount": 0.06}}}}
    basis = {"mortality": "tmi-2019", "interest": 0.05, "plans": PLANS | own}
    _opening, close = links_of(
        [ROW], [ROW, policy("B", plan="JW", issue_date="2026-10-05", status="died")], bases=basis
    )
    assert close.measured.counts == {LEFT_OUT: 1}


def test_a_plan_may_go_with_its_last_policy_and_another_may_come():
    later = BASIS | {"plans": {"DWI": PLANS["DWI"], "ABC": PLANS["JW"]}}
    old, new = [ROW, policy("B", plan="JW")], [ROW, policy("C", plan="ABC", issue_date="2026-10-05")]
    _opening, close = links_of(old, new, bases=[BASIS, later])
    assert cells_of(close) == {"C": "abc/2026/10/3", "A": "dwi/2021/0/0", "B": "jw/2021/0/0"}


def test_a_treaty_that_comes_has_no_flows_and_one_that_goes_has_no_closing():
    _opening, comes, goes = links_of([ROW], [ROW], [ROW], bases=[BASIS, BASIS | {"reinsurance": TREATY}, BASIS])
    came, went = comes.row("A"), goes.row("A")
    assert (came.ceded_actual, came.ceded_closing) == pytest.approx((0, came.closing / 4))
    assert (went.ceded_actual, went.ceded_closing) == pytest.approx((-(10**6) / 4, 0))


def test_the_losses_of_single_policies_are_not_netted():
    prices = {"loses": 10**6, "gains": 30 * 10**6}
    new = [policy(number, issue_date="2026-10-05", annual_premium=price) for number, price in prices.items()]
    _opening, close = links_of([ROW], [ROW, *new])
    assert -close.row("gains").new > close.row("loses").new > 0
    assert close.sums.new_losses["dwi/2026/10/3"] == pytest.approx(close.row("loses").new)


@pytest.mark.parametrize(("dated", "counts"), [({}, {UNDATED_PRICES: 1}), ({"expenses_date": "2026-01-01"}, {})])
def test_prices_without_a_date_are_told_of(dated, counts):
    basis = discounted_at(0.06, inflation=0.04, expenses={"maintenance_per_policy": 1000}, **dated)
    assert links_of([ROW], [ROW], bases=basis)[1].measured.counts == counts


def test_the_booked_reserve_keeps_its_top_ups():
    basis = BASIS | {"booked": {"method": "best_estimate", "floor": "plan"}}
    book = [policy("A", plan="JW"), policy("B", plan="", product="term")]
    (opening,) = links_of(book, bases=basis)
    booked = opening.sums.booked
    assert (booked < 0).all()
    assert opening.measured.top_ups == pytest.approx({"jw": -booked["jw/2021/0/0"], "term": -booked["term/2021/0/0"]})
