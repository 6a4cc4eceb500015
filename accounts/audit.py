"""Writing to the activity log. It outlives a portfolio, so nothing from a portfolio's rows may be given to it."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import zip_longest
from typing import Any

from django.db.models import Model
from django.utils.functional import Promise, lazy
from django.utils.translation import gettext, override

from accounts.activity import plain_entries
from accounts.activity.kinds import kind_of
from accounts.activity.wording import Remark, numbered, word
from accounts.models import Event
from cadangan.i18n import NO_FIGURE

__all__ = ["Action", "Remark", "changes", "differences", "record"]

Action = Event.Action
_LONGEST_LIST_SHOWN_WHOLE = 12


def record(
    username: str, action: Event.Action, subject: Model, remark: Remark | str = "", *, details: str | Promise = ""
) -> None:
    """Log what `username` did to `subject`, under the name that it has now.

    `remark` is the program's own words, and may name other objects. `details` may hold a user's words. If it is a lazy
    translation, as `changes` gives, each reader sees it in their own language.
    """
    if isinstance(remark, Remark):
        in_english = remark.with_numbers()
    else:
        in_english = str(remark)
        remark = plain_entries.with_present_names(plain_entries.recognise(str(subject._meta.model_name), in_english))
    with override(None):
        stored_details = kind_of(subject).name(subject) if action == Action.DELETED else str(details)
    what = f"{numbered(subject)} {in_english}".strip()[: Event.LONGEST_SUBJECT]
    event = Event(username=username, action=action, subject=what, details=stored_details)
    word(event, subject, remark, details)
    event.save()


def changes(rows: Callable[[], Iterable[tuple[object, object, object]]]) -> str:
    """Details with a line for each row that differs. A row is a label, the value before and the value after.

    `rows` is called once in each language.
    """

    def lines() -> str:
        worded = ((label, _in_words(before), _in_words(after)) for label, before, after in rows())
        return "\n".join(f"{label}: {before} → {after}" for label, before, after in worded if before != after)

    return lazy(lines, str)()


def _in_words(value: object) -> str:
    if isinstance(value, bool):
        return gettext("Yes") if value else gettext("No")
    return NO_FIGURE if value in (None, "") else str(value)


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
