"""The roll: one group's period under the general model, or under premium allocation. It is pure arithmetic."""

import math
from typing import NamedTuple

from cadangan.psak117.parts import NOTHING, Parts


class Balances(NamedTuple):
    """What a group carries from one period into the next."""

    locked: Parts = NOTHING  # the present values on the locked curves
    current: Parts = NOTHING  # the same on the valuation's own curve
    csm: float = 0.0
    loss: float = 0.0
    acquisition: float = 0.0  # not yet amortised
    unearned_premium: float = 0.0  # only under premium allocation
    default_allowance: float = 0.0  # only of a twin


class Inputs(NamedTuple):
    """What a group's period is made of. Values are at the new date on the locked curves, unless noted."""

    new: Parts = NOTHING  # at issue
    expected: Parts = NOTHING  # the period's flows; its risk is the risk released
    actual: Parts = NOTHING  # with the group's share of the ledger's differences
    expected_closing: Parts = NOTHING
    closing: Parts = NOTHING
    current: Parts = NOTHING  # the closing on the new valuation's own curve
    growth: float = 1.0
    new_growth: float = 1.0
    units_provided: float = 0.0
    units_remaining: float = 0.0
    unearned_premium: float = 0.0
    default_allowance: float = 0.0


class Recovered(NamedTuple):
    """What a twin recovers of its group's losses (66A): the share ρ of each of three of the group's lines."""

    loss_new: float
    loss_change: float
    loss: float = math.inf


class Steps(NamedTuple):
    """The figures on the way through the roll that are not lines."""

    interest: Parts = NOTHING  # step 2
    loss_ratio: float = 0.0  # step 3's r
    loss_allocated: float = 0.0  # step 3's release, before step 5 adds to it
    estimates: Parts = NOTHING  # step 4: closing less expected closing
    experience: float = 0.0  # step 4: actual less expected, of investment and acquisition less premiums
    csm_before_release: float = 0.0  # step 5
    share: float = 0.0


class Rolled(NamedTuple):
    movements: dict[str, float]  # by the names of MOVEMENTS; one that is missing is 0
    closing: Balances
    steps: Steps = Steps()


def roll(opening: Balances, given: Inputs, recovered: Recovered | None = None) -> Rolled:
    """Rolls a group of the general model through one period. A twin comes with what it has `recovered`."""
    expected, actual = given.expected, given.actual

    # 1. New business (38, 47).
    csm_new, loss_new = _absorb(given.new.total, opening.csm, opening.loss, recovered.loss_new if recovered else None)
    csm, loss = opening.csm + csm_new, opening.loss + loss_new

    # 2. Interest, on the locked curves.
    start = opening.locked.plus(given.new)
    interest = given.expected_closing.less(start).plus(expected)
    csm_interest = opening.csm * (given.growth - 1) + csm_new * (given.new_growth - 1)

    # 3. The loss component's share of the interest and of the service (50).
    loss_ratio = loss / start.served if start.served > 0 else 0.0
    loss_interest, loss_allocated = loss_ratio * interest.served, loss_ratio * expected.served
    csm, loss = csm + csm_interest, loss + loss_interest - loss_allocated

    # 4. Changes that relate to future service (B96).
    estimates = given.closing.less(given.expected_closing)
    experience = actual.less(expected)._replace(service=0.0).cash
    rise = estimates.total + experience
    csm_change, loss_change = _absorb(rise, csm, loss, recovered.loss_change if recovered else None)
    csm, loss = csm + csm_change, loss + loss_change

    # 5. The release, by coverage units (B119, B125).
    goes_on = given.units_remaining > 0
    share = given.units_provided / (given.units_provided + given.units_remaining) if goes_on else 1.0
    acquisition = opening.acquisition + actual.acquisition
    csm_release, amortisation = share * csm, share * acquisition
    loss_left = min(loss, recovered.loss if recovered else math.inf) if goes_on else 0.0
    loss_release = loss_allocated + (loss - loss_left)

    movements = _paid(actual) | {
        "csm_new": csm_new,
        "loss_new": loss_new,
        "csm_interest": csm_interest,
        "loss_interest": loss_interest,
        "csm_change": csm_change,
        "loss_change": loss_change,
        "risk_release": expected.risk,
        "csm_release": csm_release,
        "loss_release": loss_release,
        "amortisation": amortisation,
        "revenue": expected.served - loss_release + csm_release + amortisation,
        "service_expenses": actual.service + amortisation - loss_release + loss_new + loss_change,
        "interest": interest.total + csm_interest,
        "rate_changes": given.current.less(given.closing).total - opening.current.less(opening.locked).total,
    }
    left = csm - csm_release, loss_left, acquisition - amortisation
    closing = Balances(given.closing, given.current, *left, default_allowance=given.default_allowance)
    steps = Steps(interest, loss_ratio, loss_allocated, estimates, experience, csm, share)
    return Rolled(movements, closing, steps)


def _absorb(rise: float, csm: float, loss: float, recovered: float | None) -> tuple[float, float]:
    """Gives the changes in the CSM and in the loss that a rise in the fulfilment cash flows makes."""
    if recovered is not None:
        loss_change = max(recovered, -loss)
        return loss_change - rise, loss_change
    # Working from the net balance leaves one of the two at exactly 0, where rounding might leave a negative CSM.
    net = loss - csm + rise
    return max(0.0, -net) - csm, max(0.0, net) - loss


def allocate_premiums(opening: Balances, given: Inputs, recovered: Recovered | None = None) -> Rolled:
    """Takes a group under premium allocation through one period (55–59)."""
    actual, unearned = given.actual, given.unearned_premium
    loss = recovered.loss if recovered else max(0.0, given.current.total - unearned)
    movements = _paid(actual) | {
        "loss_change": loss - opening.loss,
        "revenue": opening.unearned_premium - unearned + actual.premiums - actual.investment,
        "service_expenses": actual.service + actual.acquisition + loss - opening.loss,
    }
    return Rolled(movements, Balances(given.closing, given.current, 0.0, loss, 0.0, unearned, given.default_allowance))


def _paid(actual: Parts) -> dict[str, float]:
    return {
        "premiums": actual.premiums,
        "service_paid": actual.service,
        "investment_paid": actual.investment,
        "acquisition_paid": actual.acquisition,
    }


def balance_lines(held: Balances, model: str) -> dict[str, float]:
    """Gives the lines of BALANCES. Under premium allocation, the liability is not built from present values."""
    if model == "general":
        cash, risk, liability = held.current.cash, held.current.risk, held.current.total + held.csm
    else:
        cash, risk, liability = 0.0, 0.0, held.unearned_premium + held.loss
    return {
        "future_cash_flows": cash,
        "risk_adjustment": risk,
        "csm": held.csm,
        "loss": held.loss,
        "liability": liability,
        "default_allowance": held.default_allowance,
    }
