"""Places the new sets, and adds each cell's sums into its group."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from typing import NamedTuple, TypeVar

import numpy as np

from cadangan.engine.arrays import Floats
from cadangan.engine.assumptions.basis import plan_key
from cadangan.problems import InputError
from cadangan.psak117.cells import Cell, Plans, PlanTerms
from cadangan.psak117.groups import LISTED, ONEROUS, OTHER, RESILIENT, UNLISTED, Group, cohort
from cadangan.psak117.opening import Opening, OpeningGroup
from cadangan.psak117.parts import PARTS, Parts
from cadangan.psak117.plan_rules import mixed_models
from cadangan.psak117.state import PlacedSet, State
from cadangan.psak117.sums import NEW_LOSSES, Measured, value_figure

_Key = TypeVar("_Key", bound=Hashable)
Sums = defaultdict[str, float]  # one group's, by the name of each figure


class Grouping(NamedTuple):
    """A measurement by group, with the plans and the sets that the next state has."""

    plans: Plans
    grouped_plans: frozenset[str]
    sets: Mapping[Cell, PlacedSet]
    sums: Mapping[Group, Sums]
    cells: Mapping[str, list[Cell]]  # by the group's name
    netted_losses: Mapping[str, float]  # by the group's name: what its sets hide of single policies' losses
    negative_risks: Mapping[str, float]  # by the group's name: the risk of sets that was passed over in placing them


def placing(new: Parts, cushion: float) -> str:
    """Places a set by its `new` (16). One with no new policy has nothing there, and so is among the others.

    >>> [placing(Parts(premiums=100, service=cost, risk=10), 2) for cost in (95, 90, 70, 69)]
    ['onerous', 'other', 'other', 'resilient']
    """
    return ONEROUS if new.total > 0 else RESILIENT if new.total + cushion * new.risk < 0 else OTHER


def listed(group: OpeningGroup, plans: Plans) -> Group:
    plan = plans[plan_key(group.plans[0])]
    return Group(group.name, plan.portfolio, plan.model, LISTED, None)


def grouping_of(measured: Measured, opening: Opening, state: State) -> Grouping:
    table = measured.sums
    keys = zip(*(table[name].to_pylist() for name in Cell._fields), strict=True) if len(table) else ()
    figures = {name: table[name].fill_null(0).to_numpy() for name in table.column_names if name not in Cell._fields}
    cells, figures = _added_by(map(Cell._make, keys), figures)

    plans = _carried_plans(state, measured.plans)
    named = (plan_key(plan) for group in opening.groups for plan in group.plans)
    grouped_plans = state.grouped_plans.union(named, (cell.plan for cell in cells))
    if problems := mixed_models({key: plans[key] for key in grouped_plans}):
        raise InputError(problems)

    sets, groups, members = dict(state.sets), [], defaultdict(list)
    netted: dict[str, float] = defaultdict(float)
    negative: dict[str, float] = defaultdict(float)
    names = (NEW_LOSSES, *(value_figure("new", part) for part in PARTS))
    of_new_policies = zip(*(figures.get(name, np.zeros(len(cells))).tolist() for name in names), strict=True)
    for cell, (losses, *parts) in zip(cells, of_new_policies, strict=True):
        new = Parts(*parts)
        floored = new._replace(risk=max(new.risk, 0.0))
        if is_placed_now := cell.is_set and cell not in sets:
            lock = state.lock_of(cell, opening, measured.plans)
            sets[cell] = PlacedSet(placing(floored, opening.cushion), lock, floored.total, floored.risk)
        groups.append(group := _group_of(cell, opening, plans, sets))
        members[group.name].append(cell)
        if is_placed_now and new.risk < 0:
            negative[group.name] += new.risk
        if cell.is_set and losses:
            netted[group.name] += losses - max(floored.total, 0.0)

    groups, figures = _added_by(groups, figures)
    rows = zip(*(column.tolist() for column in figures.values()), strict=True) if figures else [()] * len(groups)
    sums = {group: Sums(float, zip(figures, row, strict=True)) for group, row in zip(groups, rows, strict=True)}
    return Grouping(
        plans, grouped_plans, sets, sums, {name: sorted(own) for name, own in members.items()}, netted, negative
    )


def _group_of(cell: Cell, opening: Opening, plans: Plans, sets: Mapping[Cell, PlacedSet]) -> Group:
    if group := opening.listed_group(cell):
        return listed(group, plans)
    plan = plans[cell.plan]
    return cohort(plan.portfolio, plan.model, cell.year, sets[cell].kind if cell.is_set else UNLISTED)


def _added_by(keys: Iterable[_Key], figures: Mapping[str, Floats]) -> tuple[list[_Key], dict[str, Floats]]:
    """Adds up the rows that have the same key. Gives the distinct keys, and each figure's sums in their order."""
    places: dict[_Key, int] = {}
    place = np.array([places.setdefault(key, len(places)) for key in keys], np.intp)
    return list(places), {
        name: np.bincount(place, column, len(places)).astype(float) for name, column in figures.items()
    }


def _carried_plans(state: State, plans: Plans) -> dict[str, PlanTerms]:
    """Adds a valuation's plans to the earlier ones. A portfolio keeps its spelling, since its groups' names hold it."""
    state.refuse_changed_plans(plans)
    in_use = (*state.portfolios, *(state.plans[key].portfolio for key in state.grouped_plans))
    spellings = {plan_key(name): name for name in in_use}
    carried = dict(state.plans)
    for key, plan in plans.items():
        first_lock = carried[key].lock if key in carried else None
        portfolio = spellings.get(plan_key(plan.portfolio), plan.portfolio)
        carried[key] = plan._replace(portfolio=portfolio, lock=first_lock or plan.lock)
    return carried
