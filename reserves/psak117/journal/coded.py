"""A close's journal on the company's account codes."""

from functools import cached_property
from typing import NamedTuple

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from cadangan.movement.roll_forward import portfolio_label
from cadangan.problems import conflict
from cadangan.psak117.journal import ACCOUNTS, AccountCodes, journal_of, opening_journal_of
from reserves.psak117.statements.report import CloseReport


class Unmapped(NamedTuple):
    account: str
    portfolios: list[str]

    @property
    def label(self) -> str:
        return account_label(self.account)

    @property
    def places(self) -> str:
        return ", ".join(map(portfolio_label, self.portfolios))


class CodedJournal:
    """A signed close keeps the codes that it was signed with, unless the reader asks for today's."""

    def __init__(self, report: CloseReport, *, takes_todays_codes: bool = False, is_opening: bool = False) -> None:
        """With `is_opening` it is the entry that starts the books, which only the first close has."""
        if not report.is_current:
            raise conflict(" ".join([_("This close is not up to date, so it has no journal."), *report.link.why]))
        self.report, self.is_opening = report, is_opening
        self.is_first = report.summary.old_date == report.chain.opening.date
        if is_opening and not self.is_first:
            raise conflict(_("Only the first close has the opening entry."))
        self.journal = (opening_journal_of if is_opening else journal_of)(report.summary)
        self.today = AccountCodes.from_json(report.chain.opening.account_codes)
        kept = report.close.account_codes
        self.signed = None if kept is None else AccountCodes.from_json(kept)
        self.takes_todays_codes = takes_todays_codes

    @property
    def title(self) -> str:
        if not self.is_opening:
            return self.report.title
        return _("Opening entry, %(date)s") % {"date": date_format(self.journal.date)}

    def code(self, portfolio: str, account: str) -> str:
        """Gives a line's code, or "". An account that had none when the close was signed takes today's."""
        kept = self.signed.code(portfolio, account) if self.signed and not self.takes_todays_codes else ""
        return kept or self.today.code(portfolio, account)

    @cached_property
    def _posted_to(self) -> list[tuple[str, str]]:
        return [(one.portfolio, one.account) for one in self.journal.balances if one.debits or one.credits]

    @cached_property
    def unmapped(self) -> list[Unmapped]:
        """The accounts that have lines but no code."""
        missing = [place for place in self._posted_to if not self.code(*place)]
        found = (Unmapped(name, [portfolio for portfolio, own in missing if own == name]) for name in ACCOUNTS)
        return [one for one in found if one.portfolios]

    @cached_property
    def _codes_when_signed(self) -> list[str]:
        """Lists what each code of this journal was at the signature, if it is another today."""
        pairs = ((self.signed.code(*place), self.today.code(*place)) for place in self._posted_to if self.signed)
        return [was for was, now in pairs if was != now]

    @property
    def codes_have_changed(self) -> bool:
        return any(self._codes_when_signed)

    @property
    def notices(self) -> list[str]:
        """Says how the codes stand to those that the close was signed with."""
        found = []
        if self.codes_have_changed and self.takes_todays_codes:
            found.append(_("This journal has today's account codes, and not those that the close was signed with."))
        elif self.codes_have_changed:
            found.append(
                _("Account codes have changed since the close was signed. This journal keeps the signed ones.")
            )
        if "" in self._codes_when_signed:
            found.append(_("Some accounts had no code when the close was signed. They have today's codes."))
        return found


def account_label(account: str) -> str:
    return _(ACCOUNTS[account].label)
