"""Two bay plans made fit to be planned or checked against each other."""

from solvers.errors import InputError
from solvers.ship.bayplan import BayPlan, Container, same_ship
from solvers.ship.cell import Cell

_Lifts = dict[str, Container]


def clashes(lifts: _Lifts) -> dict[str, str]:
    """Each box whose slot an earlier box has taken, with that box."""
    taken: dict[tuple[int, int, int], str] = {}
    found = {}
    for name, box in lifts.items():
        bay, row, tier = box.cell
        fore, aft = (box.cell, box.cell) if bay % 2 else ((bay - 1, row, tier), (bay + 1, row, tier))
        if box.span:
            slots = [(half, cell.row, cell.tier) for cell in box.cells for half in cell.halves]
            if other := next(filter(None, map(taken.get, slots)), None):
                found[name] = other
            else:
                taken.update(dict.fromkeys(slots, name))
        elif other := taken.get(fore) or taken.get(aft):
            found[name] = other
        else:
            taken[fore] = taken[aft] = name
    return found


def pair_plans(arrival: BayPlan, departure: BayPlan | None) -> tuple[_Lifts, _Lifts, list[str]]:
    """The lifts of both plans, and warnings. A clashing box leaves both, or it would pass for an import or export."""
    if departure and not same_ship(arrival, departure):
        ships = [plan.vessel or plan.vessel_id for plan in (arrival, departure)]
        raise InputError(f"the plans are of two different ships: {ships[0]} arrives, but {ships[1]} departs")
    before = _lifts(arrival)
    after = _lifts(departure) if departure else {}
    _keep_pairs_in_order(before, after)
    warnings = []
    for which, lifts in (("arrival", before), ("departure", after)):
        for name, other in clashes(lifts).items():
            warnings.append(
                f"cell {lifts[name].cell}: {name} is left out of the plan, as {other} has its slot on {which}"
            )
            before.pop(name, None)
            after.pop(name, None)
    return before, after, warnings


def _keep_pairs_in_order(before: _Lifts, after: _Lifts) -> None:
    """Two half-heights that stay in their cell have not changed places, whichever the departure plan lists first."""
    uppers = {box.cell: name for name, box in after.items() if box.cell.tier % 2 and box.half_height}
    for name, box in before.items() if uppers else ():
        lower = uppers.get(box.cell)
        if lower and lower != name and name in after and lower in before and after[name].cell == before[lower].cell:
            for each in (name, lower):
                after[each] = after[each]._replace(cell=before[each].cell)


def _lifts(plan: BayPlan) -> _Lifts:
    """The box that stands for a bundle is marked as `bundled` itself."""
    lifts = plan.lifts()
    if any(box.bundled for box in plan.containers):
        base_in: dict[Cell, str] = {}
        for box in plan.containers:
            if not box.bundled or box.cell not in base_in:
                base_in[box.cell] = box.name
            else:
                lifts[base_in[box.cell]] = lifts[base_in[box.cell]]._replace(bundled=True)
    return lifts
