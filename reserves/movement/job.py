from collections.abc import Callable, Iterable, Iterator
from typing import Any

import pyarrow as pa
from django.db.models import F
from django.utils.translation import gettext_lazy

from cadangan.formats.writing import parquet_bytes
from cadangan.importing.portfolios import PROBLEM_SCHEMA
from cadangan.movement import Side, ValuedBlock, analyse
from cadangan.movement.treaties import CEDED_RESULTS_READ
from cadangan.portfolio import memory
from cadangan.portfolio.partitions import part_count
from reserves import storage
from reserves.jobs.lease import Lease
from reserves.jobs.registry import JobKind
from reserves.models import MOVEMENT, Job, MovementPart, Valuation
from reserves.report.services import keep_result
from reserves.storage.columns import store


class StoredPair:
    """The two valuations of an analysis as a step reads them, and where it keeps its parts of the policies."""

    def __init__(self, lease: Lease, steps: int = 1) -> None:
        self._lease, self.analysis = lease, lease.job.analysis
        assert self.analysis.baseline is not None
        both = self.analysis.baseline, self.analysis.valuation
        own_parts = range(lease.index, part_count(*(one.portfolio.as_read.rows for one in both)), steps)
        self._tracked = lease.tracker(len(own_parts) + sum(one.portfolio.blocks.count() for one in both))
        self.old, self.new = (stored_side(one, self.analysis.movement_method, self._tracked) for one in both)
        with lease.saving():  # an attempt that was cut short may have stored some
            self.analysis.movement_parts.alias(step=F("index") % steps).filter(step=lease.index).delete()

    def keep(self, index: int, rows: pa.Table) -> None:
        (content,) = self._tracked([parquet_bytes(rows)])
        with self._lease.saving():
            store(MovementPart(analysis=self.analysis, index=index, rows=content))
        memory.release_unused()


def analyse_movement(lease: Lease) -> None:
    pair = StoredPair(lease)
    lease.finish(analyse(pair.old, pair.new, pair.keep))


def conclude(job: Job, results: list[Any]) -> None:
    keep_result(job, results[0])


def stored_side(valuation: Valuation, method: str, tracked: Callable[[Iterable[Any]], Iterator[Any]]) -> Side:
    """Builds one side of the movement from stored results, so that opening and closing agree with the two reports."""
    portfolio, needed = valuation.portfolio, ("state", "best_estimate", "booked", method, *CEDED_RESULTS_READ)

    def blocks() -> Iterator[ValuedBlock]:
        for index, good, bad in tracked(list(portfolio.blocks.values_list("index", "good_rows", "bad_rows"))):
            problems = storage.stored_problems(portfolio, index) if bad else PROBLEM_SCHEMA.empty_table()
            policies = storage.policies(portfolio, index)
            results = storage.results(valuation, index, needed) if good else policies
            yield ValuedBlock(index, policies, results, problems)
            # Valuing and matching use memory of different sizes, so what one has freed would add to the other's peak.
            memory.release_unused()

    rows = portfolio.as_read.rows + portfolio.as_read.made_rows
    return Side(valuation.assumed, valuation.date, rows, blocks(), lambda: valuation.figures.booked_totals, method)


MOVEMENT_JOB = JobKind(MOVEMENT, analyse_movement, conclude, gettext_lazy("Movement"))
