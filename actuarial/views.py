"""Routes about the installation as a whole."""

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import Error
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from drf_spectacular.views import SpectacularJSONAPIView

from accounts.access import open_to_strangers
from accounts.api_access import ByRole
from accounts.roles import Role
from actuarial.web import pages
from actuarial.web.api import error_body
from cadangan.problems import Problem
from reserves.jobs.supervisor import a_worker_is_running


@login_not_required
@never_cache
def health(request: HttpRequest) -> JsonResponse:
    try:
        report = {"database": "ok", "worker": "ok" if a_worker_is_running() else "none"}
    except Error:
        report = {"database": "down", "worker": "unknown"}
    report["broker"] = _broker_health() if settings.REDIS_URL else "not used"
    is_down = "down" in report.values()
    return JsonResponse({"status": "down" if is_down else "ok", **report}, status=503 if is_down else 200)


def _broker_health() -> str:
    import redis

    try:
        with redis.Redis.from_url(settings.REDIS_URL, socket_timeout=2, socket_connect_timeout=2, retry=None) as client:
            client.ping()
    except redis.RedisError:
        return "down"
    return "ok"


class Schema(SpectacularJSONAPIView):
    permission_classes = [ByRole]
    action = "retrieve"
    public_actions = (action,)
    writer = Role.VIEWER


@open_to_strangers
def api_docs(request: HttpRequest) -> HttpResponse:
    return render(request, "api_docs.html")


def not_found(request: HttpRequest, exception: Exception | None = None) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse(error_body([Problem(None, _("Not found"))]), status=404)
    return pages.not_found(request)
