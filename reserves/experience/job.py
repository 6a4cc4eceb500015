"""The job of a study. Each step studies a share of the policy numbers, and the job's end adds the steps up."""

from typing import Any

import pyarrow as pa

from cadangan.experience import add_facts, add_tables, design_study, study_share
from cadangan.formats.writing import from_parquet_bytes, parquet_bytes
from cadangan.i18n import both_languages
from cadangan.portfolio import memory
from reserves.experience.extracts import listed_since, tracked_extracts
from reserves.jobs.lease import Lease
from reserves.jobs.registry import JobKind
from reserves.models import Job, StudyExits, StudySums
from reserves.storage.columns import read_whole, store


def study_step(lease: Lease) -> None:
    study, step = lease.job.study, lease.index
    dated = [(one.portfolio, one.date) for one in study.extracts.select_related("portfolio")]
    with both_languages():
        design = design_study(
            tracked_extracts(lease, dated), study.basis(), study.start, study.end, study.vanished_as_lapses
        )
    with lease.saving():
        study.exits.filter(step=step).delete()  # those of an attempt that was cut off

    def keep(index: int, exits: pa.Table) -> None:
        content = parquet_bytes(exits)
        with lease.saving():
            store(StudyExits(study=study, step=step, index=index, rows=content))
        memory.release_unused()

    part = study_share(design, step, keep)
    sums = [StudySums(study=study, key=key, step=step, rows=parquet_bytes(one)) for key, one in part.tables.items()]
    since = listed_since(*dated[0]) if step == 0 and study.start < dated[0][1] else None
    with lease.saving():
        for row in sums:
            store(row)
        lease.finish(part.facts | {"listed_since": since and since.isoformat()})


def conclude(job: Job, results: list[Any]) -> None:
    study = job.study
    of_steps = study.sums.exclude(step=None)
    for key in sorted(set(of_steps.values_list("key", flat=True))):
        ids = of_steps.filter(key=key).order_by("step").values_list("pk", flat=True)
        tables = [from_parquet_bytes(read_whole(of_steps.filter(pk=pk), "rows")) for pk in ids]
        store(StudySums(study=study, key=key, rows=parquet_bytes(add_tables(tables))))
    of_steps.delete()
    study.facts = add_facts(results) | {"listed_since": results[0]["listed_since"]}
    study.save(update_fields=["facts"])


STUDY = JobKind("study", study_step, conclude, priority=3)
