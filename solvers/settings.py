"""What a terminal brings to a call: cranes, timing and operating rules."""

from __future__ import annotations

from dataclasses import MISSING, asdict, dataclass, field, fields, replace
from typing import Any

from solvers.errors import InputError, check_limits, choice, listed, member, whole, within

MOST_CRANES = 12
MOST_NAME = 30
TIMINGS = ("kinematic", "fixed")
DUAL_CYCLING = ("everywhere", "hold", "off")
SIDES = ("starboard", "port")

# Wide enough for any terminal, narrow enough to catch a slip of the unit.
LIMITS: dict[str, tuple[float, float]] = {
    "hoist_loaded_m_per_min": (5, 600),
    "hoist_empty_m_per_min": (5, 600),
    "trolley_m_per_min": (5, 600),
    "gantry_m_per_min": (5, 600),
    "ready_s": (0, 604_800),
    "start_position": (-50, 300),
    "first_position": (-50, 300),
    "last_position": (-50, 300),
    "safety_bays": (0, 10),
    "travel_s": (1, 3600),
    "cover_s": (1, 3600),
    "transfer_s": (0, 7200),
    "single_s": (10, 1800),
    "dual_s": (10, 3600),
    "shift_s": (10, 1800),
    "out_of_gauge_s": (0, 14_400),
    "break_bulk_s": (0, 14_400),
    "row_pitch_m": (2, 4),
    "box_height_m": (2, 4),
    "high_cube_height_m": (2, 4),
    "hold_tier_m": (2, 4),
    "lane_m": (0, 100),
    "truck_bed_m": (0, 5),
    "clearance_m": (0, 10),
    "deck_m": (0, 40),
    "starts_stops_s": (0, 300),
    "landing_s": (1, 300),
    "heel_limit_t_m": (1, 1_000_000),
    "crane": (1, MOST_CRANES),
    "from_s": (0, 10**8),
    "to_s": (0, 10**8),
    "position": (-500, 500),
    "pick_s": (5, 1800),
    "rehandle_s": (5, 1800),
    "truck_m_per_min": (30, 1200),
    "yard_lead_s": (0, 7200),
    "bays": (1, 999),
    "rows": (1, 40),
    "max_height": (1, 12),
    "distance_m": (0, 10_000),
    "yard_cranes": (1, 20),
}


def _known(kind: Any, data: Any) -> dict[str, Any]:
    if not isinstance(data, dict):
        raise InputError("expected an object")
    return {item.name: data[item.name] for item in fields(kind) if item.name in data}


def _each(kind: Any, data: dict[str, Any], key: str, noun: str) -> tuple[Any, ...]:
    made = []
    for index, item in enumerate(listed(data, key) if key in data else [], 1):
        with within(f"{noun} {index}"):
            needed = {each.name: member(item, each.name) for each in fields(kind) if each.default is MISSING}
            made.append(kind(**_known(kind, item) | needed))
    return tuple(made)


@dataclass(frozen=True)
class Crane:
    name: str = ""
    hoist_loaded_m_per_min: float = 90
    hoist_empty_m_per_min: float = 180
    trolley_m_per_min: float = 240
    gantry_m_per_min: float = 45
    ready_s: float = 0
    start_position: int | None = None  # None: wherever suits
    first_position: int | None = None  # its reach along the quay; None: unlimited
    last_position: int | None = None

    def __post_init__(self) -> None:
        check_limits(self, LIMITS)
        first, last, start = self.first_position, self.last_position, self.start_position
        order = [position for position in (first, start, last) if position is not None]
        if order != sorted(order):
            raise InputError("first_position, start_position and last_position must be in that order")

    @property
    def speeds(self) -> tuple[float, float, float, float]:
        return self.hoist_loaded_m_per_min, self.hoist_empty_m_per_min, self.trolley_m_per_min, self.gantry_m_per_min


@dataclass(frozen=True)
class Block:
    name: str
    bays: int = 40
    rows: int = 6
    max_height: int = 5
    distance_m: float = 400  # to the quay
    yard_cranes: int = 2

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", str(self.name).upper())  # as yard lists are read
        check_limits(self, LIMITS)


