"""What a close asks someone to look at."""

import pytest

from cadangan.psak117 import findings as kinds
from cadangan.psak117.findings import Finding
from tests.psak117.settling.by_hand import Chain, group, unchanged, worth
from tests.psak117.settling.test_groups import OLD, SET, sold


def revalued(service, **given):
    return Chain({OLD: worth(100)}, [group(**given)]).close({OLD: unchanged(100) | worth(service)})


def test_a_quiet_period_has_none():
    assert revalued(110, csm=50).period.findings == ()


def test_a_change_of_over_a_fifth_of_the_csm_is_large():
    assert revalued(111, csm=50).found(kinds.LARGE_CSM_CHANGE) == {"Old": -11}
    assert revalued(89, csm=50).found(kinds.LARGE_CSM_CHANGE) == {"Old": 11}


def test_a_csm_that_arises_where_there_was_none_is_a_large_change():
    assert revalued(10, loss=5).found(kinds.LARGE_CSM_CHANGE) == {"Old": 85}
    assert revalued(97, loss=5).found(kinds.LARGE_CSM_CHANGE) == {}


def test_a_group_becomes_onerous_once():
    assert revalued(170, csm=50).found(kinds.BECAME_ONEROUS) == {"Old": 20}
    assert revalued(170, loss=5).found(kinds.BECAME_ONEROUS) == {}
    assert Chain().close({SET: sold(100, 150)}).found(kinds.BECAME_ONEROUS) == {}


def test_a_negative_risk_counts_as_0_in_the_group_s_sum_and_not_in_each_cell():
    chain = Chain({OLD: worth(100, -7), ("a", 2021): worth(0, 2) | worth(9, -1, prefix="ceded_")}, [group()])
    assert chain["Old"].lines["risk_adjustment"] == 0
    assert chain.found(kinds.NEGATIVE_RISK) == {"Old": -5, "Old/ceded": -1}


def test_a_set_s_negative_risk_is_told_though_its_group_s_is_positive():
    chain = Chain().close({SET: sold(100, 10, -2), ("b", 2026, 10, 3): sold(100, 10, 5)})
    assert chain.found(kinds.NEGATIVE_RISK) == {"Life/2026/resilient": -2}
    assert chain["Life/2026/resilient"].lines["risk_adjustment"] == 3


def test_losses_that_a_set_nets_away_are_given():
    cells = {SET: sold(100, 50) | {"new_losses": 8}, ("a", 2026, 10, 4): sold(100, 130) | {"new_losses": 35}}
    assert Chain().close(cells).found(kinds.NETTED_LOSSES) == {"Life/2026/resilient": 8, "Life/2026/onerous": 5}


@pytest.mark.parametrize(
    ("issued", "spans"),
    [((2000, 2023), False), ((2023, 2024), True), ((2024, 2024), False), ((2024, 2025), True), ((2026, 2099), False)],
)
def test_only_business_from_before_the_transition_may_span_years(issued, spans):
    cell = ("a", issued[0])
    chain = Chain({cell: worth(1)}, [group(issued=issued)]).close({cell: unchanged(1)})
    assert chain.found(kinds.SPANS_YEARS) == ({"Old": 1} if spans else {})


def test_every_close_with_unlisted_business_is_unfit_to_publish():
    chain = Chain({OLD: worth(3)}).close({OLD: unchanged(3)}).close({OLD: unchanged(3)})
    assert chain.found(kinds.UNLISTED_GROUPS) == {"Life/2020/opening": 3}
    assert "unfit to publish" in chain.period.findings[0].message


def test_balances_with_no_policies_are_told_at_the_first_close():
    chain = Chain({OLD: worth(3)}, [group(ceded={"csm": 2}), group("Empty", ["B"], loss=9)]).close({OLD: unchanged(3)})
    assert chain.found(kinds.EMPTY_OPENING_GROUPS) == {"Empty": -9, "Old/ceded": 2}
    assert chain.found(kinds.NEGATIVE_REVENUE) == {"Empty": -9}


def test_a_message_names_the_largest_groups_and_counts_the_rest():
    finding = Finding(kinds.BECAME_ONEROUS, tuple((f"100% {n}", 1000.0 * n) for n in range(7, 0, -1)))
    assert "Loss recognised: 28,000.00, in 100% 7 (7,000.00); " in finding.message
    assert finding.message.endswith("100% 3 (3,000.00); and 2 more.")
    assert ": 1,200. They count as reinstated" in Finding(kinds.REINSTATED, rows=1200).message
