"""The study basis of Utami et al., who stretch Balducci's one-year formula over the whole term."""

from dataclasses import replace

import numpy as np

from cadangan.engine.arrays import Floats
from cadangan.engine.columns import Cohorts, build_columns
from cadangan.engine.lives import lives_from_rates
from cadangan.engine.present_values import PresentValues
from cadangan.engine.pricing import Pricing


def stretched(pricing: Pricing) -> tuple[Pricing, PresentValues]:
    """One policy's pricing, and its values at durations 0..n. Each duration is a cohort with rates of its own."""
    basis, contracts, cohorts = pricing.basis, pricing.contracts, pricing.columns.cohorts
    years, durations = np.arange(contracts.horizon.item()), np.arange(contracts.term.item() + 1)

    def seen_from_each_duration(life: int) -> list[Floats]:
        rates = 1 - basis.lives.survival(basis.lives.cells[life, durations], 1.0)
        return [q / (1 + np.maximum(years - t, 0) * q) for t, q in enumerate(rates)]

    paths = seen_from_each_duration(cohorts.first.item()) + seen_from_each_duration(cohorts.second.item())
    by_duration = Cohorts(durations, durations + len(durations), cohorts.frequency.repeat(len(durations)))
    lives = lives_from_rates(paths, basis.fractional_age)
    columns = build_columns(lives, by_duration, basis.interest, basis.death_timing)
    values = PresentValues(columns, replace(contracts, cohort=durations), basis.expenses, durations)
    return Pricing(basis, columns, contracts), values
