"""Makes the library's messages name fields and codes by their labels on every page. The API keeps their keys."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponseBase

from cadangan.i18n import showing_labels


class LabelsMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self._get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        if request.path_info.startswith("/api/"):
            return self._get_response(request)
        with showing_labels():
            return self._get_response(request)
