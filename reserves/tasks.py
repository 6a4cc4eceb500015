"""The one Celery task. Its message holds a step's id and nothing else."""

from celery import shared_task
from kombu.exceptions import OperationalError
from redis import RedisError

BROKER_ERRORS = (OperationalError, RedisError, OSError)


@shared_task(name="cadangan.run_step")
def run_step(step_id: int) -> None:
    from reserves.jobs import runner

    runner.run_step(step_id)
