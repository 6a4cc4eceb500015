"""Works out what each policy of a period adds to each line."""

from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from cadangan.engine import period as engine
from cadangan.engine.arrays import Bools, Floats
from cadangan.engine.assumptions.basis import Basis
from cadangan.engine.period import Amounts, Exits, Period, PeriodValues
from cadangan.engine.policies import IN_FORCE
from cadangan.importing.policy_table import terms_of
from cadangan.movement.bases import BasisPath
from cadangan.movement.matching import differ
from cadangan.movement.roll_forward.extracts import Extract
from cadangan.movement.roll_forward.lines import SIGNS
from cadangan.movement.roll_forward.records import as_in_force, with_premiums_paid
from cadangan.movement.roll_forward.roles import EXISTING, NEW, Roles
from cadangan.movement.roll_forward.sums import COVERAGE_UNITS, actual_of
from cadangan.movement.steps import CEDED, TREATY
from cadangan.movement.treaties import CEDED_SUM, own_ceded_sums
from cadangan.portfolio.pairing import texts_at

_ROUNDING = 1e-12  # as a share of the sum assured


class Figures(NamedTuple):
    """Each policy's figures in two halves, which add up to its own. Each half adds up from opening to closing."""

    leaving: dict[str, Floats]  # from the opening, through the period, to nothing
    entering: dict[str, Floats]  # from nothing to the closing
    values: PeriodValues
    is_bridged: Bools  # the old basis cannot value its new record


def figures_of(old: Extract, new: Extract, roles: Roles, path: BasisPath, period: Period) -> Figures:
    values = _period_values(old, new, roles, path, period)
    is_carried = (roles.now("state") == IN_FORCE) & (roles.role != NEW)  # these reach the new basis from the old
    is_other = is_carried & ~((roles.role == EXISTING) & _are_unchanged(old, new, roles))
    cedes_another_sum = is_carried & ~is_other & (path.cedes and _ceded_sums_differ(old, new, roles))

    def valued(chosen: Bools, basis: Basis) -> Floats:
        """Gives the gross and ceded best estimates of some policies' new records, and NaN for the others."""
        found = np.full((2, len(chosen)), np.nan)
        if chosen.any():
            terms = as_in_force(new, roles.new_at[chosen], basis)
            found[:, chosen] = engine.best_estimates(terms.book, basis, period, terms.faults)
        return found

    on_start = valued(is_other | cedes_another_sum, path.start)
    leaving, entering = _halves(roles, values, values.gross, is_other, on_start[engine.GROSS], "")
    if values.ceded:
        left, entered = _halves(roles, values, values.ceded, is_other, on_start[engine.CEDED], CEDED)
        on_old_treaties = valued(is_carried & (path.before_treaty is not path.new), path.before_treaty)[engine.CEDED]
        with_new_sum = np.where(cedes_another_sum, on_start[engine.CEDED], np.nan)
        leaving |= left | _default_released(left, values.default)
        entering |= entered | _with_treaty_line(roles, entered[CEDED + "other_changes"], with_new_sum, on_old_treaties)
    return Figures(leaving, entering, values, is_other & np.isnan(on_start[engine.GROSS]))


def _halves(
    roles: Roles, values: PeriodValues, own: Amounts, is_other: Bools, on_start: Floats, prefix: str
) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """Works out the lines of the reserve, or with the prefix CEDED those of the reinsurance asset.

    `on_start` has the best estimates on the old basis of the policies that `is_other` marks as changed or reinstated.
    """
    is_existing, is_in_force, cause = roles.role == EXISTING, roles.now("state") == IN_FORCE, roles.exits.cause
    opening, was_booked = (roles.was(prefix + name) * is_existing for name in ("best_estimate", "booked"))
    closing, booked = (roles.now(prefix + name) * is_in_force for name in ("best_estimate", "booked"))
    rolled = np.where(values.is_projected, own.rolled, opening)
    rolled = np.where(is_in_force, _or_else(rolled, closing, roles), rolled)
    before_basis = np.select([roles.role == NEW, is_other], [closing, on_start], rolled * is_in_force)
    before_basis = _or_else(before_basis, closing, roles)

    flows = {name: SIGNS[name] * flow for name, flow in own.expected.items()}
    expected_closing = rolled * (1 - values.dying - values.lapsing)
    has_died, has_lapsed = cause == engine.DIED, np.isin(cause, (engine.LAPSED, engine.SURRENDERED))
    leaving = {
        "opening": was_booked,
        "new_business": own.at_issue,
        **flows,
        "interest": expected_closing - opening - own.at_issue - sum(flows.values()),
        "deaths": rolled * (values.dying - has_died),
        "lapses": rolled * (values.lapsing - has_lapsed),
        "other_changes": -rolled * ~(has_died | has_lapsed),
        "margins": opening - was_booked,
        COVERAGE_UNITS: own.coverage_units,
    }
    entering = {
        "other_changes": before_basis,
        "basis": closing - before_basis,
        "margins": booked - closing,
        "closing": booked,
    }
    actual = {actual_of(prefix + name): SIGNS[name] * flow for name, flow in own.actual.items()}
    leaving, entering = ({prefix + name: amount for name, amount in half.items()} for half in (leaving, entering))
    return leaving | actual, entering


