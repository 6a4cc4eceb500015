"""How a ledger's totals reach the groups and the parts."""

import pytest

from cadangan.problems import InputError
from cadangan.psak117.findings import LEDGER_WITHOUT_POLICIES
from cadangan.psak117.parts import Parts
from tests.psak117.settling.by_hand import Chain

ONE, TWO = "Life/2020/opening", "Life/2021/opening"


def flows(walk, kind, prefix="", **parts):
    return {f"{prefix}{walk}_{kind}_{part}": amount for part, amount in parts.items()}


def closed(first, second, ledger, chain=None):
    cells = {("a", 2020): first | {"units_provided": 1}, ("b", 2021): second | {"units_provided": 3}}
    return (chain or Chain()).close(cells | {("c", 2020): {"units_provided": 50}}, {"life": ledger})


def actuals(chain, ending=""):
    return [chain[name + ending].inputs.actual for name in (ONE, TWO)]


def test_a_total_below_the_extracts_scales_every_part_down():
    first, second = flows("actual", "claims", service=60, investment=20), flows("actual", "claims", service=20)
    chain = closed(first, second | flows("expected", "claims", service=9), {"claims": 25})
    assert actuals(chain) == [Parts(service=15, investment=5), Parts(service=5)]
    assert chain.period.differences == (("Life", "claims", 100, 25, 0),)
    assert chain["C/2020/opening"].inputs.actual == Parts()


def test_an_excess_of_claims_follows_those_expected_and_is_all_service():
    first = flows("expected", "claims", service=1, investment=2) | flows("actual", "claims", investment=10)
    chain = closed(first, flows("expected", "claims", service=1), {"claims": 50})
    assert actuals(chain) == [Parts(service=30, investment=10), Parts(service=10)]
    assert chain[ONE].from_ledger == Parts(service=30)


def test_an_excess_of_commissions_keeps_the_parts_that_were_expected():
    first, second = (
        flows("expected", "commissions", acquisition=2, service=1),
        flows("expected", "commissions", service=1),
    )
    assert actuals(closed(first, second, {"commissions": 8})) == [Parts(acquisition=4, service=2), Parts(service=2)]


@pytest.mark.parametrize(
    ("kind", "part"),
    [
        ("premiums", "premiums"),
        ("survival_benefits", "service"),
        ("surrenders", "investment"),
        ("commissions", "service"),
        ("acquisition", "acquisition"),
    ],
)
def test_with_nothing_expected_an_excess_follows_the_coverage_units(kind, part):
    assert actuals(closed({}, {}, {kind: 8})) == [Parts(**{part: 2}), Parts(**{part: 6})]


def test_recoveries_go_to_the_twins():
    first, second = (flows("expected", "recoveries", "ceded_", investment=amount) for amount in (3, 1))
    chain = closed(first, second, {"recoveries": 6, "ceded_outstanding": 2})
    assert actuals(chain, "/ceded") == [Parts(service=6), Parts(service=2)]
    assert actuals(chain) == [Parts(), Parts()]


def test_a_ceded_total_without_a_treaty_is_not_lost():
    assert actuals(closed({}, {}, {"ceded_premiums": 8}), "/ceded") == [Parts(premiums=2), Parts(premiums=6)]


def test_the_rise_in_outstanding_claims_is_incurred_and_the_balance_stays_until_it_is_given_again():
    chain = Chain(ledger={"Life": {"outstanding": 12}})
    assert actuals(closed({}, {}, {"claims": 4, "outstanding": 16}, chain)) == [Parts(service=2), Parts(service=6)]
    assert [end.outstanding for end in chain.period.portfolios["Life"]] == [12, 16]
    assert actuals(closed({}, {}, {"claims": 4}, chain)) == [Parts(service=1), Parts(service=3)]
    assert actuals(closed({}, {}, {"claims": 4, "outstanding": 0}, chain)) == [Parts(service=-3), Parts(service=-9)]
    assert [end.outstanding for end in chain.period.portfolios["Life"]] == [16, 0]


def test_an_amount_that_no_policy_can_take_goes_to_profit_with_a_finding():
    chain = Chain().close({}, {"Y": {"claims": 7}, "Life": {"premiums": 5}})
    assert (chain["Y/2026/other"].lines["service_expenses"], chain["Life/2026/other"].lines["revenue"]) == (7, 5)
    assert chain.found(LEDGER_WITHOUT_POLICIES) == {"Y/2026/other": 7, "Life/2026/other": 5}
    assert chain.state.groups == {}


@pytest.mark.parametrize("name", ["Lifee", "A", "endowment"])
def test_an_unknown_portfolio_is_refused(name):
    with pytest.raises(InputError, match=f"portfolio = {name}: No plan or policy is in .* C, Life, Y"):
        Chain().close({}, {name: {"claims": 1}})
