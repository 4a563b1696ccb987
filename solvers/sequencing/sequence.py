"""A section's sequence while it is searched for, and once it is settled."""

import copy
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from solvers.plan import KINDS
from solvers.sequencing.dispatch import dispatch
from solvers.sequencing.improve import climb, cost_s
from solvers.sequencing.section import SectionWork, Stack
from solvers.sequencing.tables import COVER_OFF, DISCHARGE, LIFT, LOAD, NONE, SPOT, Choices
from solvers.sequencing.timing import Pace, time_steps
from solvers.ship.cell import Cell


class Step(NamedTuple):
    kind: str
    container: str | None
    source: Cell | None
    target: Cell | None
    cover: str | None


class Settled:
    """One finished sequence."""

    def __init__(self, work: SectionWork, choices: Choices) -> None:
        self.work, self.position = work, work.section.position
        self.step_table = work.scratch.steps[: dispatch(work.layout, choices, work.scratch)].copy()
        self.layout = work.layout._replace(operations=work.layout.operations.copy())  # with this sequence's spots
        kinds = self.step_table[:, 0]
        second_half = np.append(False, (kinds[:-1] == LOAD) & (kinds[1:] == DISCHARGE))
        self.cycle_starts = np.append(np.flatnonzero(~second_half), len(kinds))  # a crane may leave at any of them

    def with_steps(self, step_table: np.ndarray) -> "Settled":
        """The same sequence, with loads in each other's places."""
        other = copy.copy(self)
        other.step_table = step_table
        return other

    def seconds(self, pace: Pace) -> np.ndarray:
        """Each step's time, rounded up to the tenth that plans are written in."""
        seconds = np.zeros(len(self.step_table))
        time_steps(self.layout, pace, self.step_table, self.work.scratch.top_m, seconds)
        return np.ceil(seconds * 10 - 1e-6) / 10

    def crossings(self, kind: int) -> dict[str, int]:
        """The cycle in which each restow between sections is discharged or loaded."""
        steps = np.flatnonzero(self.step_table[:, 0] == kind)
        operations = self.step_table[steps, 1 if kind == DISCHARGE else 2]
        crossing = self.layout.operations["crosses"][operations]
        cycles = np.searchsorted(self.cycle_starts, steps[crossing], side="right") - 1
        return {self.work.names[index]: int(cycle) for index, cycle in zip(operations[crossing], cycles, strict=True)}

    def steps(self) -> list[Step]:
        operations = self.layout.operations
        places = operations[["fore", "aft", "lane", "tier"]].tolist()
        is_spot = (operations["kind"] == SPOT).tolist()
        steps = []
        for kind, source, target in self.step_table.tolist():
            if kind >= COVER_OFF:
                steps.append(Step(KINDS[kind], None, None, None, self.work.covers[source]))
                continue
            name = self.work.names[target if source == NONE or is_spot[source] else source]
            ends = [None if end == NONE else self.work.cell(*places[end]) for end in (source, target)]
            steps.append(Step(KINDS[kind], name, ends[0], ends[1], None))
        return steps


def ranked(work: SectionWork, lift_order: Iterable[Stack], set_order: Iterable[Stack], habit: int) -> Choices:
    """Choices that take whole stacks in the given orders, one 20 ft half after the other."""
    ranks = [[0.0] * len(work.groups), [0.0] * len(work.groups)]
    for own, order in zip(ranks, (lift_order, set_order), strict=True):
        for place, stack in enumerate(order):
            for index, group in enumerate(stack.groups):
                own[group] = place + index / 100
    habits = np.zeros(len(work.layout.operations), np.int8)
    habits[movable_restows(work)] = habit
    return Choices(np.array(ranks[0]), np.array(ranks[1]), habits)


def movable_restows(work: SectionWork) -> np.ndarray:
    """The lifts of restows that stay in the section."""
    operations = work.layout.operations
    return np.flatnonzero((operations["kind"] == LIFT) & (operations["twin"] != NONE))


def blocks_of(work: SectionWork, group_lists: Sequence[Sequence[int]]) -> np.ndarray:
    blocks = np.zeros((len(group_lists), len(work.groups)), bool)
    for row, groups in enumerate(group_lists):
        blocks[row, groups] = True
    return blocks


class Candidate:
    """The best choices found so far for one section."""

    def __init__(self, work: SectionWork, pace: Pace, starts: Iterable[Choices]) -> None:
        self.work, self.pace = work, pace
        costs = [(cost_s(work.layout, pace, choices, work.scratch), choices) for choices in starts]
        self.cost_s, self.choices = min(costs, key=lambda pair: pair[0])

    def improve(self, blocks: np.ndarray, restows: np.ndarray, trials: int, seed: int) -> float:
        """Returns the seconds gained."""
        before_s, work = self.cost_s, self.work
        self.cost_s = climb(work.layout, self.pace, self.choices, work.scratch, blocks, restows, trials, seed)
        return before_s - self.cost_s

    def settle(self) -> Settled:
        return Settled(self.work, self.choices)
