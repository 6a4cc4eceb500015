"""Opening balances, placing sets, locked curves and twins."""

import json
from dataclasses import replace

import pytest

from cadangan.portfolio.liability import Entry, Line
from cadangan.problems import InputError
from cadangan.psak117.cells import Cell
from cadangan.psak117.opening import Opening
from cadangan.psak117.period import SettledPeriod
from cadangan.psak117.settling import settle_close
from cadangan.psak117.state import State
from cadangan.psak117.sums import Measured
from tests.psak117.settling.by_hand import FIRST, OPENED, PLANS, SECOND, Chain, group, measured, plans, unchanged, worth

OLD, SET = ("a", 2020), ("a", 2026, 10, 3)


def sold(premiums, service, risk=0):
    new = {"new_premiums": premiums, "new_service": service, "new_risk": risk, "new_policies": 1}
    paid = {"expected_premiums_premiums": premiums, "actual_premiums_premiums": premiums}
    return new | paid | unchanged(service, risk)


@pytest.mark.parametrize(("fair_value", "csm", "loss"), [(150, 40, 0), (100, 0, 10), (0, 0, 110), (-5, 0, 115)])
def test_a_fair_value_is_set_against_the_current_value(fair_value, csm, loss):
    figures = worth(100, 10) | {"closing_service": 90}
    lines = Chain({OLD: figures}, [group(fair_value=fair_value)])["Old"].lines
    assert (lines["csm"], lines["loss"], lines["liability"]) == (csm, loss, 110 + csm)


def test_policies_that_no_group_lists_open_at_0_by_portfolio_and_year():
    cells = {
        OLD: worth(1),
        ("a", 2024): worth(2),
        ("b", 2024): worth(4),
        ("c", 2020): worth(8),
        ("term", 2020): worth(16),
    }
    chain = Chain(cells, [group(csm=32)])
    liabilities = {one.group.name: one.lines["liability"] for one in chain.period.groups}
    assert liabilities == {"Old": 33, "Life/2024/opening": 6, "C/2020/opening": 8, "term/2020/opening": 16}
    assert chain.cells["Life/2024/opening"] == [Cell("a", 2024), Cell("b", 2024)]


def test_premium_allocation_opens_with_its_shortfall_and_the_twin_with_its_share():
    figures = worth(100, 10) | {"unearned_premium": 70, "closing_benefits": 80}
    chain = Chain({("y", 2026): figures | worth(20, prefix="ceded_") | {"ceded_unearned_premium": 15}})
    own, twin = chain["Y/2026/opening"].lines, chain["Y/2026/opening/ceded"].lines
    assert (own["loss"], own["liability"], twin["loss"], twin["liability"]) == (40, 110, 10, 25)


@pytest.mark.parametrize(
    ("figures", "cushion", "kind"),
    [
        (sold(100, 91, 10), None, "onerous"),
        (sold(100, 90, 10), None, "other"),
        (sold(100, 70, 10), None, "other"),
        (sold(100, 69, 10), None, "resilient"),
        (sold(100, 89, 10), 0, "resilient"),
        (sold(100, 101, -10), None, "onerous"),
        (unchanged(50), None, "other"),
    ],
)
def test_a_set_is_placed_by_its_new_business(figures, cushion, kind):
    assert Chain(cushion=cushion).close({SET: figures}).names == [f"Life/2026/{kind}"]


def test_a_set_stays_where_it_was_placed_and_keeps_its_curve():
    chain = Chain().close({SET: sold(100, 50)}, discount=0.06).close({SET: sold(100, 500)}, discount=0.09)
    assert chain.names == ["Life/2026/resilient"]
    lock = chain.state.lock_of(Cell(*SET), chain.opening, plans(SECOND, 0.1))
    assert (lock.curve.rates, lock.date) == ((0.06,), FIRST)


def test_business_reported_late_takes_the_opening_s_curve_or_its_group_s_own():
    chain = Chain(groups=[group(discount=0.07, discount_date="2023-12-31")]).close({}, discount=0.06)
    cells = Cell("a", 2020), Cell("a", 2026), Cell("a", 2026, 11, 3)
    locks = [chain.state.lock_of(cell, chain.opening, plans(SECOND, 0.09)) for cell in cells]
    found = [(*lock.curve.rates, str(lock.date)) for lock in locks]
    assert found == [(0.07, "2023-12-31"), (0.05, str(OPENED)), (0.09, str(SECOND))]


