"""A period's journal, in whole sen, so that it balances exactly however large its amounts are."""

import datetime
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from cadangan.i18n import gettext as _
from cadangan.problems import conflict, printable
from cadangan.psak117.journal.chart import ACCOUNTS, ENTRIES, OPENING_OCI, ROUNDING, TRANSITION
from cadangan.psak117.statements import Summary
from cadangan.psak117.statements.terms import CONTRACTS, ENDS, HELD, OPENING, REINSURANCE, Amounts

_FLOAT_ERROR = 1e-11  # of a portfolio's largest amount; a difference beyond that is a fault, and not rounding
_Entry = tuple[str, str, str, int]  # its name, the accounts to debit and to credit, and its amount in sen
_Held = Mapping[str, tuple[int, int]]  # the opening and the closing balance of each account of the balance sheet


class JournalLine(NamedTuple):
    """A debit or a credit, in sen. The other of the two is 0."""

    portfolio: str
    number: int  # of its entry, counted through the whole journal
    entry: str  # one of ENTRY_LABELS
    account: str  # one of ACCOUNTS
    debit: int
    credit: int


class Balance(NamedTuple):
    """One portfolio's account through the period, in sen. A credit balance is negative."""

    portfolio: str
    account: str
    opening: int
    debits: int
    credits: int
    closing: int


class Journal(NamedTuple):
    old_date: datetime.date
    date: datetime.date
    lines: list[JournalLine]
    balances: list[Balance]  # an account that is not in the balance sheet opens at 0

    @property
    def debits(self) -> int:
        return sum(line.debit for line in self.lines)

    @property
    def credits(self) -> int:
        return sum(line.credit for line in self.lines)


def in_sen(amount: float) -> int:
    return round(Fraction(amount) * 100)


def from_sen(sen: int) -> Decimal:
    """Gives the exact amount, with two decimals.

    >>> from_sen(-123456789012345678)
    Decimal('-1234567890123456.78')
    """
    return Decimal(f"{sen}e-2")


def journal_of(summary: Summary) -> Journal:
    """Makes the entries that take each portfolio's opening balances to its closing ones."""
    journal = Journal(summary.old_date, summary.date, [], [])
    for portfolio, amounts in summary.portfolios.items():
        opening, closing = (_balance_sheet(amounts, end) for end in ENDS)
        held = {account: (opening[account], closing[account]) for account in opening}
        _post(journal, portfolio, _entries(portfolio, amounts, held), held)
    return journal


def opening_journal_of(summary: Summary) -> Journal:
    """Makes the entries that put a period's opening balances into empty books, each against equity."""
    journal = Journal(summary.old_date, summary.old_date, [], [])
    for portfolio, amounts in summary.portfolios.items():
        held = _balance_sheet(amounts, OPENING) | {name: in_sen(one.of(amounts)) for name, one in OPENING_OCI.items()}
        _post(journal, portfolio, ((OPENING, account, TRANSITION, sen) for account, sen in held.items() if sen), {})
    return journal


def _post(journal: Journal, portfolio: str, entries: Iterable[_Entry], held: _Held) -> None:
    own = []
    first = journal.lines[-1].number + 1 if journal.lines else 1
    for number, (entry, debit, credit, sen) in enumerate(entries, first):
        debit, credit = (debit, credit) if sen > 0 else (credit, debit)
        own.append(JournalLine(portfolio, number, entry, debit, abs(sen), 0))
        own.append(JournalLine(portfolio, number, entry, credit, 0, abs(sen)))
    journal.lines.extend(own)
    journal.balances.extend(_balances(portfolio, held, own))


def _balance_sheet(amounts: Amounts, end: str) -> dict[str, int]:
    """Gives each account's balance. Remaining coverage takes the odd sen, so that they add up to the balance sheet."""
    held = {name: in_sen(one.balance(end).of(amounts)) for name, one in ACCOUNTS.items() if one.balance}
    for account, whole in (("remaining", -CONTRACTS.whole(end)), ("held_remaining", REINSURANCE.whole(end))):
        same_side = (sen for name, sen in held.items() if name.startswith(HELD) == account.startswith(HELD))
        held[account] += in_sen(whole.of(amounts)) - sum(same_side)
    return held


def _entries(portfolio: str, amounts: Amounts, held: _Held) -> Iterator[_Entry]:
    """Yields an entry for each movement, and last one for each account's rounding."""
    posted: Counter[str] = Counter()
    for entry in ENTRIES:
        if sen := in_sen(entry.terms.of(amounts)):
            posted[entry.debit] += sen
            posted[entry.credit] -= sen
            yield entry.name, entry.debit, entry.credit, sen
    most = len(ENTRIES) + in_sen(_FLOAT_ERROR * max(map(abs, amounts.values()), default=0.0))
    for account, (opening, closing) in held.items():
        if abs(left := closing - opening - posted[account]) > most:
            message = _("There is no journal: in “%(portfolio)s”, the movements of “%(account)s” miss its balance.")
            raise conflict(message % {"portfolio": printable(portfolio), "account": _(ACCOUNTS[account].label)})
        if left:
            yield ROUNDING, account, ROUNDING, left


def _balances(portfolio: str, held: _Held, lines: list[JournalLine]) -> Iterator[Balance]:
    for account in ACCOUNTS:
        own = [line for line in lines if line.account == account]
        debits, credits = sum(line.debit for line in own), sum(line.credit for line in own)
        opening, closing = held.get(account, (0, debits - credits))
        if own or opening:
            yield Balance(portfolio, account, opening, debits, credits, closing)
