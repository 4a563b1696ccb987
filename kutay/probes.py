"""What a load balancer asks: whether Kutay is alive, and whether to send users to it."""

from collections.abc import Callable

from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.cache import never_cache

from kutay.runs.models import Worker
from kutay.runs.queue import reachable

View = Callable[[HttpRequest], HttpResponse]


@login_not_required
def healthz(request: HttpRequest) -> HttpResponse:
    return HttpResponse("ok\n", content_type="text/plain")


@login_not_required
@never_cache
def readyz(request: HttpRequest) -> JsonResponse:
    """Runs wait safely for the queue and the workers, so only the database decides whether to send users here."""
    try:
        executor = MigrationExecutor(connection)
        behind = executor.migration_plan(executor.loader.graph.leaf_nodes())
        database, processes = ("not migrated", 0) if behind else ("ok", Worker.capacity())
    except DatabaseError:
        database, processes = "unreachable", 0
    report = {"database": database, "queue": "ok" if reachable() else "unreachable", "worker_processes": processes}
    return JsonResponse(report, status=200 if database == "ok" else 503)


def answer_first(others: View) -> View:
    """Probes come by the machine's address and over plain HTTP, which the later middleware would turn away."""
    probes: dict[str, View] = {"/healthz": healthz, "/readyz": readyz}
    return lambda request: probes.get(request.path_info, others)(request)
