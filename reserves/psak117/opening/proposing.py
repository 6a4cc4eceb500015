"""Proposes opening groups for the policies that none lists: those from before the transition together, then by year."""

from collections.abc import Iterator, Sequence
from itertools import chain, count
from typing import Any

from django.utils.translation import gettext as _

from cadangan.engine.assumptions.basis import plan_key
from cadangan.movement.roll_forward import portfolio_label
from cadangan.psak117.checks import TRANSITION_YEAR
from reserves.psak117.opening.overview import Overview, Unlisted

# The oldest group starts this early, so that it also takes any older policy that is reinstated or reported late.
EARLIEST_YEAR = 1900
_Scope = tuple[list[str], int, int]  # plans, and the first and last years of issue


def proposed_groups(overview: Overview) -> list[dict[str, Any]]:
    if overview.misfits:
        return []
    unlisted: dict[str, list[Unlisted]] = {}
    for one in overview.unlisted:
        unlisted.setdefault(one.portfolio, []).append(one)
    taken, found = {plan_key(group.name) for group in overview.definition.groups}, []
    for portfolio, own in unlisted.items():
        for plans, first, last in sorted(_scopes(overview, portfolio, own), key=lambda scope: scope[1]):
            name = group_name(portfolio, first, last)
            numbered = chain([name], (f"{name} ({number})" for number in count(2)))
            name = next(one for one in numbered if plan_key(one) not in taken)
            taken.add(plan_key(name))
            found.append({"group": name, "plans": plans, "issued": [first, last]})
    return found


def group_name(portfolio: str, first: int, last: int) -> str:
    name = _("%(portfolio)s to %(year)s") if first < last else "%(portfolio)s %(year)s"
    return name % {"portfolio": portfolio_label(portfolio), "year": last}


def spans(first_year: int, opening_year: int) -> list[tuple[int, int]]:
    """Divides the years of issue, from the first that has a policy, as widely as groups may take them (22, C10)."""
    earlier = [(EARLIEST_YEAR, min(TRANSITION_YEAR - 1, opening_year))] * (first_year < TRANSITION_YEAR)
    return earlier + [(year, year) for year in range(max(first_year, TRANSITION_YEAR), opening_year + 1)]


def _scopes(overview: Overview, portfolio: str, unlisted: Sequence[Unlisted]) -> Iterator[_Scope]:
    """Fills the gaps between the portfolio's groups. One that has none yet gets its years without policies too."""
    codes = [plan.code for plan in overview.plans_by_portfolio[portfolio]]
    listed = [group for group in overview.definition.groups if not set(codes).isdisjoint(group.plans)]
    for first, last in spans(min(one.year for one in unlisted), overview.opening.date.year):
        claimed = {code for one in listed if one.first_year <= last and first <= one.last_year for code in one.plans}
        within = [one for one in unlisted if first <= one.year <= last]
        if not listed or any(code not in claimed for one in within for code in one.plans):
            yield [code for code in codes if code not in claimed], first, last
        for one in within:
            if left := [code for code in one.plans if code in claimed]:
                yield left, one.year, one.year
