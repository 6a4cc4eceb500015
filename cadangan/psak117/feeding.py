"""Turns a group's sums into what the roll takes, and rolls the group and then its twin."""

from collections.abc import Mapping

from cadangan.psak117 import sums as figure
from cadangan.psak117.grouping import Sums
from cadangan.psak117.groups import Group
from cadangan.psak117.opening import OpeningGroup
from cadangan.psak117.parts import NOTHING, PARTS, Parts
from cadangan.psak117.period import GroupPeriod
from cadangan.psak117.roll import Balances, Inputs, Recovered, Rolled, allocate_premiums, roll
from cadangan.psak117.sums import CEDED, flow_figure, value_figure


def opened(group: Group, sums: Sums, given: OpeningGroup | None) -> list[GroupPeriod]:
    """Gives a group's opening balances, and its twin's if it has one. `given` is None if no opening group lists it."""
    own, ceded = _inputs(group, sums), _inputs(group.twin, sums)
    share = _recovered_share(ceded, sums)
    if group.model != "general":
        held = allocate_premiums(Balances(), own).closing
        twin = allocate_premiums(Balances(), ceded, Recovered(0.0, 0.0, share * held.loss)).closing
    else:
        held = Balances(own.closing, own.current)
        twin = Balances(ceded.closing, ceded.current, default_allowance=ceded.default_allowance)
        if given:
            margin = given.csm - given.loss if given.fair_value is None else given.fair_value - own.current.total
            held = held._replace(csm=max(0.0, margin), loss=max(0.0, -margin), acquisition=given.acquisition)
            twin = twin._replace(csm=given.ceded_csm, loss=given.ceded_loss)
    found = [_period(group, sums, held, own, Rolled({}, held))]
    if twin != Balances() or _cedes(sums):
        found.append(_period(group.twin, sums, twin, ceded, Rolled({}, twin), share=share))
    return found


def closed(
    group: Group, sums: Sums, before: Mapping[Group, Balances], from_ledger: Mapping[Group, Parts]
) -> list[GroupPeriod]:
    """Takes a group through the period, and its twin if it has one."""
    through_period = roll if group.model == "general" else allocate_premiums
    opening, added = before.get(group, Balances()), from_ledger.get(group, NOTHING)
    given = _inputs(group, sums, opening, added)
    own = _period(group, sums, opening, given, through_period(opening, given), added)
    twin = group.twin
    if not (twin in before or twin in from_ledger or _cedes(sums)):
        return [own]
    opening, added = before.get(twin, Balances()), from_ledger.get(twin, NOTHING)
    given = _inputs(twin, sums, opening, added)
    share = _recovered_share(given, sums)
    recovered = Recovered(*(share * own.lines[line] for line in Recovered._fields))
    return [
        own,
        _period(twin, sums, opening, given, through_period(opening, given, recovered), added, share, recovered),
    ]


def negative_risk(group: Group, sums: Sums) -> float:
    """Gives the lowest of a group's or a twin's sums of risk, if that is negative and so counts as 0."""
    return min(0.0, *(sums[value_figure(value, "risk", group.is_ceded)] for value in figure.VALUES))


def _inputs(group: Group, sums: Sums, opening: Balances | None = None, from_ledger: Parts = NOTHING) -> Inputs:
    prefix = CEDED * group.is_ceded
    new, expected_closing, closing, current = (_value(sums, value, group.is_ceded) for value in figure.VALUES)
    growth = _average(sums[figure.WEIGHTED_GROWTH], sums[figure.WEIGHT])
    new_growth = _average(sums[figure.WEIGHTED_NEW_GROWTH], sums[figure.NEW_WEIGHT])
    risk_release = (opening.locked.risk if opening else 0.0) * growth + new.risk * new_growth - expected_closing.risk
    return Inputs(
        new=new,
        expected=_flows(sums, "expected", group.is_ceded)._replace(risk=risk_release),
        actual=_flows(sums, "actual", group.is_ceded).plus(from_ledger),
        expected_closing=expected_closing,
        closing=closing,
        current=current,
        growth=growth,
        new_growth=new_growth,
        units_provided=sums[prefix + figure.UNITS_PROVIDED],
        units_remaining=sums[prefix + figure.UNITS_REMAINING],
        unearned_premium=0.0 if group.model == "general" else sums[prefix + figure.UNEARNED_PREMIUM],
        default_allowance=sums[figure.DEFAULT_ALLOWANCE] if group.is_ceded else 0.0,
    )


def _value(sums: Sums, value: str, is_ceded: bool) -> Parts:
    found = Parts(*(sums[value_figure(value, part, is_ceded)] for part in PARTS))
    return found._replace(risk=max(0.0, found.risk))


def _flows(sums: Sums, walk: str, is_ceded: bool) -> Parts:
    found = dict.fromkeys(PARTS, 0.0)
    for kind, parts in (figure.PARTS_OF_CEDED_KIND if is_ceded else figure.PARTS_OF_KIND).items():
        for part in parts:
            found[part] += sums[flow_figure(walk, kind, part)]
    return Parts(**found)


def _average(weighted: float, weight: float) -> float:
    return weighted / weight if weight else 1.0


def _recovered_share(ceded: Inputs, sums: Sums) -> float:
    """Gives ρ, the share of the group's future claims that the reinsurer pays (B119D)."""
    benefits = sums[figure.CLOSING_BENEFITS]
    return ceded.closing.service / benefits if benefits else 0.0


def _cedes(sums: Sums) -> bool:
    return any(amount for name, amount in sums.items() if name.startswith(CEDED))


def _period(
    group: Group,
    sums: Sums,
    opening: Balances,
    given: Inputs,
    rolled: Rolled,
    from_ledger: Parts = NOTHING,
    share: float = 0.0,
    recovered: Recovered | None = None,
) -> GroupPeriod:
    return GroupPeriod(
        group=group,
        opening=opening,
        closing=rolled.closing,
        movements={line: amount for line, amount in rolled.movements.items() if amount},
        inputs=given,
        steps=rolled.steps,
        from_ledger=from_ledger,
        recovered_share=share,
        recovered=recovered,
        units_by_band=tuple(sums[CEDED * group.is_ceded + band] for band in figure.UNITS_BY_BAND),
        policies=sums[figure.POLICIES],
        new_policies=sums[figure.NEW_POLICIES],
        booked=sums[CEDED * group.is_ceded + figure.BOOKED],
    )
