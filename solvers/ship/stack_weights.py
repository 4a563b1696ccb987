"""Stacks that weigh more than the vessel's profile allows."""

from collections import defaultdict
from collections.abc import Iterable

from solvers.ship.bayplan import Container
from solvers.ship.cell import Cell
from solvers.ship.vessel import Vessel


def overweight_stacks(boxes: Iterable[Container], vessel: Vessel) -> list[tuple[Cell, str]]:
    """Each with its top cell. A stack also carries half of each box of the other length that stands in it."""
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
            total_kg, most_kg = weight_kg(stack.bay, *place) + shared_kg / 2, stack.most_kg or 0
            if total_kg > most_kg:
                text = f"its stack weighs {total_kg / 1000:.1f} t, and the ship allows {most_kg / 1000:g} t there"
                found.append((max(box.cell for box in own), text))
    return sorted(found)
