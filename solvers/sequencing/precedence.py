"""What must come before what within one section."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from solvers.sequencing.tables import NONE, OFF, ON
from solvers.ship.cell import TIER_STEP

Edge = tuple[int, int]  # two operations, the earlier first
_Columns = dict[tuple[int, int, bool], list[int]]  # the operations by half, lane and level


def gate_count(covers: int) -> int:
    """Two for each cover, between its deck and its hold, and one between restows that leave and that come."""
    return 2 * covers + 1


def precedences(
    work: np.ndarray,
    covers: int,
    neighbours: Sequence[tuple[int, int]],
    deck_step: int,
    covered: Mapping[int, Sequence[tuple[int, int]]],
) -> list[Edge]:
    """`work` lists what comes off from the top down, and then what goes on from the bottom up. The gates follow it.

    `covered` has the further columns of a piece, by half and lane.
    """
    columns: _Columns = defaultdict(list)
    for index, (fore, aft, lane, on_deck) in enumerate(work[["fore", "aft", "lane", "on_deck"]].tolist()):
        for half in range(fore, aft + 1):
            columns[half, lane, on_deck].append(index)
    edges = {edge for column in columns.values() for edge in pairwise(column)}
    if deck_step:
        edges.update(_deck_steps(work, columns, neighbours, deck_step))
    for index, others in covered.items():
        for half, lane in others:
            column = columns[half, lane, bool(work["on_deck"][index])]
            column[:] = sorted({*column, index})
            edges.update(pairwise(column))
    comes_off, goes_on = work["kind"] == OFF, work["kind"] == ON
    edges |= {(int(off), int(work["restow"][off])) for off in np.flatnonzero(comes_off & (work["restow"] != NONE))}
    first_gate = len(work)
    for cover in range(covers):
        touches = (work["covers"] >> cover) & 1 == 1
        deck, hold = touches & work["on_deck"], touches & ~work["on_deck"]
        edges |= _through(first_gate + 2 * cover, deck & comes_off, hold)
        edges |= _through(first_gate + 2 * cover + 1, hold, deck & goes_on)
    # A section gives up its restows before it awaits any, so that no two sections can wait for each other.
    edges |= _through(first_gate + 2 * covers, work["crosses"] & comes_off, work["crosses"] & goes_on)
    return sorted(edges)


def _deck_steps(
    work: np.ndarray, columns: _Columns, neighbours: Sequence[tuple[int, int]], deck_step: int
) -> Iterator[Edge]:
    """A box comes off after its neighbours that are `deck_step` tiers higher, and goes on after those so much lower."""
    kinds = work["kind"].tolist()
    heights = np.where(work["kind"] == OFF, work["tier"], -work["tier"]).tolist()
    for half in {half for half, _, _ in columns}:
        for lane, beside in (*neighbours, *(pair[::-1] for pair in neighbours)):
            others = columns.get((half, beside, True), [])
            by_kind = [[other for other in reversed(others) if kinds[other] == kind] for kind in (OFF, ON)]
            for index in columns.get((half, lane, True), []):
                for other in by_kind[kinds[index]]:
                    if heights[other] - heights[index] >= deck_step * TIER_STEP:
                        yield other, index
                        break


def _through(gate: int, before: np.ndarray, after: np.ndarray) -> set[Edge]:
    if not before.any():
        return set()
    into = {(index, gate) for index in np.flatnonzero(before).tolist()}
    return into | {(gate, index) for index in np.flatnonzero(after).tolist()}


def join_hatches(masks: Sequence[int]) -> list[int]:
    """Covers that lie over one cell together count as one hatch. Both are given as bits."""
    hatches: list[int] = []
    for mask in masks:
        touched = [hatch for hatch in hatches if hatch & mask]
        hatches = [hatch for hatch in hatches if not hatch & mask] + [mask | sum(touched)]
    return sorted(hatch for hatch in hatches if hatch)
