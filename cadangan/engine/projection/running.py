"""Projects a block of policies in force, on the best estimate and again with its margins."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from cadangan.engine.arrays import Bools, Floats, Ints, groups, short, spread
from cadangan.engine.assumptions.basis import Basis
from cadangan.engine.assumptions.best_estimate import NO_MARGINS, BestEstimate
from cadangan.engine.contracts.dates import Elapsed
from cadangan.engine.contracts.fitted import months_of_cover
from cadangan.engine.contracts.insured import insured_by, longest_term, uncovered_lives
from cadangan.engine.faults import Fault
from cadangan.engine.flow_kinds import CEDED_KINDS, FLOW_KINDS, FlowKind, kinds_of, net_outgo
from cadangan.engine.premiums.pricing import Pricing
from cadangan.engine.projection import inputs
from cadangan.engine.projection.compiled import loop_for
from cadangan.engine.projection.detail import ceded_detail_of, detail_of
from cadangan.engine.projection.inputs import Discounts, LivesOnDate
from cadangan.engine.projection.layout import (
    ANNUITY_ROW,
    CEDED_ROW,
    PAST,
    ROW,
    TIMING_OF_ROW,
    LoopInputs,
    empty_output,
)
from cadangan.engine.projection.treaty_inputs import NO_TREATIES, ceding_of
from cadangan.i18n import gettext as _

_DISCOUNT_ROWS_AT_ONCE = 250  # of at most 31 kB each


@dataclass(frozen=True)
class Projected:
    """The results of projecting one block."""

    present_values: dict[str, Floats]  # by the name of each kind that the tariffs have, and then by policy
    timed: Floats  # the present values of the block's income and outgo, with each flow weighted by years ahead
    risk_margin: Floats
    flows: Floats  # [month, those kinds and then the ceded], for the whole block
    detail: dict[str, Floats]  # the result of `detail_of`; empty unless it was asked for
    ceded: dict[str, Floats]  # the present values of the ceded kinds; empty if no tariff has a treaty
    ceded_risk_margin: Floats  # what the margins add to the recoveries less the ceded premiums
    first_month: Floats  # the death claims of month 1 and then their recoveries, each by policy


def batches_to_project(tariffs: Sequence[Basis], plan: Ints, since: Elapsed, rows: Ints) -> list[Ints]:
    """Splits these rows so that a batch's discount factors stay small, even if each plan has its own curve."""
    central = central_assumptions(tariffs)
    if len({(one.discount, one.spread, one.margins.interest) for one in central}) == 1:
        return [rows]
    with_margins = [one.with_margins for one in central]
    discounts = (inputs.discount_rows(one, plan[rows], since.take(rows))[1] for one in (central, with_margins))
    batch = groups(*discounts)[1] // _DISCOUNT_ROWS_AT_ONCE
    return [rows[batch == number] for number in range(batch.max(initial=-1) + 1)]


def central_assumptions(tariffs: Sequence[Basis]) -> list[BestEstimate]:
    """Each plan's best-estimate assumptions. A plan with none borrows another's, but its rows are then refused."""
    some = next(tariff.best_estimate for tariff in tariffs if tariff.best_estimate)
    return [tariff.best_estimate or some for tariff in tariffs]


class Projector:
    """Projects one block. `faults` lists the policies that cannot be projected, and must be empty before `run`.

    `inflated_for` gives the years for which prices have already risen when the projection starts.
    """

    def __init__(
        self,
        pricing: Pricing,
        tariffs: Sequence[Basis],
        since: Elapsed,
        count: Floats,
        inflated_for: Floats | float = 0.0,
        *,
        margins: bool = True,
    ) -> None:
        central, policies = central_assumptions(tariffs), pricing.contracts.policies
        self._assumptions = [central]
        if margins and any(one.margins != NO_MARGINS for one in central):
            self._assumptions.append([one.with_margins for one in central])
        self._pricing, self._since, self._count, self._kinds = pricing, since, count, kinds_of(tariffs)
        self._inflated_for = inflated_for
        self._lives = [inputs.lives_on_date(insured_by(policies, one), since) for one in self._assumptions]
        lacking = spread([tariff.best_estimate is None for tariff in tariffs], policies.tariff_index, bool)
        faults = [
            Fault("best_estimate", lacking, _("This policy has no best-estimate assumptions. Give them in the basis."))
        ]
        faults += _mortality_faults(pricing, since, self._lives, ~lacking)
        self._treaties, uncovered = ceding_of(policies, tariffs)
        self.faults = [fault for fault in (*faults, *uncovered) if fault.rows.any()]

    def run(self, *, from_issue: bool = False, detailed: bool = False) -> Projected:
        """Projects the block. `from_issue` counts what is due on the date itself; `detailed` needs a single policy."""
        return self.prepare(from_issue=from_issue, detailed=detailed)()

    @property
    def policy_months(self) -> int:
        return int((months_of_cover(self._pricing.contracts) - self._since.all_months).sum())

    def prepare(
        self, *, from_issue: bool = False, detailed: bool = False, months_before: int = 0
    ) -> Callable[[], Projected]:
        """Prepares the inputs and returns the rest of `run`, which another thread may call while the pricing goes on.

        `months_before` counts the policy months of earlier blocks, which together may be worth compiling for.
        """
        given = self.inputs(lambda one: inputs.discounts_of(one, self._pricing, self._since, from_issue))
        size, workload = len(self._count), months_before + self.policy_months
        return partial(_projected, self._kinds, size, workload, given, from_issue, detailed)

    def inputs(self, discounts_for: Callable[[Sequence[BestEstimate]], Discounts]) -> LoopInputs:
        """What a loop reads. The central scenario comes first, and then the one with margins, if there are any."""
        pricing, since = self._pricing, self._since
        scenarios = [
            inputs.scenario_of(assumptions, pricing, lives, since, self._inflated_for, discounts_for(assumptions))
            for assumptions, lives in zip(self._assumptions, self._lives, strict=True)
        ]
        terms = inputs.terms_of(pricing, since, self._count)
        return LoopInputs(terms, inputs.pricing_tables(pricing), self._treaties, scenarios)


