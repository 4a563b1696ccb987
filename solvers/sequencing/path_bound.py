"""The least time for a section's boxes under kinematic timing. docs/bounds.md has the proof, and these terms."""

from typing import NamedTuple

import numpy as np

from solvers.sequencing.forced_order import ForcedOrder, counts_beyond
from solvers.sequencing.section import SectionWork
from solvers.sequencing.stack_bound import rides_along
from solvers.sequencing.tables import NONE, OFF, ON
from solvers.sequencing.timing import HALF_PITCH_M, Pace


class _Reliefs(NamedTuple):
    """What can spare a box its empty leg."""

    dual_cycles: np.ndarray  # the most, by lane: with both cells in it or further in
    breaks: int  # covers, special lifts and the end: the way back from a load is then not timed
    free_picks: int  # discharges that find the spreader over the ship with no load before them
    spared_loads: int  # the most that need no leg of their own: after a cover, a load pays a way out instead

    def crossings(self, loads: np.ndarray, discharges: np.ndarray, dual_cycles: np.ndarray) -> np.ndarray:
        """The fewest empty legs over a line that has so many loads, discharges and dual cycles beyond it."""
        pairs = np.minimum(np.minimum(loads, discharges), dual_cycles)
        return np.maximum(0, loads - pairs - self.breaks) + np.maximum(0, discharges - pairs - self.free_picks)


class _Changes(NamedTuple):
    """Of the spreader's stance, with the gantrying that goes with them."""

    price_s: float = 0
    least: int = 0
    free_dual_cycles: int = 0  # the most that need none

    def least_s(self, dual_cycles: np.ndarray, relieving_s: float) -> np.ndarray:
        """`relieving_s` is the least that it costs for another crane to take over, which spares a change."""
        least_s = self.least * np.clip(relieving_s, 0, self.price_s)
        return np.maximum(least_s, self.price_s * (dual_cycles - self.free_dual_cycles))


def least_paths_s(work: SectionWork, pace: Pace) -> float:
    """All but the cover moves."""
    operations = work.layout.operations[: work.layout.boxes]
    order = ForcedOrder(work)
    # With this, a loaded leg is never a short cut for an empty one.
    pace = pace._replace(hoist_empty_m_per_s=max(pace.hoist_empty_m_per_s, pace.hoist_loaded_m_per_s))
    is_restow = operations["restow"] != NONE
    is_special = ~is_restow & (operations["least_s"] > 0)
    shares = _shares_of_lifts(operations)
    others_s = _restows_s(operations, shares, order, pace) + operations["least_s"][is_special].sum()
    others_s += _riding_s(pace) * (~is_restow & (shares == 0)).sum()

    counted = np.flatnonzero(~is_restow & ~is_special & (shares == 1))
    specials = int(is_special.sum())
    may_dual = work.dual_cycling != "off"
    in_order = order.most_dual_cycles(counted)
    begins_with_way_out = work.layout.spreader.fore == NONE and OFF not in operations["kind"][counted]
    reliefs = _Reliefs(
        dual_cycles=in_order if may_dual else np.minimum(in_order, is_restow.sum()),
        breaks=2 * len(work.covers) + 1 + specials,
        free_picks=specials + work.layout.over_ship,
        spared_loads=in_order[0] + specials + (not begins_with_way_out),
    )
    changes = _changes(work, pace, counted, order) if may_dual else _Changes()
    legs = _Legs(work, pace, operations[counted], operations[is_restow], shares[is_restow], reliefs, changes)
    return float(others_s + len(counted) * _lift_s(pace) + legs.least_s())


def _lift_s(pace: Pace) -> float:
    """Its landings, and the starts and stops of its loaded leg."""
    return 2 * pace.landing_s + pace.starts_stops_s


def _detour_s(travel_m: np.ndarray, pace: Pace) -> np.ndarray:
    """What a restow's lift adds to `_lift_s`: it is loaded over the quay, or else it is a shift with a leg more."""
    loaded_s = _over_quay_s(travel_m, pace, pace.hoist_loaded_m_per_s)
    empty_s = _over_quay_s(travel_m, pace, pace.hoist_empty_m_per_s)
    return np.minimum(loaded_s - empty_s, pace.starts_stops_s)


def _riding_s(pace: Pace) -> float:
    """The least that the second box of a possible twin adds."""
    return min(pace.twin_extra_s, _lift_s(pace))


def _shares_of_lifts(operations: np.ndarray) -> np.ndarray:
    """How much of a lift each box is charged. Two restows share a twin, and any other box takes it all on itself."""
    has_twin = operations["twin"] != NONE
    is_restow = operations["restow"] != NONE
    twin_is_restow = has_twin & is_restow[operations["twin"]]
    of_restows = np.where(twin_is_restow, 0.5, ~has_twin)
    return np.where(is_restow, of_restows, twin_is_restow | ~rides_along(operations))


