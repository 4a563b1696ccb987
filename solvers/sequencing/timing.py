"""How long each step of a sequence takes."""

from typing import NamedTuple

import numpy as np

from solvers.compiled import inlined, inner
from solvers.sequencing.tables import COVER_OFF, DISCHARGE, LOAD, NONE, SHIFT, Layout
from solvers.settings import Crane, Settings

HALF_PITCH_M = 6.1  # between the centres of two 20 ft halves


class Pace(NamedTuple):
    """One crane under one timing model."""

    kinematic: bool
    single_s: float
    dual_s: float
    shift_s: float
    cover_s: float
    starts_stops_s: float
    landing_s: float
    lane_m: float
    truck_bed_m: float
    clearance_m: float
    deck_m: float
    hoist_loaded_m_per_s: float
    hoist_empty_m_per_s: float
    trolley_m_per_s: float
    gantry_m_per_s: float


def pace_of(settings: Settings, crane: Crane) -> Pace:
    shared = (float(getattr(settings, name)) for name in Pace._fields[1:-4])
    return Pace(settings.timing == "kinematic", *shared, *(speed / 60 for speed in crane.speeds))


def typical_move_s(settings: Settings, crane: Crane) -> float:
    """A single cycle for a box 15 m above the quay and 20 m in from the ship's side, clearing 22 m."""
    pace = pace_of(settings, crane)
    hoists = pace.hoist_loaded_m_per_s, pace.hoist_empty_m_per_s
    return sum(quay_leg_s(pace, 15.0, 20.0, 22.0, hoist) for hoist in hoists) + 2 * pace.landing_s


@inner
def time_steps(layout: Layout, pace: Pace, steps: np.ndarray, top_m: np.ndarray, seconds: np.ndarray) -> None:
    """Fill `seconds`. `top_m` is working memory in the shape of the deck."""
    if pace.kinematic:
        time_by_path(layout, pace, steps, 0, top_m, seconds)
        return
    for step in range(len(steps)):
        kind = steps[step, 0]
        seconds[step] = pace.cover_s if kind >= COVER_OFF else pace.shift_s if kind == SHIFT else pace.single_s
        if kind < COVER_OFF:
            seconds[step] = max(seconds[step], layout.operations[max(steps[step, 1], steps[step, 2])]["least_s"])
        if kind == DISCHARGE and step > 0 and steps[step - 1, 0] == LOAD:
            seconds[step - 1] = seconds[step] = pace.dual_s / 2


@inner
def quay_leg_s(pace: Pace, base_m: float, inboard_m: float, travel_m: float, hoist_m_per_s: float) -> float:
    """Between a cell and the truck. Over the quay the trolley and the hoist run together."""
    over_ship_s = (travel_m - base_m) / hoist_m_per_s + inboard_m / pace.trolley_m_per_s
    over_quay_s = max(pace.lane_m / pace.trolley_m_per_s, (travel_m - pace.truck_bed_m) / hoist_m_per_s)
    return over_ship_s + over_quay_s + pace.starts_stops_s


@inner
def time_by_path(
    layout: Layout, pace: Pace, steps: np.ndarray, first_timed: int, top_m: np.ndarray, seconds: np.ndarray
) -> None:
    for half in range(top_m.shape[0]):
        for lane in range(top_m.shape[1]):
            top_m[half, lane] = layout.arrival_top_m[half, lane]
    last, over_ship = NONE, False  # the cell last worked, and whether the spreader is still there
    for step in range(len(steps)):
        kind, source, target = steps[step, 0], steps[step, 1], steps[step, 2]
        if kind >= COVER_OFF:
            seconds[step], last, over_ship = pace.cover_s, NONE, False
            continue
        if step >= first_timed:
            least_s = layout.operations[max(source, target)]["least_s"]
            seconds[step] = max(least_s, _move_s(layout, pace, top_m, source, target, last, over_ship))
        if source != NONE:
            _set_top(layout, top_m, source, 0.0)
        if target != NONE:
            _set_top(layout, top_m, target, layout.operations[target]["height_m"])
        over_ship = kind != DISCHARGE
        last = target if over_ship else source


@inlined
def _move_s(
    layout: Layout, pace: Pace, top_m: np.ndarray, source: int, target: int, last: int, over_ship: bool
) -> float:
    empty, loaded = pace.hoist_empty_m_per_s, pace.hoist_loaded_m_per_s
    first = target if source == NONE else source
    move_s = 2 * pace.landing_s + (0.0 if last == NONE else _gantry_s(layout, pace, last, first))
    if source == NONE:
        if over_ship or last == NONE:  # after a discharge the next truck pulls in under the spreader
            move_s += _to_truck_s(layout, pace, top_m, last if over_ship else target, empty)
    elif over_ship:
        move_s += _within_ship_s(layout, pace, top_m, last, source, empty)
    else:
        move_s += _to_truck_s(layout, pace, top_m, source, empty)
    if source == NONE or target == NONE:
        return move_s + _to_truck_s(layout, pace, top_m, first, loaded)
    return (
        move_s + _within_ship_s(layout, pace, top_m, source, target, loaded) + _gantry_s(layout, pace, source, target)
    )


@inner
def _to_truck_s(layout: Layout, pace: Pace, top_m: np.ndarray, operation: int, hoist_m_per_s: float) -> float:
    box = layout.operations[operation]
    highest_m = max(box["base_m"], pace.deck_m)
    for lane in range(box["lane"]):
        highest_m = max(highest_m, top_m[box["fore"], lane], top_m[box["aft"], lane])
    return quay_leg_s(pace, box["base_m"], layout.inboard_m[box["lane"]], highest_m + pace.clearance_m, hoist_m_per_s)


@inner
def _within_ship_s(layout: Layout, pace: Pace, top_m: np.ndarray, start: int, end: int, hoist_m_per_s: float) -> float:
    """Cell guides hold a spreader to its row, so it always rises above the covers' level."""
    here, there = layout.operations[start], layout.operations[end]
    highest_m = max(here["base_m"], there["base_m"], pace.deck_m)
    for half in range(min(here["fore"], there["fore"]), max(here["aft"], there["aft"]) + 1):
        for lane in range(min(here["lane"], there["lane"]), max(here["lane"], there["lane"]) + 1):
            own = (lane == here["lane"] and here["fore"] <= half <= here["aft"]) or (
                lane == there["lane"] and there["fore"] <= half <= there["aft"]
            )
            if not own:
                highest_m = max(highest_m, top_m[half, lane])
    hoist_m = 2 * (highest_m + pace.clearance_m) - here["base_m"] - there["base_m"]
    trolley_m = abs(layout.inboard_m[here["lane"]] - layout.inboard_m[there["lane"]])
    return hoist_m / hoist_m_per_s + trolley_m / pace.trolley_m_per_s + pace.starts_stops_s


@inner
def _gantry_s(layout: Layout, pace: Pace, start: int, end: int) -> float:
    here, there = layout.operations[start], layout.operations[end]
    return abs(here["fore"] + here["aft"] - there["fore"] - there["aft"]) / 2 * HALF_PITCH_M / pace.gantry_m_per_s


@inner
def _set_top(layout: Layout, top_m: np.ndarray, operation: int, height_m: float) -> None:
    box = layout.operations[operation]
    if box["on_deck"]:
        top_m[box["fore"], box["lane"]] = top_m[box["aft"], box["lane"]] = box["base_m"] + height_m
