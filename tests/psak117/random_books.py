"""Small seeded books of every product, taken through a chain of closes by the library."""

import datetime
import random
from functools import cache
from typing import NamedTuple

import pandas as pd

from cadangan.movement import Assumed
from cadangan.movement.roll_forward.frames import frame_side
from cadangan.portfolio.liability import Entry
from cadangan.psak117.cells import plans_of
from cadangan.psak117.measuring import measure_close, measure_opening
from cadangan.psak117.opening import Opening
from cadangan.psak117.opening_request import parse_opening
from cadangan.psak117.period import SettledPeriod
from cadangan.psak117.settling import settle_close, settle_opening
from cadangan.psak117.statements import Summary, summarise
from cadangan.requests.basis import parse_portfolio_basis
from cadangan.requests.best_estimate import no_stored_curves
from cadangan.tables import builtin_table

OPENED, ENDED = datetime.date(2026, 9, 30), datetime.date(2045, 12, 31)  # by the second, every policy has left
DATES = (OPENED, datetime.date(2026, 10, 31), datetime.date(2027, 1, 17), datetime.date(2028, 6, 30))
SEEDS = range(3)
_RISK = {"kind": "risk_premium", "quota": 0.3, "retention": 3e8, "commissions": [0.5, 0], "default": 0.02}
_TERMS = {"kind": "original_terms", "quota": 0.4, "commissions": [0.3, 0.05], "default": 0.01}
# Each plan's portfolio, policy and treaty.
PLANS = {
    "END": ("Savings", {"product": "endowment", "term": 8, "survival_benefits": {"2": 0.1}}, _RISK),
    "ROP": ("Savings", {"product": "term", "term": 9, "death_refund": 1, "maturity_refund": 1}, _TERMS),
    "PURE": ("Savings", {"product": "pure_endowment", "term": 7, "premium_term": 1}, None),
    "TERM": ("Protection", {"product": "term", "term": 7, "surrender": "none"}, _RISK),
    "LIFE": ("Protection", {"product": "whole_life", "premium_term": 8}, None),
    "ANN": ("Annuities", {"product": "annuity", "deferment": 2, "term": 9, "payment_frequency": 12}, None),
    "LOAN": ("Credit", {"product": "credit_life", "term_months": 70, "repayment": "straight_line"}, _TERMS),
    "YEAR": ("Yearly", {"product": "term", "term": 1, "surrender": "none"}, _TERMS),
}
PORTFOLIOS = sorted({portfolio for portfolio, *_rest in PLANS.values()})
GROSS = ("premiums", "claims", "survival_benefits", "surrenders", "expenses", "commissions", "acquisition")
CEDED = ("ceded_premiums", "recoveries")


class Month(NamedTuple):
    date: datetime.date
    policies: pd.DataFrame
    basis: dict
    ledger: dict | None = None
    entries: tuple[Entry, ...] = ()


class Closed(NamedTuple):
    months: list[Month]
    opening: Opening
    periods: list[SettledPeriod]  # the opening's first
    summaries: list[Summary]


def random_curve(draw):
    return {"kind": "spot", "tenors": [1, 3, 10], "rates": [draw.uniform(0.02, 0.09) for _tenor in range(3)]}


def random_basis(draw, **best_estimate):
    plans = {}
    for code, (portfolio, policy, treaty) in PLANS.items():
        own = {"psak117": {"portfolio": portfolio, "model": "premium_allocation" if code == "YEAR" else "general"}}
        plans[code] = {"policy": policy, "basis": own | ({"reinsurance": treaty} if treaty else {})}
    drawn = {
        "discount": random_curve(draw),
        "mortality_multiplier": draw.uniform(0.5, 1.4),
        "lapses": [draw.uniform(0, 0.2), draw.uniform(0, 0.1)],
        "commissions": [0.1, 0.02],
        "inflation": 0.04,
        "expenses_date": OPENED.isoformat(),
        "margins": {"mortality": 0.1, "lapses": -0.1, "expenses": 0.1, "interest": -0.002},
    }
    return {
        "mortality": "tmi-2019",
        "interest": 0.05,
        "expenses": {"acquisition_per_policy": 5e4, "collection": 0.02, "maintenance_per_policy": 3e4},
        "best_estimate": drawn | best_estimate,
        "booked": {"method": draw.choice(["best_estimate", "zillmer"]), "floor": "plan"},
        "plans": plans,
    }


