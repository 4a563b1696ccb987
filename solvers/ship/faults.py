"""Impossible things that real bay plans hold, each with its cell."""

import re
import string
from collections.abc import Iterator
from operator import lshift

from solvers.ship.bayplan import BayPlan, Container
from solvers.ship.cell import TIER_STEP, Cell
from solvers.ship.pairing import clashes
from solvers.ship.stow import Lifts, Stow

ISO_NUMBER = re.compile(r"[A-Z]{4}[0-9]{7}")
# With room over ISO 668's 36 t, for the tanks and flats that are built for more.
HEAVIEST_KG = 40_000
HEAVIEST_FLAT_KG = 60_000
# ISO 6346 counts letters from 10 and skips the multiples of 11.
_VALUES = dict(zip(string.digits + string.ascii_uppercase, (n for n in range(39) if n == 0 or n % 11), strict=True))


def check_digit(first_ten: str) -> int:
    """The last digit of a container number, by ISO 6346."""
    return sum(map(lshift, map(_VALUES.__getitem__, first_ten), range(10))) % 11 % 10


def faults(plan: BayPlan) -> list[str]:
    """Each as a line of text that begins with its cell."""
    return [f"cell {cell}: {text}" for cell, text in sorted(located_faults(plan))]


def repeated_numbers(plan: BayPlan) -> list[tuple[Cell, str]]:
    first_in: dict[str | None, Cell] = {}
    again = (box for box in plan.containers if box.number and first_in.setdefault(box.number, box.cell) != box.cell)
    return [(box.cell, f"{box.number} is also in cell {first_in[box.number]}") for box in again]


def located_faults(plan: BayPlan) -> list[tuple[Cell, str]]:
    """Each fault's cell and text."""
    lifts = plan.lifts()
    found = [(lifts[name].cell, f"{name} clashes with {other}") for name, other in clashes(lifts).items()]
    found += [(lifts[name].cell, text) for name, text in stacking_faults(lifts)]
    for box in plan.containers:
        if box.length_ft and (box.length_ft < 30) != box.cell.is_twenty:
            found.append((box.cell, f"{box.name} is {box.length_ft} ft long, which does not fit bay {box.cell.bay:02}"))
        if (box.weight_kg or 0) > HEAVIEST_KG and _is_overweight(box):
            found.append((box.cell, f"{box.name} weighs {box.weight_kg:,} kg, more than such a box may"))
        if box.number and ISO_NUMBER.fullmatch(box.number) and check_digit(box.number[:10]) != int(box.number[10]):
            found.append((box.cell, f"{box.number} has a wrong check digit"))
    return found


def _is_overweight(box: Container) -> bool:
    most_kg = HEAVIEST_FLAT_KG if box.flat or not box.type else HEAVIEST_KG
    return not box.break_bulk and (box.weight_kg or 0) > most_kg


def stacking_faults(lifts: Lifts) -> Iterator[tuple[str, str]]:
    """Each box that is not properly carried, by name, with what is wrong."""
    stow = Stow(lifts)
    for name, box in lifts.items():
        under_tier = box.cell.tier - TIER_STEP
        stacks = [stow.columns[column] for column in box.cell.columns]
        # In the hold, one end of a 40 ft box may rest on a step of the hull.
        unfilled = [stack for stack in stacks if under_tier not in stack and under_tier + 1 not in stack]
        if unfilled and any(min(stack) < box.cell.tier for stack in (stacks if box.cell.on_deck else unfilled)):
            beneath = max(stow.below(box.cell), key=lambda other: lifts[other].cell.tier)
            if not lifts[beneath].out_of_gauge:
                yield name, f"{name} has a gap beneath it"
        elif box.cell.is_twenty and (under := stacks[0].get(under_tier)) and not lifts[under].cell.is_twenty:
            yield name, f"the 20 ft box {name} stands on a 40 ft one"
