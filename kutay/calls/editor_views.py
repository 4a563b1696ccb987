"""The bay-plan editor, revisions, and calls drawn from nothing."""

import json
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from kutay.calls.editing import ConflictError, edited, findings, for_editor, known_revisions, plans_of, save_edit
from kutay.calls.models import ROLES, Revision
from kutay.calls.vessel_forms import BlankCallForm
from kutay.calls.views import get_call, posted
from kutay.terminals.access import require
from kutay.terminals.models import Role
from solvers.errors import InputError, member
from solvers.ship.call import make_call
from solvers.ship.differences import differences


def blank_call(request: HttpRequest) -> HttpResponse:
    form = BlankCallForm(*posted(request), user=request.user)
    if form.is_valid():
        return redirect("editor", form.save().pk)
    return render(request, "calls/blank.html", {"form": form})


def editor(request: HttpRequest, pk: int) -> HttpResponse:
    call = get_call(request, pk)
    require(request, call.vessel.terminal, Role.PLANNER)
    try:
        data = for_editor(call)
    except InputError:
        return redirect(call)
    if not data["sections"]:
        messages.info(request, "The plans are empty, so the ship's shape is not known. Give it here first.")
        return redirect("vessel-edit", call.vessel_id)
    return render(request, "calls/editor.html", {"call": call, "tab": "editor", "data": data})


@require_POST
def edit(request: HttpRequest, pk: int, save: bool) -> JsonResponse:
    """Says what is wrong with an edit and what work it makes, or saves it."""
    call = get_call(request, pk)
    try:
        body = json.loads(request.body)
        if not save:
            for revision in known_revisions(call, member(body, "versions")):  # what the planner sees
                setattr(call, revision.role, revision)
            return JsonResponse(findings(edited(plans_of(call), member(body, "changes")), call.stowage().vessel))
        saved = save_edit(pk, member(body, "versions"), member(body, "changes"), request.user)
    except ConflictError as conflict:
        names = sorted({str(revision.author or "Someone") for revision in conflict.revisions}) or ["Someone"]
        call.refresh_from_db()
        versions = [call.arrival_id, call.departure_id]
        return JsonResponse({"by": " and ".join(names), "cells": conflict.cells, "versions": versions}, status=409)
    except (ValueError, RecursionError) as error:
        return JsonResponse({"error": str(error)}, status=400)
    return JsonResponse({"versions": [saved.arrival_id, saved.departure_id]})


def revision_page(request: HttpRequest, pk: int) -> HttpResponse:
    """What a revision changed, against the one before or another; and the button that restores it."""
    revision = get_object_or_404(Revision, pk=pk)
    call = get_call(request, revision.call_id)
    if request.method == "POST":
        return _restore(request, call, revision)
    others = (
        call.revisions.filter(role=revision.role).exclude(pk=pk).defer("original", "packed").select_related("author")
    )
    other = (
        next((each for each in others if str(each.pk) == request.GET.get("with")), None)
        or others.filter(pk__lt=pk).first()
    )
    context = {"call": call, "tab": "files", "revision": revision, "other": other, "others": others}
    changes = other and differences(other.boxes(), revision.boxes())
    return render(
        request,
        "calls/revision.html",
        {**context, "changes": changes, "in_use": getattr(call, revision.role) == revision},
    )


@transaction.atomic
def _restore(request: HttpRequest, call: Any, revision: Revision) -> HttpResponse:
    url, number = revision.get_absolute_url(), revision.pk
    revision.pk, revision.author_id, revision._state.adding = None, request.user.pk, True
    revision.save()
    setattr(call, revision.role, revision)
    try:
        make_call(call.arrival.bay_plan(), call.departure and call.departure.bay_plan(), call.port or None)
    except InputError as error:
        transaction.set_rollback(True)
        messages.error(request, f"Revision {number} cannot be restored: {error}")
        return redirect(url)
    call.save(update_fields=[revision.role])
    messages.success(request, f"{ROLES[revision.role]}: revision {number} is restored, as revision {revision.pk}.")
    return redirect("call-edit", call.pk)
