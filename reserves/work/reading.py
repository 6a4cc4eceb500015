"""Reading an uploaded file into the blocks of a draft portfolio."""

from typing import Any

from django.conf import settings

from actuarial.web.downloads import on_disk
from cadangan.files.portfolios import Survey, survey
from cadangan.portfolio.reading import ControlTotals, reading_json
from reserves import storage
from reserves.jobs.lease import Lease
from reserves.models import Job, Portfolio
from reserves.services import plans, portfolios

_SURVEY_SHARE = 0.4


def read_file(lease: Lease) -> None:
    portfolio = lease.job.portfolio
    with lease.saving():
        portfolio.blocks.all().delete()
    with on_disk(storage.file_content(portfolio.parts)) as path:
        found = survey(
            path, portfolio.read_options, lambda done: lease.report(_SURVEY_SHARE * done), plans=plans.known_plans()
        )
        controls = _store_blocks(lease, portfolio, found) if found.ready else None
    lease.finish(reading_json(found, controls))


def _store_blocks(lease: Lease, portfolio: Portfolio, found: Survey) -> ControlTotals:
    controls = ControlTotals()
    for index, batch in enumerate(found.batches(settings.CHUNK_SIZE)):
        controls.add(batch)
        lease.report(_SURVEY_SHARE + (1 - _SURVEY_SHARE) * (controls.good_rows + controls.bad_rows) / found.row_count)
        block = storage.block_of(batch, portfolio, index)
        with lease.saving():
            block.save()
    return controls


def conclude(job: Job, results: list[Any]) -> None:
    portfolio = Portfolio.objects.get(job=job)
    (portfolio.reading,) = results
    portfolio.save(update_fields=["reading"])
    accepts_bad_rows = portfolio.confirmation == Portfolio.Confirmation.GOOD_ROWS
    is_acceptable = portfolio.as_read.good_rows and (accepts_bad_rows or not portfolio.as_read.bad_rows)
    if is_acceptable and portfolio.confirmation != Portfolio.Confirmation.BY_HAND:
        portfolios.confirm(portfolio, portfolio.author, skip_invalid=accepts_bad_rows)
