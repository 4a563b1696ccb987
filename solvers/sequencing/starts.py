"""The sequences that `best` starts from."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import cache, partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from solvers.sequencing.candidate import Candidate, hatch_of, ranked
from solvers.sequencing.improve import KEEPS_HALF, MOST_BEYOND
from solvers.sequencing.section import SectionWork
from solvers.sequencing.section_stacks import Stack
from solvers.sequencing.stacks import Job, hatch_chain, interleave, johnson_order
from solvers.sequencing.tables import PARKS, WAITS, Choices

Record = TypeVar("Record", bound=Hashable)
Options = Iterable[tuple[str, Sequence[Any]]]  # each field of a record, with the values to try


def cheapest_variant(start: Record, options: Options, cost_of: Callable[[Record], float]) -> Record:
    """Changes one field of a named tuple at a time, and keeps what is cheaper."""
    best: Any = start
    cost_of = cache(cost_of)
    for name, values in options:
        best = min((best._replace(**{name: value}) for value in values), key=cost_of)
    return best


def _restow_routings(work: SectionWork) -> tuple[int, ...]:
    return (0, WAITS, PARKS, WAITS | PARKS) if len(work.movable_restows) else (0,)


def stack_orders(work: SectionWork) -> Iterator[Choices]:
    """The order with the fewest cycles, and hatch by hatch from either side."""
    chains = [hatch_chain(*hatch_of(hatch)) for hatch in work.hatch_stacks()]
    chains += [[Job(stack.lifts_off, stack.lifts_on, stack)] for stack in work.stacks if not stack.covers]
    by_lane = sorted(chains, key=lambda chain: chain[0].label.lane)
    orders = [interleave(chains), *([job for chain in way for job in chain] for way in (by_lane, by_lane[::-1]))]
    # A deck filled last, and from the sea side, is never in the spreader's way.
    low_paths = sorted(work.stacks, key=lambda stack: (stack.on_deck, -stack.lane))
    for order in orders:
        off_order = [job.label for job in order if job.unload]
        for on_order in ([job.label for job in order if job.load], low_paths):
            for routing in (0,) if work.layout.by_tier else _restow_routings(work):  # the patterns try them too
                yield ranked(work, off_order, on_order, routing)


class OutAndBack(NamedTuple):
    """The deck is cleared from the quay outwards and filled from the sea inwards, so no lift has to clear it.

    Each hold is worked as the crane passes, and so makes dual cycles with the deck as well as with itself.
    """

    hatches_left: int = 0  # so many, nearest the quay, are worked on the way back
    hold: str = "for duals"  # or its stacks go "outwards" or "inwards"
    deck_first: bool = False  # a deck load that may go is preferred to a hold load
    most_beyond: float = 0
    keep_half: float = KEEPS_HALF[1]
    routing: int = 0


def try_out_and_back(candidate: Candidate) -> None:
    """Offer the candidate the best such sequence that is quickly found."""
    work = candidate.work
    hatches = work.hatch_stacks()
    choices_of = partial(_out_and_back, work, hatches)
    hatches_left = "hatches_left", range(max(1, len(hatches)))
    options: Options = (
        ("routing", _restow_routings(work)),
        hatches_left,
        ("hold", ("for duals", "outwards", "inwards")),
        ("deck_first", (False, True)),
        ("most_beyond", (0, MOST_BEYOND[2], np.inf)),
        ("keep_half", KEEPS_HALF),
        hatches_left,
    )
    candidate.offer(choices_of(cheapest_variant(OutAndBack(), options, lambda way: candidate.cost_of(choices_of(way)))))


def _out_and_back(work: SectionWork, hatches: Sequence[list[Stack]], way: OutAndBack) -> Choices:
    deck = [stack for stack in work.stacks if stack.on_deck]
    holds = [_hold_order([stack for stack in hatch if not stack.on_deck], way.hold) for hatch in hatches]
    off_order: list[Stack] = []
    for hatch, hold in list(zip(hatches, holds, strict=True))[way.hatches_left :]:
        farthest_lane = max(stack.lane for stack in hatch)
        off_order += [stack for stack in deck if stack.lane <= farthest_lane]  # `ranked` drops the repeats
        off_order += hold
    off_order += deck
    off_order += [stack for hold in reversed(holds[: way.hatches_left]) for stack in hold]
    below = [stack for stack in off_order if not stack.on_deck]
    on_order = [*reversed(deck), *below] if way.deck_first else [*below, *reversed(deck)]
    choices = ranked(work, off_order, on_order, way.routing)
    choices.style["most_beyond"] = way.most_beyond
    choices.style["keep_half"] = way.keep_half
    return choices


def _hold_order(stacks: list[Stack], hold: str) -> list[Stack]:
    if hold == "for duals":
        return [job.label for job in johnson_order(Job(each.lifts_off, each.lifts_on, each) for each in stacks)]
    return stacks if hold == "outwards" else stacks[::-1]
