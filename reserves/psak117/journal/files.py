"""The journal as a CSV file for a ledger to import, and as a workbook for people."""

import pyarrow as pa
from django.http import StreamingHttpResponse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from accounts import audit
from actuarial.web.downloads import download, on_disk
from cadangan.formats.writing import csv_parts
from cadangan.formats.xlsx_writer import Heading, Workbook
from cadangan.movement.roll_forward import portfolio_label
from cadangan.psak117.journal import ENTRY_LABELS, from_sen
from reserves.psak117.journal.coded import CodedJournal, account_label
from reserves.psak117.journal.tables import balance_headers, code_or_warning
from reserves.report.workbook import Rows

FORMATS = ("csv", "xlsx")
UNMAPPED = "UNMAPPED"  # in place of a code, so that an import stops at the line and does not pass over it
_MOST_SEN_IN_A_CELL = 10**15 - 1


def journal_file(coded: CodedJournal, file_format: str, username: str) -> StreamingHttpResponse:
    close = coded.report.close
    content = b"".join(csv_parts([_for_import(coded)])) if file_format == "csv" else _workbook(coded)
    audit.record(username, audit.Action.DOWNLOADED, close, audit.Remark(gettext_noop("Journal")))
    draft = "" if close.stage == close.Stage.APPROVED else "-draft"
    name = "opening-entry" if coded.is_opening else "journal"
    return download(f"{name}-{close.pk}-{coded.journal.date}{draft}.{file_format}", [content])


def _for_import(coded: CodedJournal) -> pa.Table:
    """Gives the lines under headers that are the same in every language."""
    lines = coded.journal.lines
    texts = {
        "portfolio": [line.portfolio for line in lines],
        "code": [coded.code(line.portfolio, line.account) or UNMAPPED for line in lines],
        "account": [line.account for line in lines],
        "account_name": [account_label(line.account) for line in lines],
        "description": [_(ENTRY_LABELS[line.entry]) for line in lines],
        "currency": [coded.report.chain.opening.currency] * len(lines),
    }
    amounts = {side: [from_sen(getattr(line, side)) for line in lines] for side in ("debit", "credit")}
    return pa.table(
        {"date": pa.array([coded.journal.date] * len(lines), pa.date32()), "number": [line.number for line in lines]}
        | {name: pa.array(column, pa.string()) for name, column in texts.items()}
        | {name: pa.array(column, pa.decimal128(38, 2)) for name, column in amounts.items()}
    )


def _workbook(coded: CodedJournal) -> bytes:
    with on_disk() as path:
        with Workbook(path) as workbook:
            workbook.add_rows(_("Journal"), _lines(coded), is_table=True)
            workbook.add_rows(_("Balances"), _balances(coded), is_table=True)
            workbook.add_rows(_("Summary"), _summary(coded))
        return path.read_bytes()


def _lines(coded: CodedJournal) -> Rows:
    about = _("PSAK 117 portfolio"), _("Date"), _("Entry"), _("Description")
    yield Heading((*about, _("Account code"), _("Account"), _("Debit"), _("Credit")))
    for line in coded.journal.lines:
        entry = portfolio_label(line.portfolio), coded.journal.date, line.number, _(ENTRY_LABELS[line.entry])
        account = code_or_warning(coded, line.portfolio, line.account), account_label(line.account)
        yield *entry, *account, line.debit / 100 or None, line.credit / 100 or None


def _balances(coded: CodedJournal) -> Rows:
    yield Heading((_("PSAK 117 portfolio"), *balance_headers()))
    for portfolio, account, *sen in coded.journal.balances:
        names = portfolio_label(portfolio), account_label(account), code_or_warning(coded, portfolio, account)
        yield *names, *(one / 100 for one in sen)


def _summary(coded: CodedJournal) -> Rows:
    report, journal = coded.report, coded.journal
    yield from (Heading((report.company,)), ("PSAK 117", coded.title), (_("Stage"), report.mark))
    yield _("Currency label"), report.chain.opening.currency
    yield from ((_("Debit"), journal.debits / 100), (_("Credit"), journal.credits / 100), ())
    yield from ((notice,) for notice in coded.notices)
    held = (abs(sen) for one in journal.balances for sen in (one.opening, one.closing))
    if max([journal.debits, *held]) > _MOST_SEN_IN_A_CELL:
        yield (_("A spreadsheet keeps 15 digits, which is too few for the largest amounts. The CSV has every sen."),)
    if coded.unmapped:
        yield Heading((_("Accounts without a code"), _("PSAK 117 portfolio")))
        yield from ((one.label, one.places) for one in coded.unmapped)
