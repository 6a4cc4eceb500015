"""Seeded portfolios in which hardly two rows are alike, each with its basis. The tests of memory use them too."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from benchmarks.books import BASIS, BEST_ESTIMATE, DATE, PROJECTED_BASIS
from cadangan.requests.plans import MOST_PLANS

KEPT_COLUMNS = [f"segment_{letter}" for letter in "abcdefghij"]
Columns = dict[str, Any]


class VariedBook(NamedTuple):
    title: str
    columns: Callable[[np.random.Generator, int], Columns]  # those that differ from a book of plain endowments
    basis: dict[str, Any]

    def frame(self, size: int) -> pd.DataFrame:
        """Every policy is in force on DATE."""
        rng = np.random.default_rng(2027)
        plain = {
            "policy_id": [f"P{row:08}" for row in range(size)],
            "product": "endowment",
            "age": rng.integers(20, 61, size),
            "sex": rng.choice(["M", "F"], size),
            "sum_assured": rng.integers(10, 2001, size) * 1_000_000,
            "term": (term := rng.integers(10, 31, size)),
            "premium_term": rng.integers(1, term + 1),
            "issue_date": np.datetime64(DATE) - rng.integers(0, 3650, size),
        }
        return pd.DataFrame({name: own for name, own in (plain | self.columns(rng, size)).items() if own is not None})

    def written(self, size: int, stem: Path) -> tuple[Path, Path]:
        """The book as CSV, and its basis as JSON."""
        self.frame(size).to_csv(book := stem.with_suffix(".csv"), index=False)
        (basis := stem.with_suffix(".json")).write_text(json.dumps(self.basis))
        return book, basis


def select_table() -> dict[str, Any]:
    """Makeham's rates, with a select period of 25 years in which every rate is different."""
    ultimate = [min(1.0, 0.0005 + 0.00003 * 1.1**age) for age in range(111)]
    select = {str(age): [ultimate[age + year] * (0.5 + year / 50) for year in range(25)] for age in range(81)}
    return {"first_age": 0, "qx": ultimate, "select": select}


def _ratings(rng: np.random.Generator, size: int) -> Columns:
    return {"extra_mortality": rng.uniform(0, 1, size).round(9)}


def _frequencies(rng: np.random.Generator, size: int) -> Columns:
    return {"premium_frequency": rng.choice([1, 2, 4, 12], size)}


def _couples(rng: np.random.Generator, size: int) -> Columns:
    ages = {name: rng.integers(18, 76, size) for name in ("age", "second_age")}
    return ages | {"second_sex": rng.choice(["M", "F"], size)} | _frequencies(rng, size)


def _rated_survivors(rng: np.random.Generator, size: int) -> Columns:
    return _couples(rng, size) | _ratings(rng, size) | {"ends_on": "last_death"}


def _loans(rng: np.random.Generator, size: int) -> Columns:
    terms = {"product": "credit_life", "repayment": "annuity", "term": None, "premium_term": None}
    return terms | {"term_months": rng.integers(121, 361, size), "loan_rate": rng.uniform(0.05, 0.3, size).round(9)}


def _annuities(rng: np.random.Generator, size: int) -> Columns:
    terms = {"product": "annuity", "term": None, "premium_term": None, "payment_frequency": 12}
    return terms | {"deferment": rng.integers(0, 20, size), "escalation": rng.uniform(0, 0.08, size).round(9)}


def _plan_codes(rng: np.random.Generator, size: int) -> Columns:
    return {"product": None, "plan": [f"PLAN{number:03}" for number in rng.integers(0, MOST_PLANS, size)]}


def _segments(rng: np.random.Generator, size: int) -> Columns:
    return {name: [f"S{number}" for number in rng.integers(0, 1000, size)] for name in KEPT_COLUMNS}


def _plans(own_basis: Callable[[int], dict[str, Any]]) -> dict[str, Any]:
    plans = {
        f"PLAN{number:03}": {"policy": {"product": ("endowment", "term")[number % 2]}, "basis": own_basis(number)}
        for number in range(MOST_PLANS)
    }
    return PROJECTED_BASIS | {"plans": plans}


def _own_tariff(number: int) -> dict[str, Any]:
    return {"interest": 0.04 + number / 50_000, "mortality_multiplier": 0.8 + number / 2000}


def _own_tariff_and_curve(number: int) -> dict[str, Any]:
    own = {"spread": number / 100_000, "mortality_multiplier": BEST_ESTIMATE["mortality_multiplier"] + number / 5000}  # type: ignore[operator]
    return _own_tariff(number) | {"best_estimate": own}


_SELECT_BASIS = PROJECTED_BASIS | {"mortality": select_table(), "fractional_age": "balducci", "death_timing": "moment"}
BOOKS = {
    "rated": VariedBook("Own extra mortality", _ratings, BASIS),
    "rated-projected": VariedBook("Own extra mortality, best estimate", _ratings, PROJECTED_BASIS),
    "rated-survivors": VariedBook("Own extra mortality, last survivors", _rated_survivors, PROJECTED_BASIS),
    "rated-select": VariedBook("Own extra mortality, select table", _ratings, _SELECT_BASIS),
    "joint": VariedBook("Joint lives of all ages and frequencies", _couples, PROJECTED_BASIS),
    "loans": VariedBook("Own loan rate", _loans, PROJECTED_BASIS),
    "annuities": VariedBook("Own escalation", _annuities, PROJECTED_BASIS),
    "plans": VariedBook("1,000 plans, each its own tariff", _plan_codes, _plans(_own_tariff)),
    "plan-curves": VariedBook("1,000 plans, each its own best estimate", _plan_codes, _plans(_own_tariff_and_curve)),
    "segments": VariedBook("10 kept columns of 1,000 values", _segments, PROJECTED_BASIS),
}