def _or_else(amount: Floats, other: Floats, roles: Roles) -> Floats:
    """Takes `other` where the amount is NaN, or differs from it by rounding alone.

    A stored value may come from another kind of processor, and its rounding must not show as a change.
    """
    return np.where(np.abs(amount - other) > _ROUNDING * roles.now("count") * roles.now("sum_assured"), amount, other)


def _default_released(leaving: dict[str, Floats], default: Floats) -> dict[str, Floats]:
    """Recoveries fall due in full, which frees their allowance for default. That is a margin, and not interest."""
    freed = -default * sum(leaving[CEDED + name] for name in engine.RECOVERED_FLOWS)
    interest, margins = CEDED + "interest", CEDED + "margins"
    return {interest: leaving[interest] - freed, margins: leaving[margins] + freed}


def _with_treaty_line(
    roles: Roles, before_basis: Floats, with_new_sum: Floats, on_old_treaties: Floats
) -> dict[str, Floats]:
    """Splits the asset's way to the new basis. A row's new ceded sum and the new treaties go to a line of their own.

    The last two are NaN where that step changes nothing.
    """
    closing = roles.now(CEDED + "best_estimate") * (roles.now("state") == IN_FORCE)
    with_new_sum, before_treaty = _or_else(with_new_sum, before_basis, roles), _or_else(on_old_treaties, closing, roles)
    with_new_sum = _or_else(with_new_sum, before_treaty, roles)
    by_sum = _or_else(with_new_sum - before_basis, np.zeros(len(closing)), roles)
    return {CEDED + "basis": before_treaty - with_new_sum, CEDED + TREATY: by_sum + (closing - before_treaty)}


def _period_values(old: Extract, new: Extract, roles: Roles, path: BasisPath, period: Period) -> PeriodValues:
    found = PeriodValues(len(roles.role), cedes=path.cedes)
    for role, extract, at, basis in ((EXISTING, old, roles.old_at, path.old), (NEW, new, roles.new_at, path.new)):
        if len(chosen := np.flatnonzero(roles.role == role)):
            terms, exits = as_in_force(extract, at[chosen], basis), roles.exits.take(chosen)
            book = with_premiums_paid(terms.book, extract, at[chosen], basis) if role == NEW else terms.book
            found.put(chosen, engine.roll_book(book, basis, period, exits, terms.faults, is_new=role == NEW))
    if len(chosen := np.flatnonzero(roles.is_made_paid_up)):
        terms = as_in_force(new, roles.new_at[chosen], path.start)
        paid_up = engine.roll_book(terms.book, path.start, period, Exits.none(len(chosen)), terms.faults, is_new=False)
        found.put_actual(chosen, paid_up)
    return found


def _ceded_sums_differ(old: Extract, new: Extract, roles: Roles) -> Bools:
    was, now = (np.append(own_ceded_sums(one.policies), np.nan) for one in (old, new))  # ABSENT picks the NaN
    return differ(was[roles.old_at], now[roles.new_at])


def _are_unchanged(old: Extract, new: Extract, roles: Roles) -> Bools:
    """Finds the policies whose two rows say the same, but for their ceded sums, and so need no second projection."""
    plans = texts_at(old.facts["plan"], roles.old_at), texts_at(new.facts["plan"], roles.new_at)
    is_same = pc.equal(*plans).fill_null(False).to_numpy()
    for name in ("status", "issue_day", "count"):
        is_same = is_same & (roles.was(name) == roles.now(name))
    both = np.flatnonzero(is_same)
    before, after, old_at, new_at = (
        terms_of(old.policies),
        terms_of(new.policies),
        roles.old_at[both],
        roles.new_at[both],
    )
    for name in (before.keys() | after.keys()) - {"exit_date", CEDED_SUM}:
        was = before[name][old_at] if name in before else np.nan
        now = after[name][new_at] if name in after else np.nan
        is_same[both] &= ~differ(was, now)
    return is_same