def _restows_s(operations: np.ndarray, shares: np.ndarray, order: ForcedOrder, pace: Pace) -> float:
    """Each in two lifts, less what one shift saves where that is open. `_Legs` has their shares of the hoisting."""
    is_restow = operations["restow"] != NONE
    if not is_restow.any():
        return 0
    end_s = shares * _lift_s(pace) + (1 - shares) * _riding_s(pace)
    end_s += (shares == 1) * _detour_s(_own_travel_m(operations, pace), pace)
    alone_s = (1 - shares) * (_own_travel_m(operations, pace) - operations["base_m"]) / pace.hoist_loaded_m_per_s
    shift_s = _lift_s(pace) + pace.starts_stops_s + alone_s + alone_s[operations["restow"]]
    saving_s = end_s + end_s[operations["restow"]] - shift_s
    groups = order.rival_restows(~order.needs_two_lifts() & (saving_s > 0))
    return float(end_s[is_restow].sum() - sum(saving_s[group].max() for group in groups))


def _changes(work: SectionWork, pace: Pace, counted: np.ndarray, order: ForcedOrder) -> _Changes:
    """A change is priced no higher than the parting of a twin, the needless move or the travel that could spare it."""
    boxes = work.layout.operations[counted]
    is_twin = boxes["twin"] != NONE
    stances = 2 * (boxes["fore"] + boxes["aft"])
    partners = work.layout.operations[boxes["twin"]]
    stances = np.where(is_twin, 2 * (boxes["fore"] + partners["fore"]) + 1, stances)
    if is_twin.any():
        price_s = min(pace.change_s, _lift_s(pace) - _riding_s(pace))
    else:
        price_s = min(pace.change_s + HALF_PITCH_M / 2 / pace.gantry_m_per_s, _lift_s(pace))
    price_s = min(price_s, work.settings.travel_s)
    used = np.unique(stances)
    if len(used) < 2 or not price_s:
        return _Changes()
    free_dual_cycles = sum(order.most_dual_cycles(counted[stances == stance])[0] for stance in used)
    return _Changes(price_s, max(0, len(used) - 1 - 2 * len(work.covers)), free_dual_cycles)


def _own_travel_m(operations: np.ndarray, pace: Pace) -> np.ndarray:
    return np.maximum(operations["base_m"], pace.deck_m) + pace.clearance_m


