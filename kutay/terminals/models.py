from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields, replace
from datetime import datetime, timedelta
from itertools import product
from typing import Any
from zoneinfo import ZoneInfo

from django.conf import settings as django_settings
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse

from solvers import settings as rules
from solvers.fleet.values import PRICES
from solvers.ship.bayplan import port_codes

DEFAULTS = {**vars(rules.Settings()), **vars(rules.Crane()), **vars(rules.Block(""))}
BREAKS_FOR_DAYS = 14
TIMINGS = {"kinematic": "Kinematic", "fixed": "Fixed cycle times"}
DUAL_CYCLING = {"everywhere": "Everywhere", "hold": "Below deck only", "off": "Off: single cycling"}


def _between(least: float, most: float) -> list[Any]:
    return [MinValueValidator(least), MaxValueValidator(most)]


def _setting(name: str, label: str, help_text: str = "") -> dict[str, Any]:
    """The options of a field that holds the solvers' setting of that name."""
    optional = DEFAULTS[name] is None
    return {
        "verbose_name": label,
        "help_text": help_text,
        "validators": _between(*rules.LIMITS[name]),
        **({"null": True, "blank": True} if optional else {"default": DEFAULTS[name]}),
    }


def _price(name: str) -> dict[str, Any]:
    return {"default": PRICES[name].default, "validators": _between(PRICES[name].least, PRICES[name].most)}


def _values(row: models.Model, kind: Any) -> dict[str, Any]:
    columns = {field.name for field in row._meta.fields}
    return {item.name: getattr(row, item.name) for item in fields(kind) if item.name in columns}


class Terminal(models.Model):
    name = models.CharField(max_length=100, unique=True)
    port = models.CharField("port code", max_length=10, blank=True, help_text="As in the bay plans, such as NLRTM.")
    port_aliases = models.CharField(max_length=80, blank=True, help_text="Other codes for this port, with commas.")
    time_zone = models.CharField(max_length=64, default="UTC")

    timing = models.CharField(max_length=10, choices=TIMINGS, default="kinematic")
    travel_s = models.FloatField(**_setting("travel_s", "travel per position, s", "One 40 ft bay, with setting up."))
    cover_s = models.FloatField(**_setting("cover_s", "hatch cover, each way, s"))
    transfer_s = models.FloatField(**_setting("transfer_s", "restow to another bay, s", "Over the quay, by truck."))
    out_of_gauge_s = models.FloatField(**_setting("out_of_gauge_s", "out-of-gauge lift, s"))
    break_bulk_s = models.FloatField(**_setting("break_bulk_s", "break-bulk lift, s"))
    single_s = models.FloatField(**_setting("single_s", "single cycle, s"))
    dual_s = models.FloatField(**_setting("dual_s", "dual cycle, s", "A load and a discharge together."))
    shift_s = models.FloatField(**_setting("shift_s", "shift on board, s"))
    row_pitch_m = models.FloatField(**_setting("row_pitch_m", "row pitch, m"))
    box_height_m = models.FloatField(**_setting("box_height_m", "box height, m"))
    high_cube_height_m = models.FloatField(**_setting("high_cube_height_m", "high cube height, m"))
    hold_tier_m = models.FloatField(**_setting("hold_tier_m", "hold tier, m"))
    lane_m = models.FloatField(**_setting("lane_m", "truck lane to ship's side, m"))
    truck_bed_m = models.FloatField(**_setting("truck_bed_m", "truck bed, m"))
    clearance_m = models.FloatField(**_setting("clearance_m", "clearance over stacks, m"))
    deck_m = models.FloatField(**_setting("deck_m", "covers above the quay, m"))
    starts_stops_s = models.FloatField(**_setting("starts_stops_s", "starts and stops per leg, s"))
    landing_s = models.FloatField(**_setting("landing_s", "each landing, s"))

    dual_cycling = models.CharField(max_length=10, choices=DUAL_CYCLING, default="everywhere")
    safety_bays = models.IntegerField(**_setting("safety_bays", "safety distance", "Free 40 ft bays between cranes."))
    one_hatch_open = models.BooleanField("one hatch open at a time", default=False)
    parking = models.BooleanField("restows may be parked on board", default=True)
    heel_limit_t_m = models.FloatField(**_setting("heel_limit_t_m", "heeling limit, t·m", "Per bay. Empty: no limit."))

    pick_s = models.FloatField(**_setting("pick_s", "pick, s", "From the stack to a truck, with gantry travel."))
    rehandle_s = models.FloatField(**_setting("rehandle_s", "rehandle, s"))
    truck_m_per_min = models.FloatField(**_setting("truck_m_per_min", "truck speed, m/min"))
    yard_lead_s = models.FloatField(**_setting("yard_lead_s", "lead, s", "How early a box may reach the quay."))

    trucks_per_crane = models.IntegerField("trucks per quay crane", default=5, validators=_between(1, 50))
    currency = models.CharField(max_length=5, default="USD")
    quay_crane_price = models.FloatField("quay crane, per hour", **_price("quay_crane_price"))
    yard_crane_price = models.FloatField("yard crane, per hour", **_price("yard_crane_price"))
    truck_price = models.FloatField("truck, per hour", **_price("truck_price"))
    operator_percent = models.FloatField("operators add, %", **_price("operator_percent"))
    fleet_values = models.JSONField(default=dict, help_text="The rates and task times of the fleet studies, by name.")
    settings_changed_at = models.DateTimeField(null=True, help_text="Schedules from before this are outdated.")

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("terminal", args=[self.pk])

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    @property
    def port_codes(self) -> list[str]:
        return port_codes(f"{self.port},{self.port_aliases}")

    def with_aliases(self, port: str) -> str:
        return ",".join(dict.fromkeys([port, *self.port_codes])) if port in self.port_codes else port

    def settings(self, cranes: Sequence[rules.Crane], **changes: Any) -> rules.Settings:
        values = {**_values(self, rules.Settings), "cranes": tuple(cranes), **changes}
        return rules.Settings(**values if "blocks" in changes else {**values, "blocks": self.yard_blocks()})

    def breaks_from(self, start: datetime, cranes: int) -> tuple[rules.Outage, ...]:
        """Every crane stops for every break."""
        outages, first_day = [], start.astimezone(self.zone).date()
        for pause, day in product(self.breaks.all(), range(-1, BREAKS_FOR_DAYS)):
            from_s = (
                datetime.combine(first_day + timedelta(day), pause.starts, self.zone).timestamp() - start.timestamp()
            )
            if (to_s := from_s + 60 * pause.minutes) > 0:
                outages += [rules.Outage(n, max(0, from_s), to_s, pause.name) for n in range(1, cranes + 1)]
        return tuple(outages)

    def cost(self, quay_crane_s: float, yard_crane_s: float) -> float:
        """Trucks are paid for as long as their quay crane."""
        quay_price = self.quay_crane_price + self.trucks_per_crane * self.truck_price
        return (
            (quay_crane_s * quay_price + yard_crane_s * self.yard_crane_price)
            / 3600
            * (1 + self.operator_percent / 100)
        )

    def yard_blocks(self) -> tuple[rules.Block, ...]:
        return tuple(rules.Block(**_values(block, rules.Block)) for block in self.blocks.all())


