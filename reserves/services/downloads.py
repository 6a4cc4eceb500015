"""A valuation's and a portfolio's files. Each download of policyholders' data is logged."""

import json
from collections.abc import Iterable
from itertools import chain

from django.http import StreamingHttpResponse
from django.utils.translation import get_language

from accounts import audit
from actuarial.web.downloads import download, on_disk
from cadangan.files.portfolios import PROBLEM_SCHEMA
from cadangan.files.writing import csv_parts
from cadangan.portfolio.ledger import CashFlows
from reserves import storage
from reserves.models import Analysis, Portfolio, Valuation
from reserves.reports.export import write_cash_flows, write_results
from reserves.reports.series import answers_of
from reserves.services import analyses

# Up to these sizes, a file takes a second or less and is made while the request waits.
MOST_ROWS_AT_ONCE = {"xlsx": 5_000, "csv": 200_000, "parquet": 200_000}


def pending_export(valuation: Valuation, file_format: str) -> Analysis | None:
    """The background job for a large download, started if need be. None for a small one."""
    analyses.require_finished(valuation)
    if valuation.portfolio.as_read.good_rows <= MOST_ROWS_AT_ONCE[file_format]:
        return None
    variant = f"xlsx:{get_language()}" if file_format == "xlsx" else file_format
    return analyses.export(valuation, variant)


def results_file(
    valuation: Valuation, file_format: str, export: Analysis | None, username: str
) -> StreamingHttpResponse:
    content: Iterable[bytes]
    if export:
        content = storage.file_content(export.parts)
    elif file_format == "csv":
        content = csv_parts(storage.all_results(valuation))
    else:
        with on_disk() as path:
            write_results(valuation, path, file_format)
            content = [path.read_bytes()]
    audit.record(username, audit.Action.DOWNLOADED, valuation, file_format)
    return download(f"valuation-{valuation.pk}-{valuation.date}.{file_format}", content)


def cash_flows_file(valuation: Valuation, flows: CashFlows, file_format: str) -> StreamingHttpResponse:
    with on_disk() as path:
        write_cash_flows(flows, path, file_format)
        return download(f"valuation-{valuation.pk}-{valuation.date}-cash-flows.{file_format}", [path.read_bytes()])


def problems_file(portfolio: Portfolio, username: str) -> StreamingHttpResponse:
    tables = chain([PROBLEM_SCHEMA.empty_table()], storage.problem_tables(portfolio))
    audit.record(username, audit.Action.DOWNLOADED, portfolio, "bad rows")
    return download(f"portfolio-{portfolio.pk}-bad-rows.csv", csv_parts(tables))


def answers_file(portfolio: Portfolio) -> StreamingHttpResponse:
    """Reading options for the next file."""
    text = json.dumps({"remembered": answers_of(portfolio).to_json()}, indent=2, ensure_ascii=False)
    return download(f"portfolio-{portfolio.pk}-answers.json", [f"{text}\n".encode()])
