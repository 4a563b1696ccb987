"""The ships of an allotment take their turns, and each gets what those before her have left."""

import math
from collections.abc import Sequence

from solvers.cranes.problem import Gantry
from solvers.planning.assemble import Quayside
from solvers.quay.allotting import Allotment
from solvers.quay.berth import Stand, reach_of, reaches_of
from solvers.quay.problem import Quay
from solvers.quay.workloads import Workload


class Turns:
    """For each ship in order of rank: ask `quayside` what is left to her, plan her, and `book` what she takes."""

    def __init__(
        self, quay: Quay, workloads: Sequence[Workload], allotment: Allotment, limits: Sequence[tuple[float, float]]
    ) -> None:
        self._quay = quay
        self._ships = [each.ship for each in workloads]
        self._positions = [list(each.times_s) for each in workloads]
        self._allotment = allotment
        self._limits = limits
        self._stands: list[Stand] = []
        self._sail_s: dict[int, float] = {}

    def quayside(self, index: int) -> tuple[Quayside, list[int]]:
        """What her crane split must mind, and the quay's numbers for her cranes."""
        ship = self._ships[index]
        (lowest, highest) = self._allotment.cranes[index].tolist()
        cranes = ship.berth.from_the_bow(range(lowest + 1, highest + 2))
        sharing = (sail_s for other, sail_s in self._sail_s.items() if ship.berth.overlaps(self._ships[other].berth))
        settings = self._quay.settings_for(ship, cranes, self._stands, max(sharing, default=0))
        gantries = [Gantry(each.ready_s, None, each.first_position, each.last_position) for each in settings.cranes]
        ends = self._limits[index][:: ship.berth.direction]
        fore, aft = (None if math.isinf(at) else ship.berth.on_ship(int(at)) for at in ends)
        limited = list(gantries)
        limited[0] = limited[0]._replace(first=max(_given(fore, gantries[0].first), default=None))
        limited[-1] = limited[-1]._replace(last=min(_given(aft, gantries[-1].last), default=None))
        if _reach_all(limited, self._positions[index], settings.safety_bays + 1):
            gantries = limited
        return Quayside(ship.call.vessel, settings, gantries), cranes

    def book(self, index: int, stands: Sequence[Stand], sail_s: float) -> None:
        self._stands += stands
        self._sail_s[index] = sail_s


def _given(*positions: int | None) -> list[int]:
    return [position for position in positions if position is not None]


def _reach_all(gantries: Sequence[Gantry], positions: Sequence[int], spacing: int) -> bool:
    reaches = reaches_of([reach_of(each.first, each.last) for each in gantries], spacing - 1)
    return all(any(first <= at <= last for first, last in reaches) for at in positions)
