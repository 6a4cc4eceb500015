"""Telling workers which step to take. A message holds a step's id and nothing else."""

import logging
from collections.abc import Iterable

logger = logging.getLogger(__name__)

# Messages of earlier releases may still be in Redis after an upgrade, so this name never changes.
TASK_NAME = "cadangan.run_step"


def send(steps: Iterable[tuple[int, int]]) -> list[int]:
    """Takes each step's id and priority, and returns the ids that were sent."""
    # Slow to import, and an installation with no broker never needs them.
    from celery import current_app
    from kombu.exceptions import OperationalError
    from redis import RedisError

    sent = []
    try:
        for pk, priority in steps:
            current_app.send_task(TASK_NAME, (pk,), priority=priority, retry=False, ignore_result=True)
            sent.append(pk)
    except (OperationalError, RedisError, OSError) as error:
        logger.warning("The broker cannot be reached, so the work waits in the database: %s", error)
    return sent
