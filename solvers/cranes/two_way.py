"""Schedules in which all cranes sweep one way and then back, each turning in its own time.

A task's slot says which crane works it, and on which sweep. The slots fix every time, so only they are searched. They
are numbered in the order in which they come by a position: the cranes from the leading one down, and then back up.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.cranes.one_way import OneWay, overshoot
from solvers.cranes.problem import Piece
from solvers.cranes.schedule import schedule
from solvers.cranes.slots import assign, book, hand
from solvers.engine.compiled import copy_into, inlined, kernel, uniform

# Shares of the changes.
TURNING_SHARE = 0.3  # begin by moving work to a crane's other sweep
OTHER_SWEEP_SHARE = 0.35  # of handovers: the crane that takes the work does it on the other sweep
WHOLE_PLACE_SHARE = 0.08
STOPPING_SHARE = 0.9  # of handovers after which the cranes' loads allow the aim
MOST_HANDOVERS = 3  # in one change
CANDIDATES = 3  # for a handover that is to even out two cranes
DRAWS = 2  # of a crane's tasks for each candidate, which is the one furthest to the taker's side
IDLE_PRICE = 0.04  # of a crane's travel and waits, against its overshoot


class Course(NamedTuple):
    """As a one-way `Grid`, for a sweep towards higher positions and one back. A cell is one slot at one position."""

    time: np.ndarray  # [task, slot]
    cell: np.ndarray  # [task, slot]; the cells are numbered in the order of the sweeps
    crane_in: np.ndarray  # by slot
    crane: np.ndarray  # by cell
    echelon: np.ndarray  # by cell
    earliest: np.ndarray  # by cell
    tied: np.ndarray
    first_here: np.ndarray
    end_here: np.ndarray
    travel: float


class State(NamedTuple):
    slots: np.ndarray  # by task
    work: np.ndarray  # by cell
    tasks_in: np.ndarray  # by cell
    loads: np.ndarray  # by crane
    left: np.ndarray  # by crane, while a schedule is timed: the work to come
    log: np.ndarray  # the tasks moved in this trial, and the slot each had
    outward: np.ndarray  # [entry, (crane, echelon, end)]: the cells of the first sweep that have work
    busy_cells: np.ndarray  # working memory
    own_tasks: np.ndarray  # [crane, index]: its tasks in the schedule that was last accepted
    own_count: np.ndarray  # by crane
    random_state: np.ndarray


class TwoWay:
    """Simulated annealing on the slots. `first` gives the direction of the first sweep."""

    def __init__(self, first: OneWay) -> None:
        self._first = first
        grid, tables = first.grid, first.problem.tables
        count = len(first.problem.cranes)
        cells = len(grid.crane)
        crane_in = np.append(np.arange(count)[::-1], np.arange(count))
        echelons = np.zeros(cells)
        positions = first.direction * tables.position[first.tasks]
        echelons[grid.cell] = positions[:, None] - tables.spacing * np.arange(count)
        self._course = Course(
            time=np.ascontiguousarray(grid.time[:, crane_in]),
            cell=np.ascontiguousarray(np.hstack([grid.cell[:, ::-1], 2 * cells - 1 - grid.cell])),
            crane_in=crane_in,
            crane=np.append(grid.crane, grid.crane[::-1]),
            echelon=np.append(echelons, echelons[::-1]),
            earliest=np.append(grid.earliest, grid.earliest[::-1]),
            tied=grid.tied,
            first_here=grid.first_here,
            end_here=grid.end_here,
            travel=tables.travel,
        )
        self._slots = np.zeros(len(first.tasks), np.int64)
        self._best = self._slots.copy()
        self.makespan = np.inf

    def begin_from(self, pieces: Sequence[Piece], direction: int) -> None:
        """From a schedule that sweeps one way, in this direction."""
        first = self._first
        count = len(first.problem.cranes)
        cranes = np.array([piece.crane for piece in sorted(pieces)])[first.tasks]
        cranes = np.arange(count)[:: first.direction][cranes]
        self._slots[:] = count - 1 - cranes if direction == first.direction else count + cranes

    def run(self, start: float, end: float, aim: float, trials: int, seed: int) -> None:
        """Cool from one temperature to the other, until `aim` is met. The makespan is then the best of this run."""
        limits = float(aim), float(start), float(end)
        self.makespan = _anneal(self._course, self._slots, self._best, *limits, trials, seed)

    @property
    def pieces(self) -> list[Piece]:
        first, course = self._first, self._course
        cells = course.cell[np.arange(len(self._best)), self._best]
        cranes = np.arange(len(first.problem.cranes))[:: first.direction][course.crane_in[self._best]]
        rows = [(int(first.tasks[task]), int(cranes[task]), 1) for task in np.argsort(cells, kind="stable")]
        return schedule(first.problem.tables, rows)


@kernel
def _anneal(
    course: Course,
    slots: np.ndarray,
    best: np.ndarray,
    aim: float,
    temperature: float,
    last_temperature: float,
    trials: int,
    seed: int,
) -> float:
    """The cost is how far the cranes, added up, overshoot the aim, and a little for their idle time."""
    count = len(course.crane_in) // 2
    cells = len(course.crane)
    log = np.zeros((2, 2 * (MOST_HANDOVERS + 1) * (len(slots) + 1)), np.int64)
    random_state = np.full(1, seed, np.uint64)
    state = State(
        slots,
        np.zeros(cells),
        np.zeros(cells, np.int64),
        np.zeros(count),
        np.zeros(count),
        log,
        np.zeros((cells, 3)),
        np.zeros(cells + 1, np.int64),
        np.zeros((count, len(slots)), np.int64),
        np.zeros(count, np.int64),
        random_state,
    )
    ends, clear = np.zeros(count), np.zeros(count)
    for task in range(len(slots)):
        book(course, state, task, slots[task], 1)
    _list_own_tasks(course, state)
    cooling = (last_temperature / temperature) ** (1 / max(trials, 1))
    cost = best_makespan = np.inf
    for attempt in range(trials + 1):
        temperature *= cooling
        allowed = cost - temperature * np.log(1 - uniform(random_state))
        moved = _change(course, state, aim, allowed) if attempt else 0
        if overshoot(state.loads, aim) <= allowed:
            makespan = _sweep_out_and_back(course, state, ends, clear, aim + allowed)
            if makespan < best_makespan - 1e-9:
                best_makespan = makespan
                copy_into(best, slots, len(best))
            if makespan <= aim:
                break
            trial_cost = overshoot(ends, aim) if makespan < np.inf else np.inf
            for crane in range(count):
                trial_cost += IDLE_PRICE * (ends[crane] - state.loads[crane])
            if trial_cost <= allowed:
                cost = trial_cost
                _list_own_tasks(course, state)
                continue
        for entry in range(moved - 1, -1, -1):
            assign(course, state, log[0, entry], log[1, entry])
    return best_makespan


@inlined
def _list_own_tasks(course: Course, state: State) -> None:
    for crane in range(len(state.own_count)):
        state.own_count[crane] = 0
    for task in range(len(state.slots)):
        crane = course.crane_in[state.slots[task]]
        state.own_tasks[crane, state.own_count[crane]] = task
        state.own_count[crane] += 1


@inlined
def _sweep_out_and_back(course: Course, state: State, ends: np.ndarray, clear: np.ndarray, latest: float) -> float:
    """The longest path; infinite if it is after `latest`. `clear` is as in a one-way sweep."""
    half = len(state.work) // 2
    outward = 0
    makespan = 0.0
    for way in (1, -1):
        for crane in range(len(ends)):
            clear[crane] = -np.inf
            if way > 0:
                ends[crane], state.left[crane] = 0.0, state.loads[crane]
        busy = 0
        for cell in range(0 if way > 0 else half, half if way > 0 else 2 * half):
            state.busy_cells[np.uint64(busy)] = cell  # with no branch, which the processor could not foresee
            busy += state.tasks_in[np.uint64(cell)] > 0
        for index in range(busy):
            cell = state.busy_cells[index]
            crane, echelon = course.crane[cell], course.echelon[cell]
            along = way * echelon * course.travel
            start = max(clear[crane] + along, course.earliest[cell])
            if way < 0:
                start = max(start, _clear_of_first_sweep(course, state, outward, crane, echelon))
            if start + state.left[crane] > latest:
                return np.inf
            state.left[crane] -= state.work[cell]
            ends[crane] = end = start + state.work[cell]
            makespan = max(makespan, end)
            if way > 0:
                state.outward[outward, 0], state.outward[outward, 1], state.outward[outward, 2] = crane, echelon, end
                outward += 1
            while 0 <= crane < len(ends) and clear[crane] < end - along:
                clear[crane] = end - along
                crane -= way
    return makespan


@inlined
def _clear_of_first_sweep(course: Course, state: State, entries: int, crane: int, echelon: float) -> float:
    start = 0.0
    for entry in range(entries):
        other, ahead = state.outward[entry, 0], echelon - state.outward[entry, 1]
        if other == crane or ahead * (other - crane) > 0:
            start = max(start, state.outward[entry, 2] + abs(ahead) * course.travel)
    return start


@inlined
def _change(course: Course, state: State, aim: float, allowed: float) -> int:
    """Turn some work round or hand it over, and hand more on until the cranes balance. Returns the log's length."""
    slots, random_state = state.slots, state.random_state
    count = len(state.loads)
    last_slot = 2 * count - 1
    moved = 0
    task = int(uniform(random_state) * len(slots))
    if count == 1 or uniform(random_state) < TURNING_SHARE:
        moved = _move(course, state, task, last_slot - slots[task], moved)
        if count == 1 or uniform(random_state) < 0.6:
            return moved
    giver = course.crane_in[slots[task]]
    for handover in range(MOST_HANDOVERS):
        taker = giver + (1 if giver == 0 or (giver < count - 1 and uniform(random_state) < 0.5) else -1)
        task = _task_to_hand_over(course, state, giver, taker, CANDIDATES if handover else 1)
        if task < 0:
            break
        goes_back = (slots[task] >= count) != (uniform(random_state) < OTHER_SWEEP_SHARE)
        moved = _move(course, state, task, count + taker if goes_back else count - 1 - taker, moved)
        if overshoot(state.loads, aim) <= allowed and uniform(random_state) < STOPPING_SHARE:
            break
        giver = taker if state.loads[taker] > state.loads[giver] else giver
    return moved


