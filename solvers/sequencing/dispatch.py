"""Turns ranks into a valid sequence: lifts in order of rank, with a load on every outward trip that can have one."""

from solvers.compiled import inner
from solvers.sequencing.parking import find_spot, occupy
from solvers.sequencing.tables import (
    COVER_OFF,
    COVER_ON,
    DISCHARGE,
    GATE,
    LIFT,
    LOAD,
    NONE,
    PARKS,
    SET,
    SHIFT,
    WAITS,
    Choices,
    Layout,
    Scratch,
)

# Added to a rank, each outweighing those before it.
NOT_YET, PER_T_M_OF_HEEL, BREAKS_RULE, OTHER_HATCH = 1e3, 1e4, 1e11, 1e12


@inner
def dispatch(layout: Layout, choices: Choices, scratch: Scratch) -> int:
    """Write the sequence into `scratch.steps` and return its length."""
    _reset(layout, scratch)
    state = scratch.state[0]
    while state["ready"][LIFT] + state["ready"][SET] > 0:
        _move_covers(scratch, COVER_ON, state["open"] & ~state["unfinished"])
        if _return_parked_box(layout, scratch):
            continue
        lift = _next_lift(layout, choices, scratch)
        load = _load_without_lift(layout, choices, scratch, lift)
        if load != NONE:
            _reach(layout, scratch, load)
            _set_down(layout, scratch, load)
        else:
            _lift(layout, choices, scratch, lift)
    _move_covers(scratch, COVER_ON, state["open"])
    return state["steps"]


@inner
def _lift(layout: Layout, choices: Choices, scratch: Scratch, lift: int) -> None:
    box = layout.operations[lift]
    _reach(layout, scratch, lift)
    if not _can_shift(layout, scratch, lift):
        if box["spot"] != NONE and choices.habit[lift] & PARKS and find_spot(layout, scratch, lift):
            _step(layout, scratch, SHIFT, lift, box["spot"])
            _finish(layout, scratch, lift)
            occupy(layout, scratch, box["spot"], 1)
            return
        load = _next_load(layout, choices, scratch, lift, True) if box["may_pair"] else NONE
        if load != NONE:
            _reach(layout, scratch, load)
            _set_down(layout, scratch, load)
    if _can_shift(layout, scratch, lift):
        _reach(layout, scratch, box["twin"])
        _step(layout, scratch, SHIFT, lift, box["twin"])
        _finish(layout, scratch, lift)
        _finish(layout, scratch, box["twin"])
    else:
        _step(layout, scratch, DISCHARGE, lift, NONE)
        _finish(layout, scratch, lift)


@inner
def _next_lift(layout: Layout, choices: Choices, scratch: Scratch) -> int:
    state = scratch.state[0]
    after_load = state["steps"] > 0 and scratch.steps[state["steps"] - 1, 0] == LOAD
    best, best_rank = NONE, 0.0
    for lift in scratch.ready[LIFT, : state["ready"][LIFT]]:
        box = layout.operations[lift]
        rank = choices.lift_rank[box["group"]]
        if best != NONE and rank >= best_rank:
            continue
        if choices.habit[lift] & WAITS and not _can_shift(layout, scratch, lift):
            rank += NOT_YET
        rank += PER_T_M_OF_HEEL * _excess(layout, state["heel_t_m"] - _moment(layout, lift))
        rank += BREAKS_RULE * (after_load and not box["may_pair"])
        rank += OTHER_HATCH * _in_other_hatch(layout, lift, state["open"])
        if best == NONE or rank < best_rank:
            best, best_rank = lift, rank
    return best


