"""A close as a workbook: every statement for the period and the year so far, in total and by portfolio."""

import textwrap
from dataclasses import replace

from django.http import StreamingHttpResponse
from django.utils.translation import gettext as _

from accounts import audit
from actuarial.web.downloads import download, on_disk
from cadangan.formats.xlsx_writer import Heading, Workbook
from cadangan.problems import conflict
from cadangan.psak117.statements import STATEMENTS
from reserves.models import Close
from reserves.psak117.statements import record
from reserves.psak117.statements.checks import groups_found
from reserves.psak117.statements.figures import Statements, as_report_table
from reserves.psak117.statements.report import CloseReport
from reserves.psak117.statements.sections import SECTIONS
from reserves.report.tables import ReportTable
from reserves.report.workbook import Rows, review_rows, stacked

_LONGEST_LABEL = 64  # in characters, in Indonesian
_LONGEST_LINE = 160


def workbook_file(close: Close, username: str) -> StreamingHttpResponse:
    """Sends the workbook, in the reader's language and in whole currency. It refuses a close that is not current."""
    report = CloseReport(close)
    if not report.is_current:
        raise conflict(" ".join([_("This close is not up to date, so it has no workbook."), *report.link.why]))
    period, year = Statements(report), Statements(report, is_year=True)
    sheets = {
        _("Summary"): _summary(period, year),
        _("Period"): _in_total(period),
        _("Period by portfolio"): _by_portfolio(period),
        _("Year so far"): _in_total(year),
        _("Year so far by portfolio"): _by_portfolio(year),
        _("Checks"): _checks(period),
    }
    with on_disk() as path:
        with Workbook(path) as workbook:
            for title, rows in sheets.items():
                workbook.add_rows(title, rows, label_width=_LONGEST_LABEL)
            for title in (_("Summary"), _("Period"), _("Year so far")):  # the others may have fifty columns
                workbook.fit_to_a4(title)
        audit.record(username, audit.Action.DOWNLOADED, report.close)
        return download(f"psak-117-{close.pk}-{report.close.date}.xlsx", [path.read_bytes()])


def _head(statements: Statements) -> Rows:
    """Says whose figures a sheet has and how far they are signed, since a sheet may be passed on alone."""
    report = statements.report
    yield Heading((report.company,))
    yield from (("PSAK 117", statements.span), (_("Stage"), report.mark))
    yield from ((_("Currency label"), report.chain.opening.currency), ())


def _summary(period: Statements, year: Statements) -> Rows:
    report = period.report
    yield from _head(period)
    yield Heading((_("Line"), period.span, year.span))
    for own, so_far in zip(period.headlines(), year.headlines(), strict=True):
        yield own.label, own.amount, so_far.amount
    yield from ((), *record.choices(report), *record.run_facts(report), ())
    yield (_("These statements follow the text of IFRS 17, and claim no regulatory compliance."),)


def _in_total(statements: Statements) -> Rows:
    yield from _head(statements)
    tables = [_indented(table) for section in SECTIONS for table in statements.tables(*section.statements)]
    for table in (*tables, *record.ledger_tables(statements)):
        yield from [*stacked([replace(table, note="")])][:-1]
        # A note on one line would be wider than the tables, and shrink the printed sheet.
        yield from (*((line,) for line in textwrap.wrap(table.note, _LONGEST_LINE)), ())


def _by_portfolio(statements: Statements) -> Rows:
    """Gives each column of each statement a table of its own, with a column for each portfolio."""
    yield from _head(statements)
    for name in (name for section in SECTIONS for name in section.statements):
        columns = STATEMENTS[name].columns
        for column, label in columns.items():
            if (table := statements.accounts.by_portfolio(name, column)).lines:
                title = f"{table.title}: {_(label)}" if len(columns) > 1 else table.title
                yield from stacked([_indented(as_report_table(table._replace(title=title, note=""), name))])


def _indented(table: ReportTable) -> ReportTable:
    """Sets the parts of a line apart, or whoever adds up a column would count them twice."""
    rows = [row._replace(label=f"    {row.label}") if row.style == "part" else row for row in table.rows]
    return replace(table, rows=rows)


def _checks(period: Statements) -> Rows:
    report = period.report
    yield from (*_head(period), *review_rows(report), ())
    yield from stacked(groups_found(report.close, one) for one in report.period.findings if one.groups)
