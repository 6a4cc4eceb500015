"""What must hold of a book that runs to its end, goes as expected, or meets a new curve."""

import datetime
import random

import pandas as pd
import pytest

from cadangan.psak117.lines import BALANCES
from cadangan.psak117.statements import Accounts
from tests.psak117.random_books import (
    DATES,
    ENDED,
    GROSS,
    OPENED,
    Month,
    close_months,
    extract,
    random_basis,
    random_choices,
    random_curve,
    random_entries,
    random_ledger,
    random_policies,
)

A_SEN = 0.01
SEEDS = range(2)  # each is a chain of its own, so there are fewer


def general_groups(closed):
    return [one for period in closed.periods[1:] for one in period.groups if one.group.model == "general"]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_book_run_to_its_end_leaves_nothing_and_its_profit_is_its_net_cash(seed):
    draw = random.Random(seed)
    policies = random_policies(draw, first=1)
    ledgers = [random_ledger(draw, is_whole=True) for _date in DATES]
    ledgers[-1] = {name: own | {"outstanding": 0, "ceded_outstanding": 0} for name, own in ledgers[-1].items()}
    months = [
        Month(date, extract(policies, date), random_basis(draw), ledger, random_entries(draw) if date < ENDED else ())
        for date, ledger in zip((*DATES, ENDED), [None, *ledgers], strict=True)
    ]
    closed = close_months([months[0]._replace(entries=()), *months[1:]], random_choices(draw) | {"opening": []})
    last = closed.periods[-1].groups
    assert last
    assert not any(one.lines[line] for one in last for line in BALANCES)
    assert not any(one.closing.acquisition for one in last)

    accounts = Accounts(closed.summaries[1:])
    signs = dict.fromkeys((*GROSS, "ceded_premiums"), -1) | {"premiums": 1, "recoveries": 1}
    for portfolio in ledgers[0]:
        cash = sum(sign * ledger[portfolio][kind] for ledger in ledgers for kind, sign in signs.items())
        assert accounts.value("profit.profit.amount", portfolio) == pytest.approx(cash, abs=A_SEN)
        assert accounts.value("profit.oci.amount", portfolio) == pytest.approx(0, abs=A_SEN)
        assert accounts.value("position.net.closing", portfolio) == 0


def assert_nothing_adjusts_the_csm(closed):
    groups = general_groups(closed)
    assert sum(one.lines["csm_release"] for one in groups) > 1e6
    for one in groups:
        assert (one.lines["csm_change"], one.lines["loss_change"]) == pytest.approx((0, 0), abs=A_SEN), one.group


@pytest.mark.parametrize("seed", SEEDS)
def test_nothing_adjusts_the_csm_if_nobody_is_expected_to_leave_and_nobody_does(seed):
    draw = random.Random(seed)
    until_90 = {"first_age": 0, "qx": [0] * 90 + [1]}
    basis = random_basis(draw, mortality=until_90, mortality_multiplier=1, lapses=[0])
    policies = random_policies(draw, exits=0)
    months = [Month(date, extract(policies, date), basis) for date in (*DATES, datetime.date(2034, 3, 9))]
    assert_nothing_adjusts_the_csm(close_months(months, random_choices(draw)))


@pytest.mark.parametrize("seed", SEEDS)
def test_nothing_adjusts_the_csm_if_just_the_expected_share_dies_or_lapses(seed):
    draw = random.Random(seed)
    dying, lapsing = draw.uniform(0.001, 0.02), draw.uniform(0, 0.2)
    flat = {"first_age": 0, "qx": [dying] * 100 + [1]}
    basis = random_basis(
        draw, mortality=flat, mortality_multiplier=1, lapses=[lapsing], fractional_age="constant_force"
    )
    # With a single premium and no surrender value, every flow that depends on who leaves is service.
    basis["plans"]["TERM"]["basis"]["reinsurance"] = {"kind": "original_terms", "quota": 0.4}
    policy = {"plan": "TERM", "premium_term": 1, "sex": "M", "issue_date": datetime.date(2025, 3, 30)}
    policies = pd.DataFrame(
        policy | {"policy_id": f"P{number}", "age": draw.randint(20, 60), "sum_assured": draw.uniform(1e8, 9e8)}
        for number in range(10)
    )
    dates = {0: OPENED, 1: datetime.date(2026, 10, 30), 4: datetime.date(2027, 1, 30), 21: datetime.date(2028, 6, 30)}
    months = [
        Month(date, policies.assign(count=100 * ((1 - dying) * (1 - lapsing)) ** (passed / 12)), basis)
        for passed, date in dates.items()
    ]
    opening = [{"group": "Old term", "plans": ["TERM"], "issued": [2025, 2025], "csm": 1e9, "ceded": {"csm": 1e7}}]
    assert_nothing_adjusts_the_csm(close_months(months, {"opening": opening}))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_change_of_curve_moves_the_rate_changes_and_not_the_csm(seed):
    draw = random.Random(seed)
    policies, choices = random_policies(draw, last=0), random_choices(draw)
    months = [Month(date, extract(policies, date), random_basis(draw), random_ledger(draw)) for date in DATES[:3]]
    months[0] = months[0]._replace(ledger=None)
    moved = [
        one._replace(basis=one.basis | {"best_estimate": one.basis["best_estimate"] | {"discount": random_curve(draw)}})
        for one in months[1:]
    ]
    first, second = (general_groups(close_months([months[0], *later], choices)) for later in (months[1:], moved))
    assert any(one.lines["csm"] for one in first)
    depends_on_the_curve = {"rate_changes", "future_cash_flows", "risk_adjustment", "liability", "default_allowance"}
    for one, other in zip(first, second, strict=True):
        differing = {line for line, amount in one.lines.items() if abs(amount - other.lines[line]) > A_SEN}
        assert differing <= depends_on_the_curve, one.group
        assert "rate_changes" in differing or not one.closing.current.total, one.group
