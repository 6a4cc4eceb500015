"""The standard shocks to a basis. Premiums are worked out afresh on each, as a net premium valuation does."""

from collections.abc import Callable, Mapping
from typing import Any

from cadangan.i18n import gettext_noop

SCENARIOS = {
    "interest_up": gettext_noop("Interest +1 point"),
    "interest_down": gettext_noop("Interest −1 point"),
    "mortality_up": gettext_noop("Mortality +10%"),
    "mortality_down": gettext_noop("Mortality −10%"),
    "expenses_up": gettext_noop("Expenses +10%"),
}
_SHOCKS: dict[str, tuple[str, Callable[[Any], Any]]] = {
    "interest_up": ("interest", lambda rate: rate + 0.01),
    "interest_down": ("interest", lambda rate: rate - 0.01),
    "mortality_up": ("mortality_multiplier", lambda factor: factor * 1.1),
    "mortality_down": ("mortality_multiplier", lambda factor: factor * 0.9),
    "expenses_up": ("expenses", lambda rates: {key: rate and rate * 1.1 for key, rate in rates.items()}),
}


def shocked(basis: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """Each scenario's `basis` object. One at the edge of what is allowed may no longer be valid."""
    return {
        scenario: _with_shock({**basis, "mortality_multiplier": basis.get("mortality_multiplier") or 1}, scenario)
        for scenario in SCENARIOS
    }


def _with_shock(basis: Mapping[str, Any], scenario: str) -> dict[str, Any]:
    """A plan inherits the shock, or takes it on what it overrides."""
    key, shock = _SHOCKS[scenario]
    changed = {**basis} if basis.get(key) is None else {**basis, key: shock(basis[key])}
    if plans := basis.get("plans"):
        changed["plans"] = {
            code: {**plan, "basis": _with_shock(plan.get("basis") or {}, scenario)} for code, plan in plans.items()
        }
    return changed
