"""Which 20 ft boxes may be lifted together, and why others may not."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from solvers.ship.bayplan import Container
from solvers.ship.stow import Lifts, Stow
from solvers.ship.vessel import Section


class Pair(NamedTuple):
    """Two boxes end to end in a 40 ft bay."""

    fore: str
    aft: str
    weight_kg: int
    obstacle: str | None  # why no crane may twin them


def pairs_in(
    section: Section, plan: Lifts, moved: Mapping[str, list[Container]], imbalance_kg: float
) -> Iterator[Pair]:
    """`plan` holds one section of one bay plan. `moved` has the boxes to lift, each as both bay plans describe it."""
    twenties = {box.cell: name for name, box in plan.items() if box.cell.is_twenty and name in moved}
    stow = Stow(plan if twenties else {})
    taken = set()
    for cell, fore in sorted(twenties.items()):
        aft = twenties.get(cell._replace(bay=cell.bay + 2))
        if aft is None or fore in taken or cell.bay + 1 not in section.bays:
            continue
        taken.add(aft)
        boxes = plan[fore], plan[aft]
        beneath = ([plan[name] for name in stow.below(box.cell)] for box in boxes)
        obstacle = (
            _special(moved[fore] + moved[aft])
            or _unlike(*boxes, imbalance_kg)
            or (None if _are_level(*beneath) else "the stacks beneath are not level")
        )
        yield Pair(fore, aft, sum(box.weight_kg or 0 for box in boxes), obstacle)


def _special(boxes: list[Container]) -> str | None:
    for box in boxes:
        if box.out_of_gauge:
            return f"{box.name} is out of gauge"
        if box.dangerous:
            return f"{box.name} is dangerous"
        if box.bundled:
            return f"{box.name} is a bundle"
        if box.type and not box.is_closed:
            return f"{box.name} is not a closed box"
    return None


def _unlike(fore: Container, aft: Container, imbalance_kg: float) -> str | None:
    for box in (fore, aft):
        if not box.weight_kg:
            return f"the weight of {box.name} is not known"
        if not box.height_mm:
            return f"the height of {box.name} is not known"
        if box.length_ft != 20:
            return f"{box.name} is not 20 ft long"
    if (fore.height_mm, fore.high_cube) != (aft.height_mm, aft.high_cube):
        return "they differ in height"
    difference_kg = abs((fore.weight_kg or 0) - (aft.weight_kg or 0))
    if difference_kg > imbalance_kg:
        return f"they differ by {difference_kg:,} kg, over the limit of {imbalance_kg:,.0f}"
    return None


def _are_level(fore: list[Container], aft: list[Container]) -> bool:
    return _stack_height(fore) == _stack_height(aft) and not any(box.span for box in (*fore, *aft))


def _stack_height(boxes: list[Container]) -> tuple[int, int, list[str]]:
    """The known heights added up, in mm, the high cubes, and the size codes of the others.

    A box with no type is like no other.
    """
    unknown = sorted(box.type[:2] if box.type else box.name for box in boxes if not box.height_mm)
    return sum(box.height_mm or 0 for box in boxes), sum(box.high_cube for box in boxes), unknown
