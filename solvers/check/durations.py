"""How long each lift must take."""

from collections.abc import Iterator

from solvers.check.cranes import dual_cycles
from solvers.check.lifts import Boxes, TimedLift
from solvers.check.paths import bays_of
from solvers.check.violation import Violation
from solvers.model.plan import SLACK_S, Plan
from solvers.ship.vessel import Vessel


def check_durations(
    lifts: list[TimedLift], arrival: Boxes, departure: Boxes, vessel: Vessel, plan: Plan, replayed: bool
) -> Iterator[Violation]:
    """Paths are followed only if the cargo has been `replayed` without fault."""
    settings = plan.settings
    in_dual_cycle = {move for pair in dual_cycles([(lift.first, lift.position) for lift in lifts]) for move in pair}
    bays = bays_of(arrival, departure, vessel, settings) if settings.timing == "kinematic" and replayed else {}
    last_of_crane: dict[int, TimedLift] = {}
    last_in_bay: dict[int, TimedLift] = {}
    last_stance: dict[int, set[int] | None] = {}  # by crane
    for lift in lifts:
        move = lift.first
        before = last_in_bay.get(lift.position)
        goes_on = before is not None and before is last_of_crane.get(move.crane)
        last_of_crane[move.crane] = last_in_bay[lift.position] = lift
        if move.cover is not None:
            least_s = settings.cover_s
        elif settings.timing == "kinematic":
            least_s = 2 * settings.landing_s + settings.starts_stops_s  # what any path takes
        elif move.kind == "shift":
            least_s = settings.shift_s
        else:
            least_s = settings.dual_s / 2 if move in in_dual_cycle else settings.single_s
        if lift.position in bays:
            takes_over = before is not None and before.first.crane != move.crane and before.first.cover is None
            path_s = bays[lift.position].time_s(lift, settings.cranes[move.crane - 1], takes_over, not goes_on)
            if move.start_s >= plan.held_from_s:
                least_s = path_s
        if move.twin:
            least_s += settings.twin_extra_s
        if settings.change_s:
            stances = _stances(lift)
            stance_before = last_stance[move.crane] if goes_on else None
            pause_s = move.start_s - before.first.end_s if before else 0
            least_s += _changing_s(stance_before, stances, pause_s, settings.change_s)
            last_stance[move.crane] = stances[-1] if stances else None
        if move.lifting_s + SLACK_S < least_s:
            yield Violation("duration", f"the move takes at least {round(least_s, 1):.10g} s", move)


def _changing_s(before: set[int] | None, stances: list[set[int]], pause_s: float, change_s: float) -> float:
    """The spreader's changes, within a shift and before the lift. One that a pause leaves time for is made in it."""
    changes_within = len(stances) == 2 and stances[0] != stances[1]
    changes_before = bool(stances) and before not in (None, stances[0])
    return changes_within * change_s + changes_before * max(0, change_s - pause_s)


def _stances(lift: TimedLift) -> list[set[int]]:
    """The bays beneath the spreader where it picks on board, and where it drops. A cover has none."""
    picks = {move.source.bay for move in lift.moves if move.source}
    drops = {move.target.bay for move in lift.moves if move.target}
    return [bays for bays in (picks, drops) if bays]
