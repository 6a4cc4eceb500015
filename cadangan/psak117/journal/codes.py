"""The company's own codes for the journal's accounts: one for all portfolios, unless a portfolio has its own."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

from cadangan.engine.assumptions.basis import plan_key
from cadangan.i18n import gettext as _
from cadangan.problems import InputError, Problem, choices_hint, printable
from cadangan.psak117.journal.chart import ACCOUNTS

LONGEST_CODE = 60
EXAMPLE_CODES = {
    "default": {
        "cash": "1190",
        "held_cash": "1191",
        "receivable": "1210",
        "held_remaining": "1310",
        "held_loss": "1311",
        "held_allowance": "1319",
        "held_incurred": "1320",
        "held_other_reserves": "1330",
        "remaining": "2110",
        "loss": "2111",
        "incurred": "2120",
        "payable": "2130",
        "other_reserves": "2140",
        "held_payable": "2210",
        "transition": "3210",
        "oci": "3310",
        "held_oci": "3320",
        "revenue": "4110",
        "expenses": "5110",
        "held_premiums": "5210",
        "held_recoveries": "5220",
        "held_default": "5230",
        "finance": "6110",
        "held_finance": "6120",
        "rounding": "7990",
    }
}


@dataclass(frozen=True)
class AccountCodes:
    default: Mapping[str, str] = field(default_factory=dict)  # by account
    portfolios: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # by portfolio, and then by account

    def code(self, portfolio: str, account: str) -> str:
        """Gives the code that a line is posted to, or "" if it has none."""
        return self.own(portfolio).get(account) or self.default.get(account, "")

    def own(self, portfolio: str) -> Mapping[str, str]:
        return self._by_key.get(plan_key(portfolio), {})

    @cached_property
    def _by_key(self) -> dict[str, Mapping[str, str]]:
        return {plan_key(name): codes for name, codes in self.portfolios.items()}

    def to_json(self) -> dict[str, Any]:
        return {"default": dict(self.default), "portfolios": {name: dict(own) for name, own in self.portfolios.items()}}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        return cls(data.get("default", {}), data.get("portfolios", {}))


def parse_codes(default: object, by_portfolio: object, portfolios: list[str]) -> AccountCodes:
    """Checks codes as a user gives them. An empty code is left out, and each portfolio must be among `portfolios`."""
    problems: list[Problem] = []
    spellings, own = {plan_key(name): name for name in portfolios}, {}
    shared = _codes(default, "default", problems)
    if not isinstance(by_portfolio, dict):
        raise InputError([*problems, Problem("portfolios", _("Give an object with the codes of each portfolio."))])
    for given, codes in by_portfolio.items():
        place = f"portfolios.{printable(given)}"
        if (name := spellings.get(plan_key(given))) is None:
            hint = choices_hint(given, map(printable, spellings.values()))
            problems.append(Problem(place, f"{_('No plan or policy is in a portfolio of this name.')} {hint}"))
        elif name in own:
            problems.append(Problem(place, _("This portfolio is given twice. Keep one.")))
        else:
            own[name] = _codes(codes, place, problems)
    if problems:
        raise InputError(problems)
    return AccountCodes(shared, {name: codes for name, codes in own.items() if codes})


def code_problem(code: object) -> str:
    """Says why this cannot be a code, if it cannot. A number is refused, since it would lose its leading zeros."""
    if isinstance(code, str) and len(code.strip()) <= LONGEST_CODE and code.strip().isprintable():
        return ""
    return _("Give the code as text, in at most %(most)s letters, digits and signs.") % {"most": LONGEST_CODE}


def _codes(given: object, place: str, problems: list[Problem]) -> dict[str, str]:
    if not isinstance(given, dict):
        problems.append(Problem(place, _("Give an object with a code for each account.")))
        return {}
    found = {}
    for account, code in given.items():
        if account not in ACCOUNTS:
            message = f"{_('The journal has no such account.')} {choices_hint(account, ACCOUNTS)}"
            problems.append(Problem(f"{place}.{printable(account)}", message))
        elif problem := code_problem(code):
            problems.append(Problem(f"{place}.{account}", problem))
        elif code.strip():
            found[account] = code.strip()
    return found
