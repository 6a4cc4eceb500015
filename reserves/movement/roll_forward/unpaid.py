"""The claims and recoveries outstanding at a period's two ends.

They come from a valuation's reported and unreported claims, which hold for its own date alone. Only a valuation that
has none takes them from its ledger, whose balances stay until they are given again.
"""

from collections.abc import Mapping
from typing import Any

from cadangan.engine.assumptions.basis import plan_key
from cadangan.movement.roll_forward.ledger import BALANCE_OF, CEDED_OUTSTANDING, OUTSTANDING, Ledger
from reserves.models import Valuation
from reserves.models.balances import unpaid_claims

BALANCES = tuple(BALANCE_OF.values())
Balances = Mapping[str, Mapping[str, float]]  # by each of BALANCES, and then by portfolio
NOTHING_UNPAID: Balances = {kind: {} for kind in BALANCES}


def entered_on(valuation: Valuation) -> Balances | None:
    unpaid = unpaid_claims(valuation)
    return {kind: {name: own[kind] for name, own in unpaid.items()} for kind in BALANCES} if unpaid else None


def leaves_unpaid(totals: Ledger) -> bool:
    return any(own.get(kind) for own in totals.values() for kind in BALANCES)


def balance_of(balances: Mapping[str, float], portfolio: str) -> float:
    return sum((one for name, one in balances.items() if plan_key(name) == plan_key(portfolio)), 0.0)


def with_balances(totals: Ledger, portfolios: list[str], balances: Balances) -> dict[str, dict[str, float]]:
    """Gives each of these portfolios its balances, 0 if it has none, in place of those that the ledger gives."""
    stated = {name: {kind: balance_of(balances[kind], name) for kind in BALANCES} for name in portfolios}
    return {name: {**totals.get(name, {}), **stated.get(name, {})} for name in (*totals, *portfolios)}


def balances_json(balances: Balances) -> Any:
    """As a signature keeps them: the claims alone, or a list of the claims and the recoveries."""
    return [balances[kind] for kind in BALANCES] if balances[CEDED_OUTSTANDING] else balances[OUTSTANDING]


def balances_from_json(data: Any) -> Balances:
    return dict(zip(BALANCES, data if isinstance(data, list) else (data, {}), strict=True))
