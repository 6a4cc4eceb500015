"""The sets of a group, with how each was placed, and the curves that they locked in."""

import datetime
from collections.abc import Sequence

import numpy as np
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from cadangan.engine.assumptions.curves import CURVE_KINDS
from cadangan.movement.roll_forward import portfolio_label
from cadangan.psak117.cells import Lock
from reserves.psak117.chain.stored import GroupCell
from reserves.psak117.groups.traced import TracedGroup
from reserves.report.tables import Cell, ReportTable, Row

_TENORS = np.array([1.0, 5.0, 10.0, 20.0, 30.0])


def plan_label(one: GroupCell) -> str:
    """Names the plan, or the product that stands for it."""
    return portfolio_label(one.code)


def issued_in(one: GroupCell) -> str:
    return (
        date_format(datetime.date(one.cell.year, one.cell.month, 1), "M Y") if one.cell.is_set else str(one.cell.year)
    )


def ages(one: GroupCell) -> str:
    return f"{10 * one.cell.decade}–{10 * one.cell.decade + 9}" if one.cell.is_set else ""


def sets_table(traced: TracedGroup, cells: Sequence[GroupCell], cushion: float) -> ReportTable:
    """Lists some of a group's sets, or for an opening group its plans by year of issue. Each opens its policies."""
    locks, rows = _numbered_locks(cells), []
    has_sets = any(one.cell.is_set for one in cells)
    for one in cells:
        figures = [Cell(issued_in(one), kind="text")]
        if has_sets:
            total, risk = (one.placed.total, one.placed.risk) if one.placed else (0.0, 0.0)
            figures += [Cell(ages(one), kind="text"), Cell(total), Cell(risk), Cell(total + cushion * risk)]
        figures.append(Cell(locks[one.lock], kind="text"))
        rows.append(Row(plan_label(one), figures, traced.url("close_group_policies", set=one.cell.key)))
    placing = [_("Age at issue"), _("Total when new"), _("Its risk adjustment"), _("Total with the cushion")]
    headers = [_("Plan"), _("Issued in"), *placing * has_sets, _("Locked curve")]
    if not has_sets:
        note = _("Policies issued by the opening date are grouped by plan and year of issue, and have no sets.")
        return ReportTable("sets", _("Plans and years of issue"), headers, rows, note)
    note = _(
        "A set is placed once, by the total of its new business as issued. Above 0 it is onerous. If it is still below "
        "0 with %(cushion)s times its risk adjustment added, it is unlikely to become onerous."
    )
    return ReportTable("sets", _("Sets"), headers, rows, note % {"cushion": f"{cushion:g}"})


def curves_table(cells: Sequence[GroupCell]) -> ReportTable:
    """Gives the spot rates of each curve that these sets locked in, as at its date and with its spread."""
    rows = []
    for lock, label in _numbered_locks(cells).items():
        rates = lock.curve.discount(_TENORS, lock.spread) ** (-1 / _TENORS) - 1
        about = [Cell(_curve_name(lock), kind="text"), Cell(date_format(lock.date), kind="text")]
        rows.append(Row(label, [*about, *(Cell(rate, kind="share") for rate in (lock.spread, *rates))]))
    tenors = [_("Year %(year)s") % {"year": f"{tenor:g}"} for tenor in _TENORS]
    headers = [_("Locked curve"), _("Name"), _("Locked on"), _("Spread"), *tenors]
    note = _("These are spot rates from the date on which the curve was locked, and include the spread.")
    return ReportTable("curves", _("Locked curves"), headers, rows, note)


def _numbered_locks(cells: Sequence[GroupCell]) -> dict[Lock, str]:
    locks = sorted(dict.fromkeys(one.lock for one in cells), key=lambda lock: lock.date)
    return {lock: _("Curve %(number)s") % {"number": number} for number, lock in enumerate(locks, 1)}


def _curve_name(lock: Lock) -> str:
    curve = lock.curve
    return curve.name or (_("A flat rate") if len(curve.rates) == 1 else _(CURVE_KINDS[curve.kind]))
