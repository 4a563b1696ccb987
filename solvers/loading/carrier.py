"""What the carrier planned for each cell. Every choice of boxes is held to that, so that it cannot drift."""

from collections import Counter
from collections.abc import Mapping

from solvers.loading.kinds import LENIENT, fits, is_placed_by_hand, kind_of
from solvers.ship.bayplan import Container
from solvers.ship.call import Call
from solvers.ship.cell import Cell, Column
from solvers.ship.stow import Lifts

Planned = Mapping[Cell, Container]


def planned_cells(call: Call, carrier: Lifts | None) -> dict[Cell, Container]:
    """For every cell of the call's departure plan, and every projected cell that an earlier filling left empty.

    Where a planner has put an unlike box by hand, that box is the plan for its cell.
    """
    planned = {box.cell: box for box in call.departure.values()}
    if carrier is None:
        return planned
    for name, box in carrier.items():
        there = planned.get(box.cell)
        if there is None:
            if box.is_projected and name not in call.arrival and _is_open(box, call):
                planned[box.cell] = box
        elif there.name != name and not is_placed_by_hand(there) and _stands_in(there, box):
            planned[box.cell] = box
    return planned


def _stands_in(box: Container, planned: Container) -> bool:
    return kind_of(box, LENIENT) == kind_of(planned, LENIENT) or fits(box, planned, LENIENT)


def _is_open(box: Container, call: Call) -> bool:
    """Whether its cell can be loaded without moving anything that would otherwise stay."""
    vessel = call.vessel
    stow = call.departure_stow
    if is_placed_by_hand(box) or stow.at_or_above(box.cell) or not vessel.holds(box.cell):
        return False
    covers = vessel.covers_of(box.cell)
    if box.cell.on_deck:
        return True
    if vessel.inferred and not covers:
        return False
    return not any(stow.on_cover(vessel.cover_named[cover]) & call.work.fixed for cover in covers)


def column_gains_kg(planned: Planned, departure: Lifts) -> Counter[Column]:
    """How much heavier each 20 ft column is than planned. A cell that was planned with no weight counts for nothing."""
    gains_kg: Counter[Column] = Counter()
    loaded = {box.cell: box for box in departure.values()}
    for cell in planned.keys() | loaded.keys():
        before, after = planned.get(cell), loaded.get(cell)
        if before is not after and (before is None or before.weight_kg):
            for column in cell.columns:
                gains_kg[column] += _weight_kg(after, before) - _weight_kg(before, None)
    return gains_kg


def _weight_kg(box: Container | None, planned: Container | None) -> int:
    """A box of unknown weight is taken to weigh what was planned."""
    return 0 if box is None else box.weight_kg or _weight_kg(planned, None)
