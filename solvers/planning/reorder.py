"""`best` with a yard list: orders the loads so that fewer lie under later ones.

The crane split is varied first, since it sets the order of the sections. Then exports trade places within their
section's sequence. Each place has a known time, which settles the order in a yard bay that several cranes draw on.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.compiled import copy_into, inlined, inner, kernel, roll
from solvers.cranes.best import variants
from solvers.cranes.problem import Piece, makespan
from solvers.cranes.schedule import schedule
from solvers.planning.assemble import Sequenced
from solvers.search import Search
from solvers.sequencing.sequence import Settled
from solvers.sequencing.tables import COVER_OFF, DISCHARGE, NONE, Layout
from solvers.sequencing.timing import Pace, time_by_path
from solvers.sequencing.windows import load_windows
from solvers.settings import Settings
from solvers.yard.estimate import Stock, estimate, estimate_all, sort_by_time, stock_of
from solvers.yard_list import Yard

WORTH_S = 10.0  # the quay crane time that one rehandle fewer is worth
HOT, COLD = 0.2, 0.03  # temperatures, in rehandles
TRIALS_PER_LOAD, MOST_ROUNDS = 3, 600
SPLIT_PRICE, SPLIT_PATIENCE = 1.006, 1500  # the longest makespan taken, against the best; and trials without gain
REHANDLES_PER_PIECE = 1  # what one more visit of a crane must save
NEAR, FAR = 8, 100  # places


class Loads(NamedTuple):
    """One section's exports. A place is a step of the sequence that any of them may take."""

    steps: np.ndarray  # the whole sequence
    step_at: np.ndarray  # by place
    time_at: np.ndarray
    first: np.ndarray  # by operation: the first step that it may take, and the last
    last: np.ndarray
    box: np.ndarray  # by operation: its number in the yard, or NONE


class Reordering:
    def __init__(self, sequenced: Sequenced[Settled], pieces: list[Piece], yard: Yard) -> None:
        self._sequenced, self._pieces = sequenced, pieces
        self._stock, number = stock_of(yard)
        self._by_bay = np.zeros(len(yard.bays))
        self._sections = []
        for sequence in sequenced.sequences:
            step_at, first, last = load_windows(sequence.layout, sequence.step_table)
            box = np.array([number.get(name, NONE) for name in sequence.work.names])
            self._sections.append(Loads(sequence.step_table.copy(), step_at, np.zeros(len(step_at)), first, last, box))

    def vary_split(self, search: Search, share: float) -> None:
        """Among crane splits that are about as quick, keep the one with the fewest rehandles."""
        problem, latest_s = self._sequenced.problem, SPLIT_PRICE * makespan(self._pieces)

        def cost(pieces: list[Piece]) -> float:
            if makespan(pieces) > latest_s:
                return np.inf
            return self._set_times(pieces) + REHANDLES_PER_PIECE * len(pieces) + makespan(pieces) / WORTH_S / 8

        best, idle = cost(self._pieces), 0
        for pieces in variants(problem, lambda: self._pieces, search, "Varying the crane split for the yard", share):
            idle += 1
            if (found := cost(pieces)) < best:
                best, self._pieces, idle = found, pieces, 0
            if idle > SPLIT_PATIENCE:
                break

    def trade_places(self, pace: Pace, search: Search, share: float) -> None:
        self._set_times(self._pieces)
        dice = np.full(1, search.draw_seed(), np.uint64)
        for done in search.rounds("Ordering the loads for the yard", share):
            if done == MOST_ROUNDS:
                break
            heat = WORTH_S * HOT * (COLD / HOT) ** max(search.fraction, done / MOST_ROUNDS)
            for sequence, loads in zip(self._sequenced.sequences, self._sections, strict=True):
                _anneal(
                    sequence.layout, pace, sequence.work.scratch.top_m, loads, self._stock, self._by_bay, heat, dice
                )

    def solution(self, settings: Settings) -> tuple[Sequenced[Settled], list[Piece]]:
        pairs = zip(self._sequenced.sequences, self._sections, strict=True)
        reordered = Sequenced([sequence.with_steps(loads.steps) for sequence, loads in pairs], settings)
        return reordered, schedule(reordered.problem.tables, [piece.row for piece in self._pieces])

    def _set_times(self, pieces: Sequence[Piece]) -> float:
        """Returns the rehandles to expect."""
        for loads, starts_s in zip(self._sections, self._sequenced.starts_s(pieces), strict=True):
            loads.time_at[:], boxes = starts_s[loads.step_at], loads.box[loads.steps[loads.step_at, 2]]
            self._stock.due_s[boxes[boxes != NONE]] = loads.time_at[boxes != NONE]
        return estimate_all(self._stock, self._by_bay)


