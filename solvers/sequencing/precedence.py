"""What must come before what within one section."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from solvers.sequencing.tables import LIFT, NONE, SET

Edge = tuple[int, int]


def gate_count(covers: int) -> int:
    return 2 * covers + 1


def precedences(operations: np.ndarray, covers: int, first_gate: int) -> list[Edge]:
    """Lifts are listed top down and then set-downs bottom up, so each column is worked in the order listed."""
    work = operations[:first_gate]
    columns: dict[tuple[int, int, bool], list[int]] = defaultdict(list)
    for index, (fore, aft, lane, on_deck) in enumerate(work[["fore", "aft", "lane", "on_deck"]].tolist()):
        for half in range(fore, aft + 1):
            columns[half, lane, on_deck].append(index)
    edges = {edge for column in columns.values() for edge in pairwise(column)}
    lifts, sets = work["kind"] == LIFT, work["kind"] == SET
    edges |= {(int(lift), int(work["twin"][lift])) for lift in np.flatnonzero(lifts & (work["twin"] != NONE))}
    for cover in range(covers):
        touches = (work["covers"] >> cover) & 1 == 1
        deck, hold = touches & work["on_deck"], touches & ~work["on_deck"]
        edges |= _through(first_gate + 2 * cover, deck & lifts, hold)
        edges |= _through(first_gate + 2 * cover + 1, hold, deck & sets)
    # A section gives up its restows before it awaits any, so that no two sections can wait for each other.
    edges |= _through(first_gate + 2 * covers, work["crosses"] & lifts, work["crosses"] & sets)
    return sorted(edges)


def _through(gate: int, before: np.ndarray, after: np.ndarray) -> set[Edge]:
    if not before.any():
        return set()
    return {(index, gate) for index in np.flatnonzero(before).tolist()} | {
        (gate, index) for index in np.flatnonzero(after).tolist()
    }


def join_hatches(masks: Sequence[int]) -> list[int]:
    """Covers that lie over one cell together count as one hatch. Both are given as bits."""
    hatches: list[int] = []
    for mask in masks:
        touched = [hatch for hatch in hatches if hatch & mask]
        hatches = [hatch for hatch in hatches if not hatch & mask] + [mask | sum(touched)]
    return sorted(hatch for hatch in hatches if hatch)