def _projected(
    kinds: list[FlowKind],
    size: int,
    workload: int,
    given: LoopInputs,
    from_issue: bool,
    detailed: bool,
) -> Projected:
    terms, tables, treaties, scenarios = given
    end, cedes = PAST + np.max(terms.months - terms.months_done) + 1, treaties is not NO_TREATIES
    out = empty_output(len(scenarios), size, end + 12, cedes=cedes)
    loop_for(workload)(terms, tables, treaties, scenarios[0], scenarios[-1], out)
    for kind, totals in zip(FLOW_KINDS, out.flows, strict=False):
        if kind not in kinds and totals.any():
            raise RuntimeError(f"The loop gave {kind.name} on a basis that has no such flow.")
    for timing, totals in zip(TIMING_OF_ROW, out.flows, strict=True):
        # The loop files a claim by the middle of its whole month, but the first month's fall in what is left of it.
        if timing == "claim":
            totals[PAST : PAST + 2] = 0.0, totals[PAST : PAST + 2].sum()
    if not from_issue:
        out.flows[:, PAST] = 0.0
    detail = detail_of(terms, scenarios[0], out) if detailed else {}
    if detailed and cedes:
        detail |= ceded_detail_of(terms, treaties, out)
    out.flows[ROW.survival_benefits] += out.flows[ANNUITY_ROW]
    out.flows[CEDED_ROW.recoveries] += out.flows[CEDED_ROW.recoveries_at_start] + out.flows[CEDED_ROW.recoveries_at_end]
    rows = {kind.name: getattr(ROW, kind.name) for kind in kinds}
    ceded_rows = {kind.name: getattr(CEDED_ROW, kind.name) for kind in CEDED_KINDS if cedes}
    gross, risk_margin = _with_margin(out.values, rows)
    ceded, ceded_margin = _with_margin(out.ceded, {name: row for row, name in enumerate(ceded_rows)})
    flows = out.flows[[*rows.values(), *ceded_rows.values()], PAST:end].T.copy()
    return Projected(gross, out.timed / 12, risk_margin, flows, detail, ceded, 0.0 - ceded_margin, out.first_month)


def _with_margin(values: Floats, rows: dict[str, int]) -> tuple[dict[str, Floats], Floats]:
    """Returns the central present values of these rows, and what the margins add to their outgo less income."""
    central, margined = ({name: values[scenario, row] for name, row in rows.items()} for scenario in (0, -1))
    return central, net_outgo(margined) - net_outgo(central) if len(values) > 1 and rows else np.zeros(values.shape[2])


def _mortality_faults(pricing: Pricing, since: Elapsed, lives: list[LivesOnDate], open_rows: Bools) -> list[Fault]:
    if all(_are_well_covered(one, pricing.contracts.term) for one in lives):
        return []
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


def _are_well_covered(lives: LivesOnDate, term: Ints) -> bool:
    """Whether the tables plainly cover every life. They do in most blocks, which saves looking for each fault."""
    insured, years = lives.insured, lives.insured.lives.years
    has_rates = (term <= years.take(insured.first)).all() and (term <= years.take(short(insured.second))).all()
    return bool(has_rates and lives.first_now.min() > 0 and short(lives.second_now).min() > 0)


def _cannot_be_alive(lives: LivesOnDate, since: Elapsed) -> Bools:
    insured, years = lives.insured, lives.insured.lives.years
    first = (since.years >= years[insured.first]) | (lives.first_now <= 0)
    second = (since.years >= years[insured.second]) | (lives.second_now <= 0)
    return np.where(insured.to_last_death, first & second, first | second)