class _Legs:
    """The legs of the imports and exports, and the hoisting of the restows at their own cells."""

    def __init__(
        self,
        work: SectionWork,
        pace: Pace,
        boxes: np.ndarray,
        restows: np.ndarray,
        restow_shares: np.ndarray,
        reliefs: _Reliefs,
        changes: _Changes,
    ) -> None:
        self._pace = pace
        self._boxes = boxes
        self._reliefs = reliefs
        self._changes = changes
        self._is_load = boxes["kind"] == ON
        self._inboard_m = work.layout.lanes["inboard_m"]
        self._lowest_m = pace.deck_m + pace.clearance_m
        self._travel_m = _own_travel_m(boxes, pace)
        hoisted = np.concatenate([boxes, restows])
        self._climbs_m = _own_travel_m(hoisted, pace) - hoisted["base_m"]
        self._own_climbs_m = self._climbs_m * np.append(np.ones(len(boxes)), restow_shares)
        self._travel_s = work.settings.travel_s
        self._climb_kinds = hoisted["kind"]
        wall = work.wall
        # With single cycles, a shift that lowers the wall may pay for itself by joining a load to a discharge.
        self._wall_m = pace.clearance_m + np.minimum(wall.top_m, pace.deck_m if work.dual_cycling == "off" else np.inf)
        self._tallest_box_m = wall.tallest_box_m

    def least_s(self) -> float:
        pace, reliefs = self._pace, self._reliefs
        loaded_s = self._own_climbs_m.sum() / pace.hoist_loaded_m_per_s
        loaded_s += self._inboard_m[self._boxes["lane"]].sum() / pace.trolley_m_per_s
        loaded_s += _over_quay_s(self._travel_m, pace, pace.hoist_loaded_m_per_s).sum()

        loads = int(self._is_load.sum())
        discharges = len(self._boxes) - loads
        pairs = np.arange(reliefs.dual_cycles[0] + 1)  # each number of dual cycles is tried
        legs_of_loads = np.maximum(0, loads - np.minimum(pairs + reliefs.breaks, reliefs.spared_loads))
        legs = legs_of_loads + discharges
        over_the_quay = legs_of_loads + np.maximum(0, discharges - pairs - reliefs.free_picks)
        is_load = self._climb_kinds == ON
        spared_m = np.sort(self._climbs_m[is_load])[::-1][: reliefs.breaks].sum()
        climbs_m = max(0, self._own_climbs_m[is_load].sum() - spared_m) + self._own_climbs_m[~is_load].sum()
        at_the_ends_s = legs * pace.starts_stops_s + climbs_m / pace.hoist_empty_m_per_s

        end_share, way_share, longest_s = self._shares()
        changes_s = self._changes.least_s(pairs, self._travel_s - longest_s)
        empty_s = end_share * (at_the_ends_s + changes_s) + way_share * self._across_s(pairs, over_the_quay)
        return loaded_s + empty_s.min() + self._upwards_s(way_share)

    def _shares(self) -> tuple[float, float, float]:
        """The shares of the empty legs' ends and ways at which no needless move pays, and the longest such leg."""
        pace = self._pace
        highest_m = max(self._travel_m.max(initial=self._lowest_m), self._wall_m.max())
        way_s = self._inboard_m[self._boxes["lane"]].max(initial=0) / pace.trolley_m_per_s
        way_s += float(_over_quay_s(np.array(highest_m), pace, pace.hoist_empty_m_per_s))
        way_s += (self._wall_m.max() - self._lowest_m) / pace.hoist_empty_m_per_s
        counted_s = min(way_s, pace.landing_s + pace.starts_stops_s / 2)
        longest_s = pace.starts_stops_s + self._climbs_m.max(initial=0) / pace.hoist_empty_m_per_s + counted_s
        end_share = _share(pace.cover_s, longest_s + self._changes.price_s)
        return end_share, end_share * _share(counted_s, way_s), longest_s

    def _across_s(self, dual_cycles: np.ndarray, over_the_quay: np.ndarray) -> np.ndarray:
        """For each number of dual cycles: the empty legs over the quay at the lowest height, and before each lane."""
        pace, reliefs = self._pace, self._reliefs
        widths_s = np.diff(self._inboard_m, prepend=0) / pace.trolley_m_per_s
        widths_s[0] += _over_quay_s(np.array(self._lowest_m), pace, pace.hoist_empty_m_per_s)
        loads, discharges = (
            counts_beyond(self._boxes["lane"][kind], len(widths_s)) for kind in (self._is_load, ~self._is_load)
        )
        crossings = reliefs.crossings(loads, discharges, np.minimum(dual_cycles[:, None], reliefs.dual_cycles))
        crossings[:, 0] = over_the_quay
        return crossings @ widths_s

    def _upwards_s(self, way_share: float) -> float:
        """Slice by slice above the lowest travel height, with the wall lowered as far inboard as pays in that slice."""
        pace = self._pace
        levels_m = np.unique([self._lowest_m, *self._travel_m, *self._wall_m])
        low_loads, high_loads = self._counts(self._is_load, levels_m)
        low_discharges, high_discharges = self._counts(~self._is_load, levels_m)
        # All that follows is by [slice, the first lane whose wall still stands].
        thickness_m = np.diff(levels_m)[:, None]
        loaded_quay_s = np.diff(_over_quay_s(levels_m, pace, pace.hoist_loaded_m_per_s))[:, None]
        empty_quay_s = np.diff(_over_quay_s(levels_m, pace, pace.hoist_empty_m_per_s))[:, None]
        loaded_s = (low_loads + low_discharges) * (thickness_m / pace.hoist_loaded_m_per_s + loaded_quay_s)
        crossings, dual_cycles = self._reliefs.crossings, self._reliefs.dual_cycles
        empty_s = crossings(low_loads, low_discharges, dual_cycles) * thickness_m / pace.hoist_empty_m_per_s
        empty_s += crossings(low_loads + high_loads, low_discharges + high_discharges, dual_cycles[0]) * empty_quay_s
        stands = self._wall_m[None, :] > levels_m[:-1, None]
        lowering_s = (stands.cumsum(axis=1) - stands) * thickness_m * self._lowering_s_per_m(levels_m[:-1, None])
        return float((loaded_s + way_share * empty_s + lowering_s).min(axis=1).sum())

    def _lowering_s_per_m(self, level_m: np.ndarray) -> np.ndarray:
        """For one row of the wall: its box that reaches this level is taken off, and put back."""
        pace = self._pace
        hoisting_s = pace.clearance_m / pace.hoist_loaded_m_per_s + pace.clearance_m / pace.hoist_empty_m_per_s
        travel_m = np.maximum(level_m - self._tallest_box_m, self._lowest_m)
        return 2 * (_lift_s(pace) + hoisting_s + _detour_s(travel_m, pace)) / self._tallest_box_m

    def _counts(self, chosen: np.ndarray, levels_m: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """By slice: the boxes beneath it that lie beyond each lane, and all those that reach it anyway."""
        counts = np.zeros((len(levels_m), len(self._inboard_m)), int)
        np.add.at(counts, (np.searchsorted(levels_m, self._travel_m[chosen]), self._boxes["lane"][chosen]), 1)
        beneath = counts.cumsum(axis=0)[:-1]
        in_all = beneath.sum(axis=1, keepdims=True)
        return in_all - beneath.cumsum(axis=1), chosen.sum() - in_all


def _over_quay_s(travel_m: np.ndarray, pace: Pace, hoist_m_per_s: float) -> np.ndarray:
    return np.maximum(pace.lane_m / pace.trolley_m_per_s, (travel_m - pace.truck_bed_m) / hoist_m_per_s)


def _share(part: float, whole: float) -> float:
    return 1.0 if part >= whole else part / whole
