"""The opening as users write it: its list of groups, and its choices."""

import datetime
from collections.abc import Iterator, Mapping
from dataclasses import replace

from cadangan.engine.assumptions.basis import plan_key
from cadangan.i18n import gettext as _
from cadangan.problems import InputError, Problem, printable
from cadangan.psak117.cells import Plans
from cadangan.psak117.group_request import parse_group
from cadangan.psak117.opening import DEFAULT_CUSHION, Opening, OpeningGroup
from cadangan.requests.best_estimate import CurveFinder, no_stored_curves
from cadangan.requests.reading import Fields

OPENING_KEYS = ("opening", "discount_units", "cushion", "other_comprehensive_income", "confidence_level")
MOST_GROUPS, LARGEST_CUSHION = 5_000, 100


def parse_opening(
    data: object, date: datetime.date, plans: Plans, find_curve: CurveFinder = no_stored_curves
) -> Opening:
    """Checks an opening against its valuation's plans. A problem's row counts the opening groups from 1."""
    problems: list[Problem] = []
    fields = Fields(data, "opening", OPENING_KEYS, problems)
    groups = _groups(fields, date, plans, find_curve)
    if not isinstance(discount_units := fields.data.get("discount_units"), bool | None):
        fields.refuse("discount_units", _("Give true or false."))
    message = _("Give a multiple of the risk adjustment from 0 to %(most)s.") % {"most": LARGEST_CUSHION}
    cushion = fields.checked("cushion", lambda times: 0 <= times <= LARGEST_CUSHION, message)
    message = _("Give a confidence level from 50% to below 100%. In a file or a program, write 75% as 0.75.")
    confidence = fields.checked("confidence_level", lambda level: 0.5 <= level < 1, message)
    apart = _portfolio_names(fields, "other_comprehensive_income")
    if problems:
        raise InputError(problems)
    cushion = DEFAULT_CUSHION if cushion is None else cushion
    return Opening(date, tuple(groups), bool(discount_units), cushion, apart, confidence)


def _groups(fields: Fields, date: datetime.date, plans: Plans, find_curve: CurveFinder) -> list[OpeningGroup]:
    listed = [] if fields.data.get("opening") is None else fields.data["opening"]
    if not isinstance(listed, list | tuple) or len(listed) > MOST_GROUPS:
        message = _("Give a list of at most %(most)s opening groups.") % {"most": MOST_GROUPS}
        fields.problems.append(Problem("opening", message))
        return []
    groups: dict[int, OpeningGroup] = {}
    problems: list[Problem] = []
    for row, given in enumerate(listed, 1):
        own: list[Problem] = []
        if group := parse_group(given, date, plans, find_curve, own):
            groups[row] = group
        problems += (replace(problem, row=row) for problem in own)
    problems += (*_repeated_names(groups), *_overlaps(groups))
    fields.problems += sorted(problems, key=lambda problem: problem.row or 0)
    return list(groups.values())


def _repeated_names(groups: Mapping[int, OpeningGroup]) -> Iterator[Problem]:
    first_row: dict[str, int] = {}
    for row, group in groups.items():
        if first_row.setdefault(plan_key(group.name), row) != row:
            yield Problem("group", _("Another opening group has this name. Give each its own."), row, value=group.name)


def _overlaps(groups: Mapping[int, OpeningGroup]) -> Iterator[Problem]:
    """Finds the groups that start before an earlier one of the same plan has ended. Each is named once."""
    message = _(
        "The opening groups %(first)s and %(second)s both claim the policies of plan %(plan)s issued in %(year)s. "
        "Change the plans or the years of one."
    )
    latest: dict[str, OpeningGroup] = {}  # by plan: the group so far that ends last
    for row, group in sorted(groups.items(), key=lambda one: one[1].first_year):
        is_named = False
        for plan in group.plans:
            other = latest.setdefault(plan_key(plan), group)
            if other is not group and other.last_year >= group.first_year and not is_named:
                names = {"first": printable(other.name), "second": printable(group.name), "plan": printable(plan)}
                yield Problem("issued", message % (names | {"year": group.first_year}), row)
                is_named = True
            if group.last_year > other.last_year:
                latest[plan_key(plan)] = group


def _portfolio_names(fields: Fields, key: str) -> tuple[str, ...]:
    """Takes any names, since the choice may be made for a portfolio whose first plan is still to come."""
    names = [] if fields.data.get(key) is None else fields.data[key]
    if isinstance(names, list | tuple) and all(isinstance(name, str) for name in names):
        return tuple(name.strip() for name in names)
    fields.refuse(key, _("Give a list of the portfolios' names."))
    return ()
