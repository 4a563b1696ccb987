"""A section's sequence taken from a finished plan, so that its moves can go to other cranes at other times."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import pairwise

import numpy as np

from solvers.plan import KINDS, SLACK_S, Move
from solvers.sequencing.sequence import Step
from solvers.sequencing.timing import Pace, pace_of
from solvers.settings import Settings
from solvers.ship.vessel import Vessel


class Recorded:
    def __init__(self, position: int, moves: Sequence[Move], crossing: Collection[str], settings: Settings) -> None:
        self.position, self.moves, self._crossing, self._settings = position, moves, crossing, settings
        pairs = pairwise(moves)
        halves = [
            (a.kind, b.kind, a.crane) == ("load", "discharge", b.crane) and b.start_s <= a.end_s + SLACK_S
            for a, b in pairs
        ]
        self.cycle_starts = np.append(np.flatnonzero(~np.array([False, *halves])), len(moves))

    def seconds(self, pace: Pace) -> np.ndarray:
        """For a crane of other speeds, all of a move's path counts at the speed that compares worst."""
        seconds = np.array([move.end_s - move.start_s for move in self.moves], float)
        if pace.kinematic:
            own = np.array([pace_of(self._settings, crane)[-4:] for crane in self._settings.cranes])
            ratios = (own / pace[-4:]).max(axis=1)[[move.crane - 1 for move in self.moves]]
            at_rest_s = 2 * pace.landing_s + pace.starts_stops_s * np.where(ratios < 1, 2, 1)
            is_box = np.array([move.cover is None for move in self.moves])
            for least_s in filter(None, (self._settings.out_of_gauge_s, self._settings.break_bulk_s)):
                is_box &= (ratios > 1) | (seconds + SLACK_S < least_s)  # no crane makes a special lift sooner
            seconds += is_box * (ratios - 1) * np.maximum(seconds - at_rest_s, 0)
        return np.ceil(seconds * 10 - 1e-6) / 10

    def crossings(self, kind: int) -> dict[str, int]:
        cycles = np.searchsorted(self.cycle_starts, np.arange(len(self.moves)), side="right") - 1
        return {
            move.container: int(cycle)
            for move, cycle in zip(self.moves, cycles, strict=True)
            if move.kind == KINDS[kind] and move.container and move.container in self._crossing
        }

    def steps(self) -> list[Step]:
        return [Step(*move[3:]) for move in self.moves]


def recorded_sections(moves: Sequence[Move], vessel: Vessel, settings: Settings) -> list[Recorded]:
    moves_at, landed_at, crossing = defaultdict(list), {}, set()
    for move in moves:
        moves_at[position := move.position(vessel)].append(move)
        if move.kind == "discharge":
            landed_at[move.container] = position
        elif move.kind == "load" and landed_at.get(move.container, position) != position:
            crossing.add(move.container or "")
    return [Recorded(position, moves_at[position], crossing, settings) for position in sorted(moves_at)]
