"""Adding, stopping and resuming jobs, and telling workers about them."""

import logging
import threading
from collections.abc import Iterable
from dataclasses import asdict
from functools import partial

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.db.models.functions import Now
from django.utils import timezone, translation

from cadangan.problems import Problem
from reserves.models import Job, Step

logger = logging.getLogger(__name__)

# Wakes the threads that stand in for Celery when there is no broker.
work_arrived = threading.Event()

# Someone is watching a preview or a valuation, so those go first. Redis knows the levels 0, 3, 6 and 9.
_PRIORITIES = {Job.Kind.READING: 0, Job.Kind.VALUATION: 3, Job.Kind.RUN_OFF: 9}


def enqueue(kind: Job.Kind, indexes: Iterable[int] = (0,)) -> Job:
    """Call inside the transaction that creates the job's subject. Workers hear of it after the commit."""
    job = Job.objects.create(kind=kind, language=translation.get_language() or settings.LANGUAGE_CODE)
    Step.objects.bulk_create(Step(job=job, index=index, priority=_PRIORITIES.get(kind, 6)) for index in indexes)
    transaction.on_commit(partial(announce, job.steps.all()), robust=True)
    return job


def waiting(steps: QuerySet[Step]) -> QuerySet[Step]:
    return steps.filter(state=Step.State.WAITING, job__status__in=Job.ACTIVE).order_by("priority", "id")


def announce(steps: QuerySet[Step]) -> None:
    """A message is only a hint. If it is lost, or cannot be sent, the supervisor sends it again."""
    if not settings.REDIS_URL:
        work_arrived.set()
        return
    from reserves.tasks import BROKER_ERRORS, run_step

    sent = []
    try:
        for pk, priority in list(waiting(steps).values_list("pk", "priority")):
            run_step.apply_async((pk,), priority=priority, retry=False)
            sent.append(pk)
    except BROKER_ERRORS as error:
        logger.warning("The broker cannot be reached, so the work waits in the database: %s", error)
    Step.objects.filter(pk__in=sent).update(sent_at=Now())


@transaction.atomic
def stop(job: Job, status: Job.Status, problems: Iterable[Problem] = ()) -> bool:
    """End an active job early. Taking the leases away keeps any running step from committing."""
    errors = [asdict(problem) for problem in problems]
    active = Job.objects.filter(pk=job.pk, status__in=Job.ACTIVE)
    if not active.update(status=status, errors=errors, finished_at=timezone.now()):
        return False
    job.steps.exclude(state=Step.State.DONE).update(state=Step.State.WAITING, lease="", progress=0)
    return True


@transaction.atomic
def retry(job: Job) -> bool:
    """Resume a failed or cancelled job. The steps that were done stay done."""
    stopped = Job.objects.filter(pk=job.pk, status__in=Job.STOPPED)
    if not stopped.update(status=Job.Status.QUEUED, errors=[], started_at=None, finished_at=None):
        return False
    job.steps.exclude(state=Step.State.DONE).update(state=Step.State.WAITING, lease="", attempts=0, sent_at=None)
    transaction.on_commit(partial(announce, job.steps.all()), robust=True)
    return True


@transaction.atomic
def discard(jobs: QuerySet[Job]) -> None:
    """Delete jobs with the valuations and analyses that they belong to, stopping them first."""
    doomed = list(jobs)
    for job in doomed:
        stop(job, Job.Status.CANCELLED)
    Job.objects.filter(pk__in=[job.pk for job in doomed]).delete()
