"""The amounts from which every figure is made: those of one group, and those that a portfolio has of its own."""

import math

from cadangan.portfolio.liability import OTHER, RECEIVABLE, TO_REINSURERS
from cadangan.psak117.groups import ONEROUS
from cadangan.psak117.period import GroupPeriod, PortfolioBalances, PortfolioPeriod
from cadangan.psak117.roll import Balances
from cadangan.psak117.statements.terms import CLOSING, ENDS, GENERAL, HELD, ISSUED, OPENING

OWN = ("outstanding", "receivable", "payable", "other_reserves", "top_ups")


def group_amounts(one: GroupPeriod, to_oci: bool) -> dict[str, float]:
    """Gives a group's or a twin's amounts. With `to_oci`, its rate changes go to other comprehensive income."""
    found = {**one.movements, f"booked.{CLOSING}": one.booked}
    for end, held, lines in ((OPENING, one.opening, one.opening_lines), (CLOSING, one.closing, one.lines)):
        found |= {f"{name}.{end}": lines[name] for name in ("liability", "loss", "csm", "default_allowance")}
        found[f"cash_flows.{end}"] = held.current.cash
        if one.group.model == GENERAL:
            found[f"risk.{end}"] = held.current.risk
            found[f"in_oci.{end}"] = held.current.less(held.locked).total if to_oci else 0.0
    if one.group.model == GENERAL:
        found |= _by_component(one) | _new_business(one) | _expected_release(one)
        if to_oci:
            found["oci"], found["risk_oci"] = found.pop("rate_changes", 0.0), found.pop("risk_rate_changes")
    scope = f"{HELD if one.group.is_ceded else ISSUED}.{one.group.model}."
    return {scope + name: amount for name, amount in found.items()}


def _by_component(one: GroupPeriod) -> dict[str, float]:
    """Gives the risk adjustment's part of each step of the roll. The rest of a step is the future cash flows'."""
    steps = one.steps
    rise = steps.estimates.total + steps.experience
    # A change that is partly a loss and partly the CSM's is taken to have the same mix of cash flows and risk in both.
    lost = min(1.0, max(0.0, one.lines["loss_change"] / rise)) if rise else 0.0
    return {
        "expected_service": one.inputs.expected.service,
        "risk_interest": steps.interest.risk,
        "risk_rate_changes": _risk_from_rates(one.closing) - _risk_from_rates(one.opening),
        "risk_in_loss_change": lost * steps.estimates.risk,
        "risk_in_csm_change": (1 - lost) * steps.estimates.risk,
    }


def _risk_from_rates(held: Balances) -> float:
    return held.current.risk - held.locked.risk


def _new_business(one: GroupPeriod) -> dict[str, float]:
    new, loss = one.inputs.new, one.lines["loss_new"]
    kind = "onerous" if one.group.kind == ONEROUS or loss > 0 else "profitable"
    return {
        f"{kind}_acquisition": new.acquisition,
        f"{kind}_claims": new.service + new.investment,
        f"{kind}_premiums": new.premiums,
        f"{kind}_risk": new.risk,
        f"{kind}_csm": one.lines["csm_new"],
        f"{kind}_loss": loss,
    }


def _expected_release(one: GroupPeriod) -> dict[str, float]:
    """Shares the closing CSM by the coverage units that remain. With none, the next close releases it all."""
    units = math.fsum(one.units_by_band)
    shares = [some / units for some in one.units_by_band] if units > 0 else [1.0]
    return {f"csm_band_{band}.{CLOSING}": share * one.closing.csm for band, share in enumerate(shares)}


def own_amounts(portfolio: PortfolioPeriod, model: str) -> dict[str, float]:
    """Gives the balances that belong to none of a portfolio's groups."""
    return {
        f"{side}.{model}.{name}.{end}": amount
        for end, balances in zip(ENDS, portfolio, strict=True)
        for side, amounts in _own_by_side(balances).items()
        for name, amount in zip(OWN, amounts, strict=True)
    }


def _own_by_side(held: PortfolioBalances) -> dict[str, tuple[float, ...]]:
    """Gives OWN for both sides. What the company owes its reinsurers is their premiums receivable."""
    receivable = -math.fsum(line.gross for line in held.others if line.kind == RECEIVABLE)
    to_reinsurers = -math.fsum(line.ceded for line in held.others if line.kind == TO_REINSURERS)
    payable = math.fsum(line.gross for line in held.others if line.kind not in (RECEIVABLE, OTHER))
    reserves = [line for line in held.others if line.kind == OTHER]
    gross, ceded = math.fsum(line.gross for line in reserves), math.fsum(line.ceded for line in reserves)
    return {
        ISSUED: (held.outstanding, receivable, payable, gross, held.top_ups),
        HELD: (held.ceded_outstanding, to_reinsurers, 0.0, ceded, 0.0),
    }


def is_own(name: str) -> bool:
    return name.split(".")[2] in OWN
