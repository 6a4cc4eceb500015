"""Answering a request whose portfolio, valuation, analysis, study, close or job is deleted while it is being read.

Reading takes no lock, so such a request may fail at any query or, worse, find no rows and carry on. The rows that it
loaded are therefore looked for again at its end. A deletion is one transaction, so if they are still there, they were
whole throughout.
"""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from typing import Any

from django.core.exceptions import ObjectDoesNotExist, PermissionDenied
from django.db.models import Model
from django.db.models.signals import post_init
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.utils.translation import gettext as _

from actuarial.web.errors import error_response, is_for_api
from actuarial.web.outages import UNAVAILABLE
from actuarial.web.pages import message_page
from cadangan.problems import InputError
from reserves.models import Analysis, Close, Job, Portfolio, Study, Valuation

logger = logging.getLogger(__name__)

_ATTEMPTS = 3
_HAVE_THEIR_OWN_ANSWER = (InputError, Http404, PermissionDenied, OSError, *UNAVAILABLE)


class _LoadedRows:
    """The primary keys of the watched rows that one request has loaded."""

    def __init__(self) -> None:
        self.keys: dict[type[Model], set[int]] = defaultdict(set)

    def any_is_gone(self) -> bool:
        return any(model._base_manager.filter(pk__in=keys).count() < len(keys) for model, keys in self.keys.items())


_loaded: ContextVar[_LoadedRows | None] = ContextVar("loaded_rows", default=None)


def _note(sender: type[Model], instance: Model, **_signal: Any) -> None:
    if (loaded := _loaded.get()) and instance.pk is not None:
        loaded.keys[sender].add(instance.pk)


class DeletedMeanwhileMiddleware:
    """Repeats a GET whose rows were deleted, to give the new page or "Not found". Other failed requests get 409."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self._get_response = get_response
        for model in (Portfolio, Valuation, Analysis, Study, Close, Job):
            post_init.connect(_note, sender=model)

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        for _attempt in range(_ATTEMPTS):
            token = _loaded.set(loaded := _LoadedRows())
            try:
                response = self._get_response(request)
            finally:
                _loaded.reset(token)
            if request.method not in ("GET", "HEAD") or response.status_code >= 500 or not loaded.any_is_gone():
                return response
        return _refusal(request)

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        loaded = _loaded.get()
        if isinstance(error, _HAVE_THEIR_OWN_ANSWER) or not (loaded and loaded.any_is_gone()):
            return None
        if not isinstance(error, ObjectDoesNotExist):
            # The request may have removed the row itself, by a rollback, and then this is a fault to be found.
            logger.warning("%s failed, and a row that it had read is gone", request.path, exc_info=error)
        return _refusal(request)


def _refusal(request: HttpRequest) -> HttpResponse:
    title, explanation = _("Deleted meanwhile"), _("Someone has just deleted this, or something that it needs.")
    if is_for_api(request):
        return error_response(request, 409, title, explanation)
    return message_page(request, title, explanation, 409)


def broken_off_if_deleted(parts: Iterable[bytes]) -> Iterator[bytes]:
    """Passes on a download's parts, and raises if its rows were deleted meanwhile, so the server cuts it off."""
    loaded = _loaded.get()

    def checked() -> Iterator[bytes]:
        yield from parts
        if loaded and loaded.any_is_gone():
            raise ObjectDoesNotExist("What this download was reading has been deleted.")

    return checked()
