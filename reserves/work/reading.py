"""Reading an uploaded file into the blocks of a draft portfolio."""

from dataclasses import asdict
from typing import Any

from django.conf import settings

from actuarial.web.downloads import on_disk
from cadangan.files.portfolios import ReadOptions, Survey, survey
from cadangan.files.writing import parquet_bytes
from cadangan.portfolio.reading import ControlTotals
from reserves import storage
from reserves.jobs.lease import Lease
from reserves.models import Job, Portfolio
from reserves.services import portfolios

_SURVEY_SHARE = 0.4
_FINDINGS = ("sheets", "sheet", "headers", "columns", "ignored", "conventions", "warnings")


def read_file(lease: Lease) -> None:
    portfolio = lease.job.portfolio
    with lease.saving():
        portfolio.blocks.all().delete()
    with on_disk(storage.file_content(portfolio.parts)) as path:
        found = survey(path, ReadOptions.from_json(portfolio.options), lambda done: lease.report(_SURVEY_SHARE * done))
        reading = {name: getattr(found, name) for name in _FINDINGS}
        reading |= {"rows": found.row_count, "questions": [asdict(question) for question in found.questions]}
        if found.ready:
            controls = _store_blocks(lease, portfolio, found)
            reading |= {name: getattr(controls, name) for name in ("good_rows", "bad_rows", "policies", "sum_assured")}
            reading["warnings"] = [*found.warnings, *controls.warnings()]
    lease.finish(reading)


def _store_blocks(lease: Lease, portfolio: Portfolio, found: Survey) -> ControlTotals:
    controls = ControlTotals()
    for index, batch in enumerate(found.batches(settings.CHUNK_SIZE)):
        controls.add(batch)
        lease.report(_SURVEY_SHARE + (1 - _SURVEY_SHARE) * (controls.good_rows + controls.bad_rows) / found.row_count)
        tables = {
            "policies": batch.policies,
            "labels": batch.policies.select(["policy_id", "name"]),
            "problems": batch.problems,
        }
        content = {name: parquet_bytes(table) for name, table in tables.items()}
        with lease.saving():
            portfolio.blocks.create(index=index, good_rows=len(batch.policies), bad_rows=batch.bad_rows, **content)
    return controls


def conclude(job: Job, results: list[Any]) -> None:
    portfolio = Portfolio.objects.get(job=job)
    (portfolio.reading,) = results
    portfolio.save(update_fields=["reading"])
    accepts_bad_rows = portfolio.confirmation == Portfolio.Confirmation.GOOD_ROWS
    is_acceptable = portfolio.reading.get("good_rows") and (accepts_bad_rows or not portfolio.reading["bad_rows"])
    if is_acceptable and portfolio.confirmation != Portfolio.Confirmation.BY_HAND:
        portfolios.confirm(portfolio, portfolio.author, skip_invalid=accepts_bad_rows)
