"""Shares the ledger's differences from the extracts among a portfolio's groups, and among the parts."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from cadangan.movement.roll_forward.ledger import BALANCE_OF, Difference, Ledger
from cadangan.psak117.grouping import Sums
from cadangan.psak117.groups import Group
from cadangan.psak117.parts import NOTHING, Parts
from cadangan.psak117.period import HALF_A_SEN, PortfolioBalances
from cadangan.psak117.sums import CEDED, PARTS_OF_CEDED_KIND, PARTS_OF_KIND, UNITS_PROVIDED, flow_figure

_PARTS_OF = PARTS_OF_KIND | PARTS_OF_CEDED_KIND  # what was not expected falls in the first
_Weights = list[tuple[Group, str, float]]  # each is a group, one of its parts, and the weight of the two


class SharedLedger(NamedTuple):
    differences: tuple[Difference, ...]
    shares: Mapping[Group, Parts]  # what each group or twin adds to its actual flows
    without_policies: Mapping[str, float]  # by the group's name: the sizes of differences that no policy could take


def share_ledger(
    ledger: Ledger,
    sums: Mapping[Group, Sums],
    before: Mapping[str, PortfolioBalances],
    last_resort: Callable[[str], Group],
) -> SharedLedger:
    """Applies a ledger that spells its portfolios as the groups do. `last_resort` gives a portfolio's spare group."""
    by_portfolio: dict[str, dict[Group, Sums]] = defaultdict(dict)
    for group, own in sums.items():
        by_portfolio[group.portfolio][group] = own
    differences = []
    shares: dict[Group, Parts] = {}
    without_policies: dict[str, float] = defaultdict(float)
    for portfolio in sorted(ledger, key=str.casefold):
        groups = by_portfolio[portfolio]
        for found in _differences(portfolio, ledger[portfolio], groups, before.get(portfolio, PortfolioBalances())):
            differences.append(found)
            weights = next((one for one in _ways_to_share(found, groups) if _total(one)), [])
            if not weights and abs(found.difference) >= HALF_A_SEN:
                weights = [(last_resort(portfolio), _PARTS_OF[found.kind][0], 1.0)]
                without_policies[weights[0][0].name] += abs(found.difference)
            total = _total(weights)
            for group, part, weight in weights:
                if amount := found.difference * (weight / total):
                    taker = group.twin if found.kind in PARTS_OF_CEDED_KIND else group
                    shares[taker] = shares.get(taker, NOTHING).plus(Parts(**{part: amount}))
    return SharedLedger(tuple(differences), shares, without_policies)


def _differences(
    portfolio: str, given: Mapping[str, float], groups: Mapping[Group, Sums], before: PortfolioBalances
) -> Iterator[Difference]:
    for kind in filter(given.__contains__, _PARTS_OF):
        balance = BALANCE_OF.get(kind, "")
        rise = given[balance] - getattr(before, balance) if balance in given else 0.0
        yield Difference(portfolio, kind, _total(_flows("actual", kind, groups)), given[kind], rise)


def _ways_to_share(found: Difference, groups: Mapping[Group, Sums]) -> Iterator[_Weights]:
    """Lists the weights by which a difference may be shared, the best first."""
    kind, first_part = found.kind, _PARTS_OF[found.kind][0]
    if found.difference < 0:
        yield _flows("actual", kind, groups)
    expected = _flows("expected", kind, groups)
    # A claim that the extracts do not show has released no policy's savings, so all of it is service (B97).
    yield [(group, first_part, weight) for group, _part, weight in expected] if kind in BALANCE_OF else expected
    for units in [CEDED + UNITS_PROVIDED] * (kind in PARTS_OF_CEDED_KIND) + [UNITS_PROVIDED]:
        yield [(group, first_part, own[units]) for group, own in groups.items()]


def _flows(walk: str, kind: str, groups: Mapping[Group, Sums]) -> _Weights:
    return [
        (group, part, own[flow_figure(walk, kind, part)]) for group, own in groups.items() for part in _PARTS_OF[kind]
    ]


def _total(weights: _Weights) -> float:
    return math.fsum(weight for _group, _part, weight in weights)
