"""How many trucks a plan needs for no crane to wait, if every trip takes its mean time."""

from collections import Counter
from statistics import fmean
from typing import NamedTuple

import numpy as np

from solvers.model.plan import Plan, by_lift
from solvers.model.settings import Block, Settings


class TrucksBusy(NamedTuple):
    """How many trucks are on a trip, through the call."""

    times_s: np.ndarray
    counts: np.ndarray  # from each time until the next

    @property
    def most(self) -> int:
        return int(self.counts.max(initial=0))

    @property
    def mean(self) -> float:
        return float(np.average(self.counts[:-1], weights=np.diff(self.times_s))) if len(self.counts) > 1 else 0

    def seconds_over(self, trucks: int) -> float:
        return float(np.diff(self.times_s)[self.counts[:-1] > trucks].sum())


def drives_to_blocks_s(settings: Settings) -> dict[str, float]:
    """One way, from the quay to each block. With no blocks known there is one, at the usual distance."""
    return {block.name: 60 * block.distance_m / settings.truck_m_per_min for block in settings.blocks or [Block("")]}


def trucks_busy(plan: Plan) -> TrucksBusy:
    """A lift is one round trip with its stay in the yard. Restows stay on the quay, and need no truck."""
    settings = plan.settings
    drive_s = drives_to_blocks_s(settings)
    usual_s = fmean(drive_s.values())
    drive_for = (
        {move.container: drive_s.get(move.source.block, usual_s) for move in plan.yard.moves} if plan.yard else {}
    )
    crossings = Counter(move.container for move in plan.moves if move.kind in ("load", "discharge"))
    leaves_s = []
    returns_s = []
    for lift in by_lift(plan.moves):
        if drives_s := [drive_for.get(m.container or "", usual_s) for m in lift if crossings[m.container] == 1]:
            trip_s = 2 * max(drives_s) + len(drives_s) * settings.pick_s
            move = lift[0]
            leaves_s.append(move.start_s - trip_s if move.kind == "load" else move.end_s)
            returns_s.append(move.start_s + settings.landing_s if move.kind == "load" else move.end_s + trip_s)
    times_s, places = np.unique(np.array([*leaves_s, *returns_s], float).round(1), return_inverse=True)
    changes = np.bincount(places, weights=np.repeat([1, -1], len(leaves_s)))
    return TrucksBusy(times_s, np.cumsum(changes).astype(int))
