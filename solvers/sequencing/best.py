"""`best` for one section: start from the exact stack order, then improve it under the timing in use."""

from collections.abc import Iterator

from solvers.sequencing.precedence import join_hatches
from solvers.sequencing.section import SectionWork, Stack
from solvers.sequencing.sequence import Candidate, blocks_of, movable_restows, ranked
from solvers.sequencing.stacks import Job, hatch_chain, interleave
from solvers.sequencing.tables import PARKS, WAITS, Choices
from solvers.sequencing.timing import Pace

OPERATIONS_PER_ROUND = 40_000  # about 3 ms
PATIENCE_PER_GROUP = 60  # trials without gain before a section is left alone


class BestSequence(Candidate):
    def __init__(self, work: SectionWork, pace: Pace, bound_s: float) -> None:
        hatches, free = _hatches(work)
        super().__init__(work, pace, _starts(work, hatches, free))
        self._bound_s, self._idle_trials = bound_s, 0
        whole_hatches = [[group for stack in hatch for group in stack.groups] for hatch in hatches]
        halves = [[group] for stack in work.stacks if len(stack.groups) > 1 for group in stack.groups]
        self._blocks = blocks_of(work, [*[stack.groups for stack in work.stacks] * 2, *whole_hatches * 3, *halves])
        self._restows = movable_restows(work)

    @property
    def finished(self) -> bool:
        patience = PATIENCE_PER_GROUP * (len(self.work.groups) + len(self._restows))
        return self.cost_s <= self._bound_s + 1e-6 or self._idle_trials >= patience

    def search(self, seed: int) -> None:
        trials = min(400, 1 + OPERATIONS_PER_ROUND // len(self.work.names))
        gain_s = self.improve(self._blocks, self._restows, trials, seed)
        self._idle_trials = 0 if gain_s > 0.5 else self._idle_trials + trials


def _hatches(work: SectionWork) -> tuple[list[list[Stack]], list[Stack]]:
    """The stacks of each hatch, nearest the quay first, and the stacks that no cover holds up."""
    masks = join_hatches([stack.covers for stack in work.stacks])
    hatches = [[stack for stack in work.stacks if stack.covers & mask] for mask in masks]
    return sorted(hatches, key=lambda stacks: stacks[0].lane), [stack for stack in work.stacks if not stack.covers]


def _starts(work: SectionWork, hatches: list[list[Stack]], free: list[Stack]) -> Iterator[Choices]:
    def jobs(stacks: list[Stack], on_deck: bool) -> list[Job]:
        return [Job(stack.lifts, stack.sets, stack) for stack in stacks if stack.on_deck == on_deck]

    chains = [hatch_chain(jobs(hatch, True), jobs(hatch, False)) for hatch in hatches]
    chains += [[Job(stack.lifts, stack.sets, stack)] for stack in free]
    by_lane = sorted(chains, key=lambda chain: chain[0].label.lane)
    orders = [interleave(chains), *([job for chain in way for job in chain] for way in (by_lane, by_lane[::-1]))]
    # A deck filled last, and from the sea side, is never in the spreader's way.
    low_paths = sorted(work.stacks, key=lambda stack: (stack.on_deck, -stack.lane))
    habits = (0, WAITS, PARKS, WAITS | PARKS) if len(movable_restows(work)) else (0,)
    for order in orders:
        lift_order = [job.label for job in order if job.unload]
        for set_order in ([job.label for job in order if job.load], low_paths):
            for habit in habits:
                yield ranked(work, lift_order, set_order, habit)
