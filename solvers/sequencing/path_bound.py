"""The least time for a section's boxes under kinematic timing. docs/bounds.md has the proof, and these terms."""

from dataclasses import dataclass

import numpy as np

from solvers.sequencing.section import SectionWork
from solvers.sequencing.stack_bound import most_dual_cycles, returns_to_its_cell, rides_along
from solvers.sequencing.tables import NONE, OFF, ON
from solvers.sequencing.timing import Pace


@dataclass(frozen=True)
class _Reliefs:
    """What can spare a box its empty leg."""

    dual_cycles: int
    breaks: int  # covers, special lifts and the end: the way back from a load is then not timed
    free_picks: int  # discharges that find the spreader over the ship with no load before them

    def crossings(self, loads: np.ndarray, discharges: np.ndarray) -> np.ndarray:
        """The fewest empty legs over a line that has so many loads and discharges beyond it."""
        pairs = np.minimum(np.minimum(loads, discharges), self.dual_cycles)
        return np.maximum(0, loads - pairs - self.breaks) + np.maximum(0, discharges - pairs - self.free_picks)


def least_paths_s(work: SectionWork, pace: Pace) -> float:
    """All but the cover moves. Spreader changes, gantrying and the deck step are free."""
    operations = work.layout.operations[: work.layout.boxes]
    is_restow = operations["restow"] != NONE
    is_special = ~is_restow & (operations["least_s"] > 0)
    rides = rides_along(operations)
    in_twin = rides | (is_restow & rides[operations["restow"]])
    # With this, a loaded leg is never a short cut for an empty one.
    pace = pace._replace(hoist_empty_m_per_s=max(pace.hoist_empty_m_per_s, pace.hoist_loaded_m_per_s))

    lift_s = 2 * pace.landing_s + pace.starts_stops_s
    riding_s = min(pace.twin_extra_s, lift_s)
    restow_s = np.where(returns_to_its_cell(operations), 2 * lift_s, lift_s + pace.starts_stops_s)
    restow_s = np.where(in_twin, np.minimum(restow_s, 2 * riding_s), restow_s)
    others_s = restow_s[is_restow].sum() / 2 + riding_s * (rides & ~is_restow).sum()
    others_s += operations["least_s"][is_special].sum()

    boxes = operations[~is_restow & ~is_special & ~rides]
    specials = int(is_special.sum())
    reliefs = _Reliefs(
        dual_cycles=int(is_restow.sum()) if work.dual_cycling == "off" else most_dual_cycles(boxes),
        breaks=2 * len(work.covers) + 1 + specials,
        free_picks=specials + work.layout.over_ship,
    )
    restows = operations[is_restow & ~in_twin]
    return float(others_s + len(boxes) * lift_s + _Legs(work, pace, boxes, restows, reliefs).least_s())


