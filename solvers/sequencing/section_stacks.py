"""A section's operations, gathered by stack."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from solvers.sequencing.tables import NONE, OFF, ON


@dataclass(eq=False)
class Stack:
    """The work in one row of one level, over all bays of the section."""

    lane: int
    on_deck: bool
    covers: int = 0
    lifts_off: int = 0  # a twin counts once
    lifts_on: int = 0
    groups: list[int] = field(default_factory=list)  # of what comes off; those of what goes on are `group_count` on
    restow_targets: list[Stack] = field(default_factory=list, repr=False)


class GroupPlaces(NamedTuple):
    """By group."""

    stack: np.ndarray  # its index among the section's stacks
    within: np.ndarray  # what its place in that stack adds to its rank


def stacks_of(work: np.ndarray, group_count: int) -> list[Stack]:
    """Of these operations, from the quay outwards, each hold before its deck."""
    stacks: dict[tuple[int, bool], Stack] = {}
    places = work[["lane", "on_deck"]].tolist()
    details = work[["kind", "covers", "group", "restow", "twin"]].tolist()
    for index, (place, (kind, covers, group, restow, twin)) in enumerate(zip(places, details, strict=True)):
        if place not in stacks:
            stacks[place] = Stack(*place)
        stack = stacks[place]
        stack.covers |= covers
        leads = twin == NONE or index < twin
        stack.lifts_off += leads and kind == OFF
        stack.lifts_on += leads and kind == ON
        if group % group_count not in stack.groups:
            stack.groups.append(group % group_count)
        if kind == ON and restow != NONE:
            stacks[places[restow]].restow_targets.append(stack)
    return [stacks[key] for key in sorted(stacks)]


def group_places(stacks: Sequence[Stack], group_count: int) -> GroupPlaces:
    places = GroupPlaces(np.zeros(group_count, np.int64), np.zeros(group_count))
    for index, stack in enumerate(stacks):
        for place, group in enumerate(stack.groups):
            places.stack[group] = index
            places.within[group] = place / 100
    return places
