"""A planner's changes to a schedule: an order by hand, pins, and re-planning in mid-call."""

import json
import math
from dataclasses import replace
from datetime import datetime
from typing import Any, cast

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from kutay.clock_fields import LocalTimeField, LocalTimeInput
from kutay.clocks import written
from kutay.filters import day_time
from kutay.formats.durations import later_or_sooner
from kutay.pages import posted
from kutay.runs import queue
from kutay.runs.access import get_finished_run
from kutay.runs.forms import MOST_SECONDS
from kutay.runs.models import Run
from kutay.runs.open_work import open_work_of
from solvers.cranes.problem import Piece
from solvers.errors import InputError, whole
from solvers.planning.revise import Changes, Spell, pieces_of, split_at
from solvers.settings import Outage

MOST_HOURS_OFF = 240


class ReplanForm(forms.Form):
    until = LocalTimeField(
        label="Keep all that starts before",
        widget=LocalTimeInput({"step": "any"}),
        help_text="The start of work keeps nothing.",
    )
    by_coarri = forms.BooleanField(
        label="Go by the COARRI, not the clock",
        required=False,
        help_text="What it reports is done, and all else is planned from that moment.",
    )
    crane = forms.TypedChoiceField(label="Crane that stops", coerce=int, required=False, empty_value=None)
    off_from = LocalTimeField(label="It stops at", required=False, help_text="Empty: at that same moment.")
    hours = forms.FloatField(label="For, hours", min_value=0.05, max_value=MOST_HOURS_OFF, initial=4, required=False)
    seconds = forms.FloatField(label="Time limit, s", min_value=0.1, max_value=MOST_SECONDS, initial=5)

    def __init__(self, *args: Any, run: Run) -> None:
        super().__init__(*args)
        self._run, plan = run, run.schedule.plan()
        field: Any = self.fields["crane"]
        field.choices = [
            ("", "None"),
            *((n, plan.settings.crane_name(n)) for n in range(1, len(plan.settings.cranes) + 1)),
        ]
        for name in ("until", "off_from"):
            cast(LocalTimeField, self.fields[name]).use_zone(run.call.zone)
        self.initial["until"] = run.clock(math.ceil(plan.kept_until_s))
        self._by_coarri = bool(self["by_coarri"].data)
        if coarri := run.call.coarri:
            times = (datetime.fromisoformat(entry.done_at) for entry in coarri.content().containers if entry.done_at)
            # Of a time that comes twice take the second, so that nothing is planned for a moment that has passed.
            times = (time if time.tzinfo else time.replace(tzinfo=run.call.zone, fold=1) for time in times)
            likely = (time for time in times if self._allows(run.offset_s(time), by_coarri=True))
            self.initial.update(by_coarri=True, until=max(likely, key=run.offset_s, default=self.initial["until"]))
            self.fields["until"].label, self.fields["until"].help_text = "Plan the rest from", ""
        elif not self._by_coarri:
            del self.fields["by_coarri"]

    def _allows(self, offset_s: float, by_coarri: bool) -> bool:
        """The real work may have begun sooner than planned, or run past the finish."""
        margin_s = 3600 * MOST_HOURS_OFF * by_coarri
        return -margin_s <= offset_s <= self._run.schedule.figures.makespan_s + margin_s

    def clean_by_coarri(self) -> bool:
        try:
            if self._by_coarri and not self._run.call.progress():
                raise InputError("the call has no COARRI")
        except InputError as error:
            raise forms.ValidationError(f"The work that is done is not known: {error}.") from None
        return self._by_coarri

    def clean_until(self) -> float:
        until_s, run = self._run.offset_s(self.cleaned_data["until"]), self._run
        if not self._allows(until_s, self._by_coarri):
            start, finish = (written(moment, "%a %d %b %H:%M") for moment in (run.clock(0), run.finish))
            raise forms.ValidationError(f"The work runs from {start} to {finish}.")
        return until_s

    def clean(self) -> dict[str, Any]:
        data, outages = self.cleaned_data, []
        if not self.errors and data["crane"]:
            from_s = self._run.offset_s(data["off_from"]) if data["off_from"] else data["until"]
            if from_s < data["until"] or not self._allows(from_s, self._by_coarri):
                self.add_error("off_from", "The crane must stop after the work that is kept, and before the finish.")
            elif not data["hours"]:
                self.add_error("hours", "Say for how long the crane stops.")
            else:
                from_s -= data["until"] * self._by_coarri  # that schedule's clock starts afresh
                outages.append(Outage(data["crane"], from_s, from_s + 3600 * data["hours"]))
        self.changes = Changes(data.get("until", 0), tuple(outages))
        return data

    def save(self, author: Any) -> Run:
        run, changes, seconds = self._run, self.changes, self.cleaned_data["seconds"]
        if self._by_coarri:
            return queue.plan_the_rest(run, changes.until_s, changes.outages, seconds, author)
        earlier = run.inputs.changes or Changes()
        changes = replace(changes, pins=earlier.pins if not changes.outages else (), first=earlier.first)
        return queue.revise(run, changes, seconds, author, call_as_now=True)