@inner
def _next_load(layout: Layout, choices: Choices, scratch: Scratch, lift: int, pairing: bool) -> int:
    """The first load by rank. When `pairing`, only one that may go just before `lift`."""
    state = scratch.state[0]
    lift_excess = _excess(layout, state["heel_t_m"] - _moment(layout, lift)) if pairing else 0.0
    best, best_rank = NONE, 0.0
    for load in scratch.ready[SET, : state["ready"][SET]]:
        box = layout.operations[load]
        rank = choices.set_rank[box["group"]]
        if (best != NONE and rank >= best_rank) or scratch.blocked[load] or (pairing and not box["may_pair"]):
            continue
        heel = state["heel_t_m"] + _moment(layout, load)
        excess, elsewhere = _excess(layout, heel), _in_other_hatch(layout, load, state["open"])
        if pairing and (elsewhere or excess > 0 or _is_parked(layout, scratch, load)):
            continue
        if pairing and _excess(layout, heel - _moment(layout, lift)) > lift_excess:
            continue
        rank += PER_T_M_OF_HEEL * excess + OTHER_HATCH * elsewhere
        if best == NONE or rank < best_rank:
            best, best_rank = load, rank
    return best


@inner
def _load_without_lift(layout: Layout, choices: Choices, scratch: Scratch, lift: int) -> int:
    """A load that goes by itself: when all is lifted, to finish the open hatch, or to right the ship."""
    if lift == NONE:
        return _next_load(layout, choices, scratch, NONE, False)
    state = scratch.state[0]
    if _in_other_hatch(layout, lift, state["open"]):
        load = _next_load(layout, choices, scratch, NONE, False)
        return NONE if load == NONE or _in_other_hatch(layout, load, state["open"]) else load
    if layout.operations[lift]["may_pair"] and _excess(layout, state["heel_t_m"] - _moment(layout, lift)) > 0:
        return _next_load(layout, choices, scratch, lift, True)
    return NONE


@inner
def _return_parked_box(layout: Layout, scratch: Scratch) -> bool:
    if layout.operations[len(layout.operations) - 1]["kind"] == GATE:  # the section has no spots
        return False
    state = scratch.state[0]
    for load in scratch.ready[SET, : state["ready"][SET]]:
        if _is_parked(layout, scratch, load) and not scratch.blocked[load]:
            heel = state["heel_t_m"] + _moment(layout, load) - _moment(layout, layout.operations[load]["spot"])
            if _excess(layout, heel) == 0 and not _in_other_hatch(layout, load, state["open"]):
                _reach(layout, scratch, load)
                _set_down(layout, scratch, load)
                return True
    return False


@inner
def _set_down(layout: Layout, scratch: Scratch, load: int) -> None:
    if _is_parked(layout, scratch, load):
        spot = layout.operations[load]["spot"]
        _step(layout, scratch, SHIFT, spot, load)
        occupy(layout, scratch, spot, -1)
    else:
        _step(layout, scratch, LOAD, NONE, load)
    _finish(layout, scratch, load)


@inner
def _is_parked(layout: Layout, scratch: Scratch, load: int) -> bool:
    spot = layout.operations[load]["spot"]
    return spot != NONE and scratch.unmet[spot] == NONE


@inner
def _can_shift(layout: Layout, scratch: Scratch, lift: int) -> bool:
    """Whether the box's own cell waits for nothing but the box."""
    box = layout.operations[lift]
    twin = box["twin"]
    if twin == NONE or scratch.unmet[twin] != 1 or scratch.blocked[twin]:
        return False
    return not _in_other_hatch(layout, twin, box["hatch"] or scratch.state[0]["open"])


@inner
def _in_other_hatch(layout: Layout, operation: int, covers: int) -> bool:
    """Whether the one-hatch rule keeps an operation from being done while these covers are off."""
    hatch = layout.operations[operation]["hatch"]
    return layout.one_hatch_open and hatch != 0 and covers & ~hatch != 0


@inner
def _moment(layout: Layout, operation: int) -> float:
    box = layout.operations[operation]
    return box["weight_t"] * layout.starboard_m[box["lane"]]


