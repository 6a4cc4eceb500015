"""Pages that only say something."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _

from cadangan.problems import InputError


def message_page(request: HttpRequest, title: str, explanation: str, status: int) -> HttpResponse:
    return render(request, "message_page.html", {"title": title, "explanation": explanation}, status=status)


def deletion_page(request: HttpRequest, doomed: Any, explanation: str) -> HttpResponse:
    """Asks before deleting, and says what goes with it."""
    page = {"title": _("Delete %(name)s?") % {"name": doomed}, "explanation": explanation, "action": _("Delete")}
    return render(request, "form_page.html", {**page, "back": doomed.get_absolute_url(), "is_deletion": True})


class RefusalMiddleware(MiddlewareMixin):
    """Shows a refusal that no form was there to take, as when someone else has just deleted the thing."""

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        return message_page(request, _("Not allowed"), str(error), 409) if isinstance(error, InputError) else None


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    explanation = _("This form had expired, so nothing was saved. Go back and send it again.")
    return message_page(request, _("Not allowed"), explanation, 403)
