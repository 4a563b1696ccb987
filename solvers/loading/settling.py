"""Closes the gaps that empty cells leave beneath boxes which have a cell of their own."""

from solvers.errors import InputError
from solvers.loading.kinds import is_placed_by_hand
from solvers.ship.bayplan import Container
from solvers.ship.call import Call
from solvers.ship.cell import TIER_STEP, Column
from solvers.ship.stow import Lifts, lowest_tiers


def settled(call: Call, departure: Lifts) -> tuple[dict[str, Container], frozenset[str]]:
    """The departure plan with no new gap, and the boxes that came down for it.

    An export that cannot come down stays ashore. `call` has the departure plan as it was before.
    """
    emptied = {box.cell for box in call.departure.values()} - {box.cell for box in departure.values()}
    free_tier: dict[Column, int] = lowest_tiers(emptied)  # of each column with a gap
    boxes = dict(departure)
    lowered = set()
    on_forty: set[Column] = set()
    for box in sorted(departure.values(), key=lambda box: box.cell.tier) if emptied else ():
        columns = box.cell.columns
        tiers = {min(free_tier.get(column, box.cell.tier), box.cell.tier) for column in columns}
        if tiers != {box.cell.tier}:
            is_level = len(tiers) == 1 and not (box.cell.is_twenty and on_forty.intersection(columns))
            if not is_level or box.needs_deck or is_placed_by_hand(box):
                _require_export(call, box)
                del boxes[box.name]
                free_tier |= {c: min(free_tier.get(c, box.cell.tier), box.cell.tier) for c in columns}
                continue
            lowered.add(box.name)
            boxes[box.name] = lower = box._replace(cell=box.cell._replace(tier=min(tiers)))
            free_tier |= dict.fromkeys(columns, lower.cell.tier + TIER_STEP)
        if box.cell.is_twenty:
            on_forty.difference_update(columns)
        else:
            on_forty.update(columns)
    return boxes, frozenset(lowered)


def _require_export(call: Call, box: Container) -> None:
    if box.name in call.arrival:
        raise InputError(
            f"cell {box.cell}: {box.name} must sail, but the load list has no box for a cell beneath it, "
            "and it cannot come down; give it another cell in the departure plan"
        )
