from __future__ import annotations

import json
from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from functools import lru_cache
from typing import Any
from zoneinfo import ZoneInfo

from django.conf import settings
from django.db import models, transaction
from django.urls import reverse

from kutay.calls.packed import numbers_in, unpack
from kutay.calls.remembered import remembered
from kutay.formats.lists import ContainerList
from kutay.terminals.models import Terminal
from kutay.web.clocks import clock
from solvers.errors import InputError
from solvers.model.load_list import NO_CELL, LoadList
from solvers.model.settings import SIDE_LABELS
from solvers.model.yard_list import YardList
from solvers.ship import call as ship_call
from solvers.ship import vessel as ship_vessel
from solvers.ship.bayplan import BayPlan
from solvers.ship.cell import Cell
from solvers.ship.infer import widened
from solvers.ship.orders import Comparison, compare_orders
from solvers.ship.progress import Progress, progress_of

ROLES = {"arrival": "Arrival", "departure": "Departure", "yard": "Yard list"}
LISTS = {"coprar": "COPRAR", "coarri": "COARRI"}
KINDS = ROLES | LISTS | {"load_list": "Load list"}
FILLED_NAME = "departure-filled.edi"
SIDES = SIDE_LABELS
BEGAN_AS_GUESS = "began_as_guess"  # marks a stored profile that a planner has corrected from what one call inferred


def edited_name(role: str) -> str:
    return f"{role}-edited.edi"


WRITTEN_NAMES = (edited_name("arrival"), edited_name("departure"), FILLED_NAME)  # of revisions that came with no file


def foreign_port(terminal: Terminal, port: str, stowage: ship_call.Call) -> list[str]:
    """A warning if the call seems to be at another port than the terminal's. With no `port`, its cargo tells."""
    work = stowage.work
    ports = Counter(stowage.arrival[name].pod for name in work.imports)
    ports = ports or Counter(stowage.departure[name].pol for name in work.exports)
    port = port or next((code for code, _ in ports.most_common() if code), "")
    if not port or not terminal.port_codes or port in terminal.port_codes:
        return []
    return [
        f"this is a call at {port}, but {terminal} is at {terminal.port_codes[0]}; "
        "if that is the same port, an admin can add the code to the terminal's port aliases"
    ]


def next_number(rows: models.QuerySet[Any], call_id: int) -> int:
    """For one more of a call's rows. The call stays locked until the transaction ends, so that none gets the same."""
    Call.objects.select_for_update().filter(pk=call_id).values("pk").first()
    return 1 + (rows.filter(call=call_id).aggregate(last=models.Max("number"))["last"] or 0)


class Vessel(models.Model):
    terminal = models.ForeignKey(Terminal, models.PROTECT, related_name="vessels")
    name = models.CharField(max_length=100)
    key = models.CharField(max_length=100, help_text="The name in the bay plans, without what varies between systems.")
    profile = models.JSONField(null=True, help_text="Sections and covers. With none, each call infers its own.")
    archived = models.BooleanField(
        db_default=False, default=False, help_text="It and its calls are left out of the lists."
    )

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["terminal", "key"], name="one_vessel_per_name")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("vessel", args=[self.pk])

    def delete_unused(self) -> None:
        try:
            self.delete()
        except models.ProtectedError:
            raise InputError(f"{self} still has calls; delete those first, or archive her") from None


