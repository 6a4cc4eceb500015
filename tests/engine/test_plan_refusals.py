"""Bad input is refused with its plan, its field and its row."""

import pandas as pd
import pytest

import cadangan

TMI = {"mortality": "tmi-2019", "interest": 0.06}
PERSON = {"age": 40, "sex": "M", "sum_assured": 1e8}
TERM = {"product": "term", "term": 10}
LOAN = {"product": "credit_life", "repayment": "at_end", "term_months": 24}


def refused(call, *arguments):
    with pytest.raises(cadangan.InputError) as error:
        call(*arguments)
    return [problem for problem in error.value.problems if problem.field]


@pytest.mark.parametrize(
    ("plan", "field"),
    [
        ({"policy": TERM | {"deferment": 5}}, "deferment"),
        ({"policy": LOAN | {"death_benefits": [1, 2]}}, "death_benefits"),
        ({"policy": LOAN | {"surrender": "reserve"}}, "surrender"),
        ({"policy": LOAN | {"premium_term": 2}}, "premium_term"),
        ({"policy": TERM | {"death_benefits": [1, -1]}}, "death_benefits"),
        ({"policy": TERM | {"death_benefits": [1] * 1001}}, "death_benefits"),
        ({"policy": TERM | {"survival_benefits": {"3": -0.1}}}, "survival_benefits"),
        ({"policy": TERM | {"survival_benefits": {"0": 0.1}}}, "survival_benefits"),
        ({"policy": LOAN | {"term_months": 0}}, "term_months"),
        ({"policy": {"trem": 5}}, "trem"),
        ({"basis": {"mortality": {"first_age": 40, "qx": [0.1, 1.2]}}}, "qx"),
        ({"basis": {"mortality": {"first_age": 40, "qx": [0.1, 1], "select": {"40": [1.2]}}}}, "select"),
        ({"basis": {"interest": 6}}, "interest"),
    ],
)
def test_a_bad_plan_is_refused_though_no_policy_is_on_it(plan, field):
    (problem,) = refused(cadangan.calculate, PERSON | TERM, TMI | {"plans": {"BAD": plan}})
    assert (problem.field, problem.message[:9]) == (field, "Plan BAD:")


@pytest.mark.parametrize(
    ("plans", "words"),
    [({"Bea": {}, "BEA ": {}}, "differs from Bea only in case"), ({f"P{n}": {} for n in range(1001)}, "at most 1000")],
)
def test_the_list_of_plans_is_checked(plans, words):
    (problem,) = refused(cadangan.calculate, PERSON | TERM, TMI | {"plans": plans})
    assert problem.field == "plans"
    assert words in problem.message


@pytest.mark.parametrize(
    ("terms", "own", "field"),
    [
        (TERM, {"plan": "NONE"}, "plan"),
        (TERM, {"escalation": 0.03}, "escalation"),
        (TERM, {"maturity_refund": 3}, "maturity_refund"),
        (TERM, {"ends_on": "last_death"}, "ends_on"),
        (TERM | {"premium_term": 8}, {"term": 5}, "premium_term"),
        (TERM | {"survival_benefits": {"5": 0.1}}, {"product": "annuity"}, "survival_benefits"),
        (LOAN, {"term_months": 0}, "term_months"),
        (LOAN, {"premium_frequency": 12}, "premium_frequency"),
        ({"product": "annuity"}, {"deferment": 90}, "deferment"),
    ],
)
def test_a_bad_row_is_named_with_its_plan_and_field(terms, own, field):
    basis, good = TMI | {"plans": {"A1": {"policy": terms}}}, PERSON | {"plan": "a1"}
    (alone,) = refused(cadangan.calculate, good | own, basis)
    book = pd.DataFrame([good, good | own, good]).assign(issue_date="2023-01-01")
    (in_book,) = refused(cadangan.value, book, basis, "2023-12-31")
    assert (alone.field, in_book.field, in_book.row) == (field, field, 3)
    assert all(("NONE" if field == "plan" else "Plan A1") in str(problem) for problem in (alone, in_book))


def test_a_key_that_does_not_apply_may_hold_its_default():
    defaults = {"deferment": 0, "payment_frequency": 1, "loan_rate": 0, "maturity_multiple": 1, "term_months": 120}
    assert cadangan.calculate(PERSON | TERM | defaults, TMI) == cadangan.calculate(PERSON | TERM, TMI)
