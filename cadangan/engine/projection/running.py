"""Projecting a block of policies in force, on the best estimate and again with its margins."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cadangan.engine.arrays import Bools, Floats, spread
from cadangan.engine.basis import Basis
from cadangan.engine.benefits import LONGEST_COVER
from cadangan.engine.best_estimate import FLOW_KINDS, NO_MARGINS
from cadangan.engine.contracts import months_of_cover
from cadangan.engine.dates import Elapsed
from cadangan.engine.faults import Fault
from cadangan.engine.insured import insured_by, longest_term, uncovered_lives
from cadangan.engine.pricing import Pricing
from cadangan.engine.projection import inputs, loop
from cadangan.engine.projection.compiled import loop_for
from cadangan.engine.projection.inputs import LivesOnDate
from cadangan.engine.projection.layout import PAST, Output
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
        self._pricing, self._since, self._count = pricing, since, count
        self._lives = [inputs.lives_on_date(insured_by(policies, one), since) for one in self._assumptions]
        lacking = spread([tariff.best_estimate is None for tariff in tariffs], policies.tariff, bool)
        faults = [
            Fault("best_estimate", lacking, _("This policy has no best-estimate assumptions. Give them in the basis."))
        ]
        faults += _mortality_faults(pricing, since, self._lives, ~lacking)
        self.faults = [fault for fault in faults if fault.rows.any()]

    def run(self, *, from_issue: bool = False, detailed: bool = False, by_month: bool = True) -> Projected:
        """Without `by_month`, the flows and `timed` are left out."""
        pricing, since = self._pricing, self._since
        terms, tariff = inputs.terms_of(pricing, since, self._count), inputs.tariff_of(pricing)
        months = months_of_cover(pricing.contracts) - since.all_months
        project, values = loop_for(int(months.sum())), np.empty((len(self._lives), KINDS + 2, len(months)))
        longest, reserves = months.max(), np.zeros((3, LONGEST_COVER))
        flows, detail = (np.zeros((rows, PAST + longest + 13)) for rows in (KINDS + 1, len(loop.DETAIL) * detailed))
        for index, (assumptions, lives) in enumerate(zip(self._assumptions, self._lives, strict=True)):
            out = Output(
                reserves, values[index], *((_NOTHING, _NOTHING) if index else (flows if by_month else _NOTHING, detail))
            )
            project(terms, tariff, inputs.scenario_of(assumptions, pricing, lives, since), from_issue, out)
        risk_margin = liability(values[-1].T) - liability(values[0].T)
        flows, detail = _by_month(flows[:, PAST : PAST + longest + 1]), detail[:, PAST : PAST + longest].T
        return Projected(values[0, :KINDS].T, values[0, KINDS:].T / 12, risk_margin, flows, detail)


def _by_month(flows: Floats) -> Floats:
    flows[loop.SURVIVAL_BENEFITS] += flows[loop.ANNUITIES]
    # The loop files a claim by the middle of its whole month, but the first month's fall in what is left of it.
    flows[loop.CLAIMS, :2] = 0.0, flows[loop.CLAIMS, :2].sum()
    return flows[:KINDS].T.copy()


def _mortality_faults(pricing: Pricing, since: Elapsed, lives: list[LivesOnDate], open_rows: Bools) -> list[Fault]:
    faults = list(uncovered_lives(lives[0].insured))
    message = _(
        "The policy runs past the last age of this table, whose last rate is not 1. Choose a table that goes further."
    )
    # A multiplier can take a last rate to 1, and a negative margin take it back.
    outruns = np.any([pricing.contracts.term > longest_term(one.insured) for one in lives], axis=0)
    faults.append(Fault("mortality", outruns, message))
    is_past = np.any([_cannot_be_alive(one, since) for one in lives], axis=0)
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


def _cannot_be_alive(lives: LivesOnDate, since: Elapsed) -> Bools:
    insured, years = lives.insured, lives.insured.lives.years
    first = (since.years >= years[insured.first]) | (lives.first_now <= 0)
    second = (since.years >= years[insured.second]) | (lives.second_now <= 0)
    return np.where(insured.to_last_death, first & second, first | second)
