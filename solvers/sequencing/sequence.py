"""A section's sequence while it is searched for, and once it is settled."""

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
        self.work = work
        self._steps = work.scratch.steps[: dispatch(work.layout, choices, work.scratch)].copy()
        self._layout = work.layout._replace(operations=work.layout.operations.copy())  # with this sequence's spots
        kinds = self._steps[:, 0]
        second_half = np.append(False, (kinds[:-1] == LOAD) & (kinds[1:] == DISCHARGE))
        self.cycle_starts = np.append(np.flatnonzero(~second_half), len(kinds))  # a crane may leave at any of them

    def seconds(self, pace: Pace) -> np.ndarray:
        """Each step's time, rounded up to the tenth that plans are written in."""
        seconds = np.zeros(len(self._steps))
        time_steps(self._layout, pace, self._steps, self.work.scratch.top_m, seconds)
        return np.ceil(seconds * 10 - 1e-6) / 10

    def crossings(self, kind: int) -> dict[str, int]:
        """The cycle in which each restow between sections is discharged or loaded."""
        steps = np.flatnonzero(self._steps[:, 0] == kind)
        operations = self._steps[steps, 1 if kind == DISCHARGE else 2]
        crossing = self._layout.operations["crosses"][operations]
        cycles = np.searchsorted(self.cycle_starts, steps[crossing], side="right") - 1
        return {self.work.names[index]: int(cycle) for index, cycle in zip(operations[crossing], cycles, strict=True)}

    def steps(self) -> list[Step]:
        operations = self._layout.operations
        places = operations[["fore", "aft", "lane", "tier"]].tolist()
        is_spot = (operations["kind"] == SPOT).tolist()
        steps = []
        for kind, source, target in self._steps.tolist():
            if kind >= COVER_OFF:
                steps.append(Step(KINDS[kind], None, None, None, self.work.covers[source]))
                continue
            name = self.work.names[target if source == NONE or is_spot[source] else source]
            ends = [None if end == NONE else self.work.cell(*places[end]) for end in (source, target)]
            steps.append(Step(KINDS[kind], name, ends[0], ends[1], None))
        return steps


def ranked(work: SectionWork, lift_order: Iterable[Stack], set_order: Iterable[Stack], habit: int) -> Choices:
    """Choices that take whole stacks in the given orders, one 20 ft half after the other."""
    ranks = np.zeros((2, len(work.groups)))
    for which, order in enumerate((lift_order, set_order)):
        for place, stack in enumerate(order):
            ranks[which, stack.groups] = place + np.arange(len(stack.groups)) / 100
    habits = np.zeros(len(work.layout.operations), np.int8)
    habits[movable_restows(work)] = habit
    return Choices(ranks[0].copy(), ranks[1].copy(), habits)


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
