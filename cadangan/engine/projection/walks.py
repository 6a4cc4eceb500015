"""Projects a block of policies only as far as a date: once as expected, and once with nobody dying or lapsing.

These are two scenarios of the usual loop. Their discount factors are 1 up to the stop and 0 after it, so the present
values that it gives are the sums of the flows.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from cadangan.engine.arrays import Floats, distinct, groups
from cadangan.engine.assumptions.basis import Basis
from cadangan.engine.assumptions.best_estimate import BestEstimate
from cadangan.engine.contracts.dates import Elapsed
from cadangan.engine.contracts.fitted import months_of_cover
from cadangan.engine.contracts.insured import insured_by
from cadangan.engine.flow_kinds import CEDED_KINDS
from cadangan.engine.premiums.pricing import Pricing
from cadangan.engine.projection import inputs, layout
from cadangan.engine.projection.compiled import loop_for
from cadangan.engine.projection.inputs import Discounts, LivesOnDate
from cadangan.engine.projection.layout import PAST, ROW, LoopInputs, Output, Scenario, Stop, records
from cadangan.engine.projection.running import central_assumptions
from cadangan.engine.projection.treaty_inputs import NO_TREATIES, ceding_of

_SPARE_MONTHS = 1  # what is paid at a month's end is filed under the next month
_ONE: Any = np.ones(1)  # a column of `records` that serves every policy


class Walk(NamedTuple):
    """What comes of one policy between its start and its stop."""

    flows: dict[str, Floats]  # by the name of their kind, not discounted
    ceded: dict[str, Floats]  # the same for the ceded kinds, with no default; empty if no tariff has a treaty
    died: Floats  # the share that has died
    lapsed: Floats
    coverage_units: Floats  # of a policy that stays in force
    death_benefit: Floats  # in the month of the stop
    sum_at_risk: Floats  # the part of that benefit which is not saved; 0 unless the policy is ceded
    death_recovery: Floats  # what the reinsurer pays of that benefit


class Walker:
    """Builds the inputs of a block's walks from `since` to `until` at the latest.

    The policies must be in force at `since`, with monthly timing. Each counts as one, whatever its row's count.
    """

    def __init__(
        self,
        pricing: Pricing,
        tariffs: Sequence[Basis],
        since: Elapsed,
        until: Elapsed,
        inflated_for: Floats,
        *,
        from_issue: bool,
    ) -> None:
        self._pricing, self._since, self._until = pricing, since, until
        self._inflated_for, self._from_issue, self._central = inflated_for, from_issue, central_assumptions(tariffs)
        contracts = pricing.contracts
        self._months, end_year = months_of_cover(contracts), np.minimum(until.years + 1, contracts.term)
        self.width = PAST + int((12 * end_year - since.all_months).max()) + _SPARE_MONTHS
        self.policy_months = int((self._months - since.all_months).sum())
        treaties = ceding_of(contracts.policies, tariffs, may_default=False).treaties
        self._shared = inputs.terms_of(pricing, since, _ONE, end_year), inputs.pricing_tables(pricing), treaties

    def expected_and_staying(self, stop: Elapsed) -> LoopInputs:
        """The expected walk, and that of a policy which stays in force until `stop`. Neither is discounted."""
        lives = self._lives(self._central)
        expected, staying = (self._scenario(self._central, lives, at, self._counted(at)) for at in (self._until, stop))
        return LoopInputs(*self._shared, [expected, _without_exits(staying)])

    def discounted_to_issue(self, v: Floats) -> LoopInputs:
        """The expected walk from issue, and the same with margins, discounted at each policy's v a month."""
        until, counted = self._until, self._counted(self._until)
        examples, row = groups(v, counted.row, until.all_months, until.month_fraction)
        own, last = counted.row[examples], until.all_months[examples, None]
        ahead, v = np.maximum(np.arange(self.width) - PAST, 0), v[examples, None]
        middle = ahead + np.where(ahead == last, until.month_fraction[examples, None], 1.0) / 2
        discounts = Discounts(row, counted.at_start[own] * v**ahead, counted.at_middle[own] * v**middle)
        both = self._central, [one.with_margins for one in self._central]
        return LoopInputs(*self._shared, [self._scenario(one, self._lives(one), until, discounts) for one in both])

    def _lives(self, assumptions: Sequence[BestEstimate]) -> LivesOnDate:
        return inputs.lives_on_date(insured_by(self._pricing.contracts.policies, assumptions), self._since)

    def _scenario(
        self, assumptions: Sequence[BestEstimate], lives: LivesOnDate, at: Elapsed, discounts: Discounts
    ) -> Scenario:
        then = inputs.lives_on_date(lives.insured, at)
        stop = records(
            Stop,
            months_done=np.minimum(at.all_months, self._months),
            month_fraction=at.month_fraction,
            first_then=then.first_now,
            second_then=then.second_now,
        )
        scenario = inputs.scenario_of(assumptions, self._pricing, lives, self._since, self._inflated_for, discounts)
        return scenario._replace(stops=stop)

    def _counted(self, at: Elapsed) -> Discounts:
        """Factors of 1 for all that is due up to the start of the month of the stop, and for that month's deaths."""
        spans, row = distinct(np.minimum(at.all_months, self._months) - self._since.all_months, self.width)
        ahead = np.arange(self.width) - PAST
        at_middle = ((ahead >= 0) & (ahead <= spans[:, None])).astype(float)
        return Discounts(row, at_middle * (self._from_issue | (ahead > 0)), at_middle)


def walks(
    pricing: Pricing,
    tariffs: Sequence[Basis],
    since: Elapsed,
    stops: tuple[Elapsed, Elapsed],
    inflated_for: Floats,
    *,
    from_issue: bool,
) -> tuple[Walk, Walk]:
    """Returns the expected walk to the first stop, and that of a policy which stays in force until the second.

    The second stop may not come after the first.
    """
    walker = Walker(pricing, tariffs, since, stops[0], inflated_for, from_issue=from_issue)
    terms, tables, treaties, scenarios = walker.expected_and_staying(stops[1])
    out = layout.empty_output(2, len(since.years), walker.width, cedes=treaties is not NO_TREATIES, stops=True)
    loop_for(walker.policy_months)(terms, tables, treaties, *scenarios, out)
    return _walk(out, 0), _walk(out, 1)


def _walk(out: Output, number: int) -> Walk:
    ceded = {kind.name: flows for kind, flows in zip(CEDED_KINDS, out.ceded[number], strict=False)}
    return Walk(dict(zip(ROW._fields, out.values[number], strict=True)), ceded, *out.at_stop[number])


def _without_exits(scenario: Scenario) -> Scenario:
    return scenario._replace(
        starts=scenario.starts._replace(first_now=_ONE, second_now=_ONE),
        stops=scenario.stops._replace(first_then=_ONE, second_then=_ONE),
        survival=np.ones_like(scenario.survival),
        lapse_rates=np.full_like(scenario.lapse_rates, layout.NO_LAPSES),
    )
