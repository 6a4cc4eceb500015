"""Runs the parts' loop on a block, and sorts what it gives into the ledger's kinds and the parts."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cadangan.engine.arrays import Bools, Floats, Ints, uniform
from cadangan.engine.assumptions.basis import Basis
from cadangan.engine.cession import ceded_shares, coinsured_shares
from cadangan.engine.contracts.benefits import LONGEST_COVER
from cadangan.engine.contracts.fitted import Contracts, months_of_cover
from cadangan.engine.parts.amounts import CEDED_FLOWS, GROSS_FLOWS, RELEASE_YEARS, RISK, Flow, by_part, total
from cadangan.engine.policies import AT_END, Policies
from cadangan.engine.products import PRODUCTS, having
from cadangan.engine.projection.compiled import loop_for
from cadangan.engine.projection.discounting import DECAY, Curves
from cadangan.engine.projection.inputs import Discounts
from cadangan.engine.projection.layout import AT_STOP_ROWS, PAST, ROW, LoopInputs, empty_scratch
from cadangan.engine.projection.parts_loop import (
    CEDED_PREMIUMS,
    CLAIMS_AT_RISK,
    FIRST_COMMISSIONS,
    VALUE_ROWS,
    PartsOutput,
    project_in_parts,
)
from cadangan.engine.projection.running import Projector

_NO_CURVES = Curves(np.zeros((1, DECAY + 13)), np.zeros((0, 1), np.int64))
_FACTORS_IN_A_ROW = PAST + 12 * LONGEST_COVER + 24  # with room for the last year that is written to run over


def projection_inputs(projector: Projector, size: int, curves: Curves) -> LoopInputs:
    """The inputs of a projection to the end of the term, with room for the factors that the loop writes."""
    room = Discounts(uniform(0, size, np.int64), *np.zeros((2, len(curves.first_piece), _FACTORS_IN_A_ROW)))
    return projector.inputs(lambda _assumptions: room)


def curves_at(curves: Curves, rows: Ints) -> Curves:
    return Curves(curves.pieces, np.ascontiguousarray(curves.first_piece[:, rows]))


def projected(
    given: LoopInputs, curves: Curves, workload: int, *, counts_units: bool = False, discounts_units: bool = False
) -> PartsOutput:
    """Projects to the end of the term. `workload` is the policy months so far, which may be worth compiling for."""
    discountings, size = curves.first_piece.shape
    values = np.empty((len(given.scenarios), discountings, VALUE_ROWS, size))
    units, at_stop = np.zeros(((RELEASE_YEARS + 1) * counts_units, size)), np.zeros((0, 1, 1))
    return _run(given, workload, PartsOutput(curves, discounts_units, empty_scratch(), at_stop, values, units))


def walked(given: LoopInputs, size: int, workload: int) -> PartsOutput:
    """Takes two scenarios as far as their stops, on their own discount factors."""
    values, at_stop = np.empty((2, 1, VALUE_ROWS, size)), np.zeros((2, len(AT_STOP_ROWS), size))
    return _run(given, workload, PartsOutput(_NO_CURVES, False, empty_scratch(), at_stop, values, np.zeros((0, 1))))


def _run(given: LoopInputs, workload: int, out: PartsOutput) -> PartsOutput:
    terms, tables, treaties, scenarios = given
    loop_for(workload, project_in_parts)(terms, tables, treaties, scenarios[0], scenarios[-1], out)
    return out


class Sorter(NamedTuple):
    """What decides, for each policy of a block, the part of a flow and the reinsurer's share of it."""

    survival_is_service: Bools
    ceded: Floats  # c
    coinsured: Floats  # c on original terms, and otherwise 0

    @classmethod
    def of(cls, policies: Policies, tariffs: Sequence[Basis]) -> "Sorter":
        is_lost_on_death = (policies.product == PRODUCTS.index("pure_endowment")) & (policies.death_refund == 0)
        is_service = is_lost_on_death | having("pays_annuity", policies.product)
        return cls(is_service, ceded_shares(policies, tariffs), coinsured_shares(policies, tariffs))

    def flows(self, values: Floats, acquisition: Floats | float = 0.0) -> tuple[Floats, Floats]:
        """Sorts the loop's values for one scenario and discounting into the rows of GROSS_FLOWS and CEDED_FLOWS."""
        at_risk, first_commissions = values[CLAIMS_AT_RISK], values[FIRST_COMMISSIONS]
        saved, surrenders = values[ROW.claims] - at_risk, values[ROW.surrenders]
        served = values[ROW.survival_benefits] * self.survival_is_service
        repaid = values[ROW.survival_benefits] - served
        gross = {
            Flow("premiums", "premiums"): values[ROW.premiums],
            Flow("claims", "investment"): saved,
            Flow("claims", "service"): at_risk,
            Flow("survival_benefits", "investment"): repaid,
            Flow("survival_benefits", "service"): served,
            Flow("surrenders", "investment"): surrenders,
            Flow("expenses", "service"): values[ROW.expenses],
            Flow("commissions", "acquisition"): first_commissions,
            Flow("commissions", "service"): values[ROW.commissions] - first_commissions,
            Flow("acquisition", "acquisition"): np.broadcast_to(acquisition, at_risk.shape),
        }
        ceded = {
            Flow("ceded_premiums", "premiums"): values[CEDED_PREMIUMS],
            Flow("recoveries", "investment"): self.coinsured * (saved + repaid + surrenders),
            Flow("recoveries", "service"): self.ceded * at_risk + self.coinsured * served,
        }
        return np.array([gross[flow] for flow in GROSS_FLOWS]), np.array([ceded[flow] for flow in CEDED_FLOWS])

    def parts(self, by_scenario: Floats) -> Floats:
        """Gives [gross or ceded, part, policy], from the central values and those with margins, if there are any."""
        found = np.array(self._without_risk(by_scenario[0]))
        if len(by_scenario) > 1:
            for central, margined in zip(found, self._without_risk(by_scenario[1]), strict=True):
                central[RISK] = total(margined) - total(central)
        return found

    def _without_risk(self, values: Floats) -> tuple[Floats, Floats]:
        gross, ceded = self.flows(values)
        return by_part(gross, GROSS_FLOWS), by_part(ceded, CEDED_FLOWS)

    def service_benefits(self, values: Floats) -> Floats:
        return values[CLAIMS_AT_RISK] + values[ROW.survival_benefits] * self.survival_is_service


def is_short_and_level(contracts: Contracts) -> Bools:
    """Finds the level cover of a year or less. Within a year, only a loan's can change."""
    months, policies = months_of_cover(contracts), contracts.policies
    return (months <= 12) & ((policies.term_months <= 1) | (policies.repayment == AT_END))