@kernel
def _anneal(
    layout: Layout,
    pace: Pace,
    top_m: np.ndarray,
    loads: Loads,
    stock: Stock,
    by_bay: np.ndarray,
    heat: float,
    dice: np.ndarray,
) -> None:
    count = len(loads.step_at)
    order, trial = np.zeros(count, np.int64), np.zeros(count, np.int64)
    seconds, trial_seconds = np.zeros(len(loads.steps)), np.zeros(len(loads.steps))
    trial_by_bay = by_bay.copy()
    for place in range(count):
        order[place] = loads.steps[loads.step_at[place], 2]
    time_by_path(layout, pace, loads.steps, 0, top_m, seconds)
    for _ in range(TRIALS_PER_LOAD * count):
        source = int(roll(dice) * count)
        target = _aim(loads, stock, loads.box[order[source]], source, dice)
        low, end = min(source, target), max(source, target) + 1
        if source == target or not _move(layout, loads, order, trial, source, target):
            continue
        _place(loads, stock, trial, low, end)
        budget_s = -heat * np.log(1 - roll(dice)) - WORTH_S * _more_rehandles(
            loads, stock, trial[low:end], by_bay, trial_by_bay
        )
        first, stop = loads.step_at[low], min(loads.step_at[end - 1] + 2, len(seconds))
        if pace.kinematic and budget_s >= 0:
            time_by_path(layout, pace, loads.steps[:stop], first, top_m, trial_seconds)
            for step in range(first, stop):
                budget_s += seconds[step] - trial_seconds[step]
        if budget_s >= 0 and _upright(layout, loads.steps):
            copy_into(order[low:], trial[low:], end - low)
            copy_into(seconds[first:], trial_seconds[first:], stop - first)
            copy_into(by_bay, trial_by_bay, len(by_bay))
        else:
            _place(loads, stock, order, low, end)
            for operation in order[low:end]:
                if loads.box[operation] != NONE:
                    sort_by_time(stock, stock.bay_of[loads.box[operation]])


@inlined
def _aim(loads: Loads, stock: Stock, box: int, source: int, dice: np.ndarray) -> int:
    """Just past a box of the same yard stack that is loaded in the wrong order, or else somewhere near."""
    if box != NONE and roll(dice) < 0.6:
        other, target = box + int((2 * roll(dice) - 1) * 4), source
        if (
            0 <= other < len(stock.due_s)
            and stock.bay_of[other] == stock.bay_of[box]
            and stock.row_of[other] == stock.row_of[box]
        ):
            step = 1 if other > box else -1
            while 0 <= target < len(loads.time_at) and step * (stock.due_s[other] - loads.time_at[target]) > 0:
                target += step
        if 0 <= target < len(loads.time_at) and 0 < abs(target - source) < FAR:
            return target
    return max(0, min(len(loads.time_at) - 1, source + int((2 * roll(dice) - 1) * NEAR)))


@inner
def _move(layout: Layout, loads: Loads, order: np.ndarray, trial: np.ndarray, source: int, target: int) -> bool:
    """Take a load to another place, with those of its stack that it would pass. False if any then cannot be made."""
    step, filled, moved = 1 if target > source else -1, source, layout.operations[order[source]]
    for dragging in (False, True):
        fore, aft = moved["fore"], moved["aft"]
        for place in range(source, target + step, step):
            load = layout.operations[order[place]]
            tied = load["lane"] == moved["lane"] and load["on_deck"] == moved["on_deck"]
            tied = tied and load["fore"] <= aft and fore <= load["aft"]
            if tied:
                fore, aft = min(fore, load["fore"]), max(aft, load["aft"])
            if tied == dragging:
                at = loads.step_at[filled]
                pairs = at + 1 < len(loads.steps) and loads.steps[at + 1, 0] == DISCHARGE
                if not loads.first[order[place]] <= at <= loads.last[order[place]] or (pairs and not load["may_pair"]):
                    return False
                trial[filled] = order[place]
                filled += step
    return True


@inner
def _place(loads: Loads, stock: Stock, order: np.ndarray, low: int, end: int) -> None:
    for place in range(low, end):
        loads.steps[loads.step_at[place], 2] = order[place]
        if loads.box[order[place]] != NONE:
            stock.due_s[loads.box[order[place]]] = loads.time_at[place]


@inner
def _more_rehandles(
    loads: Loads, stock: Stock, moved: np.ndarray, by_bay: np.ndarray, trial_by_bay: np.ndarray
) -> float:
    """Only a bay whose order of picks has changed is estimated again."""
    copy_into(trial_by_bay, by_bay, len(by_bay))
    more = 0.0
    for operation in moved:
        bay = NONE if loads.box[operation] == NONE else stock.bay_of[loads.box[operation]]
        if bay != NONE and sort_by_time(stock, bay):
            trial_by_bay[bay] = estimate(stock, bay, False)
            more += trial_by_bay[bay] - by_bay[bay]
    return more


@inner
def _upright(layout: Layout, steps: np.ndarray) -> bool:
    heel_t_m = 0.0
    for step in range(len(steps) if layout.most_heel_t_m < np.inf else 0):
        for end in range(1, 3 if steps[step, 0] < COVER_OFF else 0):
            if steps[step, end] != NONE:
                box = layout.operations[steps[step, end]]
                heel_t_m += (2 * end - 3) * box["weight_t"] * layout.starboard_m[box["lane"]]
        if not layout.least_heel_t_m <= heel_t_m <= layout.most_heel_t_m:
            return False
    return True
