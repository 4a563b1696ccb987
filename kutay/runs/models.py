from __future__ import annotations

from collections.abc import Collection, Sequence
from copy import copy
from dataclasses import asdict
from datetime import datetime
from typing import Any

from django.db import models, transaction
from django.urls import reverse

from kutay.calls.models import Call, Revision, WorkEvent, next_number, progress_in, stowage_of
from kutay.calls.packed import pack, unpack
from kutay.calls.remembered import remembered
from kutay.jobs.models import Job, Status
from kutay.runs.inputs import Inputs
from kutay.terminals.quay import QuayCranes
from kutay.web.clocks import clock
from solvers.analysis.figures import Figures, figures_of
from solvers.analysis.labour import ShiftOrder, pay_of
from solvers.engine.cached import cached_unlocked
from solvers.errors import InputError
from solvers.loading.changes import with_swaps
from solvers.model.plan import Plan
from solvers.model.settings import RELEASE
from solvers.model.yard_list import YardList
from solvers.planning.labour.chance import Reserve, with_reserve
from solvers.planning.revising.cutting import with_cut
from solvers.planning.score import Score, rehandles_price_s
from solvers.ship import call as ship_call
from solvers.ship.aboard import Aboard
from solvers.ship.progress import Progress

SOURCES = {
    "arrival_id": "arrival plan",
    "departure_id": "departure plan",
    "yard_id": "yard list",
    "port": "port",
    "profile": "vessel profile",
    "starts_at": "start of work",
}


class RunQuerySet(models.QuerySet["Run"]):
    def with_figures(self) -> RunQuerySet:
        last_event = WorkEvent.objects.filter(call=models.OuterRef("call")).order_by("-pk").values("pk")[:1]
        rows = self.select_related("schedule", "author", "first").annotate(last_event=models.Subquery(last_event))
        return rows.defer("schedule__packed", "history", "in_hand", "first__history", "first__midway", "first__in_hand")

    def latest_schedule(self) -> Run | None:
        """The working plan, or else the last that a planner asked for by itself."""
        return self._leading().with_figures().first()

    def latest_schedules(self, calls: Sequence[Call]) -> list[Run | None]:
        """For each call, in two queries however many they are."""
        leading = models.Subquery(self.filter(call=models.OuterRef("pk"))._leading().values("pk")[:1])
        chosen = Call.objects.filter(pk__in=[call.pk for call in calls]).values_list(leading, flat=True)
        runs = {run.call_id: run for run in self.filter(pk__in=list(chosen)).with_figures()}
        for call in (call for call in calls if call.pk in runs):
            runs[call.pk].call = call
        return [runs.get(call.pk) for call in calls]

    def _leading(self) -> RunQuerySet:
        done = self.filter(models.Q(working=True) | models.Q(in_study=False), status=Status.DONE, archived=False)
        return done.order_by("-working", "-pk")


