"""What cannot be measured is refused with its cause."""

import pytest

from cadangan.i18n import both_languages
from cadangan.problems import InputError
from cadangan.psak117.findings import MOVED
from cadangan.psak117.measuring import measure_close, measure_opening
from cadangan.psak117.opening import Opening
from cadangan.psak117.state import State
from tests.movement.roll_forward.books import side_of
from tests.psak117.measuring.books import BASIS, DATES, PLANS, ROW, discounted_at, links_of, policy


def with_plan(code, **psak117):
    return BASIS | {"plans": PLANS | {code: PLANS["JW"] | {"basis": {"psak117": psak117}}}}


ALLOCATED = with_plan("JW", model="premium_allocation")
SHORT = policy("S", plan="JW", term=1, issue_date="2026-03-03")


def problems_of(*books, **options):
    with pytest.raises(InputError) as refused:
        links_of(*books, **options)
    return refused.value.problems


@pytest.mark.parametrize("place", [0, 1])
@pytest.mark.parametrize(
    ("basis", "words"),
    [
        (BASIS | {"best_estimate": None}, "the basis has none"),
        (discounted_at(0.06, timing="yearly"), "needs monthly timing"),
    ],
)
def test_a_basis_needs_a_monthly_best_estimate(basis, words, place):
    (problem,) = problems_of([ROW], [ROW], bases=[basis, BASIS] if place == 0 else [BASIS, basis])
    assert (problem.field, words in problem.message) == ("best_estimate", True)


@pytest.mark.parametrize("dates", [DATES[1::-1], DATES[:1] * 2])
def test_a_close_must_be_later_than_the_last(dates):
    (problem,) = problems_of([ROW], [ROW], dates=dates)
    assert (problem.field, problem.value) == ("date", "2026-09-30")
    assert "dates in order" in problem.message


def test_a_period_starts_from_the_valuation_of_its_first_day():
    old, new = (side_of([ROW], BASIS, date) for date in DATES[1:])
    with pytest.raises(InputError, match="starts on 2026-09-30"):
        measure_opening(old, Opening(DATES[0]))
    with pytest.raises(InputError, match="starts on 2026-09-30"):
        measure_close(old, new, Opening(DATES[0]), State(DATES[0]))


def test_premium_allocation_is_refused_by_row_for_longer_or_falling_cover():
    loan = SHORT | {"product": "credit_life", "term": "", "term_months": 10, "premium_frequency": ""}
    book = [
        SHORT | {"policy_id": "long", "term": 2},
        SHORT,
        loan | {"policy_id": "falling", "repayment": "straight_line"},
        loan | {"policy_id": "level", "repayment": "at_end"},
        SHORT | {"policy_id": "older", "term": 9, "issue_date": "2020-01-01"},
        SHORT | {"policy_id": "gone", "term": 2, "status": "lapsed"},
        ROW,
    ]
    problems = problems_of(book, bases=ALLOCATED)
    assert [(problem.row, problem.field) for problem in problems] == [(2, "model"), (4, "model"), (6, "model")]
    assert problems[0].message.startswith("Plan JW: Premium allocation is only for level cover of a year or less.")


def test_so_is_a_long_policy_that_came_and_went():
    passing = policy("B", plan="JW", issue_date="2026-10-02", status="died")
    (problem,) = problems_of([SHORT], [SHORT, passing], bases=ALLOCATED)
    assert (problem.row, problem.field) == (3, "model")


def test_so_is_a_policy_with_no_plan_whose_product_is_the_code_of_such_a_plan():
    basis = with_plan("TERM", model="premium_allocation")
    (problem,) = problems_of([policy("B", plan="", product="term")], bases=basis)
    assert (problem.row, problem.field) == (2, "model")


def test_only_the_first_of_many_rows_are_named():
    *named, summary = problems_of([policy(f"P{number}", plan="JW") for number in range(30)], bases=ALLOCATED)
    assert ([problem.row for problem in named], str(summary)) == (
        list(range(2, 22)),
        "At least 30 rows cannot be measured.",
    )


def test_a_row_s_refusal_is_worded_for_a_job_to_store():
    book = [policy(f"P{number}", plan="JW") for number in range(1000)]
    with both_languages():
        *_named, summary = problems_of(book, bases=ALLOCATED)
    assert "\x011,000\x021.000\x03" in summary.message


@pytest.mark.parametrize(("change", "field"), [({"portfolio": "Other"}, "portfolio"), (ALLOCATED, "model")])
def test_a_plan_with_a_group_keeps_its_portfolio_and_model(change, field):
    later = ALLOCATED if field == "model" else with_plan("JW", **change)
    (problem,) = problems_of([SHORT], [SHORT], bases=[BASIS, later])
    assert (problem.field, problem.message.startswith("Plan JW has groups")) == (field, True)


@pytest.mark.parametrize(
    ("bases", "words"), [([BASIS, with_plan("X")], "term to X"), ([with_plan("X"), BASIS], "X to term")]
)
def test_adding_or_dropping_a_plan_cannot_take_its_policies_to_another_portfolio(bases, words):
    book = [policy("B", plan="X", product="term")]
    (problem,) = problems_of(book, book, bases=bases)
    assert problem.message.startswith("Plan X is in only one of the two bases")
    assert f"from the portfolio {words}." in problem.message


def test_a_plan_may_be_added_in_the_portfolio_that_its_policies_had():
    book = [policy("B", plan="X", product="term")]
    assert links_of(book, book, bases=[BASIS, with_plan("X", portfolio="term")])[1].measured.counts == {MOVED: 1}
