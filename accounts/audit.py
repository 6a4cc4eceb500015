from django.db.models import Model

from accounts.models import Event

Action = Event.Action


def record(username: str, action: Event.Action, subject: Model, detail: str = "") -> None:
    """`detail` is the program's own words, never users' text."""
    what = f"{subject._meta.model_name} {subject.pk} {detail}".strip()
    Event.objects.create(username=username, action=action, subject=what)


def record_deletion(username: str, subject: Model) -> None:
    record(username, Action.DELETED, subject)
