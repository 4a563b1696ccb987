"""What a load balancer asks: whether Kutay is alive, and whether to send users to it."""

from collections.abc import Callable
from pathlib import Path

from django.contrib.auth.decorators import login_not_required
from django.db import Error, connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.cache import never_cache

from kutay.jobs.broker import reachable
from kutay.jobs.models import Worker
from kutay.operations.migrated import is_migrated
from kutay.runtime.installation import require_room

View = Callable[[HttpRequest], HttpResponse]


@login_not_required
def healthz(request: HttpRequest) -> HttpResponse:
    return HttpResponse("ok\n", content_type="text/plain")


@login_not_required
@never_cache
def readyz(request: HttpRequest) -> JsonResponse:
    """Runs wait safely for the queue and the workers, so only the database decides whether to send users here."""
    workers, processes = None, 0
    try:
        database = _database_state()
        if database == "ok":
            workers = Worker.best_state()
            processes = Worker.capacity()
    except Error:
        database = "unreachable"
    report = {
        "database": database,
        "queue": "ok" if reachable() else "unreachable",
        "workers": workers or "none",
        "worker_processes": processes,
    }
    return JsonResponse(report, status=200 if database == "ok" else 503)


def _database_state() -> str:
    if connection.vendor == "sqlite":
        try:
            require_room(Path(connection.settings_dict["NAME"]).parent)
        except OSError as error:
            return f"cannot be written ({error.strerror})"
    return "ok" if is_migrated() else "not migrated"


def answer_first(others: View) -> View:
    """Probes come by the machine's address and over plain HTTP, which the later middleware would turn away."""
    probes: dict[str, View] = {"/healthz": healthz, "/readyz": readyz}
    return lambda request: probes.get(request.path_info, others)(request)
