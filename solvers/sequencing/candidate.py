"""A section's sequence while it is searched for."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from solvers.engine.cached import cached_unlocked
from solvers.sequencing.bay import Hatch
from solvers.sequencing.improve import LOOKS_AHEAD, Freedom, climb, cost_s
from solvers.sequencing.section import SectionWork
from solvers.sequencing.section_stacks import Stack
from solvers.sequencing.sequence import LiftSequence
from solvers.sequencing.stacks import Job
from solvers.sequencing.tables import NONE, STYLE, Choices
from solvers.sequencing.timing import Pace

OPERATIONS_PER_ROUND = 40_000  # about 3 ms
MOST_TRIALS_PER_ROUND = 400
MOST_IN_A_RUN = 3  # neighbouring stacks that move as one block


class Room(NamedTuple):
    """What a section may add to the ship's heel, and the price of each lift that ends beyond that."""

    by_part_t_m: np.ndarray  # [part of its time, (least, most)]
    s_per_t_m: float


def usual_style() -> np.ndarray:
    """Each tier is discharged from the quay side outwards and loaded inwards, with few spreader changes."""
    style = np.zeros(1, STYLE)
    style["keep_stance_off"] = style["keep_stance_on"] = style["keep_level"] = 0.3
    style["changes_for_dual"] = 1
    style["off_to_water"] = True
    style["most_beyond"] = np.inf
    return style


def choices_of(work: SectionWork, rank: np.ndarray, routing: int) -> Choices:
    """With the usual style, and one routing for all restows."""
    routings = np.zeros(len(work.layout.operations), np.int8)
    routings[work.movable_restows] = routing
    return Choices(rank, routings, usual_style())


def stack_ranks(work: SectionWork, orders: np.ndarray) -> np.ndarray:
    """For each row of `orders`, which lists `work.stacks` by index, the rank of each group.

    Stacks go one after the other, and so do a stack's 20 ft halves. Where work goes by tier, stacks on covers that
    follow each other in the order share a rank instead.
    """
    stack_of, within = work.group_places
    places = orders.argsort(axis=1)
    if not work.layout.by_tier:
        return places[:, stack_of] + within
    on_covers = np.array([stack.on_deck and stack.covers != 0 for stack in work.stacks], bool)[orders]
    begins_rank = np.ones(orders.shape)
    begins_rank[:, 1:] = ~(on_covers[:, 1:] & on_covers[:, :-1])
    return np.take_along_axis(np.cumsum(begins_rank, axis=1) - 1, places, axis=1)[:, stack_of]


def both_ways(work: SectionWork, off_ranks: np.ndarray, on_ranks: np.ndarray) -> np.ndarray:
    """Ranks for `Choices`, in which each load waits for a dual cycle as long as discharges are left."""
    return np.concatenate([off_ranks, on_ranks + work.group_count * work.layout.by_tier], axis=-1)


def ranked(work: SectionWork, off_order: Sequence[Stack], on_order: Sequence[Stack], routing: int) -> Choices:
    """Choices that take whole stacks in the given orders."""
    index_of = {stack: index for index, stack in enumerate(work.stacks)}
    orders = [[index_of[stack] for stack in dict.fromkeys([*order, *work.stacks])] for order in (off_order, on_order)]
    return choices_of(work, both_ways(work, *stack_ranks(work, np.array(orders, np.int64))), routing)


def hatch_of(stacks: Sequence[Stack]) -> Hatch:
    """These stacks in the stack model. Each job's label is its stack."""
    jobs = [Job(stack.lifts_off, stack.lifts_on, stack) for stack in stacks]
    return Hatch(deck=[job for job in jobs if job.label.on_deck], hold=[job for job in jobs if not job.label.on_deck])


def freedom_of(work: SectionWork, blocks: Sequence[Sequence[int]], routings: bool = True) -> Freedom:
    """Each block is a list of groups. `routings` lets restows and twins change theirs, and the style change."""
    table = np.zeros((len(blocks), work.group_count), bool)
    rows = [row for row, groups in enumerate(blocks) for _ in groups]
    table[rows, [group for groups in blocks for group in groups]] = True
    twins = np.flatnonzero(work.layout.operations["twin"] > np.arange(len(work.layout.operations)))
    count = None if routings else 0
    return Freedom(table, work.movable_restows[:count], twins[:count], routings)


