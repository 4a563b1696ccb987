"""A time that no sequence of a section can beat. docs/methods.md gives the argument."""

from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from operator import and_

import numpy as np

from solvers.sequencing.section import SectionWork
from solvers.sequencing.stacks import Job, count_cycles, hatch_chain, interleave
from solvers.sequencing.tables import NONE, OFF, ON
from solvers.sequencing.timing import Pace, pace_of
from solvers.settings import Crane, Settings


def section_bounds_s(works: Sequence[SectionWork], settings: Settings) -> list[float]:
    """One for each section, for a crane that has the highest of each of the cranes' speeds."""
    fastest = Crane("", *np.max([crane.speeds for crane in settings.cranes], axis=0).tolist())
    return [_section_bound_s(work, pace_of(settings, fastest)) for work in works]


def _section_bound_s(work: SectionWork, pace: Pace) -> float:
    """The second box of every possible twin rides along with the first. Spreader changes and the deck step are free."""
    operations = work.layout.operations[: work.layout.boxes]
    restow = operations["restow"] != NONE
    cells = operations[["fore", "aft", "lane", "tier"]]
    same_cell = restow & (cells == cells[operations["restow"]])
    rides = (operations["twin"] != NONE) & (operations["twin"] < np.arange(len(operations)))
    bound = _kinematic_s if pace.kinematic else _fixed_s
    cover_moves = 2 * len(work.covers) - int(work.layout.covers_off).bit_count()
    return cover_moves * pace.cover_s + bound(work, pace, operations, restow, same_cell, rides)


def _fixed_s(
    work: SectionWork, pace: Pace, operations: np.ndarray, restow: np.ndarray, same_cell: np.ndarray, rides: np.ndarray
) -> float:
    saving_s = 0 if work.dual_cycling == "off" else 2 * pace.single_s - pace.dual_s
    # The least that each box adds on its way to the quay or from it.
    own_lift_s = pace.single_s - saving_s
    end_s = np.where(rides, min(pace.twin_extra_s, own_lift_s), own_lift_s)
    # Where parking cannot beat the quay, a box that returns to its own cell is one more import and export.
    over_quay = ~restow | (same_cell & (pace.shift_s >= pace.single_s))
    shifts_s = np.where(same_cell, 2, 1) * pace.shift_s
    restows_s = np.minimum(shifts_s, end_s + end_s[operations["restow"]])[~over_quay].sum() / 2
    counted = operations[over_quay & ~rides]
    if pace.shift_s >= saving_s:
        dual_cycles = most_dual_cycles(counted)
    else:  # a shift made only to set up a dual cycle would pay, so the order of the stacks says nothing
        dual_cycles = min((counted["kind"] == OFF).sum(), (counted["kind"] == ON).sum())
    special_s = np.maximum(operations["least_s"][~restow] - pace.single_s, 0).sum()
    riding_s = end_s[over_quay & rides].sum()
    return float(special_s + len(counted) * pace.single_s - dual_cycles * saving_s + restows_s + riding_s)


def _kinematic_s(
    work: SectionWork, pace: Pace, operations: np.ndarray, restow: np.ndarray, same_cell: np.ndarray, rides: np.ndarray
) -> float:
    """Every box takes its lowest path, and the dual cycles spare the longest empty legs."""
    shift_s = 2 * pace.landing_s + 2 * pace.starts_stops_s
    restow_count = int(restow.sum()) // 2
    riding_s = min(pace.twin_extra_s, 2 * pace.landing_s)
    restows_s = shift_s + same_cell * (shift_s - pace.starts_stops_s)
    # A restow that rides in a twin, out or back, may cost no more than that.
    restows_s = np.where(rides | rides[operations["restow"]], np.minimum(restows_s, 2 * riding_s), restows_s)
    total_s = restows_s[restow].sum() / 2 + riding_s * (rides & ~restow).sum()
    special = ~restow & (operations["least_s"] > 0)
    total_s += operations["least_s"][special].sum()
    boxes = operations[~restow & ~special & ~rides]
    travel_m = np.maximum(boxes["base_m"], pace.deck_m) + pace.clearance_m

    def across_s(hoist_m_per_s: float) -> np.ndarray:
        over_quay_s = np.maximum(pace.lane_m / pace.trolley_m_per_s, (travel_m - pace.truck_bed_m) / hoist_m_per_s)
        return work.layout.lanes["inboard_m"][boxes["lane"]] / pace.trolley_m_per_s + over_quay_s

    climb_m, lifts = travel_m - boxes["base_m"], boxes["kind"] == OFF
    loaded_s = climb_m / pace.hoist_loaded_m_per_s + across_s(pace.hoist_loaded_m_per_s)
    total_s += (loaded_s + pace.starts_stops_s + 2 * pace.landing_s).sum()
    climb_s, empty_s = climb_m / pace.hoist_empty_m_per_s, across_s(pace.hoist_empty_m_per_s)
    spared = most_dual_cycles(boxes) + 2 * restow_count
    # After these the spreader's way back from a load is not timed, or is within a special lift's own time.
    breaks = 2 * len(work.covers) + 1 + int((operations["least_s"] > 0).sum())
    # The caps keep a needless shift or cover move from ever saving more than it costs.
    total_s += (climb_s[lifts] + pace.starts_stops_s).sum()
    total_s += _without_largest(np.minimum(empty_s[lifts], shift_s / 4), spared)
    total_s += _without_largest(np.minimum(climb_s[~lifts], pace.cover_s / 2), breaks)
    return_s = np.minimum(empty_s[~lifts] + pace.starts_stops_s, min(shift_s, pace.cover_s) / 2)
    return float(total_s + _without_largest(return_s, spared + breaks))


def _without_largest(values: np.ndarray, count: int) -> float:
    return float(np.sort(values)[::-1][count:].sum())


def most_dual_cycles(operations: np.ndarray) -> int:
    """The optimum of the stack model, with every precedence that it cannot express left out."""
    rows: dict[tuple[int, bool], list[tuple[int, int, int, int]]] = defaultdict(list)
    pairable = operations[operations["may_dual"]][["lane", "on_deck", "kind", "fore", "aft", "covers"]].tolist()
    for lane, on_deck, *box in pairable:
        rows[lane, on_deck].append(tuple(box))
    hatches: dict[int, tuple[list[Job], list[Job]]] = defaultdict(lambda: ([], []))
    chains = []
    for (_, on_deck), boxes in rows.items():
        for stack in _independent_stacks(boxes):
            job = Job(sum(box[0] == OFF for box in stack), sum(box[0] == ON for box in stack))
            if covers := reduce(and_, (box[3] for box in stack)):
                hatches[covers & -covers][0 if on_deck else 1].append(job)
            else:
                chains.append([job])
    for deck, hold in hatches.values():
        chains += [hatch_chain(deck, hold)] if hold else [[job] for job in deck]
    return len(pairable) - count_cycles(interleave(chains))


def _independent_stacks(boxes: list[tuple[int, int, int, int]]) -> list[list[tuple[int, int, int, int]]]:
    """A row is one job if each of its loads waits for each of its lifts; otherwise each footprint is."""
    lifts, sets = ({box[1:3] for box in boxes if box[0] == kind} for kind in (OFF, ON))
    if all(fore <= other_aft and other_fore <= aft for fore, aft in lifts for other_fore, other_aft in sets):
        return [boxes]
    return [[box for box in boxes if box[1:3] == span] for span in sorted(lifts | sets)]