def replan(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_finished_run(request, pk)
    form = ReplanForm(*posted(request), run=run)
    if form.is_valid():
        return redirect(form.save(request.user))
    return render(request, "runs/replan.html", {**run.page_context("replan"), "form": form})


def adjust(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_finished_run(request, pk)
    plan, earlier = run.schedule.plan(), run.inputs.changes or Changes()
    if request.method == "POST":
        try:
            return redirect(
                queue.revise(run, _changes(request, run), run.inputs.seconds, request.user, call_as_now=False)
            )
        except InputError as error:
            messages.error(request, str(error))
    columns: list[tuple[str, list[dict[str, Any]]]] = [
        (plan.settings.crane_name(n + 1), []) for n in range(len(plan.settings.cranes))
    ]
    for index, piece in enumerate(open_pieces(run)):
        columns[piece.crane - 1][1].append(
            {
                "index": index,
                "position": piece.position,
                "bay": plan.vessel.section_at[piece.position].label,
                "boxes": sum(move.cover is None for move in piece.moves),
                "times": _times(run, piece.moves[0].start_s, piece.moves[-1].end_s),
                "pinned": (piece.position, piece.crane) in earlier.pins,
                "first": piece.position in earlier.first,
            }
        )
    kept_until = run.clock(plan.kept_until_s) if plan.kept_until_s else None
    return render(
        request, "runs/adjust.html", {**run.page_context("adjust"), "columns": columns, "kept_until": kept_until}
    )


@require_POST
def preview(request: HttpRequest, pk: int) -> JsonResponse:
    run = get_finished_run(request, pk)
    plan = run.schedule.plan()
    try:
        pieces = timed_by_hand(run, _changes(request, run))
    except InputError as error:
        return JsonResponse({"error": f"This cannot be worked: {error}."})
    end_s = max((piece.end for piece in pieces.values()), default=plan.makespan_s)
    change = later_or_sooner(end_s - plan.makespan_s)
    times = {index: _times(run, piece.start, piece.end) for index, piece in pieces.items()}
    return JsonResponse({"finish": f"Finish {day_time(run.clock(end_s))}, {change}.", "times": times})


@require_POST
def mark_working(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_finished_run(request, pk)
    run.make_working()
    messages.success(request, f"{run} is now the working plan.")
    return redirect(run)


def _times(run: Run, start_s: float, end_s: float) -> str:
    return f"{day_time(run.clock(start_s))} to {day_time(run.clock(end_s))}"


def _changes(request: HttpRequest, run: Run) -> Changes:
    try:
        changes = arranged(run, json.loads(request.POST["arrangement"]))
    except (KeyError, TypeError, ValueError, RecursionError):
        raise InputError("the arrangement cannot be read; reload the page") from None
    return replace(changes, order=()) if "solve" in request.POST else changes


def arranged(run: Run, sent: dict[str, Any]) -> Changes:
    plan = run.schedule.plan()
    order = tuple(tuple(whole(index, "a piece") for index in own) for own in sent["order"])
    pins = tuple(
        (whole(at, "a bay"), whole(crane, "a crane", 1, len(plan.settings.cranes))) for at, crane in sent["pins"]
    )
    return Changes(plan.kept_until_s, (), pins, tuple(whole(at, "a bay") for at in sent["first"]), order)


def open_pieces(run: Run) -> list[Spell]:
    plan = run.schedule.plan()
    return pieces_of(plan, split_at(plan, plan.kept_until_s)[1])


def timed_by_hand(run: Run, changes: Changes) -> dict[int, Piece]:
    work = open_work_of(run)
    return work.rest.by_hand(work.sequenced, changes.order)
