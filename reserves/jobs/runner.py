"""Running one step, under Celery or in the server's own threads, and concluding a job after its last."""

import logging
from collections.abc import Callable
from typing import Any, NamedTuple

from django.db import OperationalError, transaction
from django.db.models import QuerySet
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from cadangan.problems import InputError, Problem
from reserves.jobs import queue
from reserves.jobs.lease import Lease, LeaseLostError
from reserves.models import Job, Step
from reserves.services.locks import lock_owner
from reserves.work import analyses, exporting, reading, valuing

logger = logging.getLogger(__name__)

MOST_ATTEMPTS = 4


class Handler(NamedTuple):
    run: Callable[[Lease], None]  # does one step, and ends by calling lease.finish
    conclude: Callable[[Job, list[Any]], None]  # gets the steps' results, in the transaction that ends the job


HANDLERS: dict[str, Handler] = {
    Job.Kind.READING: Handler(reading.read_file, reading.conclude),
    Job.Kind.VALUATION: Handler(valuing.value_chunk, valuing.conclude),
    Job.Kind.RUN_OFF: Handler(analyses.run_off_block, analyses.add_results),
    Job.Kind.SENSITIVITIES: Handler(analyses.shock_block, analyses.add_results),
    Job.Kind.RERUN: Handler(analyses.rerun_block, analyses.conclude_rerun),
    Job.Kind.COMPARISON: Handler(analyses.compare_part, analyses.conclude_comparison),
    Job.Kind.EXPORT: Handler(exporting.export, analyses.add_results),
}


def run_step(step_id: int) -> None:
    if (lease := Lease.take(step_id)) is None:
        return
    with translation.override(lease.job.language):
        try:
            with lease:
                HANDLERS[lease.job.kind].run(lease)
        except LeaseLostError:
            return
        except InputError as error:
            if lease.held.exists():
                queue.stop(lease.job, Job.Status.FAILED, error.problems)
        except Exception as error:
            logger.exception("Attempt %s at %s failed", lease.step.attempts, lease.step)
            release(lease.step, lease.held, _describe(error))
    conclude_if_complete(lease.job)


def release(step: Step, held: QuerySet[Step], cause: str) -> None:
    """Put a step whose attempt failed back in the queue, or fail its job if it has had all its attempts."""
    if step.attempts < MOST_ATTEMPTS:
        if held.update(state=Step.State.WAITING, lease="", progress=0, sent_at=None):
            queue.announce(Step.objects.filter(pk=step.pk))
    elif held.exists():
        message = _("Part %(part)s failed %(attempts)s times. The last cause: %(cause)s")
        details = {"part": step.index + 1, "attempts": step.attempts, "cause": cause}
        queue.stop(step.job, Job.Status.FAILED, [Problem(None, message % details)])


def conclude_if_complete(job: Job) -> None:
    if job.steps.exclude(state=Step.State.DONE).exists():
        return
    try:
        with translation.override(job.language), transaction.atomic():
            lock_owner(job)
            active = Job.objects.filter(pk=job.pk, status__in=Job.ACTIVE)
            if active.update(status=Job.Status.DONE, finished_at=timezone.now()):
                results = list(job.steps.order_by("index").values_list("result", flat=True))
                HANDLERS[job.kind].conclude(job, results)
                job.steps.all().delete()
    except OperationalError:
        raise  # the database is away or busy, and the supervisor will conclude the job later
    except Exception as error:
        logger.exception("Concluding %s failed", job)
        queue.stop(job, Job.Status.FAILED, [Problem(None, _describe(error))])


def _describe(error: Exception) -> str:
    return f"{type(error).__name__}: {error}"[:500].replace("\0", "")