@inlined
def _task_to_hand_over(course: Course, state: State, giver: int, taker: int, candidates: int) -> int:
    """Of so many of the giver's tasks, the one that evens the two out best; -1 if none is found."""
    wanted = (state.loads[giver] - state.loads[taker]) / 2
    chosen, least_off = -1, np.inf
    for _ in range(candidates if state.own_count[giver] else 0):
        # The tasks are listed by position. Of several draws, the furthest to the taker's side counts.
        draw = 0.0
        for _ in range(DRAWS):
            draw = max(draw, uniform(state.random_state))
        index = int(draw * state.own_count[giver])
        task = state.own_tasks[giver, index if taker > giver else state.own_count[giver] - 1 - index]
        off = abs(course.time[task, 0] - wanted)
        if off < least_off and course.crane_in[state.slots[task]] == giver:
            chosen, least_off = task, off
    return chosen


@inlined
def _move(course: Course, state: State, task: int, slot: int, moved: int) -> int:
    """A task, or all that share its cell, and with them any that would otherwise come out of order."""
    slots = state.slots
    old = slots[task]
    is_later = slot > old
    takes_all = uniform(state.random_state) < WHOLE_PLACE_SHARE
    for each in range(course.first_here[task] if takes_all else task, course.end_here[task] if takes_all else task + 1):
        if slots[each] != old:
            continue
        moved = hand(course, state, each, slot, moved)
        tied = course.tied[0 if is_later else 1, each]
        index = 0
        while tied[index] >= 0:
            if slots[tied[index]] < slot if is_later else slots[tied[index]] > slot:
                moved = hand(course, state, tied[index], slot, moved)
            index += 1
    return moved
