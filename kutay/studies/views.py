from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from kutay.calls.views import get_call
from kutay.runs import queue
from kutay.runs.models import Run, Status
from kutay.runs.views import waiting_text
from kutay.studies.forms import CranesForm, MethodsForm
from kutay.studies.models import Study, start_study
from kutay.studies.results import compare_methods, count_cranes

FORMS: dict[str, type[MethodsForm | CranesForm]] = {"methods": MethodsForm, "cranes": CranesForm}
RESULTS = {"methods": compare_methods, "cranes": count_cranes}


def studies(request: HttpRequest, pk: int) -> HttpResponse:
    call, kind = get_call(pk), request.POST.get("kind", "")
    forms = {name: form(request.POST if name == kind else None, call=call) for name, form in FORMS.items()}
    if kind in forms and forms[kind].is_valid():
        return redirect(start_study(call, kind, forms[kind].cases, request.user))
    return render(request, "studies/list.html", {"call": call, "tab": "studies", "forms": forms})


def study_page(request: HttpRequest, pk: int) -> HttpResponse:
    study = get_object_or_404(Study, pk=pk)
    now, runs = _progress(study), list(Run.objects.filter(studies=study).with_figures().order_by("pk"))
    done = [run for run in runs if run.status == Status.DONE]
    context = {"call": study.call, "tab": "studies", "study": study, "runs": runs, "now": now}
    return render(request, f"studies/{study.kind}.html", context | (RESULTS[study.kind](done) if done else {}))


@never_cache
def progress(request: HttpRequest, pk: int) -> JsonResponse:
    return JsonResponse(_progress(get_object_or_404(Study, pk=pk)))


@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    study = get_object_or_404(Study, pk=pk)
    queue.cancel(Run.objects.filter(studies=study))
    return redirect(study)


def _progress(study: Study) -> dict[str, Any]:
    runs = list(study.runs.values_list("status", "progress"))
    queued, running = (
        [share for status, share in runs if status == wanted] for wanted in (Status.QUEUED, Status.RUNNING)
    )
    finished = len(runs) - len(queued) - len(running)
    text = f"{finished} of {len(runs)} runs finished · " + (f"{len(running)} running" if running else waiting_text())
    return {"active": finished < len(runs), "text": text, "progress": (finished + sum(running)) / len(runs)}
