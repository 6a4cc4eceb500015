"""The pages of a close's statements."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseBase

from reserves.psak117.statements import record
from reserves.psak117.statements.charts import csm_waterfall, release_chart
from reserves.psak117.statements.figures import Statements
from reserves.psak117.statements.frame import CloseFrame
from reserves.psak117.statements.sections import CSM, SECTIONS, SUMMARY, Section
from reserves.psak117.statements.workbook import workbook_file

View = Callable[..., HttpResponseBase]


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
    has_longer_year = not frame.is_year and len(report.year) > 1
    year = Statements(report, statements.portfolio, is_year=True) if has_longer_year else None
    return _page(
        frame,
        "summary",
        SUMMARY.name,
        prints_itself=True,
        headlines=statements.headlines(),
        chart=csm_waterfall(statements, frame.unit),
        release_chart=release_chart(statements, frame.unit),
        tables=SUMMARY.tables(statements),
        year=year,
        year_tables=year.tables(*SUMMARY.statements) if year else [],
        printed=[table for one in SECTIONS[1:] for table in one.tables(statements)] + record.ledger_tables(statements),
        facts=record.choices(report) + record.run_facts(report),
    )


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
def workbook(frame: CloseFrame) -> HttpResponseBase:
    return workbook_file(frame.close, frame.request.user.get_username())


def _page(frame: CloseFrame, template: str, tab: str, **context: Any) -> HttpResponse:
    name = f"reserves/psak117/statements/{template}.html"
    return frame.render(name, tab, has_units=True, statements=frame.statements, **context)