@dataclass(frozen=True)
class Outage:
    """A crane neither works nor travels, and stands in the others' way."""

    crane: int  # from 1
    from_s: float
    to_s: float
    reason: str = "its outage"
    position: int | None = None  # where it stands; the plan settles this

    def __post_init__(self) -> None:
        check_limits(self, LIMITS)
        if self.to_s <= self.from_s:
            raise InputError(
                f"an outage must end after it starts, not run from {self.from_s:.10g} to {self.to_s:.10g} s"
            )


@dataclass(frozen=True)
class Settings:
    """Crane 1, the first of `cranes`, is nearest the bow."""

    cranes: tuple[Crane, ...] = field(default_factory=lambda: (Crane(),) * 4)
    timing: str = "kinematic"
    berthing_side: str = "starboard"
    safety_bays: int = 1
    travel_s: float = 60
    cover_s: float = 240
    transfer_s: float = 300
    # Fixed timing
    single_s: float = 105
    dual_s: float = 170
    shift_s: float = 105
    # Kinematic timing
    row_pitch_m: float = 2.5
    box_height_m: float = 2.6
    high_cube_height_m: float = 2.9
    hold_tier_m: float = 2.6
    lane_m: float = 20
    truck_bed_m: float = 1.5
    clearance_m: float = 1.5
    deck_m: float = 10
    starts_stops_s: float = 18
    landing_s: float = 20
    # Operating rules
    dual_cycling: str = "everywhere"
    one_hatch_open: bool = False
    parking: bool = True
    heel_limit_t_m: float | None = None
    outages: tuple[Outage, ...] = ()
    # The yard
    blocks: tuple[Block, ...] = ()
    pick_s: float = 60
    rehandle_s: float = 60
    truck_m_per_min: float = 250
    yard_lead_s: float = 900  # how long before it is due a box may reach the quay
    # The least that such a lift takes, under either timing
    out_of_gauge_s: float = 300
    break_bulk_s: float = 900

    def __post_init__(self) -> None:
        check_crane_count(len(self.cranes))
        choice(self.timing, "timing", TIMINGS)
        choice(self.berthing_side, "berthing_side", SIDES)
        choice(self.dual_cycling, "dual_cycling", DUAL_CYCLING)
        choice(self.one_hatch_open, "one_hatch_open", (True, False))
        choice(self.parking, "parking", (True, False))
        check_limits(self, LIMITS)
        if not self.single_s <= self.dual_s <= 2 * self.single_s:
            raise InputError("a dual cycle (dual_s) must take between one and two single cycles (single_s)")
        merged: list[Outage] = []
        for outage in sorted(self.outages, key=lambda outage: (outage.crane, outage.from_s)):
            if outage.crane > len(self.cranes):
                raise InputError(f"crane {outage.crane} cannot be off, as the plan has only {len(self.cranes)}")
            if merged and merged[-1].crane == outage.crane and outage.from_s <= merged[-1].to_s:
                outage = replace(merged[-1], to_s=max(outage.to_s, merged.pop().to_s))
            merged.append(outage)
        object.__setattr__(self, "outages", tuple(merged))

    def gap(self, crane: int, position: int, other: int, at: int) -> int | None:
        """The positions to travel between two cranes' stands that cannot be held together; None if they can."""
        gap = position - at + (self.safety_bays + 1) * (other - crane)
        gap = abs(gap) if other == crane else gap if other > crane else -gap
        return gap if gap > 0 or other == crane else None

    def crane_name(self, crane: int) -> str:
        """The name of a crane, counted from 1."""
        return self.cranes[crane - 1].name or f"Crane {crane}"

    def to_json(self) -> dict[str, Any]:
        values = {name: list(value) if isinstance(value, tuple) else value for name, value in asdict(self).items()}
        return {**values, "cranes": len(self.cranes), "crane_details": values["cranes"]}

    @classmethod
    def from_json(cls, data: Any) -> Settings:
        """What is left out takes its default."""
        values = _known(cls, data)
        cranes = _each(Crane, data, "crane_details", "crane")
        count = len(cranes) if cranes and "cranes" not in data else whole(member(data, "cranes"), "cranes", -(10**9))
        check_crane_count(count)
        values |= {"blocks": _each(Block, data, "blocks", "block"), "outages": _each(Outage, data, "outages", "outage")}
        return cls(**{**values, "cranes": (*cranes, *[Crane()] * count)[:count]})


def check_crane_count(count: int) -> None:
    if not 1 <= count <= MOST_CRANES:
        raise InputError(f"a plan needs from 1 to {MOST_CRANES} cranes, not {count}")
