"""Formulas written once and shown twice: in actuarial notation, and with a policy's own numbers."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from django.utils.safestring import SafeString, mark_safe

from cadangan.engine.policies import CONTINUOUS, NO_LIFE
from cadangan.engine.trajectory import Trajectory
from cadangan.i18n import format_number

_FACTOR_DECIMALS = 10


class Term(NamedTuple):
    symbol: str  # HTML made here, never from users' text
    value: float
    decimals: int = 2

    @property
    def shown(self) -> str:
        return format_number(self.value, self.decimals)


def factor(symbol: str, value: float) -> Term:
    return Term(symbol, value, len(f"{value:.{_FACTOR_DECIMALS}f}".rstrip("0").partition(".")[2]))


@dataclass(frozen=True)
class Line:
    title: str
    formula: SafeString | str = ""
    numbers: str = ""
    remark: str = ""


def equation(title: str, left: str, right: str, terms: Mapping[str, Term], remark: str = "") -> Line:
    """`left` is the key of a term, and `right` a formula with terms in braces."""
    terms = {key: term for key, term in terms.items() if key == left or f"{{{key}}}" in right}
    symbols = right.format_map({key: term.symbol for key, term in terms.items()})
    numbers = {key: f"({term.shown})" if term.shown.startswith("-") else term.shown for key, term in terms.items()}
    substituted = right.replace("·", " × ").format_map(numbers)
    result = "" if substituted == numbers[left] else f" = {terms[left].shown}"
    return Line(title, mark_safe(f"{terms[left].symbol} = {symbols}"), f"= {substituted}{result}", remark)


class Symbols:
    """The symbols for one policy's lives, premium frequency and claim timing."""

    def __init__(self, result: Trajectory) -> None:
        policy, frequency = result.policy, result.policy.premium_frequency.item()
        self._lives = ("x",) if policy.second_age == NO_LIFE else ("x", "y")
        self._annuity = {1: "ä", CONTINUOUS: "ā"}.get(frequency, f"ä<sup>({frequency})</sup>")
        self._insurance = "Ā" if result.basis.death_timing == "moment" else "A"

    def lives(self, t: int) -> str:
        return ":".join(f"{life}+{t}" if t else life for life in self._lives)

    def _for_years(self, t: int, until: int) -> str:
        return f'<sub>{self.lives(t)}:<span class="angle">{max(until - t, 0)}</span></sub>'

    def annuity(self, t: int, until: int) -> str:
        return self._annuity + self._for_years(t, until)

    def annuity_due(self, t: int, until: int) -> str:
        return "ä" + self._for_years(t, until)

    def insurance(self, t: int, until: int) -> str:
        return f'{self._insurance}<sup class="above">1</sup>{self._for_years(t, until)}'

    def endowment(self, t: int, until: int) -> str:
        return f"<sub>{until - t}</sub>E<sub>{self.lives(t)}</sub>"

    def whole_life_premium(self, t: int, years: int | str = "") -> str:
        return f"<sub>{years}</sub>P<sub>{self.lives(t)}</sub>"

    @staticmethod
    def reserve(t: int) -> str:
        return f"<sub>{t}</sub>V"
