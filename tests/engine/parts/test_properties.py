"""The figures by part agree with the valuation and the roll-forward, and depend on nothing but their own row."""

import datetime

import numpy as np
import pytest

from cadangan.engine.assumptions.curves import Curve
from cadangan.engine.parts.amounts import GROSS_FLOWS, RISK, PeriodParts, total
from cadangan.engine.parts.locked import LockedCurve
from cadangan.engine.period import PERIOD_FLOWS, roll_book
from cadangan.engine.policies import IN_FORCE, NOT_VALUED
from cadangan.engine.projection import compiled, loop
from cadangan.engine.projection.parts_loop import project_in_parts
from tests.engine.parts.books import plain_case, random_case
from tests.engine.parts.part_sums import SIDES, Lock
from tests.engine.product_books import valued
from tests.engine.projection.assumptions import ENDS_AT_72

PERIOD = "2024-02-29 2025-02-28"


def every_array(found):
    own = [value for value in vars(found).values() if isinstance(value, np.ndarray)]
    own += [value for side in SIDES for value in vars(getattr(found, side)).values() if isinstance(value, np.ndarray)]
    return np.vstack(own)


def all_figures(rows=range(36)):
    existing, new = (random_case(PERIOD, 36, is_new=is_new).take(rows) for is_new in (False, True))
    return np.vstack([*map(every_array, (existing.closed(discount_units=True), existing.rolled(), new.rolled()))])


@pytest.fixture(scope="module")
def together():
    return all_figures()


def test_a_row_does_not_depend_on_the_others(together):
    rows = np.random.default_rng(1).permutation(36)[:9].tolist()
    assert np.isfinite(together).all()
    np.testing.assert_array_equal(all_figures(rows), together[:, rows])


@pytest.mark.slow
def test_both_loops_give_the_same(use_loop):
    found = []
    for which in ("interpreted", "compiled"):
        use_loop(which)
        found.append(all_figures().tolist())
    assert found[0] == found[1]
    versions = compiled._compiled[project_in_parts].signatures
    assert len(versions) == 1, "An array whose type varies has the loop compiled again."


def test_a_valuation_never_asks_for_the_parts_loop(monkeypatch):
    asked, case = set(), random_case(PERIOD, 4)
    monkeypatch.setattr(compiled, "_MOST_MONTHS_INTERPRETED", 0)
    monkeypatch.setattr(compiled, "_run_compiled", lambda plain, *given: asked.add(plain) or plain(*given))
    valued([sold.row for sold in case.book], case.basis, case.period.date)
    assert asked == {loop.project}


def test_current_is_the_valuations_best_estimate_and_it_refuses_the_same_rows():
    case = random_case(PERIOD, 36)
    case.book[0].row["age"] = 125
    found, values = case.closed(), valued([sold.row for sold in case.book], case.basis, case.period.date).values
    assert found.state.tolist() == values.state.tolist()
    assert {IN_FORCE, NOT_VALUED} <= set(found.state)
    faults = [{(one.message, *np.flatnonzero(one.rows)) for one in own.faults} for own in (found, values)]
    assert faults[0] == faults[1]
    gross, ceded = (total(side.current) - side.current[RISK] for side in (found.gross, found.ceded))
    np.testing.assert_allclose(gross, values.amounts["best_estimate"], 1e-11, 1e-3)
    asset = values.ceded["pv_recoveries"] - values.ceded["pv_ceded_premiums"]
    np.testing.assert_allclose(ceded - found.default_allowance, asset, 1e-11, 1e-3)
    np.testing.assert_array_equal(found.gross.unearned, values.amounts["unearned_premium"])


@pytest.mark.parametrize("is_new", [False, True])
def test_the_flows_are_the_roll_forwards(is_new):
    case = random_case(PERIOD, 24, is_new=is_new)
    terms, basis, _locks = case.given()
    found, whole = case.rolled(), roll_book(terms.book, basis, case.period, case.reported, terms.faults, is_new=is_new)
    assert found.is_projected.tolist() == whole.is_projected.tolist()
    for name in ("expected", "actual"):
        for kind, flows in getattr(whole.gross, name).items():
            own = getattr(found.gross, name)[[flow.kind == kind for flow in GROSS_FLOWS]].sum(axis=0)
            np.testing.assert_allclose(own, flows, 1e-12, err_msg=f"{name} {kind}")


