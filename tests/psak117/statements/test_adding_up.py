"""On random books, every statement adds up in every direction, and agrees with the others and with the valuation."""

import json
import math
import warnings
from functools import partial
from itertools import pairwise

import pytest

import cadangan
from cadangan.psak117.statements import FIGURES, STATEMENTS, Accounts, Summary, group_amounts
from cadangan.psak117.statements.margin import BAND_LABELS
from cadangan.psak117.sums import UNITS_BY_BAND
from tests.psak117.random_books import PLANS, SEEDS, random_chain

near = partial(pytest.approx, abs=0.01)
RECONCILIATIONS = ("coverage", "components", "held_coverage", "held_components")


@pytest.fixture(params=SEEDS)
def spans(request):
    """Each period alone, and three of them together."""
    summaries = random_chain(request.param).summaries
    return [Accounts(some) for some in (*([one] for one in summaries[1:]), summaries[1:4])]


def figures_of(accounts, name, column):
    rows = STATEMENTS[name].rows
    return [(row, accounts.value(f"{name}.{row.name}.{column}") if column in row.cells else 0) for row in rows]


def test_parts_add_up_to_the_row_above_them(spans):
    for accounts in spans:
        for name in ("profit", *RECONCILIATIONS):
            for column in STATEMENTS[name].columns:
                wholes = []
                for row, amount in figures_of(accounts, name, column):
                    wholes[-1][2].append(amount) if row.style == "part" else wholes.append((row.name, amount, []))
                for row, amount, parts in wholes:
                    assert not parts or sum(parts) == near(amount), (name, row, column)


@pytest.mark.parametrize("name", [*RECONCILIATIONS, "csm", "bridge"])
def test_the_steps_lead_from_the_first_row_to_the_last_in_every_column(spans, name):
    for accounts in spans:
        for column in STATEMENTS[name].columns:
            (_first, start), *rows = (one for one in figures_of(accounts, name, column) if one[0].style != "part")
            assert start + sum(amount for row, amount in rows if not row.style) == near(rows[-1][1]), column


@pytest.mark.parametrize("name", ["new_business", "held_new_business", "makeup", "release"])
def test_the_last_row_is_the_total_of_those_above(spans, name):
    for accounts in spans:
        for column in STATEMENTS[name].columns:
            *rows, (_last, total) = figures_of(accounts, name, column)
            assert sum(amount for row, amount in rows if not row.style) == near(total), column


def test_the_statements_agree_with_each_other(spans):
    for value in (accounts.value for accounts in spans):
        for name in ("coverage", "components"):
            income = value(f"held_{name}.comprehensive.total") - value(f"{name}.comprehensive.total")
            assert income == near(value("profit.comprehensive.amount"))
            assert value(f"{name}.service_result.total") == near(-value("profit.issued_result.amount"))
            assert value(f"held_{name}.service_result.total") == near(value("profit.reinsurance_result.amount"))
        assert value("release.total.net") == near(value("csm.closing.net"))
        assert value("makeup.total.net") == value("bridge.total.net") == near(value("position.net.closing"))
        assert value("new_business.csm.total") == near(value("csm.new.issued"))


def test_every_figure_is_its_groups_and_its_portfolios_own_balances():
    closed = random_chain(0)
    periods, accounts = closed.periods[1:3], Accounts(closed.summaries[1:3])
    groups = [
        (index, one.group.portfolio, group_amounts(one, one.group.portfolio in closed.summaries[0].oci))
        for index, period in enumerate(periods)
        for one in period.groups
    ]
    for key in FIGURES:
        weights = {(at, name): accounts.weights(key, name, at) for at in (0, 1) for name in accounts.portfolios}
        shares = [accounts.own_share(key, name) for name in accounts.portfolios]
        shares += (
            weight * amounts.get(name, 0)
            for index, portfolio, amounts in groups
            for name, weight in weights[index, portfolio].items()
        )
        assert math.fsum(shares) == near(accounts.value(key)), key


def test_a_period_opens_on_exactly_what_the_last_closed_on(spans):
    closing = [key for key in FIGURES if "closing" in key]
    for before, after in pairwise(spans[:-1]):
        assert [before.value(key) for key in closing] == [
            after.value(key.replace("closing", "opening")) for key in closing
        ]


@pytest.mark.parametrize("seed", SEEDS)
def test_the_bridge_passes_through_the_valuation_s_own_totals(seed):
    closed = random_chain(seed)
    month, value = closed.months[2], Accounts([closed.summaries[2]]).value
    with warnings.catch_warnings(action="ignore"):
        results = cadangan.value(month.policies, month.basis, month.date)
    by_plan = results.groupby("plan")[["booked", "risk_margin"]].sum()
    if month.basis["booked"]["method"] == "best_estimate":
        by_plan["booked"] -= by_plan["risk_margin"].clip(upper=0)
    for portfolio in ("Savings", "Protection", "Yearly"):
        own = results[results["plan"].map(lambda code: PLANS[code][0]) == portfolio]
        booked = by_plan["booked"][own["plan"].unique()].clip(lower=0).sum()
        assert value("bridge.booked.issued", portfolio) == near(booked)
        assert value("bridge.booked.held", portfolio) == near(own["reinsurance_asset"].sum())
        assert value("bridge.best_estimate.issued", portfolio) == near(own["best_estimate"].sum())
        ceded = own["pv_recoveries"].sum() - own["pv_ceded_premiums"].sum()
        assert value("bridge.best_estimate.held", portfolio) == near(ceded)


def test_a_summary_is_the_same_once_stored():
    summary = random_chain(0).summaries[2]
    assert Summary.from_json(json.loads(json.dumps(summary.to_json()))) == summary


def test_every_band_of_units_has_a_row():
    assert len(BAND_LABELS) == len(UNITS_BY_BAND)
