from collections.abc import Iterator, Mapping
from itertools import zip_longest
from typing import Any

from django.db.models import Model

from accounts.models import Event
from cadangan.i18n import NO_FIGURE

Action = Event.Action
_LONGEST_LIST_SHOWN_WHOLE = 12


def record(username: str, action: Event.Action, subject: Model, remark: str = "", *, details: str = "") -> None:
    """`remark` is the program's own words. `details` may be a user's, but never come from a portfolio's rows."""
    what = f"{subject._meta.model_name} {subject.pk} {remark}".strip()
    named = str(subject) if action == Action.DELETED else details
    Event.objects.create(username=username, action=action, subject=what, details=named)


def differences(before: Any, after: Any) -> str:
    """Between two JSON values: a line for each, under its path."""
    return "\n".join(_differences(before, after, ""))


def _differences(before: Any, after: Any, path: str) -> Iterator[str]:
    if before == after:
        return
    if all(isinstance(one, Mapping | None) for one in (before, after)):
        for key in {**(before or {}), **(after or {})}:
            yield from _differences((before or {}).get(key), (after or {}).get(key), f"{path}.{key}" if path else key)
    elif isinstance(before, list) and isinstance(after, list) and len(before) > _LONGEST_LIST_SHOWN_WHOLE:
        for index, (was, now) in enumerate(zip_longest(before, after)):
            yield from _differences(was, now, f"{path}[{index}]")
    else:
        yield f"{path}: {NO_FIGURE if before is None else before} → {NO_FIGURE if after is None else after}"
