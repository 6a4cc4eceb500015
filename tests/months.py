"""Two seeded month ends in which every event is known, and their movement derived one valuation at a time."""

import copy
import datetime
import random
import warnings
from collections import defaultdict
from typing import NamedTuple

import pandas as pd

import cadangan
from tests.books import EXPENSES

OLD_DATE, DATE = "2026-09-30", "2026-10-31"
FIELDS = (
    "policy_id",
    "plan",
    "age",
    "sex",
    "sum_assured",
    "term",
    "premium_frequency",
    "issue_date",
    "count",
    "status",
)
OLD_BASIS = {
    "mortality": "tmi-2011",
    "interest": 0.06,
    "expenses": EXPENSES,
    "best_estimate": {
        "discount": {"kind": "spot", "tenors": [1, 10], "rates": [0.05, 0.065]},
        "mortality_multiplier": 0.8,
        "lapses": [0.1, 0.04],
        "margins": {"mortality": 0.1},
    },
    "booked": {"method": "best_estimate"},
    "plans": {
        "DWI": {"policy": {"product": "endowment"}, "basis": {"interest": 0.055, "booked": {"floor": "zero"}}},
        "JW": {
            "policy": {"product": "term"},
            "basis": {"best_estimate": {"lapses": [0.02], "mortality_multiplier": 0.2}, "booked": {"floor": "plan"}},
        },
        "SH": {"policy": {"product": "endowment", "maturity_multiple": 2}, "basis": {"booked": {"method": "zillmer"}}},
    },
}
# In the order of the steps. Each is a path into the basis, with its new value.
BASIS_CHANGES = {
    "mortality": {"mortality": "tmi-2019", "plans.JW.basis.best_estimate.mortality_multiplier": 0.3},
    "lapses": {"best_estimate.lapses": [0.12, 0.05], "plans.DWI.basis.best_estimate": {"lapses": [0.03]}},
    "expenses": {"expenses.maintenance_per_policy": 40_000, "best_estimate.inflation": 0.03},
    "discount": {"best_estimate.discount.rates": [0.048, 0.06], "plans.DWI.basis.interest": None},
    "other_basis": {"best_estimate.margins.mortality": 0.2, "plans.SH.policy.maturity_multiple": 2.5},
}
_LEAVING = {"death": "died", "surrender": "surrendered", "lapse": "lapsed", "other_exit": "terminated"}
_FATES = (*_LEAVING, "vanished", "maturity", "paid_up", "altered", "reinstated", "new_business", "none", *["time"] * 4)


class Policy(NamedTuple):
    fate: str
    old: dict | None
    new: dict | None


def policies(seed, size=90):
    rng = random.Random(seed)
    return [_policy(rng, f"P{number:04}", _FATES[number % len(_FATES)]) for number in range(size)]