class Call(models.Model):
    vessel = models.ForeignKey(Vessel, models.PROTECT, related_name="calls")
    voyage = models.CharField(max_length=30, blank=True)
    port = models.CharField(max_length=10, blank=True)
    starts_at = models.DateTimeField()
    berthing_side = models.CharField(max_length=10, choices=SIDES, default="starboard")
    due_at = models.DateTimeField(null=True, help_text="When she is to sail.")
    berth_m = models.IntegerField(null=True, help_text="The metre mark of her end that is nearer the quay's start.")
    quay_locked = models.BooleanField(
        db_default=False, default=False, help_text="Planning the quay leaves her working plan as it is."
    )
    # The arrival plan is empty only inside the transaction that makes the call.
    arrival = models.ForeignKey("Revision", models.RESTRICT, null=True, related_name="+")
    departure = models.ForeignKey("Revision", models.RESTRICT, null=True, related_name="+")
    yard = models.ForeignKey("Revision", models.RESTRICT, null=True, related_name="+")
    coprar = models.ForeignKey("Revision", models.RESTRICT, null=True, related_name="+")
    coarri = models.ForeignKey("Revision", models.RESTRICT, null=True, related_name="+")
    load_list = models.ForeignKey("Revision", models.RESTRICT, null=True, related_name="+")

    class Meta:
        ordering = ["-starts_at", "-pk"]

    def __str__(self) -> str:
        return f"{self.vessel} {self.voyage}".strip()

    def get_absolute_url(self) -> str:
        return reverse("stowage", args=[self.pk])

    @property
    def zone(self) -> ZoneInfo:
        return self.vessel.terminal.zone

    @property
    def ports(self) -> str:
        """The port's code and its aliases, with commas."""
        return self.vessel.terminal.with_aliases(self.port)

    @property
    def versions(self) -> list[int | None]:
        """The revisions that an edit must have started from."""
        return [self.arrival_id, self.departure_id]

    @property
    def in_use(self) -> set[int | None]:
        return {getattr(self, f"{role}_id") for role in KINDS}

    def clock(self, offset_s: float) -> datetime:
        return clock(self.starts_at, offset_s, self.zone)

    def sources(self) -> dict[str, Any]:
        """What a run keeps of the call, so that its schedule stays whole when the call changes."""
        revisions = {f"{role}_id": getattr(self, f"{role}_id") for role in ROLES}
        return {**revisions, "port": self.ports, "profile": self.vessel.profile, "starts_at": self.starts_at}

    def stowage(self) -> ship_call.Call:
        assert self.arrival
        return stowage_of(self.arrival, self.departure, self.ports, self.vessel.profile)

    def standing_events(self) -> models.QuerySet[WorkEvent]:
        """Those that have not been undone."""
        undoing = WorkEvent.objects.filter(call=self.pk, undoes=models.OuterRef("key"))
        return self.events.exclude(type=WorkEvent.UNDO).filter(~models.Exists(undoing))

    @property
    def is_tallied(self) -> bool:
        return self.standing_events().filter(type=WorkEvent.DONE).exists()

    @property
    def has_reports(self) -> bool:
        """Whether any work is known to be done, by a COARRI or by the tally."""
        return bool(self.coarri_id) or self.is_tallied

    def lock(self) -> None:
        """Until the transaction ends, nobody else changes what is said of the call."""
        Call.objects.select_for_update().filter(pk=self.pk).values("pk").first()

    def require_start_free(self) -> None:
        if self.has_reports:
            raise InputError("work on her has been reported, so her start cannot move")

    def port_warnings(self, stowage: ship_call.Call) -> list[str]:
        return foreign_port(self.vessel.terminal, self.port, stowage)

    def orders_compared(self) -> list[Comparison]:
        return compare_orders(self.stowage(), self.coprar.content().handled()) if self.coprar else []

    @transaction.atomic
    def delete_whole(self) -> None:
        Call.objects.filter(pk=self.pk).update(**dict.fromkeys(KINDS))
        self.delete()


class WithoutOriginal(models.Manager["Revision"]):
    """Leaves the uploaded file in the database until it is asked for. It is large, and few pages need it."""

    def get_queryset(self) -> models.QuerySet[Revision]:
        return super().get_queryset().defer("original")


