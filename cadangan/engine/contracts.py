"""Policies fitted to a basis: what it cannot value, and terms cut to the table's end."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cadangan.engine.arrays import Bools, Floats, Ints, Rows
from cadangan.engine.basis import Basis
from cadangan.engine.lives import AGES, Lives, life_index
from cadangan.engine.mortality import Law
from cadangan.engine.policies import CONTINUOUS, PURE_ENDOWMENT, SEXES, WHOLE_LIFE, Policies
from cadangan.engine.policy_rules import Fault
from cadangan.i18n import gettext as _

_AN_INSTANT = 1e-6


@dataclass(frozen=True)
class Contracts(Rows):
    cohort: Ints
    horizon: Ints  # years to the table's end
    term: Ints  # n
    premium_term: Ints  # m
    frequency: Ints
    sum_assured: Floats
    death_benefit: Floats
    maturity_benefit: Floats


def life_indexes(policies: Policies) -> tuple[Ints, Ints]:
    return life_index(policies.age, policies.sex), life_index(policies.second_age, policies.second_sex)


def contracts_for(policies: Policies, cohort: Ints, horizon: Ints) -> Contracts:
    term = np.where(policies.product == WHOLE_LIFE, horizon, np.minimum(policies.term, horizon))
    premium_term = np.where(policies.premium_term == 0, term, np.minimum(policies.premium_term, term))
    death_benefit = np.where(policies.product == PURE_ENDOWMENT, 0.0, policies.sum_assured)
    frequency = policies.premium_frequency.astype(np.int64)
    return Contracts(
        cohort, horizon, term, premium_term, frequency, policies.sum_assured, death_benefit, policies.maturity_benefit
    )


def adjustments(policies: Policies, contracts: Contracts, has_expired: Bools | bool = False) -> dict[str, np.ndarray]:
    """The policies whose terms were not taken as given, by the key of `adjustment_note`."""
    whole_life = policies.product == WHOLE_LIFE
    is_cut = ~whole_life & (policies.term > contracts.term)
    return {
        "term_cut": is_cut,
        "outlived": (whole_life | is_cut) & has_expired,
        "premium_term_cut": policies.premium_term > contracts.premium_term,
        "term_unused": whole_life & (policies.term > 0) & (policies.term != contracts.term),
    }


def adjustment_note(key: str) -> str:
    return {
        "term_cut": _("The term runs past the end of the mortality table, so it was cut to that end."),
        "premium_term_cut": _("The premium term runs past the end of the mortality table, so it was cut to that end."),
        "outlived": _(
            "The cover was ended by the end of the mortality table, so it counts as expired and holds no reserve. "
            "If the insured is still alive, use a table that goes further or a lower multiplier."
        ),
        "term_unused": _(
            "Whole life runs to the end of the mortality table, so the term given was not used. "
            "To limit the premiums, give a premium term."
        ),
    }[key]


def basis_faults(policies: Policies, basis: Basis) -> list[Fault]:
    """The policies that this basis cannot value, and why."""
    lives = basis.lives
    first, second = life_indexes(policies)
    faults = [
        *_uncovered(basis, policies.sex, lives.years[first] == 0, "age", "sex"),
        *_uncovered(basis, policies.second_sex, lives.years[second] == 0, "second_age", "second_sex"),
        *_past_an_open_end(policies, lives, first, second),
    ]
    dies_at_once = lives.survival(lives.cells[:, 0], _AN_INSTANT) == 0
    faults.append(
        Fault(
            "premium_frequency",
            (policies.premium_frequency == CONTINUOUS) & (dies_at_once[first] | dies_at_once[second]),
            _("On this basis a life of this age dies at once and pays no continuous premium. Choose yearly premiums."),
        )
    )
    return [fault for fault in faults if fault.rows.any()]


def _uncovered(basis: Basis, sex: Ints, outside: np.ndarray, age_field: str, sex_field: str) -> Iterator[Fault]:
    if not outside.any():
        return
    name = _("The mortality law") if isinstance(basis.mortality, Law) else basis.mortality.name
    for code in range(len(SEXES)):
        ages = np.flatnonzero(basis.lives.years[code * AGES : (code + 1) * AGES])
        if ages.size:
            message = _("%(table)s covers issue ages %(first)s to %(last)s. Correct the age, or choose another table.")
            message %= {"table": name, "first": ages[0], "last": ages[-1]}
        else:
            message = _("%(table)s has no rates for this sex. Choose a table that has.") % {"table": name}
        yield Fault(age_field if ages.size else sex_field, outside & (sex == code), message)


def _past_an_open_end(policies: Policies, lives: Lives, first: Ints, second: Ints) -> Iterator[Fault]:
    horizon = np.minimum(lives.years[first], lives.years[second])
    closing_year = np.where(lives.closed, lives.years, -1)
    is_open = (horizon > 0) & (closing_year[first] != horizon) & (closing_year[second] != horizon)
    message = _(
        "This runs past the last age of the mortality table, whose last rate is not 1. "
        "Shorten it, or choose a table that goes further."
    )
    long_term = is_open & (policies.product != WHOLE_LIFE) & (policies.term > horizon)
    yield Fault("term", long_term, message)
    yield Fault("premium_term", is_open & ~long_term & (policies.premium_term > horizon), message)
