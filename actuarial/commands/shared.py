"""What the commands that calculate have in common."""

import sys
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from actuarial import environment
from cadangan.engine.mortality import Table
from cadangan.problems import InputError, Problem, printable, refusal
from cadangan.requests.mortality import TableFinder
from cadangan.requests.reading import load_json
from cadangan.tables import builtin_table


def read_json(name: str) -> Any:
    try:
        return load_json(sys.stdin.buffer.read() if name == "-" else Path(name).read_bytes())
    except OSError as error:
        raise refusal(None, f"{name} cannot be read: {error.strerror}.") from None
    except InputError as error:
        raise InputError(Problem(one.field or name, one.message) for one in error.problems) from None


def once_each(flag: str, pairs: Sequence[tuple[str, str]]) -> dict[str, str]:
    given = dict(pairs)
    if repeated := next((name for name, value in pairs if given[name] != value), None):
        raise refusal(printable(repeated), f"{flag} gives this twice. Keep one.")
    return given


def warn(messages: Iterable[object]) -> None:
    for message in messages:
        print(f"Warning: {message}", file=sys.stderr)


def find_table(reference: str) -> Table:
    """The installation's own tables if it has a database, and otherwise the bundled ones. Nothing is created."""
    return builtin_table(reference) if reference.startswith("soa:") else _stored_tables()(reference)


@cache
def _stored_tables() -> TableFinder:
    if not environment.has_database():
        return builtin_table
    import django
    from django.conf import settings
    from django.db import connection

    from actuarial.startup import reaching_the_database

    # Only the one app: starting the whole site would take longer than most calculations.
    settings.configure(DATABASES={"default": environment.database()}, INSTALLED_APPS=["mortality"], USE_I18N=False)
    django.setup()
    from mortality.finder import Finder
    from mortality.models import MortalityTable

    with reaching_the_database():
        if MortalityTable._meta.db_table not in connection.introspection.table_names():
            return builtin_table
    finder = Finder()

    def find_and_tell(slug: str) -> Table:
        known = len(finder.revisions)
        table = finder(slug)
        warn(
            f"{slug} is {revision}, as edited in this installation."
            for revision in finder.revisions[known:]
            if revision.number > 1
        )
        return table

    return find_and_tell