class Run(Job):
    """One request for a schedule."""

    WORK = "kutay.runs.planning.make_schedule"

    call = models.ForeignKey(Call, models.CASCADE, related_name="runs")
    arrival = models.ForeignKey(Revision, models.RESTRICT, related_name="+")
    departure = models.ForeignKey(Revision, models.RESTRICT, null=True, related_name="+")
    yard = models.ForeignKey(Revision, models.RESTRICT, null=True, related_name="+")
    coarri = models.ForeignKey(
        Revision, models.RESTRICT, null=True, related_name="+", help_text="It plans only what this leaves to do."
    )
    port = models.CharField(max_length=120, blank=True)
    profile = models.JSONField(null=True)
    starts_at = models.DateTimeField()
    base = models.ForeignKey(
        "self", models.RESTRICT, null=True, related_name="+", help_text="The schedule that it changes."
    )
    first = models.ForeignKey(
        "self", models.RESTRICT, null=True, related_name="+", help_text="The base that has no base itself."
    )
    working = models.BooleanField(default=False, help_text="The one that the terminal works to.")
    number = models.PositiveIntegerField(db_default=0, help_text="Within its call; the runs of studies count apart.")
    name = models.CharField(max_length=60, blank=True, db_default="")
    archived = models.BooleanField(db_default=False, default=False, help_text="It is left out of the lists.")
    midway = models.BinaryField(null=True, help_text="It plans from this state of the ship and the yard.")
    in_hand = models.BinaryField(null=True, help_text="Until it is done: its base, with the work done as facts.")
    last_forecast = models.JSONField(null=True, help_text="Kept once the reports have ended, so that lists are quick.")
    accepted = models.ForeignKey(
        Revision,
        models.RESTRICT,
        null=True,
        related_name="+",
        help_text="The departure plan that its load plan became.",
    )

    objects = RunQuerySet.as_manager()
    is_caught_up = False  # true only of a copy whose schedule has just been given its facts

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(fields=["call"], condition=models.Q(working=True), name="one_working_plan")
        ]

    def __str__(self) -> str:
        title = f"{'Study run' if self.in_study else 'Schedule'} {self.number}"
        return f"{title} ({self.name})" if self.name else title

    def save(self, *args: Any, **kwargs: Any) -> None:
        with transaction.atomic():
            if self._state.adding:
                self.number = next_number(Run.objects.filter(in_study=self.in_study), self.call_id)
            super().save(*args, **kwargs)

    def get_absolute_url(self) -> str:
        return reverse("report" if self.status == Status.DONE else "run", args=[self.pk])

    @property
    def is_urgent(self) -> bool:
        return not self.in_study

    @property
    def needs_only_best(self) -> bool:
        return self.inputs.method == "best" and not self.inputs.changes

    @cached_unlocked
    def inputs(self) -> Inputs:
        return Inputs.from_json(self.options)

    def clock(self, offset_s: float) -> datetime:
        return clock(self.starts_at, offset_s, self.call.zone)

    def offset_s(self, moment: datetime) -> float:
        """How far into the work it lies."""
        return moment.timestamp() - self.starts_at.timestamp()

    @property
    def finish(self) -> datetime:
        return self.clock(self.schedule.figures.makespan_s)

    @property
    def ready_to_sail(self) -> datetime:
        return self.clock(self.schedule.figures.sail_s)

    @property
    def score_s(self) -> float:
        """Where its fitness curve ends."""
        rehandles_s = rehandles_price_s(self.schedule.summary.get("rehandles") or 0, self.inputs.settings)
        return Score(self.schedule.figures.makespan_s, rehandles_s=rehandles_s).fitness_s

    @property
    def holds_only_the_rest(self) -> bool:
        """Whether its clock starts in mid-call, as with the re-plans that were stored before format 5."""
        return bool(self.coarri_id or self.midway)

    @property
    def is_under_way(self) -> bool:
        """Whether it goes on from work that was done, so that it cannot move to another start."""
        changes = self.inputs.changes
        return self.holds_only_the_rest or self.inputs.has_facts or bool(changes and changes.until_s)

    @property
    def late_s(self) -> float:
        """How much later the call now starts. A schedule that holds work done stays where it is."""
        later_s = self.call.starts_at.timestamp() - self.starts_at.timestamp()
        return later_s if later_s and not self.is_under_way else 0

    def on_new_clock(self) -> Run:
        """For reading times as they will be once it has moved with the ship. Not to be saved."""
        moved = copy(self)
        moved.starts_at = self.clock(self.late_s)
        return moved

    def with_schedule(self, schedule: Schedule, starts_at: datetime) -> Run:
        """For reading it with another schedule in place of its own. Not to be saved."""
        other = copy(self)
        other.starts_at = starts_at
        other.schedule = copy(schedule)
        return other

    @cached_unlocked
    def outdated(self) -> list[str]:
        """What has changed since."""
        first = self.first or self
        call = self.call
        then = {name: getattr(self, name) for name in SOURCES} | {"profile": first.profile}
        then["departure_id"] = self.accepted_id or self.departure_id
        if self.holds_only_the_rest or self.inputs.has_facts:
            then["starts_at"] = call.starts_at
        changed = [SOURCES[name] for name, value in call.sources().items() if value != then[name]]
        if call.berthing_side != self.inputs.settings.berthing_side:
            changed.append("berthing side")
        if self.coarri_id not in (None, call.coarri_id):
            changed.append("COARRI")
        if self.inputs.boxes and self.inputs.boxes.load_list_id not in {None, self.yard_id, *call.in_use}:
            changed.append("load list")
        changed_at = call.vessel.terminal.settings_changed_at
        if changed_at and changed_at > first.created_at:
            changed.append("terminal's settings")
        return changed

    def page_context(self, sheet: str, tab: str = "reports") -> dict[str, Any]:
        return {"run": self, "call": self.call, "tab": tab, "sheet": sheet, "schedule": self.schedule}

    @property
    def changes_cells(self) -> bool:
        """Whether its schedule loads other boxes, or other cells, than its departure plan has."""
        return self.status == Status.DONE and self.schedule.summary.get("changes_cells", False)

    @property
    def is_cut(self) -> bool:
        """Whether its schedule leaves cargo, so that she can sail in time."""
        return self.status == Status.DONE and self.schedule.summary.get("is_cut", False)

    @property
    def is_proposal(self) -> bool:
        """Whether it has a load plan or a cut that is still to be accepted."""
        return (self.changes_cells or self.is_cut) and not self.accepted_id

    @property
    def order(self) -> list[ShiftOrder]:
        """The labour of its schedule, at the prices that it was planned with, and with any reserve."""
        reserve = tuple((ends_s - self.starts_at.timestamp(), crew) for ends_s, crew in self.inputs.reserve)
        return _order(bytes(self.schedule.packed), reserve)

    @property
    def pay(self) -> float:
        return pay_of(self.order)

    def stowage(self) -> ship_call.Call:
        """The work that its schedule does, with each box in the cell that it chose."""
        given = self.as_given()
        return _as_loaded(given, bytes(self.schedule.packed)) if self.changes_cells or self.is_cut else given

    def as_given(self) -> ship_call.Call:
        """The work that it was asked to plan."""
        if self.midway:
            return _rest_of(self.whole_call(), bytes(self.midway))
        done = self._done()
        return done.rest if done else self.whole_call()

    def whole_call(self) -> ship_call.Call:
        """By its bay plans, with no regard to what was done before its clock starts."""
        return stowage_of(self.arrival, self.departure, self.port, self.profile)

    def as_sailing(self) -> ship_call.Call:
        """The whole call by its bay plans, with any load plan that was accepted, and the schedule's own vessel."""
        vessel = self.schedule.plan().vessel.to_json()
        return stowage_of(self.arrival, self.accepted or self.departure, self.port, vessel)

    def aboard_at_start(self) -> Aboard | None:
        if self.midway:
            return Aboard.from_json(unpack(bytes(self.midway)))
        return done.aboard if (done := self._done()) else None

    def content_key(self) -> tuple[ship_call.Call, bytes]:
        """To remember by what is worked out from both the bay plans and the schedule."""
        return self.stowage(), bytes(self.schedule.packed)

    def yard_list(self) -> YardList | None:
        if not self.yard:
            return None
        state = unpack(bytes(self.midway)) if self.midway else {}
        if state.get("yard_revision") == self.yard_id:
            return YardList.from_json(state["yard"])
        aboard = self.aboard_at_start()
        return self.yard.yard_list().without(aboard.loaded) if aboard else self.yard.yard_list()

    def _done(self) -> Progress | None:
        return progress_in(self.whole_call(), bytes(self.coarri.packed)) if self.coarri else None

    def set_archived(self, archived: bool) -> None:
        if archived and (self.working or self.is_active):
            raise InputError(
                f"{self} is {'the working plan' if self.working else 'still being made'}, and so must stay"
            )
        Run.objects.filter(pk=self.pk).update(archived=archived)
        self.archived = archived

    @transaction.atomic
    def make_working(self) -> None:
        if self.is_proposal and self.is_cut:
            raise InputError(f"{self} leaves cargo that the departure plan has; accept what it rolls first")
        if self.is_proposal:
            raise InputError(
                f"{self} loads boxes in other cells than the departure plan has; accept its load plan first"
            )
        plan = self.schedule.plan()
        numbers = QuayCranes(self.call.vessel.terminal).numbers_in(plan.settings)
        released = {outage.crane for outage in plan.settings.outages if outage.reason == RELEASE}
        unknown = [crane for crane, number in enumerate(numbers, 1) if not (number or crane in released)]
        if unknown:
            names = " and ".join(map(plan.settings.crane_name, unknown))
            raise InputError(f"{self} is planned with {names}, which the terminal does not have")
        Call.objects.select_for_update().get(pk=self.call_id)  # two planners may press at once
        Run.objects.filter(call=self.call_id, working=True).update(working=False)
        Run.objects.filter(pk=self.pk).update(working=True, archived=False)
        self.working = True


