"""Totals are made and stored as nested JSON, in which every leaf adds up across chunks, and read as `Totals`."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any, Self

import numpy as np

from cadangan.engine import policies as codes
from cadangan.engine.arrays import Ints
from cadangan.engine.contracts import adjustment_note
from cadangan.engine.methods import METHOD_NAMES
from cadangan.engine.methods.pattern import FPT_INSTEAD, NET_LEVEL_INSTEAD
from cadangan.i18n import format_number
from cadangan.i18n import gettext as _
from cadangan.portfolio.results import ValuedPolicies

AGE_BAND = 10


@dataclass(frozen=True)
class MethodTotal:
    reserve: float
    floored: float
    negative: int
    fell_back_to_fpt: int
    fell_back_to_net_level: int


@dataclass(frozen=True)
class GroupTotal:
    policies: float
    sum_assured: float
    reserves: Mapping[str, float]  # by method

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        return cls(data["policies"], data["sum_assured"], by_method(data))


@dataclass(frozen=True)
class Totals:
    rows: Mapping[str, int]  # by state
    policies: float  # in force, like all that follows
    sum_assured: float
    adjusted: Mapping[str, int]  # rows, by the key that was cut short to fit
    methods: Mapping[str, MethodTotal]
    breakdowns: Mapping[str, Mapping[str, GroupTotal]]  # by what they group by, and then by group

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        methods = {name: MethodTotal(**total) for name, total in by_method(data["methods"]).items()}
        breakdowns = {
            key: {group: GroupTotal.from_json(sums) for group, sums in groups.items()}
            for key, groups in data.get("breakdowns", {}).items()
        }
        return cls(data["rows"], data["policies"], data["sum_assured"], data["adjusted"], methods, breakdowns)

    def warnings(self) -> list[str]:
        message = _("%(note)s Rows affected: %(count)s.")
        return [
            message % {"note": adjustment_note(key), "count": format_number(count, 0)}
            for key, count in self.adjusted.items()
        ]


def by_method(data: Mapping[str, Any]) -> dict[str, Any]:
    """In the methods' own order: the database does not keep the order of keys."""
    return {name: data[name] for name in METHOD_NAMES if name in data}


def totals_json(valued: ValuedPolicies) -> dict[str, Any]:
    book, values = valued.book, valued.values
    in_force = values.state == codes.IN_FORCE
    held = book.count * in_force
    return {
        "rows": dict(zip(codes.STATES, np.bincount(values.state, minlength=len(codes.STATES)).tolist(), strict=True)),
        "policies": float(held.sum()),
        "sum_assured": float((held * book.policies.sum_assured).sum()),
        "adjusted": dict(values.adjusted),
        "methods": {
            name: {
                "reserve": float(reserves.sum()),
                "floored": float(np.maximum(reserves, 0).sum()),
                "negative": int(np.count_nonzero(reserves < 0)),
                "fell_back_to_fpt": int(np.count_nonzero(in_force & (fallback == FPT_INSTEAD))),
                "fell_back_to_net_level": int(np.count_nonzero(in_force & (fallback == NET_LEVEL_INSTEAD))),
            }
            for name, reserves, fallback in zip(METHOD_NAMES, values.reserves, values.fallback, strict=True)
        },
    }


def breakdowns_json(valued: ValuedPolicies) -> dict[str, Any]:
    """The policies in force by product, sex, age at issue and issue year."""
    rows = np.flatnonzero(valued.values.state == codes.IN_FORCE)
    book = valued.book.take(rows)
    amounts = {"policies": book.count, "sum_assured": book.count * book.policies.sum_assured}
    amounts |= dict(zip(METHOD_NAMES, valued.values.reserves[:, rows], strict=True))

    def grouped(group: Ints, key: Callable[[Any], str]) -> dict[str, Any]:
        sums = {name: np.bincount(group, weights=amount) for name, amount in amounts.items()}
        present = np.flatnonzero(np.bincount(group)).tolist()
        return {key(code): {name: float(column[code]) for name, column in sums.items()} for code in present}

    lives = np.where(book.policies.second_sex == codes.NO_LIFE, book.policies.sex, len(codes.SEXES))
    return {
        "product": grouped(book.policies.product, codes.PRODUCTS.__getitem__),
        "sex": grouped(lives, (*codes.SEXES, "joint").__getitem__),
        "age_band": grouped(book.policies.age // AGE_BAND * AGE_BAND, str),
        "issue_year": grouped(book.issue_date.astype("datetime64[Y]").astype(np.int64) + 1970, str),
    }


def add_up(parts: Sequence[Any]) -> Any:
    """Sum like-shaped JSON leaf by leaf. Sums are exactly rounded, so their order does not matter."""
    if not parts or isinstance(parts[0], dict):
        keys = dict.fromkeys(key for part in parts for key in part)
        return {key: add_up([part[key] for part in parts if key in part]) for key in keys}
    if isinstance(parts[0], list):
        return [math.fsum(column) for column in zip_longest(*parts, fillvalue=0.0)]
    return sum(parts) if all(isinstance(part, int) for part in parts) else math.fsum(parts)
