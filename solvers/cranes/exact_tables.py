"""The arrays of the exact search over one-way schedules."""

from typing import NamedTuple

import numpy as np

from solvers.cranes.one_way import OneWay

FREE = -1  # the crane of a task that none has yet
REMEMBERED_BITS = 16

# What holds when a crane comes to choose about a task.
CHOICE = np.dtype(
    [
        ("task", np.int64),
        ("work_before", np.float64),  # of the free tasks before this one
        ("taken", np.float64),  # the crane's work so far
        ("last_at", np.float64),  # where it ends; minus infinity while it has no task
        ("needed", np.float64),  # the least work that it must take; NaN until it has left a task to the others
        ("lowest_place", np.int64),  # at which it may take a task
        ("tried", np.int64),  # ways: none, taking the task, or leaving it too
    ],
    align=True,
)

# What holds while a crane chooses.
TURN = np.dtype(
    [
        ("tasks", np.int64),  # that are free
        ("work", np.float64),
        ("key", np.uint64),  # of those tasks, the crane and the overlap
        ("behind_work", np.float64),  # the most that the cranes behind the next one can do
        ("next_first_at", np.float64),  # where the next crane then starts, at the furthest
        ("next_room", np.float64),  # the most that it could do, were its last task at 0
    ],
    align=True,
)

CURSOR = np.dtype(
    [
        ("crane", np.int64),  # that is choosing; the number of cranes before the search begins
        ("index", np.int64),  # of its choice
        ("aim", np.float64),  # the latest end that is wanted
        ("overlap", np.int64),  # how many places a crane may reach below the highest task that it leaves
    ],
    align=True,
)


class Sweep(NamedTuple):
    """A problem seen so that the cranes sweep upwards, and the highest leads. A place is a position with work."""

    time: np.ndarray  # by task, in order of place
    place: np.ndarray  # by task
    successors: np.ndarray  # [task, as many as there are, then -1]
    at: np.ndarray  # by place: the travel to it from 0
    crowded_end: np.ndarray  # by place: the first that another crane can work at the same time
    earliest: np.ndarray  # [crane, place]
    arrives: np.ndarray  # [crane, place]: by its own start alone
    echelon: np.ndarray  # [crane, place]: numbered from 0
    echelon_time: np.ndarray  # [crane, place]
    travel: float  # for one position


class Tree(NamedTuple):
    """Where a search stands."""

    cranes: np.ndarray  # by task
    choices: np.ndarray  # [crane, 1 + index among the free tasks]; at 0 the crane has chosen about all
    turns: np.ndarray  # by crane
    clear: (
        np.ndarray
    )  # [crane, echelon]: when those that lead it have left all lower echelons, less the travel to the echelon
    release: np.ndarray  # [crane, place]: when it can start there
    soonest: np.ndarray  # [crane, place]: when it can be there, having started there or lower
    work_at: np.ndarray  # by place; working memory
    failed: np.ndarray  # the keys of turns that led nowhere, each in the slot of its first bits
    cursor: np.ndarray  # one CURSOR


def sweep_of(one_way: OneWay) -> Sweep:
    """All cranes must take the same time over a task."""
    problem, direction = one_way.problem, one_way.direction
    tables = problem.tables
    positions, first_task, place = np.unique(
        direction * tables.position[one_way.tasks], return_index=True, return_inverse=True
    )
    echelons = positions - tables.spacing * np.arange(len(problem.cranes))[:, None]
    arrives = np.zeros(echelons.shape)
    for index, crane in enumerate(problem.cranes[::direction]):
        if crane.start is not None:
            arrives[index] = crane.ready + tables.travel * np.abs(direction * crane.start - positions)
    return Sweep(
        time=one_way.grid.time[:, 0].copy(),
        place=place,
        successors=one_way.grid.tied[0].copy(),
        at=positions * tables.travel,
        crowded_end=np.searchsorted(positions, positions + tables.spacing),
        earliest=tables.earliest[::direction, one_way.tasks[first_task]].copy(),
        arrives=arrives,
        echelon=np.unique(echelons, return_inverse=True)[1].reshape(echelons.shape),
        echelon_time=echelons * tables.travel,
        travel=tables.travel,
    )


def tree_for(sweep: Sweep) -> Tree:
    cranes, places = sweep.echelon.shape
    return Tree(
        cranes=np.full(len(sweep.time), FREE),
        choices=np.zeros((cranes, len(sweep.time) + 1), CHOICE),
        turns=np.zeros(cranes, TURN),
        clear=np.full((cranes, sweep.echelon.max() + 2), -np.inf),
        release=np.zeros((cranes, places)),
        soonest=np.zeros((cranes, places)),
        work_at=np.zeros(places),
        failed=np.zeros(1 << REMEMBERED_BITS, np.uint64),
        cursor=np.zeros(1, CURSOR),
    )
