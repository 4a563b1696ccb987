"""Two plain ways to share the cranes. The search starts from them, and is measured against them."""

from functools import cache
from itertools import combinations_with_replacement

import numpy as np

from solvers.quay.allotting import LATE_WEIGHT, SAME_BERTH, Allotment, Ships, price, timetable_for

Run = tuple[int, int]  # the lowest and the highest of some neighbouring cranes


def first_come_first_served(ships: Ships) -> Allotment:
    """In the order of arrival, each ship takes the cranes with which it finishes soonest."""
    order = np.argsort(ships.ready_s, kind="stable")
    allotment = Allotment(order, np.zeros((len(order), 2), np.int64))
    times = timetable_for(ships)
    for rank, ship in enumerate(order):
        prices = {}
        for run in _runs(ships, ship):
            allotment.cranes[ship] = run
            prices[run] = price(ships, allotment, rank + 1, times)[1]
        allotment.cranes[ship] = min(prices, key=prices.__getitem__)
    return allotment


def fixed_division(ships: Ships) -> Allotment | None:
    """The best way to give each berth its own cranes for good. None if there are too few, or they cannot reach."""
    berths = berths_of(ships)
    count = len(ships.speed)
    cranes = np.zeros((len(ships.ready_s), 2), np.int64)
    times = timetable_for(ships)

    def berth_price(berth: list[int], run: Run) -> float:
        """Of a berth that has the quay to itself. Leaves its ships' cranes in `cranes`."""
        for ship in berth:
            within = [own for own in _runs(ships, ship) if run[0] <= own[0] and own[1] <= run[1]]
            if not within:
                return np.inf
            cranes[ship] = max(within, key=lambda own: own[1] - own[0])
        others = [ship for ship in range(len(cranes)) if ship not in berth]
        late_s, alongside_s = price(ships, Allotment(np.array(berth + others), cranes), len(berth), times)
        return LATE_WEIGHT * late_s + alongside_s

    @cache
    def best(first_berth: int, first_crane: int) -> tuple[float, tuple[Run, ...]]:
        if first_berth == len(berths):
            return 0, ()
        options: list[tuple[float, tuple[Run, ...]]] = [(np.inf, ())]
        for last in range(first_crane, count):
            rest_price, rest = best(first_berth + 1, last + 1)
            run = first_crane, last
            options.append((berth_price(berths[first_berth], run) + rest_price, (run, *rest)))
        return min(options)

    total, runs = best(0, 0)
    if np.isinf(total):
        return None
    for berth, run in zip(berths, runs, strict=True):
        berth_price(berth, run)
    return Allotment(np.argsort(ships.ready_s, kind="stable"), cranes)


def berths_of(ships: Ships) -> list[list[int]]:
    """Ships that share any part of the quay make one berth. Berths come along the quay, and their ships by arrival."""
    berths: list[list[int]] = []
    for ship in np.argsort(ships.span[:, 0], kind="stable").tolist():
        sharing = [n for n, berth in enumerate(berths) if (ships.side[ship, berth] == SAME_BERTH).any()]
        first = sharing[0] if sharing else len(berths)
        berths[first:] = [[*(other for berth in berths[first:] for other in berth), ship]]
    return [sorted(berth, key=lambda ship: (ships.ready_s[ship], ship)) for berth in berths]


def _runs(ships: Ships, ship: int) -> list[Run]:
    return [run for run in combinations_with_replacement(range(len(ships.speed)), 2) if ships.allowed[ship][run]]
