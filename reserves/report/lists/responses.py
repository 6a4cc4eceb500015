"""A list of policies as a page or as a file. Each download is logged."""

from collections.abc import Iterable
from typing import Any

import pyarrow as pa
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponseBase, StreamingHttpResponse
from django.utils.translation import gettext as _

from accounts import audit
from actuarial.web.downloads import download, download_tables, in_this_language
from cadangan.formats.writing import csv_parts
from cadangan.problems import conflict
from reserves.deleted_meanwhile import broken_off_if_deleted
from reserves.models import Valuation
from reserves.report.frame import Frame
from reserves.report.lists.listed import Listed
from reserves.report.tables import Unit

LIST_FORMATS = ("csv", "xlsx")
PAGE_SIZE = 50
MOST_LISTED_IN_EXCEL = 100_000


def list_file(
    valuation: Valuation, name: str, tables: Iterable[pa.Table], rows: int, file_format: str, username: str
) -> StreamingHttpResponse:
    """Sends a list of a valuation's policies as a file. `name` goes untranslated into the file's name and the log."""
    require_fits(rows, file_format)
    audit.record(username, audit.Action.DOWNLOADED, valuation, f"{rows} rows of {name}")
    return tables_file(f"valuation-{valuation.pk}-{valuation.date}-{name}.{file_format}", tables, _("Policies"))


def require_fits(rows: int, file_format: str) -> None:
    if not rows:
        raise conflict(_("This list has no rows to download."))
    if file_format == "xlsx" and rows > MOST_LISTED_IN_EXCEL:
        raise conflict(_("This list is too long to make into a workbook at once. Download it as CSV, or narrow it."))


def tables_file(file_name: str, tables: Iterable[pa.Table], sheet: str) -> StreamingHttpResponse:
    """Sends the tables in the format that the name ends with. A CSV file is made as it is read."""
    if file_name.endswith(".csv"):
        return download(file_name, broken_off_if_deleted(in_this_language(csv_parts(tables))))
    return download_tables(file_name, tables, sheet)


def reach_of(request: HttpRequest) -> int:
    """How many rows down the list the requested page ends."""
    page = request.GET.get("page", "")[:9]
    return PAGE_SIZE * int(page) if page.isdecimal() else 0


def page_of(rows: Listed, number: str | None) -> dict[str, Any]:
    """Gives what `parts/list.html` and its downloads need to show one page of the rows."""
    pages: Any = rows
    page = Paginator(pages, PAGE_SIZE).get_page(number)
    lines = [*map(rows.shown, page)]
    return {"rows": rows, "page": page, "lines": lines, "fits_excel": len(rows) <= MOST_LISTED_IN_EXCEL}


def list_response(frame: Frame, rows: Listed, name: str, template: str, **context: Any) -> HttpResponseBase:
    """Responds with a page of the rows, or with all of them as a file if the address asks for a download."""
    request = frame.request
    if (file_format := request.GET.get("download", "")) in LIST_FORMATS:
        return list_file(frame.valuation, name, rows.tables(), len(rows), file_format, request.user.get_username())
    context |= {"top_ups": rows.top_ups, "whole_currency": Unit(frame.valuation.portfolio.currency)}
    return frame.render(template, **page_of(rows, request.GET.get("page")), **context)
