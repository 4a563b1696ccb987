"""Cut and run: the most work that lets a ship sail by a given time."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from solvers.engine.search import Search
from solvers.errors import InputError
from solvers.model.facts import Cut
from solvers.model.plan import Plan
from solvers.model.yard_list import YardList
from solvers.planning.revising.revise import Changes, revise_plan, split_at
from solvers.ship.call import Call, with_departure

LEAST_GIVEN_BACK = 4  # boxes


def with_cut(call: Call, cut: Cut) -> Call:
    """The call without the work that the cut leaves out."""
    rolled = set(cut.rolled)
    sailing = {name: box for name, box in call.departure.items() if name not in rolled}
    for name in sorted(set(cut.overcarried) - call.arrival.keys()):
        raise InputError(f"the plan leaves {name} aboard, but this arrival plan does not have it")
    return with_departure(call, sailing | {name: call.arrival[name] for name in cut.overcarried})


def cut_and_run(call: Call, base: Plan, changes: Changes, search: Search, yard_list: YardList | None) -> Plan:
    """Leave out as little as will do: loads before discharges, and of each what would come last.

    Each cut that is tried is planned in brief, and checked. Raises InputError if none lets her sail in time.
    """
    assert changes.cut
    sail_by_s = changes.cut.sail_by_s
    base = replace(base, cut=None)

    def brief() -> Search:
        return Search(None, search.seed, 1)

    whole = revise_plan(call, base, changes, brief(), yard_list)
    if whole.sail_s <= sail_by_s:
        return min(revise_plan(call, base, changes, search, yard_list), whole, key=lambda plan: plan.sail_s)
    dispensable = _dispensable(call, whole, changes)

    def planned(left_out: Sequence[str], search: Search) -> Plan:
        rolled = tuple(sorted(name for name in left_out if name in call.work.exports))
        cut = Cut(sail_by_s, rolled, tuple(sorted(set(left_out) - set(rolled))))
        return replace(revise_plan(with_cut(call, cut), base, changes, search, yard_list), cut=cut)

    with search.paused():
        count, found = _least_cut(len(dispensable), lambda count: planned(dispensable[:count], brief()), sail_by_s)
        left_out, found = _given_back(call, dispensable[:count], found, lambda names: planned(names, brief()))
    # A longer search may find room for more.
    for share, more in ((0.5, max(1, len(left_out) // 10)), (1, max(1, len(left_out) // 30))):
        with search.portion(share):
            if left_out and (longer := planned(left_out[:-more], search)).sail_s <= sail_by_s:
                left_out, found = left_out[:-more], longer
    return found if left_out else replace(found, cut=None)


def _given_back(
    call: Call, left_out: list[str], found: Plan, planned: Callable[[Sequence[str]], Plan]
) -> tuple[list[str], Plan]:
    """Where one crane or bay decides the finish, the others have time to load what was cut along with it."""
    assert found.cut
    sail_by_s = found.cut.sail_by_s
    if found.cut.overcarried:  # they stay only because those exports do not come
        return left_out, found
    position_of = {name: call.vessel.position_of[call.departure[name].cell.bay] for name in left_out}
    for position in sorted(set(position_of.values())):
        own = [name for name in left_out if position_of[name] == position]
        most = min(len(own), _lifts_to_spare(found, sail_by_s))
        for count in sorted({most, most // 2} - {0}, reverse=True):
            loaded = set(own[-count:])  # the lowest
            fewer = [name for name in left_out if name not in loaded]
            if (plan := planned(fewer)).sail_s <= sail_by_s:
                left_out, found = fewer, plan
                break
    return left_out, found


def _lifts_to_spare(plan: Plan, sail_by_s: float) -> int:
    """Of the crane that ends first. 0 if they are too few to be worth a trial."""
    ends_s = dict.fromkeys(range(1, len(plan.settings.cranes) + 1), 0.0) | {
        move.crane: move.end_s for move in plan.moves
    }
    spare_s = sail_by_s - (plan.settings.lash_s or 0) - min(ends_s.values())
    lifts = int(spare_s // plan.settings.single_s)
    return lifts if lifts >= LEAST_GIVEN_BACK else 0


def _least_cut(most: int, planned: Callable[[int], Plan], sail_by_s: float) -> tuple[int, Plan]:
    """By halving: the fewest boxes to leave out, and the plan without them."""
    found = planned(most)
    if found.sail_s > sail_by_s:
        raise InputError(
            f"she would be ready {math.ceil((found.sail_s - sail_by_s) / 60):,} min too late even with only "
            "the restows, the covers, and the bays and boxes that must come first; allow more time"
        )
    too_few, enough = 0, most
    while enough - too_few > 1:
        count = (too_few + enough) // 2
        plan = planned(count)
        if plan.sail_s <= sail_by_s:
            enough, found = count, plan
        else:
            too_few = count
    return enough, found


def _dispensable(call: Call, whole: Plan, changes: Changes) -> list[str]:
    """The boxes that may be left out, in that order. However many of the first go, nothing stands over a gap."""
    assert changes.cut
    first = set(changes.first)
    left = split_at(whole, changes.until_s)[1]
    latest_first = [move.container or "" for move in reversed(left) if move.position(call.vessel) not in first]
    picked = {move.container for move in whole.yard.moves if move.start_s < changes.until_s} if whole.yard else set()
    may_roll = call.work.exports.intersection(latest_first) - set(changes.cut.must_sail) - picked
    rolled = may_roll - _beneath(call, call.departure.keys() - may_roll)
    exports = [name for name in dict.fromkeys(latest_first) if name in rolled]
    imports = [name for name in dict.fromkeys(latest_first) if name in call.work.imports]
    staying = _may_stay(call, exports, [name for name in imports if not call.arrival[name].cell.on_deck], ())
    opened = with_cut(call, Cut(0, tuple(exports), tuple(staying))).work.opened
    on_deck = [name for name in imports if call.arrival[name].cell.on_deck]
    return [*exports, *staying, *_may_stay(call, exports, on_deck, opened)]


def _beneath(call: Call, names: Collection[str]) -> set[str]:
    """All that carries these boxes on departure."""
    stow = call.departure_stow
    found: set[str] = set()
    waiting = list(names)
    while waiting:
        under = {name for cell in call.departure[waiting.pop()].cells for name in stow.below(cell)} - found
        found |= under
        waiting += under
    return found


def _may_stay(call: Call, rolled: Collection[str], imports: Sequence[str], opened: Collection[str]) -> list[str]:
    """Those of the imports, lowest first, that would be in the way of no other work."""
    before = call.arrival_stow
    worked = {column for name in call.work.placed - set(rolled) for column in call.departure[name].cell.columns}
    still = set(call.work.fixed)
    staying = []
    for name in imports:
        cells = call.arrival[name].cells
        is_in_the_way = any(
            worked.intersection(cell.columns) or (cell.on_deck and call.vessel.covers_of(cell) & set(opened))
            for cell in cells
        )
        if not is_in_the_way and all(before.below(cell) - {name} <= still for cell in cells):
            still.add(name)
            staying.append(name)
    return staying
