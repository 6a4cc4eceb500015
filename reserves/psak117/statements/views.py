"""The pages of a close's statements."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase

from reserves.psak117.statements import record
from reserves.psak117.statements.charts import csm_waterfall, release_chart
from reserves.psak117.statements.checks import groups_found
from reserves.psak117.statements.figures import Statements
from reserves.psak117.statements.frame import CloseFrame
from reserves.psak117.statements.sections import CSM, SECTIONS, SUMMARY, Section, profit_by_portfolio
from reserves.psak117.statements.workbook import workbook_file
from reserves.report.tables import ReportTable, Unit

View = Callable[..., HttpResponseBase]
# In characters. Figures that would leave their labels no room on upright A4 are printed on its side.
_UPRIGHT_WIDTH, _NARROWEST_COLUMN = 98, 13


def if_current(view: View) -> View:
    """Gives a view the frame of a close that is current. Any other close gets the page that says why it is not."""

    @wraps(view)
    def guarded(request: HttpRequest, pk: int, **options: Any) -> HttpResponseBase:
        frame = CloseFrame(request, pk)
        return view(frame, **options) if frame.report.is_current else frame.without_figures()

    return guarded


@if_current
def summary(frame: CloseFrame) -> HttpResponse:
    """Shows the answer. Printed, it has every statement, and is the report to sign."""
    report, statements = frame.report, frame.statements
    if frame.is_year or len(report.year) == 1:
        profit = statements.tables("profit")
    else:
        profit = [statements.beside(Statements(report, statements.portfolio, is_year=True), "profit")]
    by_portfolio = profit_by_portfolio(statements)
    printed = [table for one in SECTIONS[1:] for table in one.tables(statements)] + record.ledger_tables(statements)
    return _page(
        frame,
        "summary",
        SUMMARY.name,
        prints_itself=True,
        headlines=statements.headlines(),
        chart=csm_waterfall(statements, frame.unit),
        release_chart=release_chart(statements, frame.unit),
        profit=profit,
        tables=by_portfolio,
        printed=printed,
        is_wide=any(_figures_width(table, frame.unit) > _UPRIGHT_WIDTH for table in by_portfolio + printed),
        facts=record.choices(report) + record.run_facts(report),
    )


def _figures_width(table: ReportTable, unit: Unit) -> int:
    """Counts the characters across a table's figures, with the gaps between its columns."""
    columns = zip(*(row.cells for row in table.rows), strict=True)
    largest = (max(abs(cell.value or 0) for cell in column) for column in columns if column[0].kind == "amount")
    return sum(max(len(unit.format(-amount)) + 2, _NARROWEST_COLUMN) for amount in largest)


@if_current
def section_page(frame: CloseFrame, section: Section) -> HttpResponse:
    makers = (csm_waterfall, release_chart) if section is CSM else ()
    charts = [chart for make in makers if (chart := make(frame.statements, frame.unit))]
    return _page(frame, "section", section.name, charts=charts, tables=section.tables(frame.statements))


@if_current
def record_page(frame: CloseFrame) -> HttpResponse:
    report, tables = frame.report, record.ledger_tables(frame.statements)
    choices, run_facts = record.choices(report), record.run_facts(report)
    return _page(frame, "record", "close_record", choices=choices, run_facts=run_facts, tables=tables)


@if_current
def check_page(frame: CloseFrame, kind: str) -> HttpResponse:
    if not (found := next((one for one in frame.report.period.findings if one.kind == kind and one.groups), None)):
        raise Http404
    tables = [groups_found(frame.close, found)]
    return frame.render("reserves/psak117/statements/check.html", SUMMARY.name, has_units=True, tables=tables)


@if_current
def workbook(frame: CloseFrame) -> HttpResponseBase:
    return workbook_file(frame.close, frame.request.user.get_username())


def _page(frame: CloseFrame, template: str, tab: str, **context: Any) -> HttpResponse:
    name = f"reserves/psak117/statements/{template}.html"
    return frame.render(name, tab, has_units=True, statements=frame.statements, **context)
