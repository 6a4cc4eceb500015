"""Says why a valuation, or some of its rows, cannot be measured."""

import datetime
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cadangan.engine.arrays import Bools, Ints
from cadangan.engine.assumptions.basis import Basis, plan_key
from cadangan.engine.faults import Fault
from cadangan.i18n import format_date, format_number
from cadangan.i18n import gettext as _
from cadangan.movement.analysis import Side
from cadangan.movement.roll_forward.analysis import why_not_monthly
from cadangan.movement.roll_forward.extracts import Extract
from cadangan.movement.roll_forward.records import as_in_force
from cadangan.portfolio.results import row_problems
from cadangan.problems import InputError, Problem, printable, refusal
from cadangan.psak117.cells import Plans

_MOST_ROWS_NAMED = 20


def why_no_close(basis: Mapping[str, Any]) -> str:
    """Says why a valid `basis` object can neither open nor close a period, and what to do. It is empty if it can."""
    return why_not_monthly(
        basis,
        _("PSAK 117 measures the best estimate's cash flows, and the basis has none. Give its assumptions."),
        _("PSAK 117 needs monthly timing, and the best estimate's is yearly. Change it to monthly."),
    )


def no_numbers_message() -> str:
    return _("PSAK 117 follows policies by their numbers, and this file has none. Name their column.")


def require_measurable(side: Side, date: datetime.date | None = None) -> None:
    """Refuses a valuation on an unfit basis, or one that is not of the `date` at which it must stand."""
    if cause := why_no_close(side.assumed.data):
        raise refusal("best_estimate", cause)
    if date and side.date != date:
        message = _("The period starts on %(date)s, and this valuation is of another date. Give the one of that day.")
        raise refusal("date", message % {"date": format_date(date)}, side.date)


def require_later(side: Side, old_date: datetime.date) -> None:
    if side.date <= old_date:
        message = _("A period must end after the one before it, which ended on %(date)s. Put the dates in order.")
        raise refusal("date", message % {"date": format_date(old_date)}, side.date)


def allocation_fault(rows: Bools) -> Fault:
    message = _(
        "Premium allocation is only for level cover of a year or less. Correct this policy's terms, or put it in a "
        "plan under the general model."
    )
    return Fault("model", rows, message)


def refuse_rows(extract: Extract, rows: Ints, basis: Basis, faults: Sequence[Fault]) -> None:
    """Raises the first problems of some rows of an extract, in the order of the file, if they have any."""
    if not len(failing := np.flatnonzero(np.any([fault.rows for fault in faults], axis=0))):
        return
    named = failing[np.argsort(rows[failing])[:_MOST_ROWS_NAMED]]
    theirs = [replace(fault, rows=fault.rows[named]) for fault in faults]
    problems = row_problems(extract.records(rows[named]), as_in_force(extract, rows[named], basis), theirs, None)
    if len(failing) > len(named):
        summary = _("At least %(count)s rows cannot be measured.") % {"count": format_number(len(failing), 0)}
        problems.append(Problem(None, summary))
    raise InputError(problems)


def refuse_added_or_dropped_plans(moves: Iterable[tuple[str, str, str]], before: Plans, after: Plans) -> None:
    """Refuses a code that only one basis has a plan for, if that takes its policies to another portfolio.

    Each move is the code that some policies have in both extracts, with the `plan` of their old cell and of their new.
    """
    message = _(
        "Plan %(plan)s is in only one of the two bases, which takes its policies from the portfolio %(was)s to "
        "%(now)s. A plan cannot change portfolio once it has a group. Give it %(was)s as its portfolio."
    )
    problems = []
    for code, was, now in sorted(moves):
        if was in before and plan_key(code) in (was, now):
            names = {"plan": code, "was": before[was].portfolio, "now": after[now].portfolio}
            if plan_key(names["was"]) != plan_key(names["now"]):
                problems.append(Problem("portfolio", message % {key: printable(one) for key, one in names.items()}))
    if problems:
        raise InputError(problems)