class Revision(models.Model):
    """One version of one of a call's plans or lists. It never changes."""

    call = models.ForeignKey(Call, models.CASCADE, related_name="revisions")
    number = models.PositiveIntegerField(db_default=0, help_text="Within its call.")
    role = models.CharField(max_length=10, choices=KINDS)
    file_name = models.CharField(max_length=200)
    original = models.BinaryField()
    packed = models.BinaryField()
    containers = models.PositiveIntegerField()
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    carrier = models.ForeignKey(
        "self", models.RESTRICT, null=True, related_name="+", help_text="The carrier's plan, which this one has filled."
    )

    objects = models.Manager["Revision"]()
    without_original = WithoutOriginal()

    class Meta:
        ordering = ["-pk"]
        base_manager_name = "without_original"  # for a call's and a run's own

    def __str__(self) -> str:
        return self.file_name

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            super().save(*args, **kwargs)
            return
        with transaction.atomic():
            self.number = next_number(Revision.objects.all(), self.call_id)
            super().save(*args, **kwargs)
            ContainerNumbers.objects.create(revision=self, text=" ".join(numbers_in(bytes(self.packed))))

    def get_absolute_url(self) -> str:
        return reverse("revision", args=[self.pk])

    @property
    def is_edit(self) -> bool:
        """Whether it was saved in the editor or by load planning, so that Kutay writes its file."""
        return self.file_name in (edited_name(self.role), FILLED_NAME)

    def boxes(self) -> dict[str, dict[str, Any]]:
        return boxes_of(self.content())

    def content(self) -> Any:
        if self.role in LISTS:
            return ContainerList.from_json(unpack(bytes(self.packed)))
        if self.role == "load_list":
            return LoadList.from_json(unpack(bytes(self.packed)))
        return self.yard_list() if self.role == "yard" else self.bay_plan()

    def bay_plan(self) -> BayPlan:
        return _bay_plan(bytes(self.packed))

    def remember(self, plan: BayPlan) -> None:
        """Spares the next page from unpacking what was just packed."""
        _bay_plan(bytes(self.packed), plan)

    def yard_list(self) -> YardList:
        return YardList.from_json(unpack(bytes(self.packed)))


class WholeYard(models.Model):
    """The latest list of all the boxes in a terminal's yard."""

    terminal = models.OneToOneField(Terminal, models.CASCADE, primary_key=True, related_name="+")
    file_name = models.CharField(max_length=200)
    original = models.BinaryField()
    packed = models.BinaryField()
    created_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.file_name


class ContainerNumbers(models.Model):
    """Those in a revision, so that a search need not unpack it."""

    revision = models.OneToOneField(Revision, models.CASCADE, primary_key=True, related_name="numbers")
    text = models.TextField()

    def __str__(self) -> str:
        return f"The containers of {self.revision}"


class BoxWish(models.Model):
    """A planner's word on one export."""

    MOST_LENGTH = 40

    call = models.ForeignKey(Call, models.CASCADE, related_name="box_wishes")
    container = models.CharField(max_length=MOST_LENGTH)
    cell = models.CharField(max_length=8, blank=True, help_text="It is locked to this. Empty: it is held back.")
    expected_at = models.DateTimeField(null=True, help_text="Of one that is held back: it is loaded no sooner.")

    class Meta:
        ordering = ["container"]
        constraints = [models.UniqueConstraint(fields=["call", "container"], name="one_wish_per_box")]

    def __str__(self) -> str:
        return self.container


class WorkEvent(models.Model):
    """What the tally reports, what a planner answers, or that an earlier event was wrong. It never changes."""

    DONE, DELAY, UNDO, EXCEPTION, STOP, RESUME = TYPES = ("done", "delay", "undo", "exception", "stop", "resume")
    ANSWER, ROLLED = PLANNERS_TYPES = ("answer", "rolled")
    MOST_KEY = 64

    call = models.ForeignKey(Call, models.CASCADE, related_name="events")
    key = models.CharField(max_length=MOST_KEY, help_text="The sender's own, so that one sent twice counts once.")
    type = models.CharField(max_length=10, choices={each: each for each in (*TYPES, *PLANNERS_TYPES)})
    at = models.DateTimeField(help_text="When a lift ended, or a delay began.")
    crane = models.CharField(max_length=30, blank=True)
    crane_key = models.BigIntegerField(null=True, help_text="The crane's id, which outlasts its name.")
    kind = models.CharField(max_length=10, blank=True, help_text="Of the lift.")
    moves = models.JSONField(default=list, help_text="Each box or cover of the lift: its name, and its cell or null.")
    # The names in `moves` again, so that one box's events are found at once.
    subject = models.CharField(max_length=200, blank=True, default="", db_default="")
    twin = models.CharField(max_length=60, blank=True, default="", db_default="")
    problem = models.CharField(max_length=20, blank=True, default="", db_default="", help_text="What went wrong.")
    instead_of = models.CharField(max_length=60, blank=True, default="", db_default="")
    answers = models.CharField(max_length=120, blank=True, default="", db_default="", help_text="An exception's key.")
    reason = models.CharField(max_length=20, blank=True, help_text="Of a stop; or a planner's way out.")
    minutes = models.PositiveIntegerField(default=0)
    note = models.CharField(max_length=200, blank=True)
    undoes = models.CharField(max_length=MOST_KEY, blank=True)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["call", "key"], name="one_event_per_key")]
        indexes = [models.Index(fields=["call", name], name=f"event_{name}") for name in ("subject", "twin", "undoes")]

    def __str__(self) -> str:
        return self.key

    def with_moves(self, moves: Sequence[tuple[str, Cell | None]]) -> WorkEvent:
        """Set the one or two boxes, or the cover, that it tells of."""
        self.moves = [[name, cell and str(cell)] for name, cell in moves]
        self.subject = moves[0][0]
        self.twin = moves[1][0] if moves[1:] else ""
        return self


