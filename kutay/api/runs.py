"""Runs: asking for a schedule, watching it, and ending it."""

from functools import cached_property, partial
from typing import Any

import django_filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from kutay.api.filtering import IdFilter, filters
from kutay.api.inputs import BASIC_RULES, Clock, Id, Strict, filled, id_in, read, serializer_of
from kutay.api.resources import Resource, action
from kutay.calls.access import get_call
from kutay.runs import queue
from kutay.runs.forms import PlanForm, crane_time_name
from kutay.runs.models import Run, Status
from kutay.runs.progress import progress_text, waiting_text


class CraneTimesSerializer(Strict):
    crane = Id()
    comes_at = Clock(required=False)
    leaves_at = Clock(required=False)


NewRun = serializer_of(
    "NewRun",
    PlanForm.base_fields | PlanForm.parameter_fields(),
    call=Id(),
    crane_times=CraneTimesSerializer(many=True, required=False, help_text="For cranes that are not there throughout."),
)
UNASKED = {"keep_overrules": False, "fill_cells": False, "swap_boxes": False}


class RunSerializer(serializers.ModelSerializer[Run]):
    author = serializers.CharField(allow_null=True)
    method = serializers.CharField(source="inputs.method")
    stage = serializers.SerializerMethodField(help_text="What it is doing, or waiting for.")
    best_s = serializers.SerializerMethodField(help_text="The shortest makespan found so far.")
    schedule = serializers.SerializerMethodField(help_text="Once it is done; the same number as the run's.")

    class Meta:
        model = Run
        fields = [
            *("id", "call", "status", "stage", "progress", "best_s", "error", "tries", "schedule"),
            *("method", "base", "in_study", "author", "created_at", "number"),
        ]

    @cached_property
    def _waiting(self) -> str:
        return waiting_text()  # the same for all the runs of a list

    def get_stage(self, run: Run) -> str:
        if run.status == Status.QUEUED:
            return self._waiting
        return progress_text(run) if run.is_active else ""

    def get_best_s(self, run: Run) -> float | None:
        return min((sample.best for sample in run.samples), default=None)

    def get_schedule(self, run: Run) -> int | None:
        return run.pk if run.status == Status.DONE else None


class Runs(Resource):
    queryset, serializer_class = Run.objects.select_related("author"), RunSerializer
    terminal_path = ("call", "vessel", "terminal")
    filterset_class = filters(
        call=IdFilter(),
        terminal=IdFilter("call__vessel__terminal"),
        study=IdFilter("studies"),
        status=django_filters.ChoiceFilter(choices=Status.choices),
    )

    @extend_schema(request=NewRun, responses={201: RunSerializer})
    def create(self, request: Request) -> Response:
        """Queues a run. What is left out is as the Scheduling page has it, but for `rules` and the flags."""
        call = get_call(request._request, id_in(request, "call"))
        values = read(NewRun, request.data)
        for times in values.pop("crane_times", ()):
            if not call.vessel.terminal.cranes.filter(pk=times["crane"]).exists():
                raise serializers.ValidationError({"crane_times": [f"The terminal has no crane {times['crane']}."]})
            values[crane_time_name(times["crane"], "from")] = times.get("comes_at")
            values[crane_time_name(times["crane"], "until")] = times.get("leaves_at")
        form = filled(partial(PlanForm, call=call), BASIC_RULES | UNASKED | values)
        return self.shown(queue.start(call, form.inputs, request.user), 201)

    @extend_schema(request=None)
    @action("post")
    def cancel(self, request: Request, pk: str) -> Response:
        return self._end(queue.cancel)

    @extend_schema(request=None)
    @action("post")
    def stop(self, request: Request, pk: str) -> Response:
        """Ends the search, and keeps the best plan so far."""
        return self._end(queue.stop_early)

    def _end(self, how: Any) -> Response:
        run = self.get_object()
        how(Run.objects.filter(pk=run.pk))
        return self.shown(run)
