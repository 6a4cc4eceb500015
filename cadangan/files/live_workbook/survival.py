"""The lives of a workbook, and the formula for the chance that a status lasts part of a year."""

from dataclasses import dataclass

import numpy as np

from cadangan.engine.arrays import Floats
from cadangan.engine.mortality import Law
from cadangan.engine.policies import NO_LIFE
from cadangan.engine.statuses import FirstDeath, LastDeath
from cadangan.engine.trajectory import Trajectory

_SURVIVAL = {"udd": "(1-S*Q)", "constant_force": "(1-Q)^S", "balducci": "(1-Q)/(1-Q+S*Q)"}
_LAW_SURVIVAL = "EXP(-law_multiplier*{rating}(law_a*{s}+law_b*law_c^{age}*(law_c^{s}-1)/LN(law_c)))"


@dataclass(frozen=True)
class Life:
    letter: str
    age: int
    sex: int
    years: int  # to its own table's end
    by_month: Floats  # [completed months, t]: the chance of living that far into the year


@dataclass(frozen=True)
class Status:
    """Lives that are covered together, with the engine's values for them at every duration to the table's end."""

    result: Trajectory
    suffix: str  # of its columns' keys; empty for the policy's own status
    lives: tuple[Life, ...]
    values: FirstDeath | LastDeath

    @property
    def mark(self) -> str:
        """For its columns' headings."""
        return f" ({self.suffix[1:]})" if self.suffix else ""

    @property
    def by_month(self) -> Floats:
        first, *others = (life.by_month for life in self.lives)
        return self.values.lasts(first, others[0] if others else np.ones_like(first))

    def survival(self, times: str) -> str:
        """p(s), where `times` is 1, a cell or a named column of moments after the year's start."""
        each = [life_survival(self.result, life, times) for life in self.lives]
        if isinstance(self.values, FirstDeath):
            return "*".join(each)
        return f"({{share_x}}*{each[0]}+{{share_y}}*{each[1]}*(1-{{alive_x}}*{each[0]}))"


def ends_on_last_death(result: Trajectory) -> bool:
    return result.by_survivor is not None


def life_survival(result: Trajectory, life: Life, times: str) -> str:
    basis, rate = result.basis, f"{{q{life.letter}}}"
    if isinstance(basis.mortality, Law):
        rating = "(1+extra_mortality)*" if result.policy.extra_mortality.item() else ""
        formula = _LAW_SURVIVAL.format(s=times, age=f"{{{life.letter}}}", rating=rating)
    elif times == "1":
        formula = f"(1-{rate})"
    else:
        formula = _SURVIVAL[basis.fractional_age].replace("S", times).replace("Q", rate)
    is_outlived = life.years < result.pricing.contracts.horizon.item()
    return f"({{t}}<{life.years})*{formula}" if is_outlived else formula


def statuses(result: Trajectory) -> list[Status]:
    """The policy's own and then, for a last survivor, each life alone and the two until the first death."""
    pricing, policy, contract = result.pricing, result.policy, result.pricing.contracts
    rates, t = contract.insured.lives, np.arange(contract.horizon.item() + 1)
    given = (
        ("x", policy.age.item(), policy.sex.item(), contract.insured.first.item()),
        ("y", policy.second_age.item(), policy.second_sex.item(), contract.insured.second.item()),
    )
    lives = tuple(
        Life(letter, age, sex, rates.years[index].item(), rates.by_month[:, rates.cells[index].take(t, mode="clip")])
        for letter, age, sex, index in given
        if age != NO_LIFE
    )
    own = Status(result, "", lives, pricing.at(t).status)
    if contract.first_alone is None or contract.second_alone is None:
        return [own]
    parts = (("_x", lives[:1], contract.first_alone), ("_y", lives[1:], contract.second_alone))
    return [
        own,
        *(
            Status(result, suffix, alive, FirstDeath(pricing.columns, place, t))
            for suffix, alive, place in (*parts, ("_xy", lives, contract.place))
        ),
    ]
