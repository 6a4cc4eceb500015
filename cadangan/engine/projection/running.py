"""Projecting a block of policies in force, on the best estimate and again with its margins."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cadangan.engine.arrays import Bools, Floats, spread
from cadangan.engine.basis import Basis
from cadangan.engine.best_estimate import FLOW_KINDS, NO_MARGINS
from cadangan.engine.dates import Elapsed
from cadangan.engine.faults import Fault
from cadangan.engine.insured import Insured, insured_by, longest_term, uncovered_lives
from cadangan.engine.pricing import Pricing
from cadangan.engine.projection import inputs, loop
from cadangan.engine.projection.compiled import loop_for
from cadangan.i18n import gettext as _

KINDS = len(FLOW_KINDS)
_NOTHING = np.zeros((0, 0))


@dataclass(frozen=True)
class Projected:
    present_values: Floats  # [policy, FLOW_KINDS]
    timed: Floats  # [policy, income and outgo]: their present values, weighted by years ahead
    risk_margin: Floats
    flows: Floats  # [month, FLOW_KINDS], for the whole block
    detail: Floats  # [month, loop.DETAIL], if it was asked for


def liability(present_values: Floats) -> Floats:
    return sum(present_values[..., kind] for kind in range(1, KINDS)) - present_values[..., 0]


class Projector:
    """`faults` has the policies that cannot be projected. `run` is for a block that has none."""

    def __init__(
        self, pricing: Pricing, tariffs: Sequence[Basis], since: Elapsed, count: Floats, *, margins: bool = True
    ) -> None:
        # A tariff that has none stands in for its own rows, which are refused.
        some = next(tariff.best_estimate for tariff in tariffs if tariff.best_estimate)
        central, policies = [tariff.best_estimate or some for tariff in tariffs], pricing.contracts.policies
        self._assumptions = [central]
        if margins and any(one.margins != NO_MARGINS for one in central):
            self._assumptions.append([one.with_margins for one in central])
        self._pricing, self._terms = pricing, inputs.terms_of(pricing, since, count)
        insured = [insured_by(policies, assumptions) for assumptions in self._assumptions]
        self._scenarios = [
            inputs.scenario_of(one, self._terms, lives) for one, lives in zip(self._assumptions, insured, strict=True)
        ]
        lacking = spread([tariff.best_estimate is None for tariff in tariffs], policies.tariff, bool)
        faults = [
            Fault("best_estimate", lacking, _("This policy has no best-estimate assumptions. Give them in the basis."))
        ]
        faults += _mortality_faults(pricing, since, insured, self._scenarios, ~lacking)
        self.faults = [fault for fault in faults if fault.rows.any()]

    def run(self, *, from_issue: bool = False, detailed: bool = False) -> Projected:
        terms, tariff = self._terms, inputs.tariff_of(self._pricing)
        months = terms.months - terms.months_done
        project, values = loop_for(int(months.sum())), np.empty((len(self._scenarios), len(months), KINDS + 2))
        flows = np.zeros((months.max() + 1, KINDS + 1))
        detail = np.zeros((months.max(), len(loop.DETAIL))) if detailed else _NOTHING
        project(terms, tariff, self._scenarios[0], from_issue, values[0], flows, detail)
        for scenario, margined in zip(self._scenarios[1:], values[1:], strict=True):
            project(terms, tariff, scenario, from_issue, margined, _NOTHING, _NOTHING)
        flows[:, loop.SURVIVAL_BENEFITS] += flows[:, loop.ANNUITIES]
        risk_margin = liability(values[-1]) - liability(values[0])
        return Projected(values[0, :, :KINDS], values[0, :, KINDS:] / 12, risk_margin, flows[:, :KINDS], detail)


def _mortality_faults(
    pricing: Pricing, since: Elapsed, insured: list[Insured], scenarios: list[loop.Scenario], open_rows: Bools
) -> list[Fault]:
    faults = list(uncovered_lives(insured[0]))
    message = _(
        "The policy runs past the last age of this table, whose last rate is not 1. Choose a table that goes further."
    )
    faults.append(Fault("mortality", pricing.contracts.term > longest_term(insured[0]), message))
    is_past = np.any([_cannot_be_alive(*pair, since) for pair in zip(insured, scenarios, strict=True)], axis=0)
    message = _(
        "On these rates, or with their margin, nobody is alive at this policy's age. "
        "Choose a table that goes further, or a lower multiplier."
    )
    faults.append(Fault("mortality", is_past, message))
    first_causes = []
    for fault in faults:
        named = _("Best estimate: %(message)s") % {"message": fault.message}
        first_causes.append(replace(fault, rows=fault.rows & open_rows, message=named))
        open_rows = open_rows & ~fault.rows
    return first_causes


def _cannot_be_alive(insured: Insured, scenario: loop.Scenario, since: Elapsed) -> Bools:
    lives, chances = insured.lives, (scenario.first_now, scenario.second_now)
    first, second = (
        (since.years >= lives.years[life]) | (chance <= 0)
        for life, chance in zip((insured.first, insured.second), chances, strict=True)
    )
    return np.where(insured.to_last_death, first & second, first | second)
