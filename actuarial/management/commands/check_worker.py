import socket
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from reserves.jobs.supervisor import a_worker_is_running


class Command(BaseCommand):
    help = "Succeed if a worker on this host is alive. A container's health check runs it."
    requires_system_checks: list[str] = []

    def handle(self, *args: Any, **options: Any) -> None:
        if not a_worker_is_running(socket.gethostname()):
            raise CommandError("No worker on this host has been heard from lately.")
