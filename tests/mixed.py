"""The mixed sample: 90 invented policies on nine plans, with results from direct summation."""

import pandas as pd

from tests.reference import DATA, mixed_basis
from tests.stored import import_portfolio, value

DATE = "2026-11-30"
BOOK = DATA / "reference/mixed-book.csv"


def basis():
    return mixed_basis()


def whole_basis():
    return mixed_basis(projected=True)


def expected():
    results = pd.read_csv(DATA / f"reference/mixed-results-{DATE}.csv", dtype={"policy_id": str})
    return pd.read_csv(BOOK, dtype={"policy_id": str}).merge(results)


def expected_cash_flows():
    """Of the first 60 months."""
    return pd.read_csv(DATA / f"reference/mixed-cash-flows-{DATE}.csv")


def valued(assumptions=None):
    return value(import_portfolio(*BOOK.read_text().splitlines()), assumptions or basis(), DATE)
