from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from kutay.calls.access import get_call
from kutay.charts import fitness_chart
from kutay.formats.durations import duration
from kutay.pages import posted
from kutay.runs import queue
from kutay.runs.access import get_run
from kutay.runs.forms import PlanForm
from kutay.runs.models import Run, Status
from kutay.runs.progress import progress_text

RUNS_PER_PAGE = 25


def scheduling(request: HttpRequest, pk: int) -> HttpResponse:
    call = get_call(request, pk)
    form = PlanForm(*posted(request), call=call)
    if form.is_valid():
        return redirect(queue.start(call, form.inputs, request.user))
    runs = call.runs.filter(in_study=False).with_figures()
    page = Paginator(runs, RUNS_PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "runs/scheduling.html", {"call": call, "tab": "scheduling", "form": form, "page": page})


def run_page(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_run(request, pk)
    if run.status == Status.DONE:
        return redirect("compare", pk) if run.base_id else redirect(run)
    return render(request, "runs/run.html", {"call": run.call, "tab": "scheduling", "run": run, "now": _progress(run)})


@never_cache
def progress(request: HttpRequest, pk: int) -> JsonResponse:
    return JsonResponse(_progress(get_run(request, pk)))


@require_POST
def stop(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_run(request, pk)
    (queue.stop_early if "keep" in request.POST else queue.cancel)(Run.objects.filter(pk=pk))
    return redirect(run)


def _progress(run: Run) -> dict[str, Any]:
    history, text = run.samples, progress_text(run)
    if history:
        text += f" · best so far {duration(min(sample.best for sample in history))}"
    chart = fitness_chart({run.inputs.method_name: [history]}) if history else None
    return {"active": run.is_active, "text": text, "progress": run.progress, "chart": chart}
