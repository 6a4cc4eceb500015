"""Writes the tuples of figures as JSON objects, without what is at its default, and reads them back."""

from collections.abc import Mapping
from typing import Any, TypeVar

from cadangan.psak117.parts import Parts
from cadangan.psak117.roll import Balances, Inputs, Steps

_Figures = TypeVar("_Figures", Balances, Inputs, Steps)


def figures_json(figures: _Figures) -> dict[str, Any]:
    return {name: value for name, value in figures._asdict().items() if value != figures._field_defaults[name]}


def figures_from_json(kind: type[_Figures], data: Mapping[str, Any]) -> _Figures:
    read: dict[str, Any] = {name: Parts(*one) if isinstance(one, list | tuple) else one for name, one in data.items()}
    return kind(**read)
