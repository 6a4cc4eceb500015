"""What a valid `basis` object says at a glance. It keeps the tables' names and needs no rates."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self


@dataclass(frozen=True)
class NamedTables:
    male: str
    female: str | None = None  # None if both sexes are in the one table


@dataclass(frozen=True)
class NamedLaw:
    law: str
    parameters: Mapping[str, float]


def named_mortality(data: Any) -> NamedTables | NamedLaw:
    if isinstance(data, str):
        return NamedTables(data)
    if "law" in data:
        return NamedLaw(data["law"], {key: data[key] for key in "ABc" if key in data})
    return NamedTables(data["male"], data["female"])


@dataclass(frozen=True)
class Outline:
    mortality: NamedTables | NamedLaw
    interest: float

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        return cls(named_mortality(data["mortality"]), data["interest"])
