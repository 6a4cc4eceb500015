"""The refusals of an opening."""

import datetime
from dataclasses import replace

import pytest

from cadangan.engine.assumptions.curves import Curve
from cadangan.problems import InputError
from cadangan.psak117.opening_request import MOST_GROUPS, parse_opening
from tests.psak117.settling.by_hand import OPENED, group, plans

PLANS = plans()


def problems(*groups, **choices):
    with pytest.raises(InputError) as raised:
        parse_opening({"opening": list(groups), **choices}, OPENED, PLANS)
    return raised.value.problems


@pytest.mark.parametrize(
    ("given", "field", "words"),
    [
        (group(csm=1, loss=1), "loss", "both a CSM and a loss"),
        (group(csm=1, fair_value=0), "fair_value", "but not both"),
        (group(csm=-1), "csm", "0 or more"),
        (group(loss=float("nan")), "loss", "finite"),
        (group(acquisition="5"), "acquisition", "without quotes"),
        (group(fair_value=1e18), "fair_value", "18 digits"),
        (group(ceded={"loss": -1}), "ceded.loss", "0 or more"),
        (group(ceded={"cms": 1}), "ceded.cms", "not known"),
        (group(ceded=5), "ceded", "Give an object"),
        (group(discount=0.07, discount_date="2026-10-01"), "discount_date", "dated after the opening, 2026-09-30"),
        (group(discount=0.07), "discount_date", "needs the date"),
        (group(discount_date="2023-12-31"), "discount", "Give the curve"),
        (group(discount=7, discount_date="2023-12-31"), "discount", "write 6% as 0.06"),
        (group(discount={"tenors": [1], "rates": [0.05]}, discount_date="2023-12-31"), "discount", "par yields"),
        (group(spread=0.01), "spread", "not known"),
        (group(plans=["A", "Z"]), "plans", "no plan of this code"),
        (group(plans=["A", "C"]), "plans", "plan A is in Life and plan C in C"),
        (group(plans=[]), "plans", "one or more"),
        (group() | {"plans": "A"}, "plans", "Give a list"),
        (group(plans=["Y"], csm=5), "csm", "Premium allocation"),
        (group(plans=["Y"], ceded={"loss": 5}), "ceded.loss", "Premium allocation"),
        (group(issued=[2023, 2000]), "issued", "Swap them"),
        (group(issued=[2027, 2028]), "issued", "issued by 2026-09-30"),
        (group(issued=[2020]), "issued", "two whole numbers"),
        (group(issued=[2020.5, 2021]), "issued", "two whole numbers"),
        (group() | {"issued": None}, "issued", "required"),
        (group(" "), "group", "Name this group"),
        (group("x" * 101), "group", "at most 100"),
        (group("Life/2026/onerous"), "group", "kept for the groups that a close makes"),
        (group("Life/2020/opening"), "group", "kept for the groups that a close makes"),
        (group("Old/Ceded"), "group", "kept for the groups that a close makes"),
        ("Old", "opening", "Give an object"),
    ],
)
def test_a_bad_group_is_refused_by_its_row_and_key(given, field, words):
    (problem,) = problems(group("Sound", ["B"]), given)
    assert (problem.row, problem.field) == (2, field)
    assert words in problem.message


def test_two_groups_cannot_claim_one_policy():
    wide, inside = group("Wide", ["A", "B"], (2000, 2020)), group("Inside", ["b"], (2005, 2006))
    found = problems(group("Late", ["B"], (2020, 2023)), wide, inside, group("After", ["A"], (2021, 2023)))
    assert [one.row for one in found] == [1, 3]
    assert "groups Wide and Late both claim the policies of plan B issued in 2020" in found[0].message


def test_two_groups_cannot_share_a_name():
    (problem,) = problems(group("Old"), group(" old ", ["B"]))
    assert (problem.row, problem.field) == (2, "group")


def test_a_stored_curve_from_after_the_opening_is_refused():
    late = replace(Curve.flat(0.05), date=datetime.date(2026, 10, 31))
    with pytest.raises(InputError, match="discount = late: This curve is dated after the opening"):
        parse_opening({"opening": [group(discount="late", discount_date="2023-12-31")]}, OPENED, PLANS, lambda _: late)


@pytest.mark.parametrize(
    "choice",
    [
        {"cushion": -1},
        {"discount_units": "yes"},
        {"confidence_level": 75},
        {"other_comprehensive_income": "Life"},
        {"opening": {}},
        {"opening": [group()] * (MOST_GROUPS + 1)},
    ],
    ids=lambda choice: next(iter(choice)),
)
def test_a_bad_choice_is_refused(choice):
    assert [one.field for one in problems(**choice)] == list(choice)


def test_zeros_and_blanks_are_no_amounts():
    groups = [group(csm=0, loss=None, fair_value=5), group("Yearly", ["y", "Y"], csm=0, loss=0, ceded={"csm": 0})]
    opening = parse_opening({"opening": groups}, OPENED, PLANS)
    assert [(one.plans, one.fair_value) for one in opening.groups] == [(("A",), 5), (("Y",), None)]
    assert (opening.cushion, opening.discount_units) == (2, False)