def test_on_a_flat_curve_a_new_policy_is_worth_its_best_estimate_at_issue():
    case = plain_case([{"product": "endowment", "term": 10, "premium_frequency": 12}], "2024-03-17", is_new=True)
    terms, basis, _locks = case.given()
    new, whole = case.rolled().gross.new, roll_book(terms.book, basis, case.period, case.reported, is_new=True).gross
    # They differ only in that the month of the close has its deaths in two steps.
    assert total(new) == pytest.approx(whole.at_issue, abs=1e-8 * terms.book.policies.sum_assured[0])


def test_a_curve_locked_today_is_the_valuations_own():
    case = plain_case([{"product": "whole_life"}], "2020-03-17")
    found = case._replace(locks=[Lock(0.06, 0, case.period.date)]).closed()
    assert found.ceded is None
    assert found.gross.closing.tolist() == found.gross.current.tolist()
    assert not found.gross.closing[RISK].any()


def test_a_locked_curve_is_seen_on_its_forward_rates():
    locked = LockedCurve(Curve("spot", (1.0, 2.0), (0.04, 0.05)), 0.0, datetime.date(2023, 12, 31))
    a_year_on = datetime.date(2024, 12, 31)
    assert locked.growth(locked.date, a_year_on) == pytest.approx(1.04)
    assert locked.discount(a_year_on, np.array([1.0, 3.0])) == pytest.approx([1.04 / 1.05**2, 1.04 / 1.05**4])


def test_which_cover_is_short_and_level():
    loan = {"product": "credit_life", "term_months": 12, "repayment": "at_end"}
    policies = [
        {"product": "term", "term": 1},
        loan,
        {"product": "term", "term": 2},
        loan | {"term_months": 13},
        loan | {"repayment": "straight_line"},
    ]
    case = plain_case(policies, "2024-03-17", is_new=True)
    for found in (case.closed(), case.rolled()):
        assert found.is_short_and_level.tolist() == [True, True, False, False, False]


def test_a_policy_made_paid_up_takes_only_its_actual_flows_and_units_from_its_new_record():
    first, second = (plain_case([{"product": "term", "term": term}] * 2, "2020-03-17").rolled() for term in (10, 20))
    second.is_projected[1], second.gross.units[:] = False, 7.0
    found = PeriodParts(3, cedes=False)
    found.put(np.array([2, 0]), first)
    found.put_actual(np.array([2, 0]), second)
    assert found.is_projected.tolist() == [True, False, True]
    assert found.gross.expected[:, [2, 0]].tolist() == first.gross.expected.tolist()
    assert found.gross.actual[0].tolist() == [first.gross.actual[0, 1], 0, second.gross.actual[0, 0]]
    assert found.gross.units.tolist() == [first.gross.units[1], 0, 7]


def test_every_kind_of_flow_has_a_part():
    assert {flow.kind for flow in GROSS_FLOWS} == set(PERIOD_FLOWS)


@pytest.mark.parametrize(("last_rates", "is_anyone_left"), [([0.2, 1], False), ([0.95, 0.95, 1], True)])
def test_a_policy_that_outlives_its_rates_or_their_margin_is_expected_to_hold_no_risk(last_rates, is_anyone_left):
    case = plain_case([{"product": "whole_life", "age": 70}], "2021-04-10" if is_anyone_left else "2021-04-30")
    table = ENDS_AT_72 | {"qx": [*ENDS_AT_72["qx"][: 53 + is_anyone_left], *last_rates]}
    case.basis["best_estimate"] |= {"mortality": table, "margins": {"mortality": 0.1}}
    found = case.rolled()
    assert found.is_projected.all()
    assert found.gross.expected_closing[RISK] == 0
    assert (abs(total(found.gross.expected_closing)) > 1) == is_anyone_left
