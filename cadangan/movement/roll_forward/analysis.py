"""Runs a roll-forward, a part of the paired policies at a time."""

from collections.abc import Mapping
from typing import Any

import pyarrow as pa

from cadangan.engine.assumptions.basis import Basis
from cadangan.i18n import gettext as _
from cadangan.movement.analysis import Side, top_ups_json
from cadangan.movement.roll_forward.extracts import Extract
from cadangan.movement.roll_forward.figures import figures_of
from cadangan.movement.roll_forward.ledger import PortfolioNames
from cadangan.movement.roll_forward.pairs import Keep, Numbers, PairedExtracts
from cadangan.movement.roll_forward.roles import Roles
from cadangan.movement.roll_forward.rows import policy_rows
from cadangan.movement.roll_forward.sums import sums_json
from cadangan.portfolio.totals import add_up
from cadangan.problems import refusal
from cadangan.requests.plans import about_plan, plan_basis


def why_no_roll_forward(old: Mapping[str, Any], new: Mapping[str, Any]) -> str:
    """Says why two valid `basis` objects allow no roll-forward, and what to do. It is empty if they allow one."""
    lacking = {
        "new": _(
            "A roll-forward follows the best estimate's cash flows, and the basis has none. Give its assumptions."
        ),
        "old": _(
            "A roll-forward starts from the earlier best estimate, and the earlier basis has none. Value the earlier "
            "date on a basis that has one."
        ),
    }
    yearly = {
        "new": _("A roll-forward needs monthly timing, and the best estimate's is yearly. Change it to monthly."),
        "old": _(
            "A roll-forward needs monthly timing, and the earlier best estimate's is yearly. Value the earlier date "
            "with monthly timing."
        ),
    }
    return why_not_monthly(new, lacking["new"], yearly["new"]) or why_not_monthly(old, lacking["old"], yearly["old"])


def why_not_monthly(basis: Mapping[str, Any], lacking: str, yearly: str) -> str:
    """Gives one message if a valid `basis` object has no best estimate, the other if any is yearly, or else nothing."""
    plans = {"": {}, **(basis.get("plans") or {})}
    best_estimates = {code: plan_basis(basis, plan).get("best_estimate") for code, plan in plans.items()}
    if not any(best_estimates.values()):
        return lacking
    for code, one in best_estimates.items():
        if one and one.get("timing") == "yearly":
            return about_plan(code.strip(), yearly) if code else yearly
    return ""


def has_undated_prices(basis: Basis) -> bool:
    """Says whether any plan's prices rise, but start again at every valuation."""
    assumptions = [tariff.best_estimate for tariff in basis.tariffs if tariff.best_estimate]
    return any(one.inflation and one.expenses.maintenance_per_policy and not one.expenses_date for one in assumptions)


def roll_share(
    old: Side, new: Side, share: int = 0, shares: int = 1, keep: Keep | None = None, earlier: Numbers | None = None
) -> dict[str, Any]:
    """Rolls forward one share of the policy numbers. All the shares' results add up to the JSON of a `RollForward`."""
    with Rolling(old, new, share, shares) as rolling:
        rolling.read_sides()
        return rolling.finish(keep, earlier)


class Rolling(PairedExtracts):
    """A roll-forward that takes note of the blocks while someone reads its `sides`, such as the movement."""

    def __init__(self, old: Side, new: Side, share: int = 0, shares: int = 1) -> None:
        if cause := why_no_roll_forward(old.assumed.data, new.assumed.data):
            raise refusal("best_estimate", cause)
        super().__init__(old, new, share, shares)
        self._portfolios, self._is_first = PortfolioNames(self.path), share == 0

    def finish(self, keep: Keep | None = None, earlier: Numbers | None = None) -> dict[str, Any]:
        """Gives the result, once both sides have been read. `keep` gets each part's rows, with its number.

        `earlier` has the policy numbers of the extracts before the old one.
        """
        summed = self._about_the_bases() if self._is_first else {}
        for part, (rows, sums) in self.each_part(self._rolled, earlier):
            summed = add_up([summed, sums])
            if keep:
                keep(part, rows)
            del rows
        return summed

    def _rolled(self, old: Extract, new: Extract, roles: Roles) -> tuple[pa.Table, dict[str, Any]]:
        figures = figures_of(old, new, roles, self.path, self.period)
        rows = policy_rows(old, new, roles, figures, self._portfolios)
        return rows, sums_json(rows) | {"bridged": int(figures.is_bridged.sum())}

    def _about_the_bases(self) -> dict[str, Any]:
        """What belongs to no policy, and so to the first share alone."""
        return {
            "plans": {code: {portfolio: {}} for code, portfolio in self._portfolios.of_new_plans.items()},
            "top_ups": top_ups_json(*self.sides, self.path),
            "undated_prices": int(has_undated_prices(self.path.new)),
        } | ({"cedes": 1} if self.path.cedes else {})