def full_freedom(work: SectionWork) -> Freedom:
    """Stacks, hatches and halves; and where work goes by tier, their parts by level and by stance of the spreader."""
    hatches = work.hatch_stacks()
    halves = [[group] for stack in work.stacks if len(stack.groups) > 1 for group in stack.groups]
    stacks = [stack.groups for stack in work.stacks]
    if not work.layout.by_tier:
        return freedom_of(work, [*stacks * 2, *[_groups(hatch) for hatch in hatches] * 3, *halves])
    boxes = work.layout.operations[: work.layout.boxes]
    stances = np.where(boxes["twin"] == NONE, boxes["fore"] + boxes["aft"], NONE)
    stance_of = dict(zip((boxes["group"] % max(1, work.group_count)).tolist(), stances.tolist(), strict=True))
    used = sorted(set(stances.tolist()))

    def with_stances(groups: list[int]) -> list[list[int]]:
        parts = [[group for group in groups if stance_of[group] == each] for each in used]
        return [groups, *(part for part in parts if 0 < len(part) < len(groups))] if groups else []

    areas, runs = [], []
    for on_deck in (True, False):
        level = [stack for stack in work.stacks if stack.on_deck == on_deck]
        for area in (level, [stack for stack in level if not stack.covers], *hatches):
            areas += with_stances(_groups(stack for stack in area if stack.on_deck == on_deck))
        for count in range(2, MOST_IN_A_RUN + 1):
            for first in range(len(level) - count + 1):
                runs += with_stances(_groups(level[first : first + count]))
    return freedom_of(work, [*stacks * 2, *halves, *runs, *areas * 3, *[_groups(hatch) for hatch in hatches] * 3])


def _groups(stacks: Iterable[Stack]) -> list[int]:
    return [group for stack in stacks for group in stack.groups]


class Candidate:
    """The best choices found so far for one section."""

    def __init__(self, work: SectionWork, pace: Pace, starts: Iterable[Choices]) -> None:
        self.work = work
        self.pace = pace
        self.layout = work.layout
        costs = [(self.cost_of(choices), choices) for choices in starts]
        self.cost_s, self.choices = min(costs, key=lambda pair: pair[0])
        self._walk = self.choices.copy()  # where the search stands; when it is hot, that may be worse than the best

    @cached_unlocked
    def freedom(self) -> Freedom:
        return full_freedom(self.work)

    def cost_of(self, choices: Choices) -> float:
        return cost_s(self.layout, self.pace, choices, self.work.scratch)

    def offer(self, choices: Choices) -> bool:
        """Take these choices if they are better."""
        offered_s = self.cost_of(choices)
        better = offered_s < self.cost_s
        if better:
            self.cost_s = offered_s
            self.choices = choices
            self._walk = choices.copy()
        return better

    def give_room(self, room: Room) -> None:
        """From now on, pay for heeling the ship beyond this room."""
        self.layout = self.layout._replace(room_t_m=room.by_part_t_m, heel_s_per_t_m=float(room.s_per_t_m))
        self.cost_s = self.cost_of(self.choices)
        self._walk = self.choices.copy()

    def try_steering(self) -> None:
        """Try each distance that the dispatcher may look ahead for a lift that keeps the ship upright."""
        for ranks in LOOKS_AHEAD:
            steered = self.choices.copy()
            steered.style["keep_upright"] = ranks
            self.offer(steered)

    @property
    def trials_per_round(self) -> int:
        return min(MOST_TRIALS_PER_ROUND, 1 + OPERATIONS_PER_ROUND // max(1, self.layout.boxes))

    def improve(self, freedom: Freedom, trials: int, seed: int, heat_s: float = 0) -> float:
        """Returns the seconds gained."""
        reached_s = climb(self.layout, self.pace, self._walk, self.work.scratch, freedom, trials, float(heat_s), seed)
        gain_s = self.cost_s - reached_s
        if gain_s >= -1e-6:
            self.cost_s, self.choices = reached_s, self._walk.copy()
        return max(0.0, gain_s)

    def sequence(self) -> LiftSequence:
        return LiftSequence.dispatched(self.work, self.choices, self.layout)
