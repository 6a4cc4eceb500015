"""The book on 50 plans, month after month, with a treaty for each plan and 100 opening groups on their own curves."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.books import BEST_ESTIMATE, DATE, PROJECTED_BASIS, WORK
from benchmarks.plan_books import plan_basis, plan_book_file
from benchmarks.reinsurance import TREATIES

_PLANS_IN_A_PORTFOLIO = 5
_YEARS_OF_GROUPS = ((1990, 2019), (2020, 2025))
_FATES = 100  # the book is dealt into this many hands, and one of them is replaced each month
_ALTERED, _PAID_UP = 98, 99


def month_end(month: int) -> str:
    """The opening is month 0."""
    return str(np.datetime64(DATE, "M") + month + 1 - np.timedelta64(1, "D"))


def _curve(number: int) -> dict[str, Any]:
    curve: Any = BEST_ESTIMATE["discount"]
    return curve | {"rates": [round(rate + 0.0001 * number, 4) for rate in curve["rates"]]}


def basis_of(month: int) -> dict[str, Any]:
    """Each month has a curve of its own, which its new sets lock in."""
    treaties, plans = list(filter(None, TREATIES.values())), plan_basis()["plans"]
    for number, plan in enumerate(plans.values()):
        portfolio = {"portfolio": f"Portfolio {number // _PLANS_IN_A_PORTFOLIO}"}
        plan["basis"] |= {"reinsurance": treaties[number % len(treaties)], "psak117": portfolio}
    assumptions = BEST_ESTIMATE | {"discount": _curve(-month), "expenses_date": DATE}
    return PROJECTED_BASIS | {"plans": plans, "best_estimate": assumptions}


def opening_groups() -> list[dict[str, Any]]:
    spans = [(code, years) for code in plan_basis()["plans"] for years in _YEARS_OF_GROUPS]
    return [
        {"group": f"{code} to {last}", "plans": [code], "issued": [first, last], "csm": 1e9}
        | {"discount": _curve(number + 1), "discount_date": f"{last - 2}-12-31"}
        for number, (code, (first, last)) in enumerate(spans)
    ]


def extract_file(size: int, month: int, rows: int | None = None) -> Path:
    """The book at a month's end, in another order each time, or only its first `rows`.

    Each month a hundredth dies or lapses, and the hundredth that did so a month before makes way for new policies. In
    the first, a hundredth each is also altered and made paid-up.
    """
    if (path := WORK / f"plans-{size}-month-{month}-{rows or size}.csv").exists():
        return path
    book = pd.read_csv(plan_book_file(size), dtype=str, nrows=rows)
    turn, fate = np.divmod(book.index.to_numpy(), _FATES)
    is_new, is_leaving = fate < month, (fate == month) & (month > 0)
    book.loc[is_new, "policy_id"] += "N"
    issued = (np.datetime64(DATE, "M") + 1 + fate[is_new]).astype("datetime64[D]") + turn[is_new] % 28
    book.loc[is_new, "issue_date"] = issued.astype(str)
    book.loc[(fate == _ALTERED) & (month > 0), "sum_assured"] += "0"
    fates = [is_leaving & (turn % 10 == 0), is_leaving, (fate == _PAID_UP) & (month > 0)]
    book["status"] = np.select(fates, ["died", "lapsed", "paid_up"], "in_force")
    book.sample(frac=1, random_state=month).to_csv(path, index=False)
    return path
