"""How a departure plan changes when a box is not loaded as planned."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from solvers.errors import InputError, some_of
from solvers.loading.settling import settled
from solvers.model.swaps import SwapRules
from solvers.shift.problems import OTHER_BOX
from solvers.shift.state import CallState
from solvers.ship.aboard import leaving_aboard
from solvers.ship.bayplan import BayPlan, Container
from solvers.ship.call import Call
from solvers.ship.cell import TIER_STEP
from solvers.ship.faults import stacking_faults
from solvers.ship.likeness import class_of
from solvers.ship.pairing import clashes
from solvers.ship.sailing import sailing_plan
from solvers.ship.stow import Lifts, Stow


def without_box(call: Call, name: str) -> Lifts:
    """The departure plan without it. What stood on it comes down, and an export that cannot is left out too."""
    return settled(call, {other: box for other, box in call.departure.items() if other != name})[0]


def with_box_on_top(call: Call, name: str) -> Lifts:
    """The departure plan with the stack lowered, and the box last on it. Raises InputError if it cannot be so."""
    box = call.departure[name]
    if not call.departure_stow.at_or_above(box.cell) - {name}:
        raise InputError(f"no box is planned above {name}, so there is no stack to lower")
    lowered = dict(without_box(call, name))
    above = Stow(lowered).at_or_above(box.cell)
    top = max((lowered[other].cell.tier for other in above), default=box.cell.tier - TIER_STEP)
    lowered[name] = box._replace(cell=box.cell._replace(tier=top + TIER_STEP))
    if len(lowered) < len(call.departure) or set(stacking_faults(lowered)) - set(stacking_faults(call.departure)):
        raise InputError(f"the stack above {name} cannot come down with it on top; choose another way out")
    return lowered


def like_boxes(state: CallState, name: str, spares: Iterable[Container], rules: SwapRules) -> list[Container]:
    """Those that may take its cell: first the `spares` that have none, and then exports that are still to be loaded."""
    call = state.call
    box = call.departure[name]
    own_class = class_of(box, rules)
    aboard_or_planned = call.arrival.keys() | call.departure.keys() | state.aboard.keys()
    waiting = sorted(state.progress.rest.work.exports & call.work.exports - state.set_aside.keys() - {name})
    offered = [
        *(each._replace(cell=box.cell) for each in spares if each.name not in aboard_or_planned | state.rolled),
        *(call.departure[other] for other in waiting),
    ]
    return [
        each
        for each in (offered if own_class else ())
        if class_of(each, rules) == own_class
        and abs((each.weight_kg or 0) - (box.weight_kg or 0)) <= rules.swap_tolerance_kg
    ]


def with_like_box(call: Call, name: str, like: Container) -> Lifts:
    """The departure plan with `like` in the box's cell. If it had a cell itself, the box takes that."""
    boxes = dict(call.departure)
    box = boxes.pop(name)
    if like.name in boxes:
        boxes[name] = box._replace(cell=like.cell)
    return boxes | {like.name: like._replace(cell=box.cell)}


def filled_cells(state: CallState) -> set[str]:
    """The real boxes that were loaded into projected cells."""
    return set(state.progress.rest.departure.keys() - state.call.departure.keys())


def leaving(state: CallState, arrival: BayPlan, departure: BayPlan, names: Collection[str]) -> BayPlan:
    """The departure plan with these boxes where they were loaded, and with real boxes in the cells that they filled.

    An export that the tally saw replaced by a box from outside the plan is left out.
    """
    call = state.call
    explained = state.progress.rest.departure
    filled = filled_cells(state)
    traded = {name for name in state.progress.placed - filled if explained.get(name) != call.departure.get(name)}
    if traded <= set(names):
        boxes = dict(explained)
    else:
        taken = {explained[name].cell for name in filled}
        boxes = {name: box for name, box in call.departure.items() if box.cell not in taken}
        boxes |= {name: explained[name] for name in filled}
    for note in state.records.notes:
        is_from_outside = note.container in names and note.container not in boxes
        if note.problem == OTHER_BOX and is_from_outside and note.other not in state.aboard:
            boxes.pop(note.other, None)
    plan = sailing_plan(replace(call, departure=boxes), arrival, departure)
    astray = [name for name in names if name not in boxes or boxes[name].cell != state.aboard[name].cell]
    return leaving_aboard(plan, state.progress.aboard, astray) if astray else plan


def closing_gaps(call: Call, taken_off: Lifts) -> Lifts:
    """The departure plan with no box over the cells that these leave. Raises InputError if one cannot come down."""
    before = {**call.departure, **{f"gone {name}": box for name, box in taken_off.items()}}
    refilled = clashes(before).keys() - call.departure.keys()
    before = {name: box for name, box in before.items() if name not in refilled}
    try:
        lowered = settled(replace(call, departure=before), call.departure)[0]
        stuck = sorted(call.departure.keys() - lowered.keys())
    except InputError:
        stuck = ["a restow"]
    if stuck:
        raise InputError(
            f"taking off {some_of(sorted(taken_off))} leaves a gap, and {some_of(stuck)} cannot come down; "
            "leave it there, or mend the plan in the editor"
        )
    return lowered
