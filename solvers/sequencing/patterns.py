"""Ways to work a section that a foreman knows: hatch by hatch, with the decks tier by tier."""

from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np

from solvers.sequencing.candidate import Candidate, both_ways, choices_of
from solvers.sequencing.section import SectionWork
from solvers.sequencing.section_stacks import Stack
from solvers.sequencing.stacks import Job, johnson_order
from solvers.sequencing.starts import cheapest_variant
from solvers.sequencing.tables import ALONE, PARKS, WAITS, Choices

MOST_PERMUTED = 3  # with more hatches than this, only some of their orders are tried
FAR = 500.0  # ranks: any distance

Hatch = tuple[Stack, ...]


class Pattern(NamedTuple):
    """One way to work a section, in a foreman's terms."""

    hatches: tuple[Hatch, ...]  # in the order worked; the stacks over no open cover count as one
    hold: str = "for duals"  # or "by row", stack by stack in the direction of work; or "by tier"
    decks_first: bool = False  # the whole deck is cleared before any hold
    decks_last: bool = False
    reversed: bool = False  # a tier is discharged from the water side, and loaded from the quay side
    keep_stance: float = 0.3
    changes_for_dual: int = 1
    singles_together: bool = False
    routing: int = 0
    most_beyond: float = np.inf


def pattern_choices(work: SectionWork, pattern: Pattern) -> Choices:
    """The choices with which the dispatcher works the section so."""
    decks, holds = [], []
    for hatch in pattern.hatches:
        deck = [stack for stack in hatch if stack.on_deck]
        decks.append([deck])
        holds.append(_hold_phases([stack for stack in hatch if not stack.on_deck], pattern))
    whole_deck = [[stack for stack in work.stacks if stack.on_deck]]
    off = [phase for deck, hold in zip(decks, holds, strict=True) for phase in (*deck, *hold)]
    on = [phase for deck, hold in zip(decks, holds, strict=True) for phase in (*hold, *deck)]
    if pattern.decks_first:
        off = [*whole_deck, *(phase for hold in holds for phase in hold)]
    if pattern.decks_last:
        on = [*(phase for hold in holds for phase in hold), *whole_deck]
    choices = choices_of(work, both_ways(work, _ranks(work, off), _ranks(work, on)), pattern.routing)
    style = choices.style
    style["keep_stance_off"] = style["keep_stance_on"] = pattern.keep_stance
    style["changes_for_dual"] = pattern.changes_for_dual
    style["singles_together"] = pattern.singles_together
    style["most_beyond"] = pattern.most_beyond
    style["off_to_water"] = not pattern.reversed
    style["on_to_water"] = pattern.reversed
    return choices


def _hold_phases(stacks: list[Stack], pattern: Pattern) -> list[list[Stack]]:
    if pattern.hold == "by tier":
        return [stacks]
    stacks = stacks[::-1] if pattern.reversed else stacks
    if pattern.hold == "for duals":
        stacks = [job.label for job in johnson_order(Job(each.lifts_off, each.lifts_on, each) for each in stacks)]
    return [[stack] for stack in stacks]


def _ranks(work: SectionWork, phases: Sequence[list[Stack]]) -> np.ndarray:
    rank_of = {stack: rank for rank, phase in enumerate(filter(None, phases)) for stack in phase}
    return np.array([rank_of.get(stack, 0) for stack in work.stacks], float)[work.group_places.stack]


def usual_pattern(work: SectionWork) -> Pattern:
    """Hatch by hatch from the quay, in the direction that the bay's overrule asks for."""
    return Pattern(_hatch_orders(work)[0], reversed=bool(work.overrule and work.overrule.direction == "reversed"))


def try_patterns(candidate: Candidate) -> None:
    """Offer the candidate the patterns that its bay's overrule allows, changing one thing at a time."""
    work = candidate.work
    best = cheapest_variant(
        usual_pattern(work), [*_options(work)] * 2, lambda pattern: candidate.cost_of(pattern_choices(work, pattern))
    )
    candidate.offer(pattern_choices(work, best))


def _options(work: SectionWork) -> Iterator[tuple[str, Sequence[Any]]]:
    overrule = work.overrule
    has_direction = bool(overrule and overrule.direction)
    yield "hatches", _hatch_orders(work)
    yield "hold", ("by row", "by tier") if has_direction else ("for duals", "by row", "by tier")
    yield "decks_last", (False, True)
    if overrule is None and work.settings.timing == "kinematic":
        yield "most_beyond", (np.inf, 0)
    if not (overrule and overrule.first_cover):
        yield "decks_first", (False, True)
    if not has_direction:
        yield "reversed", (False, True)
    if work.layout.changes_cost:
        yield "singles_together", (False, True)
        yield "changes_for_dual", (1, 2)
        if overrule is None:
            yield "keep_stance", (0.3, FAR)
    if len(work.movable_restows):
        yield "routing", (0, ALONE, ALONE | WAITS, ALONE | PARKS, WAITS | PARKS)


def _hatch_orders(work: SectionWork) -> list[tuple[Hatch, ...]]:
    hatches = [tuple(hatch) for hatch in work.hatch_stacks()]
    free = tuple(stack for stack in work.stacks if not stack.covers)
    first: list[Hatch] = []
    if work.overrule and work.overrule.first_cover in work.covers:
        bit = 1 << work.covers.index(work.overrule.first_cover)
        first = [hatch for hatch in hatches if any(stack.covers & bit for stack in hatch)]
    others = [hatch for hatch in hatches if hatch not in first]
    if len(others) <= MOST_PERMUTED:
        orders = list(permutations(others))
    else:
        sides_in_turn = [others[-1 - index // 2 if index % 2 else index // 2] for index in range(len(others))]
        orders = [tuple(order[::way]) for order in (others, sides_in_turn) for way in (1, -1)]
    if not free:
        return [(*first, *order) for order in orders]
    return [(*first, *placed) for order in orders for placed in ((free, *order), (*order, free))]
