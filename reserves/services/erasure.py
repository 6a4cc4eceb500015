"""Making deleted personal data leave the disk."""

from django.db import connection, transaction


def erase_on_commit() -> None:
    """SQLite overwrites deleted pages, but older copies stay in its log until that is emptied."""

    def empty_the_log() -> None:
        if connection.vendor == "sqlite" and not connection.in_atomic_block:
            with connection.cursor() as cursor:
                cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")

    transaction.on_commit(empty_the_log, robust=True)
