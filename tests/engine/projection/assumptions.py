"""Seeded random best estimates, and policies and books that are projected on them."""

import random

import cadangan
from tests.engine.product_books import CLOSED, OPEN_ENDED, planned_book, random_product_request
from tests.engine.product_sums import summed

ENDS_AT_72 = {"first_age": 18, "qx": [*(0.002 * 1.08**year for year in range(54)), 1]}
CURVES = [
    *(-0.01, 0, 0.065),
    {"kind": "spot", "tenors": [0.25, 1, 2.5, 10, 30], "rates": [0.045, 0.05, 0.048, 0.066, 0.07]},
    {"kind": "par", "tenors": [0.1, 0.5, 2, 7, 20.5], "rates": [0.04, 0.046, 0.055, 0.064, 0.068]},
]
_CHOICES = {
    "spread": [-0.004, 0.01],
    "mortality": ["tmi-2011", "soa:3287", CLOSED, OPEN_ENDED, ENDS_AT_72],
    "mortality_multiplier": [0.6, 1.3],
    "fractional_age": ["udd", "constant_force", "balducci"],
    "expenses": [{"maintenance_per_policy": 9e4, "acquisition": 0.01}, {"collection": 0.05, "maintenance": 0.001}],
    "inflation": [-0.01, 0.05],
    "commissions": [[1, 0], [0.4, 0.1, 0.02]],
    "lapses": [[0.05], [0.25, 0, 0.1, 0.03], [0.1, 0.9, 0.04], [0.1, 0.1, 1, 0.1]],
    "timing": ["monthly", "yearly"],
    "margins": [
        {"mortality": 0.15, "lapses": 0.2},
        {"mortality": -0.1, "lapses": -1, "expenses": 0.1, "interest": -0.005},
    ],
}
_FLOORS = ["none", "zero", "surrender_value", "unearned_premium", ["unearned_premium", "surrender_value", "plan"]]


def random_assumptions(rng, share=0.7):
    chosen = {key: rng.choice(values) for key, values in _CHOICES.items() if rng.random() < share}
    return {"discount": rng.choice(CURVES)} | chosen


def projected_request(seed, **fixed):
    """A policy that its tariff can price, and that can be projected."""
    rng = random.Random(f"projected {seed}")
    policy, basis = random_product_request(seed).values()
    if summed(policy, basis).G < 0:
        policy["annual_premium"] = policy["sum_assured"] / 20
    assumptions = random_assumptions(rng)
    if assumptions.get("mortality", basis["mortality"]) is OPEN_ENDED:
        assumptions["mortality"] = CLOSED
    reserve = rng.choice([*cadangan.METHODS, "none", "zeroised"])
    assumptions["profit_test"] = {"earned_rate": 0.06, "hurdle_rate": 0.11, "reserve": reserve}
    return {"policy": policy, "basis": basis | {"best_estimate": assumptions | fixed}}


def projected_book(seed, size, day):
    """As `planned_book`. Most plans override some of the best estimate, and of what is booked."""
    rng, (basis, book) = random.Random(f"projected {seed}"), planned_book(seed, size, day)
    outer, booked = random_assumptions(rng), {"method": "best_estimate", "floor": "zero"}
    for index, plan in enumerate(basis["plans"].values()):
        own = random_assumptions(rng, 0.5) if index % 5 else {}
        rule = {"method": rng.choice(["best_estimate", "zillmer"]), "floor": rng.choice(_FLOORS)} if index % 4 else {}
        plan["basis"] = plan["basis"] | {"best_estimate": own, "booked": rule}
        merged = {key: outer.get(key, {}) | own.get(key, {}) for key in ("expenses", "margins")}
        for sold in book[2 * index : 2 * index + 2]:
            sold.basis.update(best_estimate=outer | own | merged, booked=booked | rule)
    return basis | {"best_estimate": outer, "booked": booked}, book