@inner
def _excess(layout: Layout, heel_t_m: float) -> float:
    return max(0.0, layout.least_heel_t_m - heel_t_m, heel_t_m - layout.most_heel_t_m)


@inner
def _reach(layout: Layout, scratch: Scratch, operation: int) -> None:
    """Move the covers that must move before a cell can be worked."""
    box, state = layout.operations[operation], scratch.state[0]
    if box["on_deck"]:
        _move_covers(scratch, COVER_ON, box["covers"] & state["open"])
    else:
        if _in_other_hatch(layout, operation, state["open"]):
            _move_covers(scratch, COVER_ON, state["open"])
        _move_covers(scratch, COVER_OFF, box["covers"] & ~state["open"])


@inner
def _move_covers(scratch: Scratch, kind: int, covers: int) -> None:
    state = scratch.state[0]
    state["open"] ^= covers
    cover = 0
    while covers >> cover:
        if (covers >> cover) & 1:
            _write(scratch, kind, cover, NONE)
        cover += 1


@inner
def _step(layout: Layout, scratch: Scratch, kind: int, source: int, target: int) -> None:
    state = scratch.state[0]
    _write(scratch, kind, source, target)
    if source != NONE:
        state["heel_t_m"] -= _moment(layout, source)
    if target != NONE:
        state["heel_t_m"] += _moment(layout, target)
    state["excess_t_m"] += _excess(layout, state["heel_t_m"])


@inner
def _write(scratch: Scratch, kind: int, source: int, target: int) -> None:
    state = scratch.state[0]
    row = state["steps"]
    scratch.steps[row, 0], scratch.steps[row, 1], scratch.steps[row, 2] = kind, source, target
    state["steps"] += 1


@inner
def _finish(layout: Layout, scratch: Scratch, operation: int) -> None:
    """Strike an operation off, and release what waited for it."""
    box, state = layout.operations[operation], scratch.state[0]
    kind, place = box["kind"], 0
    while scratch.ready[kind, place] != operation:
        place += 1
    state["ready"][kind] -= 1
    scratch.ready[kind, place] = scratch.ready[kind, state["ready"][kind]]
    scratch.unmet[operation] = NONE
    if not box["on_deck"]:
        for cover in range(len(scratch.hold_left)):
            scratch.hold_left[cover] -= (box["covers"] >> cover) & 1
            if scratch.hold_left[cover] == 0:
                state["unfinished"] &= ~(1 << cover)
    for follower in layout.followers[layout.first_follower[operation] : layout.first_follower[operation + 1]]:
        if layout.operations[follower]["kind"] != GATE:
            _release(layout, scratch, follower)
            continue
        scratch.unmet[follower] -= 1
        if scratch.unmet[follower] == 0:
            for waiting in layout.followers[layout.first_follower[follower] : layout.first_follower[follower + 1]]:
                _release(layout, scratch, waiting)


@inner
def _release(layout: Layout, scratch: Scratch, operation: int) -> None:
    scratch.unmet[operation] -= 1
    if scratch.unmet[operation] == 0:
        kind, state = layout.operations[operation]["kind"], scratch.state[0]
        scratch.ready[kind, state["ready"][kind]] = operation
        state["ready"][kind] += 1


@inner
def _reset(layout: Layout, scratch: Scratch) -> None:
    state = scratch.state[0]
    state["steps"] = state["open"] = state["ready"][LIFT] = state["ready"][SET] = 0
    state["heel_t_m"] = state["excess_t_m"] = 0.0
    state["unfinished"] = (1 << len(layout.hold_work)) - 1
    for cover in range(len(layout.hold_work)):
        scratch.hold_left[cover] = layout.hold_work[cover]
    for operation in range(len(layout.operations)):
        scratch.blocked[operation] = 0
        scratch.unmet[operation] = layout.operations[operation]["needs"]
        if layout.operations[operation]["kind"] <= SET:
            scratch.unmet[operation] += 1
            _release(layout, scratch, operation)
