"""Requests for every product and option: the reference cases, and seeded combinations."""

import json
import random

from tests.books import EXPENSES, MAKEHAM, random_basis, random_policy
from tests.reference import DATA

SHORT_TABLE = {"first_age": 60, "qx": [0.02, 0.03, 0.05, 0.08, 0.12, 0.2, 0.3, 1], "select": {"60": [0.01]}}
OPEN_TABLE = {"first_age": 60, "qx": [0.02, 0.03, 0.05, 0.08, 0.12, 0.2, 0.3, 0.4]}
COUPLE = {"age": 60, "sex": "M", "second_age": 63, "second_sex": "F", "ends_on": "last_death", "sum_assured": 1e8}


def _insurance(rng, policy):
    options = {}
    if policy["product"] != "pure_endowment" and rng.random() < 0.6:
        uneven = [rng.choice([0, 0.5, 1, 1, 2.5]) for _ in range(rng.randint(1, 12))]
        options["death_benefits"] = rng.choice([uneven, uneven, [(41 - year) / 40 for year in range(1, 41)]])
    if rng.random() < 0.6:
        years = [*rng.sample(range(1, 25), rng.randint(1, 8)), policy.get("term", 1)]
        options["survival_benefits"] = {str(year): rng.choice([0.05, 0.2]) for year in years}
    if policy["product"] == "endowment":
        options["maturity_multiple"] = rng.choice([0.4, 1, 1.5])
    return policy | options | {key: rng.choice([0, 0.1, 0.2]) for key in ("death_refund", "maturity_refund")}


def _annuity(rng, lives):
    deferment = rng.choice([0, 1, 7, 15])
    return lives | {
        "product": "annuity",
        "deferment": deferment,
        "term": rng.choice([None, deferment + rng.randint(1, 20)]),
        "premium_term": rng.randint(1, max(deferment, 1)),
        "premium_frequency": rng.choice([1, 4, "continuous"]),
        "payment_frequency": rng.choice([1, 2, 4, 12]),
        "escalation": rng.choice([0, 0.03, -0.02]),
        "death_refund": rng.choice([0, 0.5]),
    }


def _loan(rng, lives):
    return lives | {
        "product": "credit_life",
        "term_months": rng.choice([1, 7, 12, 31, 60, 181]),
        "repayment": rng.choice(["at_end", "straight_line", "annuity", "annuity"]),
        "loan_rate": rng.choice([0, 0.14, 0.3]),
    }


def random_product(seed):
    rng = random.Random(seed)
    plain = random_policy(rng, oldest=60)
    lives = {key: plain[key] for key in ("age", "sex", "sum_assured")}
    policy = (_insurance(rng, plain), _annuity(rng, lives), _insurance(rng, plain), _loan(rng, lives))[seed % 4]
    if rng.random() < 0.5:
        ending = rng.choice(["first_death", "last_death", "last_death"])
        policy |= {"second_age": rng.randint(20, 60), "second_sex": rng.choice("MF"), "ends_on": ending}
    policy |= {
        "annual_premium": rng.choice([None, policy["sum_assured"] / 25]),
        "extra_mortality": rng.choice([0, 0, 0.75, -0.2]),
        "surrender": rng.choice([None, None, "none"]),
    }
    return {"policy": {key: value for key, value in policy.items() if value is not None}, "basis": random_basis(rng)}


def _on_table(table, **policy):
    return {"policy": COUPLE | policy, "basis": {"mortality": table, "interest": 0.05, "death_timing": "moment"}}


PRODUCT_REQUESTS = {case["id"]: case["request"] for case in json.loads((DATA / "reference/products.json").read_bytes())}
PRODUCT_REQUESTS |= {f"product-{seed}": random_product(seed) for seed in range(16)}
PRODUCT_REQUESTS |= {
    "outlived-annuity": _on_table(SHORT_TABLE, product="annuity", payment_frequency=4),
    "loan-past-the-table": _on_table(SHORT_TABLE, product="credit_life", term_months=125, repayment="straight_line"),
    "open-table": _on_table(OPEN_TABLE, product="endowment", term=5, premium_frequency=12, death_refund=0.5),
}

CURVES = (
    0.06,
    {"kind": "spot", "tenors": [0.5, 1, 3, 10], "rates": [0.046, 0.049, 0.052, 0.058]},
    {"kind": "par", "tenors": [0.25, 0.5, 2, 5, 12.5], "rates": [0.045, 0.047, 0.05, 0.057, 0.064]},
    {"kind": "par", "tenors": [3, 7], "rates": [-0.002, 0.02]},
    {"kind": "par", "tenors": [0.5], "rates": [0.03]},
)
MARGINS = {"mortality": 0.1, "lapses": -0.2, "expenses": 0.05, "interest": -0.0025}


def with_best_estimate(request, seed, **fixed):
    rng = random.Random(seed)
    assumptions = {
        "discount": CURVES[seed % len(CURVES)],
        "spread": rng.choice([0, 0.005]),
        "mortality": rng.choice([None, None, "tmi-2011", "soa:3287", MAKEHAM]),
        "mortality_multiplier": rng.choice([0.7, 1.3]),
        "fractional_age": rng.choice(["udd", "constant_force", "balducci"]),
        "expenses": rng.choice([{"maintenance_per_policy": 120_000}, EXPENSES]),
        "inflation": 0.04,
        "commissions": [0.3, 0.1, 0.02],
        "lapses": [0.2, 0.12, 0.05],
        "timing": rng.choice(["monthly", "monthly", "yearly"]),
        "margins": MARGINS,
    }
    return request | {"basis": request["basis"] | {"best_estimate": assumptions | fixed}}