def test_the_risk_released_grows_as_the_group_does_and_the_twin_takes_that_growth():
    chain = Chain({OLD: worth(100, 10) | worth(50, 4, prefix="ceded_")}, [group(csm=40, ceded={"csm": -8})])
    chain.close({OLD: unchanged(100, 9) | unchanged(50, 3, "ceded_") | {"weight": 200, "weighted_growth": 250}})
    own, twin = chain["Old"].lines, chain["Old/ceded"].lines
    assert (own["risk_release"], own["csm_interest"], twin["risk_release"], twin["csm_interest"]) == (3.5, 10, 2, -2)


def test_a_twin_recovers_its_share_of_a_new_loss():
    ceded = {"ceded_new_service": 30, "ceded_new_premiums": 35, "ceded_expected_closing_premiums": 35}
    ceded |= {"ceded_closing_premiums": 35, "ceded_default_allowance": 2} | unchanged(30, prefix="ceded_")
    chain = Chain().close({SET: sold(100, 140) | ceded | {"closing_benefits": 120}})
    twin = chain["Life/2026/onerous/ceded"].lines
    assert (twin["loss_new"], twin["csm_new"], twin["default_allowance"]) == (10, 15, 2)


def test_a_group_that_has_ended_releases_everything_and_leaves_the_state():
    chain = Chain({OLD: worth(100) | worth(10, prefix="ceded_")}, [group(csm=40, acquisition=5, ceded={"csm": 3})])
    chain.close({})
    assert (chain["Old"].lines["csm_release"], chain["Old/ceded"].lines["csm_release"]) == (40, 3)
    assert chain.state.groups == {}
    assert chain.close({}).names == []


@pytest.mark.parametrize(
    ("changed", "words"),
    [
        ({"A": {"portfolio": "Savings"}}, "Plan A has groups in the portfolio Life, and this basis puts it in Savings"),
        ({"A": {"portfolio": "Life", "model": "premium_allocation"}}, "Plan A has groups under the model general"),
        ({"Y": {"portfolio": "Life", "model": "premium_allocation"}}, "Plans A and Y are both in the portfolio Life"),
    ],
)
def test_a_plan_with_a_group_keeps_its_portfolio_and_model(changed, words):
    with pytest.raises(InputError, match=words):
        Chain({OLD: worth(1)}).close({(code.lower(), 2020): unchanged(1) for code in changed}, given=changed)


def test_a_plan_with_no_group_may_move_and_a_portfolio_keeps_its_spelling():
    moved = PLANS | {"A": {"portfolio": "LIFE"}, "B": {"portfolio": "LIFE"}, "C": {"portfolio": "life"}}
    chain = Chain({OLD: worth(1)}).close({OLD: unchanged(1), ("c", 2026, 10, 3): sold(9, 1)}, given=moved)
    assert chain.names == ["Life/2020/opening", "Life/2026/resilient"]


def test_a_close_cannot_end_where_the_last_one_did():
    chain = Chain()
    with pytest.raises(InputError, match="Put the dates in order"):
        settle_close(chain.opening, chain.state, measured(OPENED, {}))


def test_the_shares_of_a_measurement_add_up():
    chain = Chain()
    shares = [measured(FIRST, {SET: sold(100, 150)}), measured(FIRST, {SET: sold(100, 20) | {"booked": 7}})]
    shares[0] = replace(shares[0], top_ups={"a": 2.0}, counts={"moved": 1})
    stored = [Measured.from_bytes(share.to_bytes()) for share in shares]
    period = settle_close(chain.opening, chain.state, Measured.added(stored)).period
    assert [(one.group.name, one.lines["csm_new"]) for one in period.groups] == [("Life/2026/resilient", 30)]
    assert (period.portfolios["Life"].closing.booked, period.findings[0].rows) == (9, 1)


def test_all_that_is_stored_reads_back_the_same():
    listed = group(csm=40, discount=0.07, discount_date="2023-12-31", ceded={"csm": -8})
    chain = Chain({OLD: worth(100, 10) | worth(50, 4, prefix="ceded_")}, [listed], other_comprehensive_income=["Life"])
    owed = Entry("life", "premiums_receivable", "", 6.0, None, None, False)
    cells = {OLD: unchanged(100, 9) | unchanged(50, 3, "ceded_") | {"units_provided": 1}, SET: sold(100, 50, -1)}
    chain.close(cells, {"Life": {"claims": 5, "outstanding": 2}}, [owed])
    assert chain.period.portfolios["Life"].closing.others == (Line("premiums_receivable", "", -6, 0),)
    for kind, one in ((Opening, chain.opening), (State, chain.state), (SettledPeriod, chain.period)):
        assert kind.from_json(json.loads(json.dumps(one.to_json(), sort_keys=True, allow_nan=False))) == one