def random_policies(draw, *, first=-1500, last=600, exits=0.3):
    """Gives policies issued from `first` to `last` days after the opening, of which the share `exits` leave early."""
    rows = []
    for number in range(6 * len(PLANS)):
        plan = list(PLANS)[number % len(PLANS)]
        issued = OPENED + datetime.timedelta(draw.randint(max(first, -300) if plan == "YEAR" else first, last))
        stays = datetime.timedelta(draw.randint(1, 300 if plan == "YEAR" else 700))
        left = max(issued, OPENED) + stays if draw.random() < exits else None
        rows.append(
            {
                "policy_id": f"P{number}",
                "plan": plan,
                "age": draw.randint(20, 60),
                "sex": draw.choice("MF"),
                "sum_assured": draw.randint(50, 900) * 1e6,
                "count": draw.randint(1, 3),
                "premium_frequency": draw.choice([1, 4, 12]) if plan in ("END", "TERM", "LIFE", "YEAR") else 1,
                "issue_date": issued,
                "exit_date": left or (ENDED if plan == "LIFE" else None),
                "status": draw.choice(["died", "lapsed", "surrendered"]),
            }
        )
    return rows


def extract(policies, date):
    """Gives the policies issued by the date, and one that ended long ago, so that no extract is empty."""
    ended = policies[0] | {"policy_id": "OLD", "issue_date": datetime.date(2000, 1, 1), "exit_date": None}
    rows = [
        row if row["exit_date"] and row["exit_date"] <= date else row | {"status": "in_force", "exit_date": None}
        for row in (*policies, ended)
        if row["issue_date"] <= date
    ]
    return pd.DataFrame(rows)


def untidy(draw, policies):
    """Makes a few rows paid-up and leaves a few out, so that policies vanish, come late and are reinstated."""
    can_stop_paying = (policies["plan"] == "END") & (policies["status"] == "in_force")
    is_paid_up = [can and draw.random() < 0.2 for can in can_stop_paying]
    kept = [draw.random() > 0.05 for _row in policies.index]
    return policies.assign(status=policies["status"].mask(is_paid_up, "paid_up"))[kept]


def random_ledger(draw, *, is_whole=False):
    """Gives some of the kinds of some portfolios, or all of all. A balance is small enough to be paid next time."""
    ledger = {}
    for portfolio in PORTFOLIOS:
        given = {kind: draw.uniform(1e7, 1e9) for kind in (*GROSS, *CEDED) if is_whole or draw.random() < 0.3}
        for kind, balance in (("claims", "outstanding"), ("recoveries", "ceded_outstanding")):
            given |= {balance: draw.uniform(0, 1e7)} if kind in given else {}
        ledger[portfolio] = given
    return ledger


def random_entries(draw):
    kinds = ("premiums_receivable", "payable_to_policyholders", "payable_to_reinsurers")
    owed = (Entry(draw.choice(PORTFOLIOS), kind, "", draw.uniform(0, 1e8), None, None, False) for kind in kinds)
    return *owed, Entry(draw.choice(PORTFOLIOS), "other_reserve", "Unit fund", draw.uniform(1e7, 1e8), 1e6, None, False)


def random_choices(draw):
    def group(name, plans, **balances):
        return {"group": name, "plans": plans, "issued": [2001, 2026], **balances}

    ceded = {"csm": draw.uniform(-1e6, 1e6)}
    locked = {"discount": 0.07, "discount_date": "2023-12-31"}
    return {
        "opening": [
            group("Old savings", ["END", "ROP"], csm=draw.uniform(0, 1e8), acquisition=1e6, ceded=ceded, **locked),
            group("Old term", ["TERM"], loss=draw.uniform(0, 3e6), ceded={"loss": 1e5}),
            group("Old annuities", ["ANN"], fair_value=draw.uniform(0, 2e10)),
        ],
        "discount_units": draw.random() < 0.5,
        "other_comprehensive_income": draw.sample(PORTFOLIOS[:-1], 2),
    }


def close_months(months, choices):
    def side(month):
        assumed = Assumed(month.basis, builtin_table, no_stored_curves)
        return frame_side("portfolio", month.policies, assumed, month.date, [])

    old, *later = months
    plans = plans_of(parse_portfolio_basis(old.basis, builtin_table), old.date)
    opening = parse_opening(choices, old.date, plans)
    settled = [settle_opening(opening, measure_opening(side(old), opening), old.ledger, old.entries)]
    for new in later:
        state = settled[-1].state
        measured = measure_close(side(old), side(new), opening, state)
        settled.append(settle_close(opening, state, measured, new.ledger, new.entries))
        old = new
    periods = [one.period for one in settled]
    return Closed(months, opening, periods, [summarise(period, opening) for period in periods])


@cache
def random_chain(seed):
    """Closes a book whose basis, ledger and balances change at every date, until its last policy has left."""
    draw = random.Random(seed)
    policies = random_policies(draw)
    months = [
        Month(
            date, untidy(draw, extract(policies, date)), random_basis(draw), random_ledger(draw), random_entries(draw)
        )
        for date in (*DATES, ENDED)
    ]
    months[0] = months[0]._replace(ledger={"Savings": {"outstanding": 4e6, "ceded_outstanding": 1e6}})
    return close_months(months, random_choices(draw))
