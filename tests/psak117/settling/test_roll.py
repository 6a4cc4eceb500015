"""The roll alone: the standard's own examples, and the rules that they do not reach."""

import json
import random

import pytest

from cadangan.psak117.parts import Parts
from cadangan.psak117.roll import Balances, Inputs, Recovered, allocate_premiums, balance_lines, roll
from tests.reference import DATA

CASES = json.loads((DATA / "reference/psak-117-roll.json").read_bytes())


def lines_of(rolled, model="general"):
    return rolled.movements | balance_lines(rolled.closing, model)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_an_illustrative_example(case):
    held = Balances()
    for period in case["periods"]:
        parts = {
            name: Parts(**period.get(name, {})) for name in ("new", "expected", "actual", "expected_closing", "closing")
        }
        provided, remaining = period["units"]
        growths = {name: period.get(name, 1) for name in ("growth", "new_growth")}
        given = Inputs(**parts, **growths, current=parts["closing"], units_provided=provided, units_remaining=remaining)
        rolled = roll(held, given, Recovered(*period["recovered"]) if "recovered" in period else None)
        lines = lines_of(rolled)
        assert {line: lines[line] for line in period["expect"]} == pytest.approx(
            period["expect"], abs=case["tolerance"]
        )
        held = rolled.closing


def steady(value, **changes):
    """A period in which nothing flows, and the value stays as it was."""
    return Inputs(expected_closing=value, closing=value, current=value, units_remaining=1)._replace(**changes)


def test_only_the_change_in_the_gap_to_current_rates_is_a_rate_change():
    locked = Parts(service=100)
    opening = Balances(locked, Parts(service=110), csm=20)
    lines = lines_of(roll(opening, steady(locked, current=Parts(service=135))))
    assert (lines["rate_changes"], lines["csm"], lines["liability"]) == (25, 20, 155)


def test_a_premium_that_was_not_paid_is_future_service_and_an_extra_claim_is_not():
    value = Parts(service=100)
    flows = {"expected": Parts(premiums=30, service=10), "actual": Parts(premiums=18, service=50)}
    lines = lines_of(roll(Balances(value, value, csm=20), steady(value, **flows)))
    assert (lines["csm_change"], lines["revenue"], lines["service_expenses"]) == (-12, 10, 50)


def test_with_no_units_left_every_balance_is_released():
    lines = lines_of(roll(Balances(loss=7, acquisition=5), Inputs()))
    assert (lines["loss_release"], lines["amortisation"], lines["loss"], lines["revenue"]) == (7, 5, 0, -2)


def test_a_twin_s_loss_recovery_never_falls_below_0():
    value = Parts(service=100)
    lines = lines_of(roll(Balances(value, value, csm=4, loss=3), steady(value), Recovered(0, -10)))
    assert (lines["loss_change"], lines["csm_change"], lines["loss"]) == (-3, -3, 0)


def test_a_twin_recovers_no_more_than_its_share_of_the_group_s_loss():
    value = Parts(service=100)
    lines = lines_of(roll(Balances(value, value, loss=30), steady(value), Recovered(0, 0, loss=12)))
    assert (lines["loss_release"], lines["loss"]) == (18, 12)


def test_premium_allocation_earns_the_premium_and_books_a_shortfall():
    actual = Parts(premiums=60, investment=5, service=20, acquisition=8)
    given = Inputs(actual=actual, current=Parts(service=85, risk=9), unearned_premium=90)
    lines = lines_of(allocate_premiums(Balances(loss=1, unearned_premium=70), given), "premium_allocation")
    wanted = {"loss": 4, "liability": 94, "revenue": 35, "loss_change": 3, "service_expenses": 31, "risk_adjustment": 0}
    assert {line: lines[line] for line in wanted} == wanted


@pytest.mark.parametrize("model", ["general", "premium_allocation"])
@pytest.mark.parametrize("is_twin", [False, True])
def test_the_liability_adds_up_whatever_the_figures(model, is_twin):
    chance = random.Random(117)

    def parts():
        return Parts(*(chance.uniform(0, 400 if part == "premiums" else 100) for part in Parts._fields))

    held = Balances()
    for _period in range(500):
        growths, units = (chance.uniform(1, 1.1) for _ in "ab"), (chance.choice([0, 1, 9, 50]) for _ in "ab")
        given = Inputs(parts(), parts(), parts()._replace(risk=0), parts(), parts(), parts(), *growths, *units, 50)
        recovered = Recovered(chance.uniform(-9, 9), chance.uniform(-9, 9), chance.uniform(0, 9)) if is_twin else None
        rolled = (roll if model == "general" else allocate_premiums)(held, given, recovered)
        lines = lines_of(rolled, model)
        paid = lines["service_paid"] + lines["investment_paid"] + lines["acquisition_paid"]
        finance = lines.get("interest", 0) + lines.get("rate_changes", 0)
        moved = lines["premiums"] - paid - lines["revenue"] + lines["service_expenses"] + finance
        assert balance_lines(held, model)["liability"] + moved == pytest.approx(lines["liability"], abs=1e-8)
        assert lines["loss"] >= 0
        assert is_twin or lines["csm"] >= 0
        held = rolled.closing
