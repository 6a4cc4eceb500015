"""What loading a spreadsheet would store, and how that differs from the groups that are stored now."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from actuarial.web.downloads import on_disk
from actuarial.web.tables import money
from cadangan.i18n import NO_FIGURE, format_number
from reserves.psak117.opening.overview import GroupJson, Overview, name_of
from reserves.psak117.opening.sheet.columns import COLUMNS, ENTERED, row_of
from reserves.psak117.opening.sheet.reading import read_groups


class Change(NamedTuple):
    group: str
    column: str
    was: str
    now: str


class Preview(NamedTuple):
    overview: Overview  # as it would be
    added: list[str]
    removed: list[str]
    changes: list[Change]  # of the groups that stay
    warnings: list[str]

    @property
    def changes_anything(self) -> bool:
        return bool(self.added or self.removed or self.changes)


def preview_of(content: Iterable[bytes], stored: Overview) -> Preview:
    with on_disk(content) as path:
        loaded, warnings = read_groups(path, stored)
    before, after = ({name_of(group): group for group in one.opening.groups} for one in (stored, loaded))
    changes = []
    for name in (name for name in after if name in before):
        was, now = in_words(before[name]), in_words(after[name])
        differing = (key for key in was if was[key].casefold() != now[key].casefold())
        changes += [Change(name, _(COLUMNS[key].label), was[key], now[key]) for key in differing]
    added, removed = [name for name in after if name not in before], [name for name in before if name not in after]
    # A spreadsheet rounds, so a group that reads the same stays exactly as it is stored.
    changed = {*added, *(change.group for change in changes)}
    groups = [after[name] if name in changed else before[name] for name in after]
    loaded.opening.groups = groups if changed or removed else stored.opening.groups
    return Preview(loaded, added, removed, changes, [*warnings, *loaded.warnings])


def in_words(group: GroupJson) -> dict[str, str]:
    """Words each cell of a group but its name."""
    row = row_of(group)
    return {key: _worded(COLUMNS[key].kind, row[key]) if key in row else NO_FIGURE for key in ENTERED if key != "group"}


def _worded(kind: str, value: Any) -> str:
    if kind == "rate":
        return f"{format_number(100 * value, 6).rstrip('0').rstrip('.,')}%"
    return money(value) if kind == "amount" else date_format(value) if kind == "date" else str(value)
