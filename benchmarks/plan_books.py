"""A seeded portfolio on 50 plans, with every product among them."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.books import BASIS, DATE, WORK

_PLANS = 50
_DESIGNS: list[dict[str, Any]] = [
    {"product": "term"},
    {"product": "endowment"},
    {"product": "pure_endowment", "death_refund": 1},
    {"product": "endowment", "term": 18, "premium_term": 10, "survival_benefits": {"6": 0.1, "12": 0.15, "15": 0.25}},
    {"product": "term", "term": 15, "premium_term": 10, "death_refund": 1, "maturity_refund": 1},
    {"product": "whole_life", "premium_term": 15, "death_benefits": [0.5, 1, 1.1, 1.2, 1.3]},
    {"product": "whole_life", "ends_on": "last_death", "premium_term": 10},
    {"product": "annuity", "deferment": 11, "payment_frequency": 12, "escalation": 0.03, "death_refund": 1},
    {"product": "credit_life", "repayment": "annuity", "loan_rate": 0.14},
    {"product": "credit_life", "repayment": "straight_line"},
]


def plan_basis() -> dict[str, Any]:
    """Each plan has its own interest and expenses, and one of three tables."""
    plans = {}
    for number in range(_PLANS):
        terms = _DESIGNS[number % len(_DESIGNS)]
        frequency = {} if terms["product"] == "credit_life" else {"premium_frequency": (1, 12, 4)[number % 3]}
        tariff = {
            "mortality": ("tmi-2019", "tmi-2011", "tmi-1999")[number // 10 % 3],
            "interest": round(0.04 + 0.0005 * number, 4),
            "expenses": {"acquisition": round(0.01 + 0.0002 * number, 4), "first_year_commission": 0.2},
        }
        plans[f"PLAN{number:02}"] = {"policy": terms | frequency, "basis": tariff}
    return BASIS | {"plans": plans}


def plan_book_file(size: int) -> Path:
    """Rows give a code, a premium and, where the plan does not, a term. One in twenty is rated."""
    path = WORK / f"plans-{size}.csv"
    if path.exists():
        return path
    WORK.mkdir(exist_ok=True)
    rng = np.random.default_rng(2026)
    plan, term, months = rng.integers(0, _PLANS, size), rng.integers(5, 31, size), rng.integers(6, 121, size)
    design, assured = plan % len(_DESIGNS), rng.integers(10, 2001, size) * 1_000_000
    has_term, is_loan, has_second = design < 3, design >= 8, design == 6
    days = np.select([has_term, is_loan], [365 * term, 30 * months], 365 * 15)

    def only(rows: np.ndarray, values: np.ndarray, dtype: str = "Int64") -> pd.Series:
        return pd.Series(values, dtype=dtype).where(rows)

    book = {
        "policy_id": "P" + pd.Series(np.arange(size)).astype(str).str.zfill(8),
        "plan": np.array(list(plan_basis()["plans"]))[plan],
        "age": rng.integers(20, 61, size),
        "sex": rng.choice(["M", "F"], size),
        "second_age": only(has_second, rng.integers(20, 61, size)),
        "second_sex": only(has_second, rng.choice(["M", "F"], size), "str"),
        "sum_assured": assured,
        "term": only(has_term, term),
        "term_months": only(is_loan, months),
        "annual_premium": (assured * rng.uniform(0.01, 0.08, size)).round(-2).astype(np.int64),
        "extra_mortality": only(rng.random(size) < 0.05, rng.choice([0.25, 0.5, 1], size), "float"),
        "issue_date": np.datetime64(DATE) - rng.integers(0, days),
    }
    pd.DataFrame(book).to_csv(path, index=False)
    return path
