from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from actuarial.archive import restore_backup


class Command(BaseCommand):
    help = "Load a backup into a new data folder or an empty database."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        restore_backup(file)
        self.stdout.write(f"Restored from {file}.")
