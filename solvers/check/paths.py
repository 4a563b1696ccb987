"""Kinematic timing, worked out plainly: the spreader's path over the stacks as they stand at each lift."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from solvers.check.lifts import Boxes, TimedLift
from solvers.model.settings import Crane, Settings
from solvers.ship.bayplan import Container
from solvers.ship.cell import TIER_STEP, Cell, rows_off_centre
from solvers.ship.vessel import Vessel

HALF_PITCH_M = 6.1  # between the centres of two 20 ft bays


class Spot(NamedTuple):
    """Where the spreader picks or drops."""

    halves: tuple[int, ...]  # the odd bays beneath it
    lane: int  # the row, counted from the quay
    base_m: float  # the underside of the box, above the quay


def bays_of(arrival: Boxes, departure: Boxes, vessel: Vessel, settings: Settings) -> dict[int, "Bay"]:
    """Every section that holds cargo, by position, as it is on arrival."""
    plans: dict[int, tuple[dict[str, Container], dict[str, Container]]] = defaultdict(lambda: ({}, {}))
    rows = defaultdict(set)
    top_hold_tier = 0
    for index, boxes in enumerate((arrival, departure)):
        for name, box in boxes.items():
            position = vessel.position_of[box.cell.bay]
            plans[position][index][name] = box
            rows[position].add(box.cell.row)
            if box.cell.tier > top_hold_tier and not box.cell.on_deck:
                top_hold_tier = box.cell.tier
    widest = max((abs(rows_off_centre(row, 0 in used)) for used in rows.values() for row in used), default=0)
    half_beam_m = (widest + 0.5) * settings.row_pitch_m
    return {
        position: Bay(*plans[position], vessel.section_at[position].halves, half_beam_m, top_hold_tier, settings)
        for position in plans
    }


class Bay:
    """One section through the call. `time_s` must be given its lifts in order."""

    def __init__(
        self,
        arrival: Boxes,
        departure: Boxes,
        halves: tuple[int, ...],
        half_beam_m: float,
        top_hold_tier: int,
        settings: Settings,
    ) -> None:
        self._settings = settings
        self._halves = halves
        self._top_hold_tier = top_hold_tier
        self._boxes = {**arrival, **departure}
        self._departure = departure
        cells = [box.cell for box in (*arrival.values(), *departure.values())]
        self._first_deck_tier = min((cell.tier for cell in cells if cell.on_deck), default=0)
        rows = {cell.row for cell in cells}
        to_quay_m = settings.row_pitch_m if settings.berthing_side == "starboard" else -settings.row_pitch_m
        inboard_m = {row: half_beam_m - to_quay_m * rows_off_centre(row, 0 in rows) for row in rows}
        self._lane = {row: lane for lane, row in enumerate(sorted(rows, key=inboard_m.__getitem__))}
        self._inboard_m = sorted(inboard_m.values())
        self._stow(departure.items())
        self._departure_base_m = self._base_m
        self._stow(arrival.items())
        self._spreader: Spot | None = None  # where it last picked or dropped; None after a cover
        self._over_ship = False

    def time_s(self, lift: TimedLift, crane: Crane, takes_over: bool, has_travelled: bool) -> float:
        """The least time of a lift, which is then made. A crane that takes over may be waiting at its first pick."""
        move = lift.first
        if move.cover is not None:
            self._spreader = None
            self._over_ship = False
            return self._settings.cover_s
        names = [each.container or "" for each in lift.moves]
        source = target = None
        if move.source:
            source = self._spot([each.source for each in lift.moves], [self._base_m.get(name, 0) for name in names])
        if move.target:
            bases_m = [self._landing_m(each.container or "", each.target) for each in lift.moves if each.target]
            target = self._spot([each.target for each in lift.moves], bases_m)
        first = source or target
        assert first
        seconds = 2 * self._settings.landing_s
        if source and target:
            seconds += self._on_board_s(source, target, crane, crane.hoist_loaded_m_per_min)
            seconds += self._gantry_s(source, target, crane)
        else:
            seconds += self._to_truck_s(first, crane, crane.hoist_loaded_m_per_min)
        if not takes_over:
            seconds += self._empty_leg_s(source, first, crane)
            if self._spreader and not has_travelled:
                seconds += self._gantry_s(self._spreader, first, crane)
        for index, each in enumerate(lift.moves):
            if each.source:
                self._take(each.source)
            if each.target:
                self._put(names[index], self._boxes[names[index]], each.target, bases_m[index])
        self._spreader = target or source
        self._over_ship = target is not None
        return seconds

    def _empty_leg_s(self, source: Spot | None, first: Spot, crane: Crane) -> float:
        hoist = crane.hoist_empty_m_per_min
        if self._spreader is None:
            return self._to_truck_s(first, crane, hoist)
        if self._over_ship and source:
            return self._on_board_s(self._spreader, source, crane, hoist)
        if self._over_ship:
            return self._to_truck_s(self._spreader, crane, hoist)
        # After a discharge, the truck with the next load pulls in under the spreader.
        return self._to_truck_s(source, crane, hoist) if source else 0

    def _to_truck_s(self, spot: Spot, crane: Crane, hoist_m_per_min: float) -> float:
        settings = self._settings
        highest_m = max(spot.base_m, settings.deck_m)
        for half in spot.halves:
            highest_m = max([highest_m, *self._top_m[half][: spot.lane]])
        travel_m = highest_m + settings.clearance_m
        over_ship = (travel_m - spot.base_m) / hoist_m_per_min + self._inboard_m[spot.lane] / crane.trolley_m_per_min
        over_quay = max(settings.lane_m / crane.trolley_m_per_min, (travel_m - settings.truck_bed_m) / hoist_m_per_min)
        return 60 * (over_ship + over_quay) + settings.starts_stops_s

    def _on_board_s(self, start: Spot, end: Spot, crane: Crane, hoist_m_per_min: float) -> float:
        settings = self._settings
        highest_m = max(start.base_m, end.base_m, settings.deck_m)
        both = start.halves + end.halves
        near, far = (start, end) if start.lane <= end.lane else (end, start)
        for half in self._halves:
            if min(both) <= half <= max(both):
                # The stacks at the two ends are not in the way.
                own = {spot.lane for spot in (start, end) if half in spot.halves}
                on_the_way = self._top_m[half][near.lane + (near.lane in own) : far.lane + (far.lane not in own)]
                highest_m = max([highest_m, *on_the_way])
        hoist_m = 2 * (highest_m + settings.clearance_m) - start.base_m - end.base_m
        trolley_m = self._inboard_m[far.lane] - self._inboard_m[near.lane]
        return 60 * (hoist_m / hoist_m_per_min + trolley_m / crane.trolley_m_per_min) + settings.starts_stops_s

    def _gantry_s(self, start: Spot, end: Spot, crane: Crane) -> float:
        if start.halves == end.halves:
            return 0
        here, there = (sum(map(self._halves.index, spot.halves)) / len(spot.halves) for spot in (start, end))
        return 60 * abs(here - there) * HALF_PITCH_M / crane.gantry_m_per_min

    def _spot(self, cells: list[Cell | None], bases_m: list[float]) -> Spot:
        """Of one box, or of the two of a twin."""
        first, *twin = cells
        assert first
        halves = first.halves + twin[0].halves if twin and twin[0] else first.halves
        return Spot(halves, self._lane[first.row], max(bases_m))

    def _landing_m(self, name: str, cell: Cell) -> float:
        planned = self._departure.get(name)
        return self._departure_base_m[name] if planned and planned.cell == cell else self._resting_m(cell)

    def _resting_m(self, cell: Cell) -> float:
        """The underside of a box in this cell. Over a gap it hangs at the height of its tier."""
        settings = self._settings
        if not cell.on_deck:
            return settings.deck_m - ((self._top_hold_tier - cell.tier) / TIER_STEP + 1) * settings.hold_tier_m
        lane = self._lane[cell.row]
        beneath = [pile[-1] for half in cell.halves if (pile := self._piles[half, lane])]
        floor_m = settings.deck_m
        if all(tier != cell.tier - TIER_STEP for tier, _ in beneath):
            floor_m += (cell.tier - self._first_deck_tier) / TIER_STEP * settings.box_height_m
        return max([floor_m, *(top_m for _, top_m in beneath)])

    def _stow(self, boxes: Iterable[tuple[str, Container]]) -> None:
        """Empty the section, and fill it with these."""
        self._base_m: dict[str, float] = {}
        self._piles: dict[tuple[int, int], list[tuple[int, float]]] = defaultdict(list)  # on deck: tier and top
        self._top_m = {half: [0.0] * len(self._lane) for half in self._halves}
        for name, box in sorted(boxes, key=lambda item: item[1].cell.tier):
            self._put(name, box, box.cell, self._resting_m(box.cell))

    def _put(self, name: str, box: Container, cell: Cell, base_m: float) -> None:
        self._base_m[name] = base_m
        if cell.on_deck:
            settings = self._settings
            lane = self._lane[cell.row]
            top_m = base_m + (settings.high_cube_height_m if box.high_cube else settings.box_height_m)
            if box.oversize_cm:
                top_m += dict(box.oversize_cm).get("top", 0) / 100
            for half in cell.halves:
                self._piles[half, lane].append((cell.tier, top_m))
                self._top_m[half][lane] = top_m

    def _take(self, cell: Cell) -> None:
        lane = self._lane[cell.row]
        for half in cell.halves if cell.on_deck else ():
            pile = self._piles[half, lane]
            pile.pop()
            self._top_m[half][lane] = pile[-1][1] if pile else 0.0
