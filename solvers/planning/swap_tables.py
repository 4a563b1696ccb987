"""Turns a timed plan and its yard into the tables on which like boxes are swapped."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Hashable
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from solvers.plan import Move, Plan
from solvers.planning.yard_work import yard_crane_at
from solvers.sequencing.geometry import heel_arm_m
from solvers.ship.bayplan import Container
from solvers.ship.call import Call
from solvers.ship.likeness import class_of
from solvers.ship.stack_weights import stack_loads
from solvers.yard.swapping import NONE, Boxes, Cells, Choice
from solvers.yard_list import Slot, Yard

HEEL_PERIODS = 16  # in each, swaps may add only so much to the ship's heel
PICKS_PER_PERIOD = 2  # boxes asked of a yard crane within the time of so many picks clash


class Leeway(NamedTuple):
    """How far swaps may take the stowage from the carrier's plan."""

    tolerance_kg: float
    heel_t_m: float | None  # in each of HEEL_PERIODS
    locked: Collection[str]


class SwapTables:
    def __init__(self, call: Call, plan: Plan, yard: Yard, leeway: Leeway) -> None:
        self._call, self._plan, self._yard, self._leeway = call, plan, yard, leeway
        self._loads = {move.container: move for move in plan.moves if move.kind == "load" and move.container}
        classes = self._classes()
        free = [name for names in classes for name in names]
        self.names = [*free, *sorted(call.departure.keys() - set(free))]
        self.free_count = len(free)
        self._number = {name: index for index, name in enumerate(self.names)}
        self._stowed = [call.departure[name] for name in self.names]
        self._weights_kg = [box.weight_kg or 0 for box in self._stowed]

        limits, shares, room = self._limits()
        self.boxes = self._boxes()
        self.cells = self._cells(classes, limits, shares)
        asked = np.zeros((self.boxes.yard_crane.max(initial=0) + 1, self.cells.period.max(initial=0) + 1), np.int32)
        in_yard = self.boxes.pile != NONE
        np.add.at(asked, (self.boxes.yard_crane[in_yard], self.cells.period[in_yard]), 1)
        self.choice = Choice(np.arange(len(self.names)), np.arange(len(self.names)), room, asked)

    def stand_ins(self) -> dict[str, str]:
        """For each export whose cell another takes, that other."""
        chosen = enumerate(self.choice.box_in[: self.free_count].tolist())
        return {self.names[cell]: self.names[box] for cell, box in chosen if cell != box}

    def _classes(self) -> list[list[str]]:
        """The boxes that may trade cells, by class and lightest first."""
        by_class = defaultdict(list)
        for name in sorted(self._yard.bay_of.keys() - set(self._leeway.locked)):
            if box_class := class_of(self._call.departure[name]):
                by_class[box_class].append(name)
        return [
            sorted(names, key=lambda name: self._call.departure[name].weight_kg or 0) for names in by_class.values()
        ]

    def _cells(self, classes: list[list[str]], limits: np.ndarray, shares: np.ndarray) -> Cells:
        settings, tolerance_kg = self._plan.settings, self._leeway.tolerance_kg
        first_like: list[int] = []
        end_like: list[int] = []
        for names in classes:
            first, end = len(first_like), len(first_like) + len(names)
            for weight_kg in self._weights_kg[first:end]:
                first_like.append(bisect_left(self._weights_kg, weight_kg - tolerance_kg, first, end))
                end_like.append(bisect_right(self._weights_kg, weight_kg + tolerance_kg, first, end))
        load_s = np.array([self._loads[name].start_s if name in self._loads else 0 for name in self.names], float)
        loads = [self._loads[name] for name in self.names[: self.free_count]]
        lighter, heavier = self._deck_order()
        return Cells(
            load_s=load_s,
            period=np.unique(load_s // (PICKS_PER_PERIOD * settings.pick_s), return_inverse=True)[1],
            first_like=np.array(first_like, np.int64),
            end_like=np.array(end_like, np.int64),
            twin=np.array([self._number[move.twin] if move.twin else NONE for move in loads], np.int64),
            most_twin_kg=np.array([settings.cranes[move.crane - 1].twin_max_kg or 0 for move in loads], float),
            lighter=lighter,
            heavier=heavier,
            limits=limits,
            shares=shares,
            most_imbalance_kg=float(settings.twin_imbalance_kg),
        )

    def _deck_order(self) -> tuple[np.ndarray, np.ndarray]:
        """Wherever the carrier has a box on deck stand on one that is no lighter, that is to stay so."""
        lighter, heavier = (np.full((len(self.names), 2), NONE, np.int64) for _ in range(2))
        on_deck = sorted(
            (column, box.cell.tier, side, index)
            for index, box in enumerate(self._stowed)
            if box.cell.on_deck and box.weight_kg
            for side, column in enumerate(box.cell.columns)
        )
        for _, column in groupby(on_deck, key=lambda entry: entry[0]):
            for (*_, lower_side, lower), (*_, upper_side, upper) in pairwise(column):
                if self._weights_kg[upper] <= self._weights_kg[lower]:
                    lighter[lower, lower_side] = upper
                    heavier[upper, upper_side] = lower
        return lighter, heavier

    def _limits(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each cell, the limits that its weight counts towards and the factors; and each limit's room."""
        loads = stack_loads(self._stowed, self._call.vessel)
        spare_kg = {(each.stack.bay, each.stack.row, each.stack.on_deck): max(0, -each.excess_kg) for each in loads}
        rooms: dict[Hashable, float] = {}
        counted: list[dict[Hashable, float]] = []
        for box, name in zip(self._stowed[: self.free_count], self.names, strict=False):
            factors: dict[Hashable, float] = {}
            for limit, factor, room in self._limits_of(box, self._loads[name], spare_kg):
                factors[limit], rooms[limit] = factor, room
            counted.append(factors)
        number = {limit: index for index, limit in enumerate(rooms)}
        limits = np.full((self.free_count, max(map(len, counted), default=0)), NONE, np.int64)
        shares = np.zeros(limits.shape)
        for cell, factors in enumerate(counted):
            limits[cell, : len(factors)] = [number[limit] for limit in factors]
            shares[cell, : len(factors)] = list(factors.values())
        return limits, shares, np.array(list(rooms.values()), float)

    def _limits_of(
        self, box: Container, load: Move, spare_kg: dict[tuple[int, int, bool], float]
    ) -> list[tuple[Hashable, float, float]]:
        """Each with the factor of the box's weight in it, and its room."""
        cell, leeway = box.cell, self._leeway
        found: list[tuple[Hashable, float, float]] = [
            (("column", each), 1, leeway.tolerance_kg) for each in cell.columns
        ]
        for bay, factor in ((cell.bay - 1, 0.5), (cell.bay, 1), (cell.bay + 1, 0.5)):
            if (stack := (bay, cell.row, cell.on_deck)) in spare_kg:
                found.append((("stack", stack), factor, spare_kg[stack]))
        if leeway.heel_t_m is not None:
            period = int(HEEL_PERIODS * load.start_s / self._plan.makespan_s)
            t_m_per_kg = heel_arm_m(cell.row, self._plan.settings) / 1000
            found += [(("heel", period, side), side * t_m_per_kg, leeway.heel_t_m) for side in (1, -1)]
        return found

    def _boxes(self) -> Boxes:
        yard = self._yard
        piles = [(bay, pile) for bay, rows in yard.bays.items() for pile in rows if pile]
        table = np.full((len(piles), max((len(pile) for _, pile in piles), default=0)), NONE, np.int64)
        pile_of, crane_of = np.full(len(self.names), NONE, np.int64), np.zeros(len(self.names), np.int64)
        cranes: dict[tuple[str, int], int] = {}
        for index, (bay, pile) in enumerate(piles):
            crane = cranes.setdefault(yard_crane_at(yard, Slot(*bay, 1, 1)), len(cranes))
            for tier, name in enumerate(pile):
                if name in yard.bay_of:
                    table[index, tier] = box = self._number[name]
                    pile_of[box], crane_of[box] = index, crane
        heights = np.array([len(pile) for _, pile in piles], np.int64)
        return Boxes(np.array(self._weights_kg, float), pile_of, crane_of, table, heights)
