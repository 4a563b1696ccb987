"""The work of each section of a call, laid out for the sequencer."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from solvers.model.overrule import Overrule
from solvers.model.plan import Move
from solvers.model.settings import Settings
from solvers.sequencing.deck import Wall, carries, fixed_deck, tops_m, wall_of
from solvers.sequencing.geometry import Shape, height_m, hull_of
from solvers.sequencing.precedence import gate_count, join_hatches, precedences
from solvers.sequencing.section_stacks import Stack, group_places, stacks_of
from solvers.sequencing.tables import (
    GATE,
    NONE,
    NOWHERE,
    OFF,
    ON,
    OPERATION,
    SPOT,
    Layout,
    Place,
    make_scratch,
)
from solvers.ship.bayplan import Container
from solvers.ship.call import Call
from solvers.ship.cell import TIER_STEP, Cell, Column
from solvers.ship.midway import Midway, midway
from solvers.ship.stow import Lifts, lowest_tiers
from solvers.ship.twins import pairs_in
from solvers.ship.vessel import Vessel


class Cargo(NamedTuple):
    """The boxes of one section."""

    arrival: Lifts
    now: Lifts  # the same as on arrival, unless work has begun
    departure: Lifts


def section_works(
    call: Call,
    settings: Settings,
    done: Sequence[Move] = (),
    overrules: Collection[Overrule] = (),
    only: int | None = None,
) -> list[SectionWork]:
    """One for each section that has work after the moves `done`, bow first; or `only` that at one position."""
    vessel = call.vessel
    now = midway(call, done)
    arrival, departure = _by_position(call.arrival, vessel), _by_position(call.departure, vessel)
    aboard = _by_position(now.aboard, vessel) if done else arrival
    cells = {
        position: {box.cell for plan in (arrival, departure) for box in plan[position].values()}
        for position in vessel.section_at
    }
    hull = hull_of(cells.values(), settings)
    busy = {vessel.position_of[now.aboard[name].cell.bay] for name in now.work.lifted}
    busy |= {vessel.position_of[call.departure[name].cell.bay] for name in now.work.placed}
    busy |= {vessel.position_of[vessel.cover_named[cover].bays[0]] for cover in now.covers_off}
    overrule_at = {overrule.position: overrule for overrule in overrules}
    return [
        SectionWork(
            call,
            now,
            settings,
            position,
            Cargo(arrival[position], aboard[position], departure[position]),
            Shape(cells[position], hull, settings),
            overrule_at.get(position),
        )
        for position in sorted(busy)
        if only in (None, position)
    ]


def _by_position(boxes: Lifts, vessel: Vessel) -> dict[int, dict[str, Container]]:
    sections: dict[int, dict[str, Container]] = defaultdict(dict)
    for name, box in boxes.items():
        sections[vessel.position_of[box.cell.bay]][name] = box
    return sections


class SectionWork:
    """`layout` is for the compiled loops; the rest maps its numbers back to boxes, cells and covers."""

    def __init__(
        self,
        call: Call,
        now: Midway,
        settings: Settings,
        position: int,
        cargo: Cargo,
        shape: Shape,
        overrule: Overrule | None,
    ) -> None:
        self.section = call.vessel.section_at[position]
        self.settings = settings
        self.overrule = overrule
        self.dual_cycling = "off" if overrule and overrule.single_cycles else settings.dual_cycling
        self.covers = [cover.id for cover in call.vessel.covers_at(position) if cover.id in now.work.opened]
        self._call = call
        self._now = now
        self._cargo = cargo
        self._shape = shape
        self._halves = self.section.halves
        self._bits: dict[tuple[int, int, bool], int] = {}
        self._pieces = [box for plan in cargo for box in plan.values() if box.span]  # that cover several cells
        hold_bits = {self._cover_bits(cell) for cell in shape.cells if not cell.on_deck}
        hold_bits |= {self._covers_of(box) for box in self._pieces if not box.cell.on_deck}
        self.hatches = join_hatches(sorted(hold_bits))
        self._bases_m = self._bases()
        coming_off = sorted(cargo.now.keys() & now.work.lifted, key=lambda name: _top_down(cargo.now[name].cell))
        going_on = sorted(cargo.departure.keys() & now.work.placed, key=lambda name: cargo.departure[name].cell[::-1])
        self.names = [*coming_off, *going_on]  # by operation
        self.operation_of = (  # by kind and name
            {name: index for index, name in enumerate(coming_off)},
            {name: index for index, name in enumerate(going_on, len(coming_off))},
        )
        work = self._box_operations()
        self._join_twins(work)
        self.group_count = self._group(work)
        self.layout = self._layout(self._with_gates_and_spots(work))
        # The operations that take off restows that stay in the section.
        self.movable_restows = np.flatnonzero((work["kind"] == OFF) & (work["restow"] != NONE))
        self.scratch = make_scratch(self.layout)
        self.stacks = stacks_of(self.layout.operations[: self.layout.boxes], self.group_count)
        self.group_places = group_places(self.stacks, self.group_count)

    def weigh_extra_handling(self, weight: float) -> None:
        """For the searches that start from now on."""
        self.layout = self.layout._replace(handling_weight=float(weight))

    @property
    def wall(self) -> Wall:
        work = self.layout.operations[: self.layout.boxes]
        return wall_of(self._shape, self.section, self._on_deck(self._now.work.fixed), work, self.settings)

    def cell(self, fore: int, aft: int, lane: int, tier: int) -> Cell:
        return Cell((self._halves[fore] + self._halves[aft]) // 2, self._shape.rows[lane], tier)

    def locate(self, cell: Cell) -> tuple[int, int, int] | None:
        """A cell's fore half, aft half and lane; None if the section has no such stack."""
        if cell.row not in self._shape.lane_of or not set(cell.halves) <= set(self._halves):
            return None
        return self._halves.index(cell.halves[0]), self._halves.index(cell.halves[-1]), self._shape.lane_of[cell.row]

    def final_moment_t_m(self, arm: str) -> float:
        """What the section's work adds to the moment to starboard, in any order. `arm` is a field of LANE."""
        return self._moment_t_m(self.layout.operations[: self.layout.boxes], arm)

    def _moment_t_m(self, work: np.ndarray, arm: str) -> float:
        signs = np.where(work["kind"] == ON, 1, -1)
        return float((signs * work["weight_t"] * self._shape.lanes[arm][work["lane"]]).sum())

    def hatch_stacks(self) -> list[list[Stack]]:
        """The stacks of each hatch, nearest the quay first. Covers that share a stack are one hatch here."""
        masks = join_hatches([stack.covers for stack in self.stacks])
        hatches = [[stack for stack in self.stacks if stack.covers & mask] for mask in masks]
        return sorted(hatches, key=lambda stacks: stacks[0].lane)

    def _cover_bits(self, cell: Cell) -> int:
        key = cell.bay, cell.row, cell.on_deck
        if key not in self._bits:
            self._bits[key] = self._bits_of(self._call.vessel.covers_of(cell))
        return self._bits[key]

    def _covers_of(self, box: Container) -> int:
        return reduce(or_, map(self._cover_bits, box.cells)) if box.span else self._cover_bits(box.cell)

    def _bits_of(self, covers: Collection[str]) -> int:
        return sum(1 << index for index, name in enumerate(self.covers) if name in covers)

    def _bases(self) -> tuple[dict[str, float], dict[str, float]]:
        """The underside of each box: as it stands now, and on departure."""
        cargo = self._cargo
        moved = self._now.moved
        arrival_m, departure_m = self._shape.bases_m(cargo.arrival, {}), self._shape.bases_m(cargo.departure, {})
        if not moved:
            return arrival_m, departure_m
        known_m = {name: base_m for name, base_m in arrival_m.items() if name not in moved}
        for name in cargo.now.keys() & cargo.departure.keys() & moved:
            if cargo.now[name].cell == cargo.departure[name].cell:
                known_m[name] = departure_m[name]
        return self._shape.bases_m(cargo.now, known_m), departure_m

    def _in_plans(self, name: str) -> list[Container]:
        """Either plan may be the only one to say that a restow is out of gauge."""
        return [plan[name] for plan in (self._call.arrival, self._call.departure) if name in plan]

    def _weight_t(self, name: str) -> float:
        """A restow weighs what the arrival plan says, whatever the departure plan does."""
        return (self._in_plans(name)[0].weight_kg or 0) / 1000

    def _special_s(self, name: str) -> float:
        settings = self.settings
        special = [box for box in self._in_plans(name) if box.out_of_gauge]
        return max((settings.break_bulk_s if box.break_bulk else settings.out_of_gauge_s for box in special), default=0)

    def _box_operations(self) -> np.ndarray:
        coming_off, going_on = self.operation_of
        boxes = [*map(self._cargo.now.__getitem__, coming_off), *map(self._cargo.departure.__getitem__, going_on)]
        cells = [box.cell for box in boxes]
        work = np.zeros(len(boxes), OPERATION)
        work["kind"][len(coming_off) :] = ON
        work["lane"] = [self._shape.lane_of[cell.row] for cell in cells]
        work["fore"] = [self._halves.index(cell.halves[0]) for cell in cells]
        work["aft"] = work["fore"] + [not cell.is_twenty for cell in cells]
        work["tier"] = work["depth"] = [cell.tier for cell in cells]
        work["on_deck"] = [cell.on_deck for cell in cells]
        work["restow"] = work["twin"] = work["spot"] = NONE
        work["carries"] = [carries(box) for box in boxes]
        work["crosses"] = [name in self._now.work.restows for name in self.names]
        work["covers"] = [self._covers_of(box) for box in boxes]
        for hatch in self.hatches:
            work["hatch"][~work["on_deck"] & (work["covers"] & hatch != 0)] = hatch
        work["base_m"] = [self._bases_m[kind][name] for kind in (OFF, ON) for name in self.operation_of[kind]]
        work["height_m"] = [height_m(box, self.settings) for box in boxes]
        work["weight_t"] = [(box.weight_kg or 0) / 1000 for box in boxes]
        is_special = np.array([box.out_of_gauge for box in boxes], bool)
        for index, name in enumerate(self.names):
            if name in self._call.arrival and name in self._call.departure:  # the two plans may differ on it
                work["weight_t"][index] = self._weight_t(name)
                is_special[index] = any(box.out_of_gauge for box in self._in_plans(name))
        special = np.flatnonzero(is_special).tolist()
        work["least_s"][special] = [self._special_s(self.names[index]) for index in special]
        work["may_dual"] = {"everywhere": True, "hold": ~work["on_deck"], "off": False}[self.dual_cycling]
        work["may_dual"][special] = False
        for name in coming_off.keys() & going_on.keys():
            ends = [coming_off[name], going_on[name]]
            work["restow"][ends] = ends[::-1]
            work["crosses"][ends] = False
        return work

    def _join_twins(self, work: np.ndarray) -> None:
        settings = self.settings
        heaviest_kg = settings.heaviest_twin_kg
        for kind, plan in ((OFF, self._cargo.arrival), (ON, self._cargo.departure)) if heaviest_kg else ():
            index_of = self.operation_of[kind]
            in_own_cell = index_of.keys() - self._now.moved if kind == OFF else index_of.keys()
            moved = {name: self._in_plans(name) for name in in_own_cell if plan[name].cell.is_twenty}
            for pair in pairs_in(self.section, plan, moved, settings.twin_imbalance_kg):
                both = [index_of[pair.fore], index_of[pair.aft]]
                two_hatches = settings.one_hatch_open and work["hatch"][both[0]] != work["hatch"][both[1]]
                if not pair.obstacle and pair.weight_kg <= heaviest_kg and not two_hatches:
                    work["twin"][both] = both[::-1]
                    work["twin_kg"][both] = pair.weight_kg

    def _group(self, work: np.ndarray) -> int:
        """Give each operation its group, and return how many there are of each kind."""
        groups: dict[tuple[int, int, int, bool], int] = {}
        numbers = []
        for fore, aft, lane, on_deck, twin in work[["fore", "aft", "lane", "on_deck", "twin"]].tolist():
            key = (fore, aft, lane, on_deck) if twin == NONE else (NONE, NONE, lane, on_deck)
            numbers.append(groups.setdefault(key, len(groups)))
        work["group"] = numbers + work["kind"] * len(groups)
        return len(groups)

    def _with_gates_and_spots(self, work: np.ndarray) -> np.ndarray:
        # A bay plan does not say where a long box or an overhang has room, nor what a piece or a half-height leaves.
        parks = self.settings.parking and not self._pieces and not any(cell.tier % 2 for cell in self._shape.cells)
        parkable = [
            off
            for name, off in self.operation_of[OFF].items()
            if parks and work["restow"][off] != NONE and not any(box.needs_deck for box in self._in_plans(name))
        ]
        if parkable:
            work["lends_cell"][self._carried_below()] = True
        gates = np.zeros(gate_count(len(self.covers)), OPERATION)
        gates["kind"] = GATE
        gates["restow"] = gates["twin"] = gates["spot"] = NONE
        goes_on = work["restow"][parkable]
        work["spot"][parkable] = work["spot"][goes_on] = len(work) + len(gates) + np.arange(len(parkable))
        spots = work[goes_on]
        spots["kind"] = SPOT
        spots["restow"] = goes_on
        spots["twin"] = NONE
        spots["on_deck"] = True
        spots["covers"] = spots["hatch"] = 0
        return np.concatenate([work, gates, spots], dtype=OPERATION)

    def _carried_below(self) -> list[int]:
        """The loads into hold cells that would carry any box of their length. A carrier's plan may have odd ones."""
        lowest = lowest_tiers(self._shape.cells)
        box_at = {(column, box.cell.tier): box for box in self._cargo.departure.values() for column in box.cell.columns}

        def is_carried(cell: Cell, column: Column) -> bool:
            if beneath := box_at.get((column, cell.tier - TIER_STEP)):
                pile = (box_at.get((column, tier)) for tier in range(cell.tier))
                return carries(beneath) and not (cell.is_twenty and any(b and not b.cell.is_twenty for b in pile))
            return cell.tier == lowest[column]

        cells = ((index, self._cargo.departure[name].cell) for name, index in self.operation_of[ON].items())
        return [n for n, cell in cells if not cell.on_deck and all(is_carried(cell, each) for each in cell.columns)]

    def _layout(self, operations: np.ndarray) -> Layout:
        settings, shape = self.settings, self._shape
        work = operations[: len(self.names)]
        edges = precedences(work, len(self.covers), shape.neighbours, settings.deck_step or 0, self._covered())
        before, after = np.array(edges, np.int32).reshape(-1, 2).T
        operations["needs"] = np.bincount(after, minlength=len(operations))
        hold = work["covers"][~work["on_deck"]]
        least_heel_t_m, most_heel_t_m = self._heel_window_t_m(work)
        made = self._now.lifts_at.get(self.section.position)
        return Layout(
            operations=operations,
            first_follower=np.searchsorted(before, np.arange(len(operations) + 1)).astype(np.int32),
            followers=after.copy(),
            hold_work=np.array([((hold >> cover) & 1).sum() for cover in range(len(self.covers))], np.int32),
            deck=fixed_deck(shape, self.section, self._on_deck(self._now.work.fixed), self._cover_bits, settings),
            arrival_top_m=tops_m(shape, self.section, self._on_deck(self._cargo.now), settings),
            lanes=shape.lanes,
            room_t_m=np.zeros((0, 2)),
            heel_s_per_t_m=0.0,
            tidiness=1.0,
            handling_weight=0.0,
            boxes=len(work),
            highest_deck_tier=shape.highest_deck_tier,
            deck_step=settings.deck_step or 0,
            one_hatch_open=bool(settings.one_hatch_open),
            by_tier=settings.has_quay_rules or self.overrule is not None,
            changes_cost=bool(settings.change_s),
            least_heel_t_m=least_heel_t_m,
            most_heel_t_m=most_heel_t_m,
            covers_off=self._bits_of(self._now.covers_off),
            spreader=self._spreader_after(made[-1]) if made else NOWHERE,
            over_ship=bool(made and made[-1][0].target),
        )

    def _on_deck(self, names: Collection[str]) -> list[tuple[Container, float]]:
        """Those of these boxes that stand on deck now, bottom up, each with the height of its underside."""
        boxes = self._cargo.now
        bases_m = self._bases_m[OFF].items()
        return [(boxes[name], base_m) for name, base_m in bases_m if name in names and boxes[name].cell.on_deck]

    def _covered(self) -> dict[int, list[tuple[int, int]]]:
        """By operation: the half and lane of each further column that a piece lies in."""
        covered: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for kind, plan in ((OFF, self._cargo.now), (ON, self._cargo.departure)) if self._pieces else ():
            for name, index in self.operation_of[kind].items():
                for fore, aft, lane in filter(None, map(self.locate, plan[name].cells[1:])):
                    covered[index] += [(half, lane) for half in range(fore, aft + 1)]
        return covered

    def _heel_window_t_m(self, work: np.ndarray) -> tuple[float, float]:
        """By the limit per bay, and counted from now."""
        starboard_m = self._shape.lanes["starboard_m"]
        so_far_t_m = 0.0
        for lift in self._now.lifts_at.get(self.section.position, ()):
            for move in lift:
                for cell, sign in ((move.source, -1), (move.target, 1)):
                    if cell and move.container:
                        arm_m = starboard_m[self._shape.lane_of[cell.row]]
                        so_far_t_m += sign * self._weight_t(move.container) * arm_m
        final_t_m = so_far_t_m + self._moment_t_m(work, "starboard_m")
        limit_t_m = self.settings.heel_limit_t_m or math.inf
        return float(min(0, final_t_m) - limit_t_m - so_far_t_m), float(max(0, final_t_m) + limit_t_m - so_far_t_m)

    def _spreader_after(self, lift: tuple[Move, ...]) -> Place:
        places = [place for move in lift if (cell := move.target or move.source) and (place := self.locate(cell))]
        if not places:
            return NOWHERE
        base_m = max(self._bases_m[OFF].get(move.container or "", 0.0) for move in lift)
        return Place(min(places)[0], max(places)[1], places[0][2], float(base_m), len(lift) == 2)


def _top_down(cell: Cell) -> tuple[int, int, int]:
    return -cell.tier, cell.row, cell.bay
