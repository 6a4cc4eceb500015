"""The standard shocks to a basis. Premiums are worked out afresh on each, as a net premium valuation does."""

from collections.abc import Mapping
from typing import Any

from cadangan.i18n import gettext_noop

SCENARIOS = {
    "interest_up": gettext_noop("Interest +1 point"),
    "interest_down": gettext_noop("Interest −1 point"),
    "mortality_up": gettext_noop("Mortality +10%"),
    "mortality_down": gettext_noop("Mortality −10%"),
    "expenses_up": gettext_noop("Expenses +10%"),
}


def shocked(basis: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """Each scenario's `basis` object. One at the edge of what is allowed may no longer be valid."""
    interest, multiplier = basis["interest"], basis.get("mortality_multiplier") or 1
    changes: dict[str, dict[str, Any]] = {
        "interest_up": {"interest": interest + 0.01},
        "interest_down": {"interest": interest - 0.01},
        "mortality_up": {"mortality_multiplier": multiplier * 1.1},
        "mortality_down": {"mortality_multiplier": multiplier * 0.9},
        "expenses_up": {"expenses": {key: (rate or 0) * 1.1 for key, rate in (basis.get("expenses") or {}).items()}},
    }
    return {name: {**basis, **change} for name, change in changes.items()}
