"""How much of each policy its treaty takes, and the reinsurance asset that is booked for it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from cadangan.engine.arrays import Bools, Floats, Ints, ratio, spread
from cadangan.engine.assumptions.basis import Basis
from cadangan.engine.assumptions.treaty import Treaty
from cadangan.engine.booking import booking_of
from cadangan.engine.contracts.insured import Insured, insured_by, uncovered_lives
from cadangan.engine.faults import Fault
from cadangan.engine.flow_kinds import CEDED_KINDS, net_outgo
from cadangan.engine.policies import Policies
from cadangan.i18n import gettext as _

_PROJECTED = (*(kind.pv_name for kind in CEDED_KINDS), "ceded_risk_margin")
CEDED_RESULTS = ("ceded_sum_assured", *_PROJECTED, "reinsurance_asset")


def ceded_results(basis: Basis) -> list[str]:
    """Names the results that this basis's treaties add."""
    return [name for name in CEDED_RESULTS if basis.cedes and (basis.projects or name not in _PROJECTED)]


def about_reinsurance(message: str) -> str:
    return _("Reinsurance: %(message)s") % {"message": message}


def under(kinds: Sequence[str], tariffs: Sequence[Basis], tariff_index: Ints) -> Bools:
    """Marks the policies whose treaty is of one of these kinds."""
    return spread([bool(one.reinsurance and one.reinsurance.kind in kinds) for one in tariffs], tariff_index, bool)


def ceded_sums(policies: Policies, tariffs: Sequence[Basis]) -> Floats:
    """Each policy's own ceded sum, or else min(limit, max(quota·S, S − retention, 0)). It is 0 without a treaty."""

    def term(key: str, default: float) -> Floats:
        given = (getattr(one.reinsurance, key, None) for one in tariffs)
        return spread([default if value is None else value for value in given], policies.tariff_index)

    assured, own = policies.sum_assured, policies.ceded_sum_assured
    by_formula = np.maximum(term("quota", 0.0) * assured, assured - term("retention", np.inf))
    ceded = np.where(np.isnan(own), np.minimum(by_formula, term("limit", np.inf)), own)
    return ceded * spread([one.reinsurance is not None for one in tariffs], policies.tariff_index, bool)


def ceded_shares(policies: Policies, tariffs: Sequence[Basis]) -> Floats:
    """c, the share of each policy that is ceded for its whole term."""
    return ratio(ceded_sums(policies, tariffs), policies.sum_assured)


def coinsured_shares(policies: Policies, tariffs: Sequence[Basis]) -> Floats:
    """The reinsurer's share of each policy's reserve and surrender value: c on original terms, and otherwise 0."""
    return ceded_shares(policies, tariffs) * under(["original_terms"], tariffs, policies.tariff_index)


def default_shares(tariffs: Sequence[Basis], tariff_index: Ints) -> Floats:
    """The share of each policy's recoveries that is expected never to be paid."""
    return spread([one.reinsurance.default if one.reinsurance else 0.0 for one in tariffs], tariff_index)


def lives_on_treaties(policies: Policies, tariffs: Sequence[Basis]) -> Insured | None:
    """The lives on the rates of their risk premiums, or None if no treaty has one. Other rows' lives are not used."""
    rates = [one.reinsurance if one.reinsurance and one.reinsurance.is_risk_premium else one for one in tariffs]
    return insured_by(policies, rates) if any(isinstance(one, Treaty) for one in rates) else None


def uncovered_by_treaty(insured: Insured | None, shares: Floats) -> list[Fault]:
    """Finds the ceded policies for whose lives the treaty's table has no rates."""
    faults = [
        replace(fault, rows=fault.rows & (shares > 0), message=about_reinsurance(fault.message))
        for fault in (uncovered_lives(insured) if insured else ())
    ]
    return [fault for fault in faults if fault.rows.any()]


def treaty_faults(policies: Policies, tariffs: Sequence[Basis]) -> list[Fault]:
    return uncovered_by_treaty(lives_on_treaties(policies, tariffs), ceded_shares(policies, tariffs))


def lacking_a_formula(tariffs: Sequence[Basis], tariff_index: Ints) -> Fault:
    """The fault of policies that give no ceded sums, under a treaty that has no formula for them."""
    rows = spread([bool(one.reinsurance and not one.reinsurance.has_formula) for one in tariffs], tariff_index, bool)
    return Fault("reinsurance", rows, no_formula_message())


def no_formula_message() -> str:
    return _(
        "The treaty has neither a quota nor a retention, and no ceded sums are given, so it would cede nothing. "
        "Give the treaty a quota or a retention, or give each policy's ceded sum assured."
    )


def reinsurance_assets(policies: Policies, basis: Basis, reserves: Floats, ceded: Mapping[str, Floats]) -> Floats:
    """The asset of each row. `reserves` are those booked, or the net level reserves if the basis books nothing."""
    tariffs = basis.tariffs
    shared = coinsured_shares(policies, tariffs) * reserves + 0.0  # adding 0 turns −0 into 0
    if not basis.projects:
        return shared
    is_projected = [
        booking_of(one).method == "best_estimate" if basis.books else bool(one.best_estimate) for one in tariffs
    ]
    projected = ceded["ceded_risk_margin"] - net_outgo({kind.name: ceded[kind.pv_name] for kind in CEDED_KINDS})
    return np.where(spread(is_projected, policies.tariff_index, bool), projected, shared)