class _Legs:
    """The legs of the imports and exports, and the hoisting of the restows at their own cells."""

    def __init__(
        self, work: SectionWork, pace: Pace, boxes: np.ndarray, restows: np.ndarray, reliefs: _Reliefs
    ) -> None:
        self._pace = pace
        self._boxes = boxes
        self._reliefs = reliefs
        self._is_load = boxes["kind"] == ON
        self._inboard_m = work.layout.lanes["inboard_m"]
        self._lowest_m = pace.deck_m + pace.clearance_m
        self._travel_m = self._own_travel_m(boxes)
        hoisted = np.concatenate([boxes, restows])
        self._climbs_m = self._own_travel_m(hoisted) - hoisted["base_m"]
        self._climb_kinds = hoisted["kind"]
        wall = work.wall
        # With single cycles, a shift that lowers the wall may pay for itself by joining a load to a discharge.
        self._wall_m = pace.clearance_m + np.minimum(wall.top_m, pace.deck_m if work.dual_cycling == "off" else np.inf)
        self._lowering_s_per_m = 2 * (2 * pace.landing_s + pace.starts_stops_s) / wall.tallest_box_m

    def least_s(self) -> float:
        pace, reliefs = self._pace, self._reliefs
        loaded_s = self._climbs_m.sum() / pace.hoist_loaded_m_per_s
        loaded_s += self._inboard_m[self._boxes["lane"]].sum() / pace.trolley_m_per_s
        loaded_s += self._over_quay_s(self._travel_m, pace.hoist_loaded_m_per_s).sum()

        loads = int(self._is_load.sum())
        discharges = len(self._boxes) - loads
        pairs = min(loads, discharges, reliefs.dual_cycles)
        legs = max(0, loads - pairs - reliefs.breaks) + discharges
        load_climbs_m = np.sort(self._climbs_m[self._climb_kinds == ON])[::-1][reliefs.breaks :]
        climbs_m = load_climbs_m.sum() + self._climbs_m[self._climb_kinds == OFF].sum()
        at_the_ends_s = legs * pace.starts_stops_s + climbs_m / pace.hoist_empty_m_per_s

        end_share, way_share = self._shares()
        return loaded_s + end_share * at_the_ends_s + way_share * self._across_s() + self._upwards_s(way_share)

    def _shares(self) -> tuple[float, float]:
        """How much of the empty legs counts, at their ends and on the way: so that no needless move ever pays."""
        pace = self._pace
        highest_m = max(self._travel_m.max(initial=self._lowest_m), self._wall_m.max())
        way_s = self._inboard_m[self._boxes["lane"]].max(initial=0) / pace.trolley_m_per_s
        way_s += float(self._over_quay_s(np.array(highest_m), pace.hoist_empty_m_per_s))
        way_s += (self._wall_m.max() - self._lowest_m) / pace.hoist_empty_m_per_s
        counted_s = min(way_s, pace.landing_s + pace.starts_stops_s / 2)
        longest_s = pace.starts_stops_s + self._climbs_m.max(initial=0) / pace.hoist_empty_m_per_s + counted_s
        end_share = _share(pace.cover_s, longest_s)
        return end_share, end_share * _share(counted_s, way_s)

    def _across_s(self) -> float:
        """The empty legs over the quay at the lowest height, and over the line before each lane."""
        pace = self._pace
        widths_s = np.diff(self._inboard_m, prepend=0) / pace.trolley_m_per_s
        widths_s[0] += self._over_quay_s(np.array(self._lowest_m), pace.hoist_empty_m_per_s)
        loads, discharges = (
            np.bincount(self._boxes["lane"][kind], minlength=len(widths_s))[::-1].cumsum()[::-1]
            for kind in (self._is_load, ~self._is_load)
        )
        return float(widths_s @ self._reliefs.crossings(loads, discharges))

    def _upwards_s(self, way_share: float) -> float:
        """Slice by slice above the lowest travel height, with the wall lowered as far inboard as pays in that slice."""
        pace = self._pace
        levels_m = np.unique([self._lowest_m, *self._travel_m, *self._wall_m])
        low_loads, high_loads = self._counts(self._is_load, levels_m)
        low_discharges, high_discharges = self._counts(~self._is_load, levels_m)
        # All that follows is by [slice, the first lane whose wall still stands].
        thickness_m = np.diff(levels_m)[:, None]
        loaded_quay_s = np.diff(self._over_quay_s(levels_m, pace.hoist_loaded_m_per_s))[:, None]
        empty_quay_s = np.diff(self._over_quay_s(levels_m, pace.hoist_empty_m_per_s))[:, None]
        loaded_s = (low_loads + low_discharges) * (thickness_m / pace.hoist_loaded_m_per_s + loaded_quay_s)
        empty_s = self._reliefs.crossings(low_loads, low_discharges) * thickness_m / pace.hoist_empty_m_per_s
        empty_s += self._reliefs.crossings(low_loads + high_loads, low_discharges + high_discharges) * empty_quay_s
        stands = self._wall_m[None, :] > levels_m[:-1, None]
        lowering_s = (stands.cumsum(axis=1) - stands) * thickness_m * self._lowering_s_per_m
        return float((loaded_s + way_share * empty_s + lowering_s).min(axis=1).sum())

    def _counts(self, chosen: np.ndarray, levels_m: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """By slice: the boxes beneath it that lie beyond each lane, and all those that reach it anyway."""
        counts = np.zeros((len(levels_m), len(self._inboard_m)), int)
        np.add.at(counts, (np.searchsorted(levels_m, self._travel_m[chosen]), self._boxes["lane"][chosen]), 1)
        beneath = counts.cumsum(axis=0)[:-1]
        in_all = beneath.sum(axis=1, keepdims=True)
        return in_all - beneath.cumsum(axis=1), chosen.sum() - in_all

    def _own_travel_m(self, operations: np.ndarray) -> np.ndarray:
        return np.maximum(operations["base_m"], self._pace.deck_m) + self._pace.clearance_m

    def _over_quay_s(self, travel_m: np.ndarray, hoist_m_per_s: float) -> np.ndarray:
        pace = self._pace
        return np.maximum(pace.lane_m / pace.trolley_m_per_s, (travel_m - pace.truck_bed_m) / hoist_m_per_s)


def _share(part: float, whole: float) -> float:
    return 1.0 if part >= whole else part / whole
