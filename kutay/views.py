"""The home page, which belongs to no one app."""

from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from kutay.calls.models import Call
from kutay.pages import ROWS_PER_PAGE, sought
from kutay.runs.models import ACTIVE, Run, Worker
from kutay.terminals.access import terminals_of
from kutay.terminals.models import Role


def home(request: HttpRequest) -> HttpResponse:
    calls = Call.objects.filter(vessel__terminal__in=terminals_of(request.user)).select_related("vessel__terminal")
    if text := sought(request):
        calls = calls.filter(Q(vessel__name__icontains=text) | Q(voyage__icontains=text))
    page = Paginator(calls, ROWS_PER_PAGE).get_page(request.GET.get("page"))
    context = {
        "page": page,
        "rows": list(zip(page, Run.objects.latest_schedules(page), strict=True)),
        "search": text,
        "active": Run.objects.filter(status__in=ACTIVE, call__in=calls).select_related("call__vessel")[:10],
        "no_worker": not Worker.capacity(),
        "has_terminal": terminals_of(request.user, Role.PLANNER).exists(),
    }
    return render(request, "home.html", context)
