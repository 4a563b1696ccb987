"""The pages that belong to no one app."""

from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import PasswordChangeView
from django.contrib.messages.views import SuccessMessageMixin
from django.core.paginator import Paginator
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor
from django.db.models import Q
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.urls import reverse_lazy
from django.views.decorators.cache import never_cache

from kutay.calls.models import Call
from kutay.runs.models import ACTIVE, Run, Worker
from kutay.runs.queue import reachable
from kutay.terminals.access import terminals_of
from kutay.terminals.models import Role

CALLS_PER_PAGE = 50


def home(request: HttpRequest) -> HttpResponse:
    calls = Call.objects.filter(vessel__terminal__in=terminals_of(request.user)).select_related("vessel__terminal")
    if text := request.GET.get("q", "").replace("\0", "").strip():
        calls = calls.filter(Q(vessel__name__icontains=text) | Q(voyage__icontains=text))
    page = Paginator(calls, CALLS_PER_PAGE).get_page(request.GET.get("page"))
    context = {
        "page": page,
        "rows": list(zip(page, Run.objects.latest_schedules(page), strict=True)),
        "search": text,
        "active": Run.objects.filter(status__in=ACTIVE, call__in=calls).select_related("call__vessel")[:10],
        "no_worker": not Worker.capacity(),
        "has_terminal": terminals_of(request.user, Role.PLANNER).exists(),
    }
    return render(request, "home.html", context)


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


class PasswordView(SuccessMessageMixin, PasswordChangeView):
    template_name = "accounts/password.html"
    success_url = reverse_lazy("home")
    success_message = "Your password is changed."
