"""The one Celery task."""

from celery import shared_task

from reserves.jobs import broker, runner
from reserves.jobs.pulse import pulse


@shared_task(name=broker.TASK_NAME)
def run_step(step_id: int) -> None:
    with pulse.working():
        runner.run_step(step_id)
