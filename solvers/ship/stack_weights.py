"""Stacks that weigh more than the vessel's profile allows."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from solvers.ship.bayplan import Container
from solvers.ship.cell import Cell
from solvers.ship.vessel import StackRoom, Vessel


class StackLoad(NamedTuple):
    """What one stack weighs, beside what the profile allows."""

    stack: StackRoom
    top: Cell
    total_kg: float

    @property
    def excess_kg(self) -> float:
        """Negative if it has weight to spare."""
        return self.total_kg - (self.stack.most_kg or 0)


def overweight_stacks(boxes: Iterable[Container], vessel: Vessel) -> list[tuple[Cell, str]]:
    """Each with its top cell."""
    found = []
    for load in stack_loads(boxes, vessel):
        if load.excess_kg > 0:
            total_t, most_t = load.total_kg / 1000, (load.stack.most_kg or 0) / 1000
            found.append((load.top, f"its stack weighs {total_t:.1f} t, and the ship allows {most_t:g} t there"))
    return sorted(found)


def stack_loads(boxes: Iterable[Container], vessel: Vessel) -> list[StackLoad]:
    """Of the stacks with a limit. A stack also carries half of each box of the other length that stands in it."""
    limited = [stack for section in vessel.sections for stack in section.stacks if stack.most_kg]
    piles: dict[tuple[int, int, bool], list[Container]] = defaultdict(list)
    for box in boxes if limited else ():
        piles[box.cell.bay, box.cell.row, box.cell.on_deck].append(box)

    def weight_kg(bay: int, row: int, on_deck: bool) -> int:
        return sum(box.weight_kg or 0 for box in piles.get((bay, row, on_deck), ()))

    found = []
    for stack in limited:
        place = stack.row, stack.on_deck
        if own := piles.get((stack.bay, *place)):
            shared_kg = weight_kg(stack.bay - 1, *place) + weight_kg(stack.bay + 1, *place)
            total_kg = weight_kg(stack.bay, *place) + shared_kg / 2
            found.append(StackLoad(stack, max(box.cell for box in own), total_kg))
    return found
