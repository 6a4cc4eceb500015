"""Looks through a period's groups for its findings."""

from collections.abc import Iterator, Mapping, Sequence

from cadangan.psak117 import findings as kinds
from cadangan.psak117.feeding import negative_risk
from cadangan.psak117.findings import Finding
from cadangan.psak117.grouping import Grouping
from cadangan.psak117.groups import LISTED, ONEROUS, UNLISTED
from cadangan.psak117.opening import Opening
from cadangan.psak117.period import HALF_A_SEN, GroupPeriod

TRANSITION_YEAR = 2024
LARGE_SHARE_OF_CSM = 0.2


def findings_of(
    periods: Sequence[GroupPeriod],
    opening: Opening,
    grouping: Grouping,
    counts: Mapping[str, int],
    without_policies: Mapping[str, float],
    *,
    starts_at_opening: bool,
) -> tuple[Finding, ...]:
    """Lists the findings in the order of KINDS. A close repeats those about the opening, which nobody signs apart."""
    found: dict[str, dict[str, float]] = {kind: {} for kind in kinds.KINDS}
    found[kinds.LEDGER_WITHOUT_POLICIES] |= without_policies
    found[kinds.NETTED_LOSSES] = {name: lost for name, lost in grouping.netted_losses.items() if lost >= HALF_A_SEN}
    spanning = {
        group.name
        for group in opening.groups
        if min(group.last_year, opening.date.year) >= max(group.first_year + 1, TRANSITION_YEAR)
    }
    for one in periods:
        group, sums = one.group, grouping.sums.get(one.group.issued)
        risk = min(negative_risk(group, sums) if sums else 0.0, grouping.negative_risks.get(group.name, 0.0))
        if risk <= -HALF_A_SEN:
            found[kinds.NEGATIVE_RISK][group.name] = risk
        if group.name in spanning:
            found[kinds.SPANS_YEARS][group.name] = one.lines["liability"]
        if starts_at_opening and group.kind == LISTED and _opens_with_balances_alone(one):
            found[kinds.EMPTY_OPENING_GROUPS][group.name] = one.opening.csm - one.opening.loss
        for kind, amount in () if group.is_ceded else _about_contracts_issued(one):
            found[kind][group.name] = amount
    return tuple(
        Finding(kind, tuple(sorted(amounts.items(), key=lambda one: (-abs(one[1]), one[0]))), counts.get(kind, 0))
        for kind, amounts in found.items()
        if amounts or counts.get(kind)
    )


def _opens_with_balances_alone(one: GroupPeriod) -> bool:
    held = one.opening
    return not any(held.current) and any((held.csm, held.loss, held.acquisition))


def _about_contracts_issued(one: GroupPeriod) -> Iterator[tuple[str, float]]:
    lines = one.lines
    if one.group.kind == UNLISTED:
        yield kinds.UNLISTED_GROUPS, lines["liability"]
    # The first loss of a group that was placed as onerous is no surprise.
    is_onerous_from_issue = one.group.kind == ONEROUS and one.new_policies > 0
    recognised = lines["loss_new"] + lines["loss_change"]
    if one.opening.loss < HALF_A_SEN <= recognised and not is_onerous_from_issue:
        yield kinds.BECAME_ONEROUS, recognised
    before_change = one.opening.csm + lines["csm_new"] + lines["csm_interest"]
    if abs(lines["csm_change"]) > max(LARGE_SHARE_OF_CSM * before_change, HALF_A_SEN):
        yield kinds.LARGE_CSM_CHANGE, lines["csm_change"]
    if lines["revenue"] <= -HALF_A_SEN:
        yield kinds.NEGATIVE_REVENUE, lines["revenue"]
