from __future__ import annotations

from datetime import datetime, timedelta
from functools import cached_property, lru_cache
from typing import Any

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

from kutay.calls.models import Call, Revision, clock, stowage_of
from kutay.calls.packed import unpack
from kutay.runs.inputs import Inputs
from solvers.plan import Plan, Sample
from solvers.planning.figures import Figures
from solvers.ship import call as ship_call

SILENCE = timedelta(seconds=15)  # after this, a run or a worker counts as dead
SOURCES = {
    "arrival_id": "arrival plan",
    "departure_id": "departure plan",
    "yard_id": "yard list",
    "port": "port",
    "profile": "vessel profile",
    "starts_at": "start of work",
}


class Status(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


ACTIVE = (Status.QUEUED, Status.RUNNING)


class Job(models.Model):
    """Work for the workers. This row is the truth about it; Celery's messages only wake them."""

    WORK: str  # the dotted name of a function that takes the job and a Monitor, and returns what saves its result

    options = models.JSONField()
    in_study = models.BooleanField(default=False, help_text="One of many, which wait for those that stand alone.")
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED, db_index=True)
    tries = models.PositiveSmallIntegerField(default=0)
    worker = models.CharField(max_length=100, blank=True)
    heartbeat_at = models.DateTimeField(null=True)
    stage = models.CharField(max_length=100, blank=True)
    progress = models.FloatField(default=0)
    history = models.JSONField(default=list)
    stop_early = models.BooleanField(default=False)
    error = models.TextField(blank=True)

    class Meta:
        abstract = True

    @property
    def row(self) -> models.QuerySet[Any]:
        """This job's row, for as long as no further try has begun."""
        return type(self)._default_manager.filter(pk=self.pk, tries=self.tries)

    @property
    def samples(self) -> list[Sample]:
        return [Sample(*sample) for sample in self.history]

    @property
    def is_active(self) -> bool:
        return self.status in ACTIVE


class RunQuerySet(models.QuerySet["Run"]):
    def with_figures(self) -> RunQuerySet:
        return self.select_related("schedule", "author").defer("schedule__packed")

    def latest_schedule(self) -> Run | None:
        """The working plan, or else the last that a planner asked for by itself."""
        done = self.filter(models.Q(working=True) | models.Q(in_study=False), status=Status.DONE)
        return done.with_figures().order_by("-working", "-pk").first()


class Run(Job):
    """One request for a schedule."""

    WORK = "kutay.runs.planning.make_schedule"

    call = models.ForeignKey(Call, models.CASCADE, related_name="runs")
    arrival = models.ForeignKey(Revision, models.RESTRICT, related_name="+")
    departure = models.ForeignKey(Revision, models.RESTRICT, null=True, related_name="+")
    yard = models.ForeignKey(Revision, models.RESTRICT, null=True, related_name="+")
    port = models.CharField(max_length=10, blank=True)
    profile = models.JSONField(null=True)
    starts_at = models.DateTimeField()
    base = models.ForeignKey(
        "self", models.RESTRICT, null=True, related_name="+", help_text="The schedule that it changes."
    )
    working = models.BooleanField(default=False, help_text="The one that the terminal works to.")

    objects = RunQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(fields=["call"], condition=models.Q(working=True), name="one_working_plan")
        ]

    def __str__(self) -> str:
        return f"Schedule {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("report" if self.status == Status.DONE else "run", args=[self.pk])

    @cached_property
    def inputs(self) -> Inputs:
        return Inputs.from_json(self.options)

    def clock(self, offset_s: float) -> datetime:
        return clock(self.starts_at, offset_s, self.call.zone)

    def offset_s(self, local: datetime) -> float:
        """How far into the work a clock time of the terminal lies."""
        return local.replace(tzinfo=self.call.zone).timestamp() - self.starts_at.timestamp()

    @property
    def finish(self) -> datetime:
        return self.clock(self.schedule.figures.makespan_s)

    @cached_property
    def outdated(self) -> list[str]:
        """What has changed since."""
        first = self
        while first.base:
            first = first.base
        then = {name: getattr(self, name) for name in SOURCES} | {"profile": first.profile}
        changed = [SOURCES[name] for name, value in self.call.sources().items() if value != then[name]]
        changed += ["berthing side"] * (self.call.berthing_side != self.inputs.settings.berthing_side)
        lines = self.call.vessel.terminal.changes.filter(created_at__gt=first.created_at).values_list(
            "lines", flat=True
        )
        return changed + ["terminal's settings"] * any(
            not what.startswith(("Member", "Fleet")) for own in lines for what, *_ in own
        )

    def page_context(self, sheet: str, tab: str = "reports") -> dict[str, Any]:
        return {"run": self, "call": self.call, "tab": tab, "sheet": sheet, "schedule": self.schedule}

    def stowage(self) -> ship_call.Call:
        return stowage_of(self.arrival, self.departure, self.port, self.profile)


class Schedule(models.Model):
    """A plan that the checker has replayed."""

    FORMAT = 1  # of `summary`; the plan carries its own

    run = models.OneToOneField(Run, models.CASCADE, primary_key=True)
    packed = models.BinaryField()
    summary = models.JSONField()

    def __str__(self) -> str:
        return f"Schedule {self.pk}"

    @cached_property
    def figures(self) -> Figures:
        return Figures(**self.summary["figures"])

    @property
    def single_cycling_s(self) -> float | None:
        return self.summary["single_cycling_s"]

    def plan(self) -> Plan:
        return _plan(bytes(self.packed))


@lru_cache(maxsize=8)
def _plan(packed: bytes) -> Plan:
    return Plan.from_json(unpack(packed))


class Worker(models.Model):
    name = models.CharField(max_length=100, primary_key=True)
    processes = models.PositiveSmallIntegerField()
    seen_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name

    @classmethod
    def capacity(cls) -> int:
        """How many runs the living workers take at a time."""
        return sum(cls.objects.filter(seen_at__gt=timezone.now() - SILENCE).values_list("processes", flat=True))