@remembered(lambda rest: len(rest.arrival))
def _rest_of(call: ship_call.Call, midway: bytes) -> ship_call.Call:
    return Aboard.from_json(unpack(midway)).rest_of(call)


@remembered(lambda call: len(call.departure))
def _as_loaded(given: ship_call.Call, schedule: bytes) -> ship_call.Call:
    plan = _plan(schedule)
    swapped = with_swaps(given, plan.swaps) if plan.swaps else given
    return with_cut(swapped, plan.cut) if plan.cut else swapped


@remembered(lambda order: 30 * len(order))
def _order(schedule: bytes, reserve: Reserve) -> list[ShiftOrder]:
    return with_reserve(_plan(schedule), reserve)


class Schedule(models.Model):
    """A plan that the checker has replayed."""

    # Of `summary`: 2 adds the figures of the quay rules, 3 `changes_cells`, and 4 `is_cut` and `relief`.
    FORMAT = 4

    run = models.OneToOneField(Run, models.CASCADE, primary_key=True)
    packed = models.BinaryField()
    summary = models.JSONField()

    def __str__(self) -> str:
        return str(self.run)

    @classmethod
    def of(cls, plan: Plan, restows: Collection[str]) -> Schedule:
        """Not yet saved, with no run, and not compared with other ways of working."""
        summary = {
            "format": cls.FORMAT,
            "figures": asdict(figures_of(plan, restows)),
            "rehandles": plan.yard and plan.yard.rehandles,
            "changes_cells": bool(plan.swaps and plan.swaps.changes_cells),
            "is_cut": bool(plan.cut),
            "single_cycling_s": None,
            "without_twins_s": None,
        }
        return cls(packed=pack(plan.to_json()), summary=summary)

    @cached_unlocked
    def figures(self) -> Figures:
        return Figures(**self.summary["figures"])

    @property
    def single_cycling_s(self) -> float | None:
        return self.summary["single_cycling_s"]

    @property
    def without_twins_s(self) -> float | None:
        return self.summary.get("without_twins_s")

    @property
    def one_more_s(self) -> dict[str, float]:
        """With the landside: how much sooner she would finish with one more of each thing that was tried."""
        return self.summary.get("one_more_s", {})

    def plan(self) -> Plan:
        return _plan(bytes(self.packed))


@remembered(lambda plan: len(plan.moves))
def _plan(packed: bytes) -> Plan:
    return Plan.from_json(unpack(packed))
