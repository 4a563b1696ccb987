"""The work of each section of a call, laid out for the sequencer."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from solvers.sequencing import geometry
from solvers.sequencing.precedence import gate_count, join_hatches, precedences
from solvers.sequencing.tables import DECK_COLUMN, GATE, LIFT, NONE, OPERATION, SET, SPOT, Layout, make_scratch
from solvers.settings import Settings
from solvers.ship.bayplan import Container
from solvers.ship.call import Call
from solvers.ship.cell import FIRST_DECK_TIER, TIER_STEP, Cell
from solvers.ship.stow import lowest_tiers

_Boxes = dict[str, Container]
NO_DEPTH_LIMIT = 10_000


@dataclass(eq=False)
class Stack:
    """The work in one row of one level, over all bays of the section."""

    lane: int
    on_deck: bool
    covers: int = 0
    lifts: int = 0
    sets: int = 0
    groups: list[int] = field(default_factory=list)
    restow_targets: list[Stack] = field(default_factory=list, repr=False)


def section_works(call: Call, settings: Settings) -> list[SectionWork]:
    """One for each section with work, bow first."""
    arrival: dict[int, _Boxes] = defaultdict(dict)
    departure: dict[int, _Boxes] = defaultdict(dict)
    rows: dict[int, set[int]] = defaultdict(set)
    top_hold_tier, busy = 0, set()
    for lifts, moved, sections in (
        (call.arrival, call.work.lifted, arrival),
        (call.departure, call.work.placed, departure),
    ):
        for name, box in lifts.items():
            bay, row, tier = box.cell
            position = call.vessel.position_of[bay]
            sections[position][name] = box
            rows[position].add(row)
            if top_hold_tier < tier < FIRST_DECK_TIER:
                top_hold_tier = tier
            if name in moved:
                busy.add(position)
    offsets_m = [abs(offset) for used in rows.values() for offset in geometry.offsets_m(used, settings).values()]
    half_beam_m = max(offsets_m, default=0) + settings.row_pitch_m / 2
    return [
        SectionWork(call, settings, position, arrival[position], departure[position], half_beam_m, top_hold_tier)
        for position in sorted(busy)
    ]


class SectionWork:
    """`layout` is for the compiled loops; the rest maps its numbers back to boxes, cells and covers."""

    def __init__(
        self,
        call: Call,
        settings: Settings,
        position: int,
        arrival: _Boxes,
        departure: _Boxes,
        half_beam_m: float,
        top_hold_tier: int,
    ) -> None:
        self.section, self.settings = call.vessel.section_at[position], settings
        self._call, self._arrival, self._departure = call, arrival, departure
        cells = {box.cell for box in (*arrival.values(), *departure.values())}
        offsets_m = geometry.offsets_m((cell.row for cell in cells), settings)
        quay_side = 1 if settings.berthing_side == "starboard" else -1
        self.rows = sorted(offsets_m, key=lambda row: -quay_side * offsets_m[row])
        self.halves = self.section.halves
        self.covers = [cover.id for cover in call.vessel.covers_at(position) if cover.id in call.work.opened]
        self._lane = {row: lane for lane, row in enumerate(self.rows)}
        self._bits: dict[tuple[int, int, bool], int] = {}
        self.hatches = join_hatches(sorted({self._cover_bits(cell) for cell in cells if not cell.on_deck}))
        deck_tiers = [cell.tier for cell in cells if cell.on_deck] or [0]
        self._bases_m = [
            geometry.bases_m(plan, min(deck_tiers), top_hold_tier, settings) for plan in (arrival, departure)
        ]
        self.names: list[str] = []  # by operation
        self.groups: dict[tuple[int, int, bool], int] = {}
        operations, edges = self._operations()
        starboard_m = np.array([offsets_m[row] for row in self.rows], float)
        signs = (operations["kind"] == SET).astype(float) - (operations["kind"] == LIFT)
        final_heel = float((signs * operations["weight_t"] * starboard_m[operations["lane"]]).sum())
        heel_limit = float(settings.heel_limit_t_m or math.inf)
        hold = operations["covers"][~operations["on_deck"]]
        self.layout = Layout(
            operations=operations,
            first_follower=np.searchsorted(edges[:, 0], np.arange(len(operations) + 1)).astype(np.int32),
            followers=edges[:, 1].copy(),
            hold_work=np.array([((hold >> cover) & 1).sum() for cover in range(len(self.covers))], np.int32),
            deck=self._fixed_deck(cells, min(deck_tiers)),
            arrival_top_m=self._arrival_tops_m(),
            inboard_m=half_beam_m - quay_side * starboard_m,
            starboard_m=starboard_m,
            highest_deck_tier=max(deck_tiers),
            one_hatch_open=bool(settings.one_hatch_open),
            least_heel_t_m=min(0, final_heel) - heel_limit,
            most_heel_t_m=max(0, final_heel) + heel_limit,
        )
        self.scratch = make_scratch(self.layout)
        self.stacks = self._stacks()

    def cell(self, fore: int, aft: int, lane: int, tier: int) -> Cell:
        return Cell((self.halves[fore] + self.halves[aft]) // 2, self.rows[lane], tier)

    def _cover_bits(self, cell: Cell) -> int:
        key = cell.bay, cell.row, cell.on_deck
        if key not in self._bits:
            over = self._call.vessel.covers_of(cell)
            self._bits[key] = sum(1 << index for index, name in enumerate(self.covers) if name in over)
        return self._bits[key]

    def _operations(self) -> tuple[np.ndarray, np.ndarray]:
        work = self._call.work
        lifted = sorted(self._arrival.keys() & work.lifted, key=lambda name: _top_down(self._arrival[name].cell))
        placed = sorted(self._departure.keys() & work.placed, key=lambda name: self._departure[name].cell[::-1])
        self.names = [*lifted, *placed]
        rows = [self._operation(LIFT, name) for name in lifted] + [self._operation(SET, name) for name in placed]
        set_of = {name: index for index, name in enumerate(placed, len(lifted))}
        twins = [(index, set_of[name]) for index, name in enumerate(lifted) if name in set_of]
        parkable = [
            pair for pair in twins if self.settings.parking and all(map(_parkable, self._in_plans(lifted[pair[0]])))
        ]
        first_spot = len(rows) + gate_count(len(self.covers))
        operations = np.zeros(first_spot + len(parkable), OPERATION)
        operations[: len(rows)] = rows
        operations["kind"][len(rows) :] = GATE
        for lift, set_down in twins:
            operations["twin"][[lift, set_down]] = set_down, lift
            operations["crosses"][[lift, set_down]] = False
        for spot, (lift, set_down) in enumerate(parkable, first_spot):
            operations[spot] = operations[set_down]
            operations[["kind", "twin", "on_deck", "covers", "hatch"]][spot] = SPOT, set_down, True, 0, 0
            operations["spot"][[lift, set_down]] = spot
        edges = np.array(precedences(operations, len(self.covers), len(rows)), np.int32).reshape(-1, 2)
        operations["needs"] = np.bincount(edges[:, 1], minlength=len(operations))
        return operations, edges

    def _in_plans(self, name: str) -> list[Container]:
        """Either plan may be the only one to say that a restow is out of gauge."""
        return [plan[name] for plan in (self._call.arrival, self._call.departure) if name in plan]

    def _operation(self, kind: int, name: str) -> tuple[int | float, ...]:
        """One row of OPERATION."""
        box = (self._arrival if kind == LIFT else self._departure)[name]
        cell, on_deck, dual_cycling = box.cell, box.cell.on_deck, self.settings.dual_cycling
        covers = self._cover_bits(cell)
        # A restow weighs what the arrival plan says, whatever the departure plan does.
        weight_kg = self._call.arrival.get(name, box).weight_kg or 0
        special_s = [
            self.settings.break_bulk_s if each.break_bulk else self.settings.out_of_gauge_s
            for each in self._in_plans(name)
            if each.out_of_gauge
        ]
        return (
            kind,
            self._lane[cell.row],
            self.halves.index(cell.halves[0]),
            self.halves.index(cell.halves[-1]),
            cell.tier,
            self.groups.setdefault((cell.bay, cell.row, on_deck), len(self.groups)),
            NONE,
            NONE,
            0,
            cell.tier,
            on_deck,
            not special_s and (dual_cycling == "everywhere" or (dual_cycling == "hold" and not on_deck)),
            _carries(box),
            name in self._call.work.restows,
            covers,
            0 if on_deck else sum(hatch for hatch in self.hatches if hatch & covers),
            self._bases_m[kind][name],
            geometry.height_m(box, self.settings),
            weight_kg / 1000,
            max(special_s, default=0),
        )

    def _fixed_deck(self, cells: set[Cell], first_deck_tier: int) -> np.ndarray:
        deck = np.zeros((len(self.halves), len(self.rows)), DECK_COLUMN)
        deck["depth"] = NO_DEPTH_LIMIT
        for (bay, row, _), tier in lowest_tiers(cell for cell in cells if cell.on_deck).items():
            floor_m = geometry.empty_deck_base_m(tier, first_deck_tier, self.settings)
            joins_next = bay + 1 in self.section.bays and bay + 2 in self.halves
            covers = self._cover_bits(Cell(bay, row, tier))
            deck[self.halves.index(bay), self._lane[row]] = (
                tier,
                NO_DEPTH_LIMIT,
                True,
                False,
                joins_next,
                covers,
                floor_m,
            )
        fixed = [
            (name, box) for name, box in self._arrival.items() if box.cell.on_deck and name in self._call.work.fixed
        ]
        for name, box in sorted(fixed, key=lambda item: item[1].cell.tier) if self.settings.parking else ():
            for bay in box.cell.halves:
                column = deck[self.halves.index(bay), self._lane[box.cell.row]]
                column["next_tier"], column["free"] = box.cell.tier + TIER_STEP, _carries(box)
                column["has_forty"] |= not box.cell.is_twenty
                column["top_m"] = self._bases_m[LIFT][name] + geometry.height_m(box, self.settings)
        return deck

    def _arrival_tops_m(self) -> np.ndarray:
        tops_m = np.full((len(self.halves), len(self.rows)), float(self.settings.deck_m))
        for name, base_m in self._bases_m[LIFT].items():  # bottom up
            box = self._arrival[name]
            for bay in box.cell.halves if box.cell.on_deck else ():
                tops_m[self.halves.index(bay), self._lane[box.cell.row]] = base_m + geometry.height_m(
                    box, self.settings
                )
        return tops_m

    def _stacks(self) -> list[Stack]:
        stacks: dict[tuple[int, bool], Stack] = {}
        rows = self.layout.operations[: len(self.names)][
            ["kind", "lane", "on_deck", "covers", "group", "twin"]
        ].tolist()
        for kind, lane, on_deck, covers, group, twin in rows:
            stack = stacks.setdefault((lane, on_deck), Stack(lane, on_deck))
            stack.covers |= covers
            stack.lifts += kind == LIFT
            stack.sets += kind == SET
            if group not in stack.groups:
                stack.groups.append(group)
            if kind == SET and twin != NONE:
                stacks[rows[twin][1], rows[twin][2]].restow_targets.append(stack)
        return [stacks[key] for key in sorted(stacks)]


def _top_down(cell: Cell) -> tuple[int, int, int]:
    return -cell.tier, cell.row, cell.bay


def _carries(box: Container) -> bool:
    return not (box.out_of_gauge or box.flat)


def _parkable(box: Container) -> bool:
    """A bay plan does not say where a 45 ft box or an overhang has room."""
    return not box.out_of_gauge and box.length_ft != 45
