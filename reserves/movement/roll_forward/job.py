"""The job of a roll-forward. Each step takes its own share of the policy numbers, so two workers can share it."""

from collections.abc import Iterator, Sequence

import pyarrow as pa
from django.utils.translation import gettext_lazy

from cadangan.movement.roll_forward import roll_share, share_count
from reserves import storage
from reserves.jobs.lease import Lease
from reserves.jobs.registry import JobKind
from reserves.models import Portfolio, Valuation
from reserves.models.analyses import ROLL_FORWARD
from reserves.movement.job import StoredPair
from reserves.report.services import keep_sum
from reserves.storage.columns import read_columns

# Each step reads both portfolios whole, which takes half as long as rolling all their policies forward.
_MOST_STEPS = 2


def step_count(valuation: Valuation, baseline: Valuation) -> int:
    return min(share_count(baseline.portfolio.as_read.rows, valuation.portfolio.as_read.rows), _MOST_STEPS)


def _roll(lease: Lease) -> None:
    analysis, steps = lease.job.analysis, lease.job.steps.count()
    pair, earlier = StoredPair(lease, steps), policy_numbers(analysis.given["earlier"])
    lease.finish(roll_share(pair.old, pair.new, lease.index, steps, pair.keep, earlier))


def policy_numbers(extract_ids: Sequence[int]) -> Iterator[pa.ChunkedArray]:
    """Yields the numbers that these extracts had, a block at a time, those of their bad rows included."""
    for extract in Portfolio.objects.filter(pk__in=extract_ids).order_by("-extract_date"):
        if "policy_id" not in extract.as_read.columns:
            continue
        for index, good, bad in list(extract.blocks.values_list("index", "good_rows", "bad_rows")):
            if good and (labels := read_columns(extract.blocks.filter(index=index), "labels", ["policy_id"])):
                yield labels["policy_id"]
            if bad:
                yield storage.stored_problems(extract, index)["policy_id"]


ROLL_FORWARD_JOB = JobKind(ROLL_FORWARD, _roll, keep_sum, gettext_lazy("Roll-forward"))
