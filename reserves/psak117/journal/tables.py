"""The journal's tables. Their amounts are exact decimals, so a page shows every sen of the largest."""

from collections import defaultdict
from collections.abc import Iterable

from django.utils.translation import gettext as _

from cadangan.movement.roll_forward import portfolio_label
from cadangan.psak117.journal import ACCOUNTS, ENTRY_LABELS, from_sen
from cadangan.psak117.journal.posting import Balance
from reserves.psak117.journal.coded import CodedJournal, account_label
from reserves.report.tables import BLANK, Cell, ReportTable, Row

_NO_AMOUNT = Cell(None)


def code_or_warning(coded: CodedJournal, portfolio: str, account: str) -> str:
    return coded.code(portfolio, account) or _("NO CODE")


def _text(text: str) -> Cell:
    return Cell(text, kind="text")


def _amounts(*sen: int) -> list[Cell]:
    return [Cell(from_sen(one)) if one else _NO_AMOUNT for one in sen]


def entry_table(coded: CodedJournal, portfolio: str | None) -> ReportTable:
    lines = [line for line in coded.journal.lines if portfolio in (None, line.portfolio)]
    rows = []
    for line in lines:
        entry = f"{line.number}. {_(ENTRY_LABELS[line.entry])}" if line.debit else ""
        texts = entry, code_or_warning(coded, line.portfolio, line.account), account_label(line.account)
        rows.append(Row(portfolio_label(line.portfolio), [*map(_text, texts), *_amounts(line.debit, line.credit)]))
    totals = _amounts(sum(line.debit for line in lines), sum(line.credit for line in lines))
    rows.append(Row(_("Total"), [BLANK, BLANK, BLANK, *totals], style="total"))
    headers = _("PSAK 117 portfolio"), _("Entry"), _("Account code"), _("Account"), _("Debit"), _("Credit")
    return ReportTable("journal-entries", _("Journal entries"), headers, rows)


def balance_table(coded: CodedJournal, portfolio: str | None) -> ReportTable:
    """Adds up each account over the portfolios that post it to the same code."""
    by_code: dict[str, dict[str, list[Balance]]] = {account: defaultdict(list) for account in ACCOUNTS}
    shown = [one for one in coded.journal.balances if portfolio in (None, one.portfolio)]
    for one in shown:
        by_code[one.account][code_or_warning(coded, one.portfolio, one.account)].append(one)
    rows: list[Row] = []
    for in_balance_sheet, title in ((True, _("In the balance sheet")), (False, _("Income, expenses and cash"))):
        accounts = [name for name, account in ACCOUNTS.items() if bool(account.balance) == in_balance_sheet]
        rows += (
            Row(account_label(account), [_text(code), *_added(found)])
            for account in accounts
            for code, found in sorted(by_code[account].items())
        )
        rows.append(Row(title, [BLANK, *_added(one for one in shown if one.account in accounts)], style="total"))
    note = _(
        "A credit balance is negative. Remaining coverage is without the loss component and its recovery. Income, "
        "expenses and cash open at 0, so they close on the period's amounts."
    )
    return ReportTable("journal-balances", _("Balances of the accounts"), balance_headers(), rows, note)


def balance_headers() -> list[str]:
    return [_("Account"), _("Account code"), _("Opening balance"), _("Debit"), _("Credit"), _("Closing balance")]


def _added(balances: Iterable[Balance]) -> list[Cell]:
    columns = [(0, 0, 0, 0), *((one.opening, one.debits, one.credits, one.closing) for one in balances)]
    return _amounts(*map(sum, zip(*columns, strict=True)))
