"""The form of account codes: those of all portfolios, or one portfolio's own."""

from typing import Any

from django import forms
from django.utils.translation import gettext as _

from actuarial.web.forms import QuickInput
from cadangan.engine.assumptions.basis import plan_key
from cadangan.problems import Problem
from cadangan.psak117.journal import ACCOUNTS, AccountCodes
from cadangan.psak117.statements.terms import HELD
from reserves.psak117.journal.coded import account_label


class CodesForm(forms.Form):
    seen = forms.CharField(widget=forms.HiddenInput)

    def __init__(self, data: Any, codes: AccountCodes, portfolio: str | None, version: str) -> None:
        own = codes.default if portfolio is None else codes.own(portfolio)
        super().__init__(data, initial={**own, "seen": version})
        self.codes, self.portfolio = codes, portfolio
        for account in ACCOUNTS:
            shared = None if portfolio is None else codes.default.get(account)
            widget = QuickInput({"placeholder": shared, "spellcheck": "false"})
            self.fields[account] = forms.CharField(label=account_label(account), required=False, widget=widget)

    @property
    def parts(self) -> list[tuple[str, list[forms.BoundField]]]:
        return [
            (title, [self[account] for account in ACCOUNTS if account.startswith(HELD) == is_held])
            for title, is_held in ((_("Contracts issued"), False), (_("Reinsurance held"), True))
        ]

    def all_codes(self) -> tuple[dict[str, str], dict[str, Any]]:
        """Gives the codes of all portfolios and those of each, with what was typed in place of what it replaces."""
        typed = {account: self.cleaned_data[account] for account in ACCOUNTS}
        if self.portfolio is None:
            return typed, self.codes.to_json()["portfolios"]
        others = {
            name: own for name, own in self.codes.portfolios.items() if plan_key(name) != plan_key(self.portfolio)
        }
        return dict(self.codes.default), others | {self.portfolio: typed}

    def field_of(self, problem: Problem) -> str:
        return (problem.field or "").rpartition(".")[2]