def _policy(rng, number, fate):
    term = rng.randint(8, 25)
    row = {
        "policy_id": number,
        "plan": rng.choice(["DWI", "JW", "SH"]),
        "age": rng.randint(20, 55),
        "sex": rng.choice("MF"),
        "sum_assured": rng.randint(10, 900) * 1_000_000,
        "term": term,
        "premium_frequency": rng.choice([1, 4, 12]),
        "issue_date": datetime.date(2026, 9, 30) - datetime.timedelta(rng.randint(400, 2500)),
        "count": rng.choice([1, 1, 3]),
        "status": "in_force",
    }
    in_october = datetime.date(2026, 10, rng.randint(1, 31))
    if fate in _LEAVING:
        return Policy(fate, row, row | {"status": _LEAVING[fate]})
    if fate == "maturity":
        row["issue_date"] = in_october.replace(year=2026 - term)
        return Policy(fate, row, rng.choice([None, row, row | {"status": "matured"}, row | {"status": "terminated"}]))
    if fate == "altered":
        other_plan = rng.choice([code for code in OLD_BASIS["plans"] if code != row["plan"]])
        changes = [{"sum_assured": row["sum_assured"] * 2}, {"term": term + 5}, {"plan": other_plan}, {"count": 2}]
        return Policy(fate, row, row | rng.choice(changes))
    if fate == "new_business":
        row["issue_date"] = in_october
        return Policy(fate, rng.choice([None, None, row]), row)
    ended = row | {"status": rng.choice(["lapsed", "surrendered", "terminated", "died"])}
    records = {
        "vanished": (row, None),
        "paid_up": (row, row | {"status": "paid_up", "sum_assured": row["sum_assured"] // 4}),
        "reinstated": (ended, row),
        "none": (ended, rng.choice([None, ended])),
        "time": (row, row),
    }
    return Policy(fate, *records[fate])


def lines_of(book, side, seed=0):
    rows = [getattr(policy, side) for policy in book if getattr(policy, side)]
    random.Random(f"{seed} {side}").shuffle(rows)
    return [",".join(FIELDS), *(",".join(str(row[field]) for field in FIELDS) for row in rows)]


def changed(basis, changes):
    basis = copy.deepcopy(basis)
    for path, value in changes.items():
        *parents, key = path.split(".")
        holder = basis
        for parent in parents:
            holder = holder[parent]
        holder[key] = value
    return basis


def bases(steps=tuple(BASIS_CHANGES)):
    """After each step."""
    found, basis = {}, OLD_BASIS
    for step, changes in BASIS_CHANGES.items():
        found[step] = basis = changed(basis, changes if step in steps else {})
    return found


def valued(rows, basis, date):
    with warnings.catch_warnings(action="ignore"):
        return cadangan.value(pd.DataFrame(rows), basis, date).set_index("policy_id")


def _top_ups(results):
    """Of the plans that book a best estimate, and of JW's total."""
    sums = results.groupby("plan").sum(numeric_only=True)
    found = {code: max(0, -sums.risk_margin[code]) for code in ("DWI", "JW")}
    return found | {"JW": max(found["JW"], -sums.booked["JW"])}


def expected(book, steps=tuple(BASIS_CHANGES)):
    """Rows of step, policy number, plan, policies, sum assured and amount."""
    old_rows, new_rows = ([row for row in side if row] for side in list(zip(*book, strict=True))[1:])
    opening, rolled = valued(old_rows, OLD_BASIS, OLD_DATE), valued(old_rows, OLD_BASIS, DATE)
    path = [valued(new_rows, basis, DATE) for basis in (OLD_BASIS, *bases(steps).values())]
    found = []

    def add(step, row, sign, amount):
        found.append(
            (step, row["policy_id"], row["plan"], sign * row["count"], sign * row["count"] * row["sum_assured"], amount)
        )

    for fate, old, new in book:
        number = (old or new)["policy_id"]
        stays, enters = fate in ("time", "paid_up", "altered"), fate in ("reinstated", "new_business")
        if not enters and fate != "none":
            add("opening", old, 1, opening.booked[number])
            if stays:
                add("time", old, 0, rolled.booked[number] - opening.booked[number])
            else:
                add(fate.replace("vanished", "other_exit"), old, -1, -opening.booked[number])
        if fate in ("paid_up", "altered"):
            add(fate, old, -1, -rolled.booked[number])
        if enters or fate in ("paid_up", "altered"):
            add(fate, new, 1, path[0].booked[number])
        if stays or enters:
            for step, before, after in zip(BASIS_CHANGES, path, path[1:], strict=False):
                add(step, new, 0, after.booked[number] - before.booked[number])
            add("closing", new, 1, path[-1].booked[number])
    top_ups = defaultdict(float)
    for step, sign, results in (("opening", -1, opening), ("closing", 1, path[-1])):
        for code, amount in _top_ups(results).items():
            found.append((step, "", code, 0, 0, amount))
            top_ups[code] += sign * amount
    found += [("top_ups", "", code, 0, 0, amount) for code, amount in top_ups.items()]
    return pd.DataFrame(found, columns=["step", "policy_id", "plan", "policies", "sum_assured", "amount"])
