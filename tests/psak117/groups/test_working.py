"""A group's roll as it is written out: every formula, redone from the numbers shown, gives the result shown."""

import re

import pytest
from django.utils import translation

from cadangan.psak117.groups import OTHER, cohort
from cadangan.psak117.parts import Parts
from cadangan.psak117.period import GroupPeriod
from cadangan.psak117.roll import Balances, Inputs, Recovered, allocate_premiums, roll
from reserves.psak117.chain.stored import groups_of
from reserves.psak117.groups.working import working_of
from tests.psak117.company_chain import DATES, DECEMBER, close_of, closed_company, expected_lines
from tests.psak117.groups.reading import group_page, number, redone
from tests.stored import text_of

GROUP = cohort("Term", "general", 2026, OTHER)
ONEROUS = Balances(Parts(100, 0, 900, 0, 100), Parts(100, 0, 950, 0, 100), loss=400, acquisition=60)


def equations_of(period, issued=None):
    return [equation for step in working_of(period, issued or period) for equation in step.equations]


def assert_can_be_redone(period, issued=None):
    for one in equations_of(period, issued):
        in_full = re.sub(r"\b(?!max)[a-z_.]+", lambda name, terms=one.terms: repr(terms[name[0]].value), one.formula)
        assert redone(in_full) == pytest.approx(one.result.value, abs=1e-5), (period.group, one.words)
        if not one.result.is_factor:
            # Each of up to nine amounts is rounded by up to half a sen, which a ratio above 1 enlarges.
            rounding = 0.05 * max(1, period.steps.loss_ratio)
            assert redone(one.numbers) == pytest.approx(number(one.result.shown), abs=rounding), one.words


def rolled(group, opening, given, share=0.0, issued=None):
    recovered = issued and Recovered(*(share * issued.lines[line] for line in Recovered._fields))
    movements, closing, steps = (roll if group.model == "general" else allocate_premiums)(opening, given, recovered)
    return GroupPeriod(group, opening, closing, movements, given, steps, recovered_share=share)


def test_every_formula_of_every_group_of_the_company_can_be_redone(db):
    closed_company()
    met = set()
    for date in DATES[1:]:
        periods = {one.group.name: one for one in groups_of(close_of(date))}
        for one in periods.values():
            assert_can_be_redone(one, periods[one.group.issued_name])
            met.add((one.group.model, one.group.is_ceded))
    assert len(met) == 4


@pytest.mark.parametrize("units_remaining", [0, 30])
def test_a_loss_and_its_recovery_can_be_redone_whether_or_not_cover_remains(units_remaining):
    units = {"units_provided": 10, "units_remaining": units_remaining, "growth": 1.05, "new_growth": 1.01}
    left = Parts(50, 0, 700, 0, 70)
    flows = {"expected": Parts(50, 5, 300, 8, 45.1), "actual": Parts(40, 9, 350, 20)}
    given = Inputs(Parts(10, 0, 40, 8, 10), **flows, expected_closing=left, closing=left.plus(left), **units)
    issued = rolled(GROUP, ONEROUS, given)
    twin = rolled(GROUP.twin, ONEROUS._replace(csm=-30, loss=380), given, 0.25, issued)
    assert twin.lines["loss_release"] > twin.steps.loss_allocated > 0
    assert_can_be_redone(issued)
    assert_can_be_redone(twin, issued)


def test_a_loss_with_nothing_to_serve_takes_no_share():
    period = rolled(GROUP, Balances(loss=5), Inputs(units_remaining=1))
    assert_can_be_redone(period)
    assert [one.numbers for one in equations_of(period) if one.result.label == "Share allocated to the loss"] == ["0"]


def test_a_loss_under_premium_allocation_and_its_recovery_can_be_redone():
    group = GROUP._replace(model="premium_allocation")
    given = Inputs(actual=Parts(70, 3, 40, 9), current=Parts(service=90, risk=9), unearned_premium=60)
    issued = rolled(group, Balances(loss=4, unearned_premium=20), given)
    assert issued.lines["loss"] == 39
    assert_can_be_redone(issued)
    assert_can_be_redone(rolled(group.twin, Balances(loss=1), given, 0.5, issued), issued)


def test_indonesian_numbers_keep_their_decimal_comma_apart_from_the_separator():
    period = rolled(GROUP, Balances(csm=1000), Inputs(new=Parts(premiums=2500.5), growth=1.05, units_remaining=1))
    with translation.override("id"):
        numbers = [one.numbers for one in equations_of(period)]
    assert numbers[0] == "max(0; 0,00 − 1.000,00 + (-2.500,50)) − 0,00"
    assert "1.000,00 × (1,05 − 1) + 2.500,50 × (1 − 1)" in numbers


def test_the_page_has_the_five_steps_and_ends_on_the_liability_by_direct_summation(viewer):
    closed_company()
    page = group_page(viewer, "Old savings")
    steps, expected = page.context["steps"], expected_lines()
    assert [step.title[:2] for step in steps[:5]] == ["1.", "2.", "3.", "4.", "5."]
    [proof] = steps[-1].equations
    assert redone(proof.numbers) == pytest.approx(expected[str(DECEMBER), "Old savings", "liability"], abs=0.05)
    assert f"{proof.numbers} = {proof.result.shown}" in text_of(page)
    assert "Opening CSM × ( Growth − 1)" in text_of(page)
    assert "share of the ledger's differences" in text_of(page)
    assert "as the reinsurer sees it" not in text_of(page)


def test_a_twin_says_whose_signs_it_has_and_premium_allocation_has_no_csm(viewer):
    closed_company()
    twin = group_page(viewer, "Old savings/ceded")
    assert "as the reinsurer sees it" in text_of(twin)
    assert "Loss-recovery component" in text_of(twin)
    assert viewer.get(twin.context["other_url"]).context["group"].name == "Old savings"
    name = next(one.group.name for one in groups_of(close_of(DECEMBER)) if one.group.model != "general")
    allocated = text_of(group_page(viewer, name))
    assert "Opening unearned premium" in allocated
    assert "Opening CSM" not in allocated