class TableLayout(models.Model):
    """What a terminal's planners have said the columns of one layout of spreadsheet to be."""

    terminal = models.ForeignKey(Terminal, models.CASCADE, related_name="table_layouts")
    key = models.CharField(max_length=40, help_text="A digest of the headings.")
    meanings = models.JSONField(help_text="By heading, where they differ from Kutay's guess.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["terminal", "key"], name="one_choice_per_layout")]

    def __str__(self) -> str:
        return ", ".join(self.meanings)


def boxes_of(content: BayPlan | YardList | ContainerList | LoadList) -> dict[str, dict[str, Any]]:
    """Each box's properties by label, its place first."""
    if isinstance(content, YardList):
        return {name: {"Slot": slot} for name, slot in content.slots.items()}
    if isinstance(content, ContainerList):
        return {
            f"{entry.number or entry.cell} {entry.kind or ''}".strip(): {
                "Cell": entry.cell or "listed",
                **_cargo(entry),
            }
            for entry in content.containers
        }
    return {
        box.name: {
            "Cell": "listed" if box.cell == NO_CELL else box.cell,
            **_cargo(box),
            "State": {True: "full", False: "empty", None: None}[box.full],
            "Operator": box.operator,
            "Reefer": None if box.temperature_c is None else f"{box.temperature_c:g} °C",
            "Dangerous goods": ", ".join(box.dangerous),
            "Oversize, cm": ", ".join(f"{side} {overhang_cm}" for side, overhang_cm in sorted(box.oversize_cm)),
        }
        for box in content.containers
    }


def _cargo(box: Any) -> dict[str, Any]:
    return {"Type": box.type, "Weight, kg": box.weight_kg, "Loaded at": box.pol, "For": box.pod}


def stowage_of(arrival: Revision, departure: Revision | None, port: str, profile: Any) -> ship_call.Call:
    return _stowage(bytes(arrival.packed), departure and bytes(departure.packed), port, json.dumps(profile))


@remembered(lambda plan: len(plan.containers), key=lambda packed, known=None: packed)
def _bay_plan(packed: bytes, known: BayPlan | None = None) -> BayPlan:
    return known or BayPlan.from_json(unpack(packed))


@remembered(lambda stowage: len(stowage.arrival) + len(stowage.departure))
def _stowage(arrival: bytes, departure: bytes | None, port: str, profile_text: str) -> ship_call.Call:
    return work_out(_bay_plan(arrival), _bay_plan(departure) if departure else None, port, json.loads(profile_text))


def work_out(arrival: BayPlan, departure: BayPlan | None, port: str, profile: Any) -> ship_call.Call:
    """`profile` is as a vessel stores it. One that began as a guess takes in the bays that it has not seen."""
    vessel = profile and ship_vessel.Vessel.from_json(profile)
    if vessel and profile.get(BEGAN_AS_GUESS):
        vessel = widened(vessel, arrival.lifts(), departure.lifts() if departure else {})
    return ship_call.make_call(arrival, departure, port or None, vessel)


@lru_cache(maxsize=8)
def progress_in(stowage: ship_call.Call, coarri: bytes) -> Progress:
    return progress_of(stowage, ContainerList.from_json(unpack(coarri)).handled())
