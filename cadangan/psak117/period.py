"""A settled period, from which the statements, the journal and every trace of a figure follow."""

import datetime
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, Self

from cadangan.movement.roll_forward import Difference
from cadangan.portfolio.liability import Line
from cadangan.psak117.findings import Finding
from cadangan.psak117.groups import Group
from cadangan.psak117.lines import LINES, MOVEMENTS
from cadangan.psak117.parts import NOTHING, Parts
from cadangan.psak117.roll import Balances, Inputs, Recovered, Steps, balance_lines
from cadangan.psak117.stored import figures_from_json, figures_json

HALF_A_SEN = 0.005


@dataclass(frozen=True)
class GroupPeriod:
    """One group's period, or one twin's. At the opening nothing moves, and both balances are the same."""

    group: Group
    opening: Balances
    closing: Balances
    movements: Mapping[str, float] = field(default_factory=dict)  # read these through `lines`
    inputs: Inputs = field(default_factory=Inputs)
    steps: Steps = field(default_factory=Steps)
    from_ledger: Parts = NOTHING  # what `inputs.actual` has beyond its policies' own flows
    recovered_share: float = 0.0  # a twin's ρ
    recovered: Recovered | None = None  # a twin's: ρ times its group's losses
    units_by_band: tuple[float, ...] = ()  # the coverage units remaining, as in UNITS_BY_BAND
    policies: float = 0.0  # in force on the new date; a twin has its group's
    new_policies: float = 0.0
    booked: float = 0.0  # the valuation's booked reserve without top-ups, or a twin's reinsurance asset

    @cached_property
    def lines(self) -> dict[str, float]:
        """Every one of LINES."""
        moved = {line: self.movements.get(line, 0.0) for line in MOVEMENTS}
        return moved | balance_lines(self.closing, self.group.model)

    @cached_property
    def opening_lines(self) -> dict[str, float]:
        """Every one of BALANCES, at the start of the period."""
        return balance_lines(self.opening, self.group.model)

    def to_json(self) -> dict[str, Any]:
        return {
            "group": self.group._asdict(),
            "opening": figures_json(self.opening),
            "closing": figures_json(self.closing),
            "movements": dict(self.movements),
            "inputs": figures_json(self.inputs),
            "steps": figures_json(self.steps),
            "from_ledger": self.from_ledger,
            "recovered_share": self.recovered_share,
            "recovered": self.recovered,
            "units_by_band": self.units_by_band,
            "policies": self.policies,
            "new_policies": self.new_policies,
            "booked": self.booked,
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        return cls(
            Group(**data["group"]),
            figures_from_json(Balances, data["opening"]),
            figures_from_json(Balances, data["closing"]),
            data["movements"],
            figures_from_json(Inputs, data["inputs"]),
            figures_from_json(Steps, data["steps"]),
            Parts(*data["from_ledger"]),
            data["recovered_share"],
            data["recovered"] and Recovered(*data["recovered"]),
            tuple(data["units_by_band"]),
            data["policies"],
            data["new_policies"],
            data["booked"],
        )


class PortfolioBalances(NamedTuple):
    """What a portfolio holds on one date beside its groups."""

    outstanding: float = 0.0  # its liability for incurred claims
    ceded_outstanding: float = 0.0
    others: tuple[Line, ...] = ()  # receivables, payables and other reserves, with the signs of the whole liability
    booked: float = 0.0  # the valuation's booked reserve with its top-ups
    top_ups: float = 0.0  # the part of `booked` that is in no group

    def to_json(self) -> dict[str, Any]:
        return self._asdict()

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        return cls(**{**data, "others": tuple(Line(*line) for line in data["others"])})


class PortfolioPeriod(NamedTuple):
    opening: PortfolioBalances
    closing: PortfolioBalances


@dataclass(frozen=True)
class SettledPeriod:
    """A close, or the opening, which has the same date at both ends."""

    old_date: datetime.date
    date: datetime.date
    groups: tuple[GroupPeriod, ...]  # by name, with each twin after its group
    portfolios: Mapping[str, PortfolioPeriod]  # by name: each that has a group or a balance
    differences: tuple[Difference, ...] = ()  # of the ledger from the extracts
    findings: tuple[Finding, ...] = ()
    allocated: tuple[str, ...] = ()  # the portfolios under premium allocation, which may have balances but no group

    @property
    def is_opening(self) -> bool:
        return self.old_date == self.date

    def rows(self) -> Iterator[tuple[datetime.date, str, str, float]]:
        """Lists the date, group, line and amount of every line of each group that has any figure."""
        for one in self.groups:
            if any(abs(amount) >= HALF_A_SEN for amount in one.lines.values()):
                yield from ((self.date, one.group.name, line, one.lines[line] + 0.0) for line in LINES)

    def to_json(self) -> dict[str, Any]:
        return {
            "old_date": self.old_date.isoformat(),
            "date": self.date.isoformat(),
            "groups": [group.to_json() for group in self.groups],
            "portfolios": [[name, *(end.to_json() for end in ends)] for name, ends in self.portfolios.items()],
            "differences": self.differences,
            "findings": [finding.to_json() for finding in self.findings],
            "allocated": self.allocated,
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        return cls(
            datetime.date.fromisoformat(data["old_date"]),
            datetime.date.fromisoformat(data["date"]),
            tuple(map(GroupPeriod.from_json, data["groups"])),
            {name: PortfolioPeriod(*map(PortfolioBalances.from_json, ends)) for name, *ends in data["portfolios"]},
            tuple(Difference(*one) for one in data["differences"]),
            tuple(map(Finding.from_json, data["findings"])),
            tuple(data["allocated"]),
        )
