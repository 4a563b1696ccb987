"""The quickest plan for a tiny section, by trying every move that the rules allow. It shares nothing with the solvers.

The section has three rows of 40 ft cells. A cover lies beneath the two far from the quay, whose holds are used too.
Any box may be shifted, parked, or sent over the quay and back, any number of times.
"""

import heapq
from itertools import count

from solvers.ship.cell import Cell

ROWS = (1, 0, 2)  # from the quay
STACKS = ((0, "deck"), (1, "deck"), (2, "deck"), (1, "hold"), (2, "hold"))  # lane and level
FIRST_TIER = {"deck": 82, "hold": 2}


def cells_of(stow):
    """A stow has the names in each of STACKS, bottom first."""
    return {
        name: Cell(2, ROWS[lane], FIRST_TIER[level] + 2 * height)
        for (lane, level), names in zip(STACKS, stow, strict=True)
        for height, name in enumerate(names)
    }


class TinySection:
    def __init__(self, arrival, departure, settings):
        self.arrival = arrival
        self.departure = departure
        self.settings = settings
        self.crane = settings.cranes[0]
        heights = [max(len(one), len(other)) for one, other in zip(arrival, departure, strict=True)]
        self.most_boxes = {"deck": max(heights[:3]), "hold": max(heights[3:])}
        self.wanted = {name for names in departure for name in names}

    def quickest_s(self):
        """Dijkstra's search. A state is the stow, whether the cover is off, and the last move's kind and place."""
        order = count()
        queue = [(0.0, next(order), (self.arrival, False, "cover", None))]
        seen = set()
        while True:
            time_s, _, state = heapq.heappop(queue)
            if state[:2] == (self.departure, False):
                return time_s
            if state not in seen:
                seen.add(state)
                for move_s, after in self.moves(*state):
                    if after not in seen:
                        heapq.heappush(queue, (time_s + move_s, next(order), after))

    def moves(self, stow, is_open, last_kind, last):
        landings_s = 2 * self.settings.landing_s
        empty, loaded = self.crane.hoist_empty_m_per_min / 60, self.crane.hoist_loaded_m_per_min / 60
        if not stow[1] and not stow[2]:
            yield self.settings.cover_s, (stow, not is_open, "cover", None)
        workable = (0, 3, 4) if is_open else (0, 1, 2)
        roomy = [at for at in workable if len(stow[at]) < self.most_boxes[STACKS[at][1]]]
        for target in roomy:
            cell = target, len(stow[target])
            back_s = 0 if last_kind == "discharge" else self.to_truck_s(stow, last or cell, empty)
            for name in self.wanted - {name for names in stow for name in names}:
                after = changed(stow, target, (*stow[target], name))
                yield landings_s + back_s + self.to_truck_s(stow, cell, loaded), (after, is_open, "load", cell)
        for source in (at for at in workable if stow[at]):
            cell = source, len(stow[source]) - 1
            fetch_s = self.on_board_s(stow, last, cell, empty) if last else self.to_truck_s(stow, cell, empty)
            rest = changed(stow, source, stow[source][:-1])
            if last_kind != "load" or self.may_dual(last[0], source):
                yield landings_s + fetch_s + self.to_truck_s(stow, cell, loaded), (rest, is_open, "discharge", None)
            for target in (at for at in roomy if at != source):
                there = target, len(stow[target])
                after = changed(rest, target, (*stow[target], stow[source][-1]))
                yield (
                    landings_s + fetch_s + self.on_board_s(stow, cell, there, loaded),
                    (after, is_open, "shift", there),
                )

    def may_dual(self, *stacks):
        in_hold = all(STACKS[at][1] == "hold" for at in stacks)
        return {"everywhere": True, "hold": in_hold, "off": False}[self.settings.dual_cycling]

    def base_m(self, cell):
        stack, height = cell
        if STACKS[stack][1] == "deck":
            return self.settings.deck_m + height * self.settings.box_height_m
        return self.settings.deck_m - (self.most_boxes["hold"] - height) * self.settings.hold_tier_m

    def travel_m(self, stow, cells, lanes):
        tops_m = [self.settings.deck_m + len(stow[lane]) * self.settings.box_height_m for lane in lanes]
        return max(self.settings.deck_m, *map(self.base_m, cells), *tops_m) + self.settings.clearance_m

    def to_truck_s(self, stow, cell, hoist):
        settings, lane, trolley = self.settings, STACKS[cell[0]][0], self.crane.trolley_m_per_min / 60
        travel_m = self.travel_m(stow, [cell], range(lane))
        over_ship_s = (travel_m - self.base_m(cell)) / hoist + (lane + 0.5) * settings.row_pitch_m / trolley
        over_quay_s = max(settings.lane_m / trolley, (travel_m - settings.truck_bed_m) / hoist)
        return over_ship_s + over_quay_s + settings.starts_stops_s

    def on_board_s(self, stow, here, there, hoist):
        near, far = sorted(STACKS[stack][0] for stack, _ in (here, there))
        hoist_m = 2 * self.travel_m(stow, [here, there], range(near + 1, far)) - self.base_m(here) - self.base_m(there)
        trolley_s = (far - near) * self.settings.row_pitch_m / (self.crane.trolley_m_per_min / 60)
        return hoist_m / hoist + trolley_s + self.settings.starts_stops_s


def changed(stow, stack, names):
    return (*stow[:stack], names, *stow[stack + 1 :])