class Crane(models.Model):
    """Places and positions count from the bow of a ship that lies starboard side to the quay."""

    terminal = models.ForeignKey(Terminal, models.CASCADE, related_name="cranes")
    place = models.PositiveSmallIntegerField(validators=_between(1, 99))
    name = models.CharField(max_length=30)
    hoist_loaded_m_per_min = models.FloatField(**_setting("hoist_loaded_m_per_min", "hoist loaded, m/min"))
    hoist_empty_m_per_min = models.FloatField(**_setting("hoist_empty_m_per_min", "hoist empty, m/min"))
    trolley_m_per_min = models.FloatField(**_setting("trolley_m_per_min", "trolley, m/min"))
    gantry_m_per_min = models.FloatField(**_setting("gantry_m_per_min", "gantry, m/min"))
    ready_s = models.FloatField(**_setting("ready_s", "ready after, s"))
    start_position = models.IntegerField(**_setting("start_position", "starts at position"))
    first_position = models.IntegerField(**_setting("first_position", "reach from"))
    last_position = models.IntegerField(**_setting("last_position", "reach to"))

    class Meta:
        ordering = ["place", "pk"]

    def __str__(self) -> str:
        return self.name

    def for_solver(self) -> rules.Crane:
        return rules.Crane(**_values(self, rules.Crane))


class Block(models.Model):
    terminal = models.ForeignKey(Terminal, models.CASCADE, related_name="blocks")
    name = models.CharField(max_length=rules.MOST_NAME)
    bays = models.IntegerField(**_setting("bays", "bays"))
    rows = models.IntegerField(**_setting("rows", "rows"))
    max_height = models.IntegerField(**_setting("max_height", "stack height, boxes"))
    distance_m = models.FloatField(**_setting("distance_m", "distance to the quay, m"))
    yard_cranes = models.IntegerField(**_setting("yard_cranes", "yard cranes"))

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class Break(models.Model):
    """A daily pause of all cranes, such as a change of shift."""

    terminal = models.ForeignKey(Terminal, models.CASCADE, related_name="breaks")
    name = models.CharField(max_length=rules.MOST_NAME)
    starts = models.TimeField("starts, terminal time")
    minutes = models.IntegerField(default=30, validators=_between(1, 720))

    class Meta:
        ordering = ["starts"]

    def __str__(self) -> str:
        return self.name


class Role(models.IntegerChoices):
    VIEWER = 1
    PLANNER = 2
    ADMIN = 3


class MemberManager(models.Manager["Member"]):
    def get_queryset(self) -> models.QuerySet[Member]:
        return super().get_queryset().select_related("user")  # a member is always shown by name


class Member(models.Model):
    terminal = models.ForeignKey(Terminal, models.CASCADE, related_name="members")
    user = models.ForeignKey(django_settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    role = models.IntegerField(choices=Role, default=Role.PLANNER)

    objects = MemberManager()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(self.user)


class Change(models.Model):
    terminal = models.ForeignKey(Terminal, models.CASCADE, related_name="changes")
    author = models.ForeignKey(django_settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    lines = models.JSONField(help_text="Each is what changed, from and to.")

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Change {self.pk}"


def from_the_bow(cranes: Sequence[rules.Crane], berthing_side: str, last_position: int) -> list[rules.Crane]:
    """A ship that lies port side to points the other way, so it meets the quay's cranes in mirror image."""
    if berthing_side == "starboard":
        return list(cranes)

    def mirrored(position: int | None) -> int | None:
        least, most = rules.LIMITS["start_position"]
        return None if position is None else int(min(max(last_position + 1 - position, least), most))

    return [
        replace(
            crane,
            start_position=mirrored(crane.start_position),
            first_position=mirrored(crane.last_position),
            last_position=mirrored(crane.first_position),
        )
        for crane in reversed(cranes)
    ]
