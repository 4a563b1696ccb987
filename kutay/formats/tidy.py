"""What every bay plan goes through once it is read: repeats are settled, and faults are named."""

import re
from collections import Counter, defaultdict
from dataclasses import replace

from kutay.formats.edifact import MOST_CONTAINERS
from solvers.errors import InputError, some_of
from solvers.ship.bayplan import BayPlan, Container, within_bay_of
from solvers.ship.cell import Cell
from solvers.ship.faults import faults
from solvers.ship.size_type import UNKNOWN_TYPE

_REAL_NUMBER = re.compile(r"[A-Z]{3,4}(?!0+$)[0-9]{5,}")


class NoCellsError(InputError):
    """What was taken for a bay plan gives no box a cell, and so is a load list."""


def tidied(plan: BayPlan) -> BayPlan:
    """With its repeats settled and its faults named."""
    if len(plan.containers) > MOST_CONTAINERS:
        raise InputError(f"the file has more than the limit of {MOST_CONTAINERS:,} containers")
    warnings = list(plan.warnings)
    boxes = _identified(list(plan.containers), warnings)
    boxes = _in_their_halves(boxes, warnings)
    if len({box.cell for box in boxes}) < len(boxes) or any(box.span or box.on_top for box in boxes):
        boxes = _with_shared_cells(boxes, warnings)
    unknown = Counter(box.type for box in boxes if not box.length_ft and box.type not in (None, UNKNOWN_TYPE))
    if unknown:
        types = some_of([f"{size_type:.20} ({count:,})" for size_type, count in unknown.items()])
        warnings.append(f"these types are not understood, so length and height are not known: {types}")
    plan = replace(plan, containers=tuple(boxes))
    return replace(plan, warnings=tuple(dict.fromkeys((*warnings, *faults(plan)))))


def _identified(boxes: list[Container], warnings: list[str]) -> list[Container]:
    """Settle repeated numbers."""
    counts = Counter(box.number for box in boxes)
    if len(counts) == len(boxes):
        return boxes
    placeholders = {text for text, count in counts.items() if text and count > 1 and not _REAL_NUMBER.fullmatch(text)}
    warnings += [
        f"{text:.20} stands for {counts[text]} containers, read as unnumbered" for text in sorted(placeholders)
    ]
    named: dict[str, Container] = {}
    kept = []
    for box in boxes:
        if box.number in placeholders:
            box = box._replace(number=None)
        is_new = box.name not in named
        earlier = named.setdefault(box.name, box)
        if earlier.cell != box.cell:
            raise InputError(f"container {box.number} is listed twice, in cells {earlier.cell} and {box.cell}")
        if is_new or (not box.number and (box.bundled or (box.flat and earlier.flat))):
            kept.append(box)
        elif not box.number and (box.break_bulk != earlier.break_bulk or box.half_height):
            kept.append(box._replace(number=f"{box.name}B"))  # a lift of its own needs a name of its own
        else:
            warnings.append(f"cell {box.cell}: {box.name} is listed twice, and is read once")
    return kept


def _in_their_halves(boxes: list[Container], warnings: list[str]) -> list[Container]:
    """A 20 ft box listed in a 40 ft bay lies in the half that another 20 ft box leaves free."""
    astray = [index for index, box in enumerate(boxes) if box.length_ft == 20 and not box.cell.is_twenty]
    astray = [index for index in astray if not boxes[index].bundled]
    if not astray:
        return boxes
    taken = {box.cell for box in boxes if box.cell.is_twenty}
    listed = Counter(boxes[index].cell for index in astray if not (boxes[index].flat or boxes[index].half_height))
    moved: dict[int, Cell] = {}
    for index in astray:
        box = boxes[index]
        free = [half for bay in box.cell.halves if (half := box.cell._replace(bay=bay)) not in taken]
        if len(free) == 1 or (free and listed[box.cell] == 2):
            taken.add(free[0])
            moved[index] = free[0]
            warnings.append(f"cell {box.cell}: {box.name} is 20 ft long, and is taken to lie in {free[0]}")
    for index, box in enumerate(boxes):
        if box.bundled and index - 1 in moved:
            moved[index] = moved[index - 1]
    return [box._replace(cell=moved[index]) if index in moved else box for index, box in enumerate(boxes)]


def _with_shared_cells(boxes: list[Container], warnings: list[str]) -> list[Container]:
    """Flats in one cell are a bundle. A second half-height lies on the first, and a piece on what shares its cells."""
    in_cell: dict[Cell, list[Container]] = defaultdict(list)
    for box in boxes:
        in_cell[box.cell].append(box)
    carrying = {(column, box.cell.tier) for box in boxes if not box.break_bulk for column in box.cell.columns}
    settled = []
    for cell, own in in_cell.items():
        if len(own) == 1 and not own[0].break_bulk:
            settled.append(own[0]._replace(on_top=False) if own[0].on_top else own[0])
            continue
        units = _stacked([box for box in own if not box.break_bulk], warnings)
        pieces = [box for box in own if box.break_bulk]
        for index, piece in enumerate(pieces):
            rests = any((column, each.tier) in carrying for each in piece.cells for column in each.columns)
            units.append(piece._replace(on_top=rests and not index, bundled=bool(index)))
            if outside := [str(each) for each in piece.cells if not within_bay_of(cell, each)]:
                warnings.append(
                    f"cell {cell}: {piece.name} also covers {some_of(outside)} in another bay; "
                    "the schedule does not hold the work there back for it"
                )
        if len(pieces) > 1:
            warnings.append(f"cell {cell}: {some_of([piece.name for piece in pieces])} are planned as one lift")
        settled += units
    return settled


def _stacked(boxes: list[Container], warnings: list[str]) -> list[Container]:
    """Of one cell."""
    if not boxes:
        return []
    base, *others = boxes
    units = [base._replace(bundled=False, on_top=False)]
    for box in others:
        if base.flat and box.flat:
            box = box._replace(bundled=True)
        elif base.half_height and box.half_height and not box.bundled and len(units) == 1:
            box = box._replace(on_top=True)
        units.append(box)
    ports = list(dict.fromkeys(box.pod for box in units if box.pod and (box.bundled or box is units[0])))
    if len(ports) > 1:
        warnings.append(
            f"cell {base.cell}: the bundle of {base.name} holds boxes for {' and '.join(ports)}; "
            f"it is one lift, for {ports[0]}"
        )
    return units
