"""What the bounds of both timings count: dual cycles, twins, and restows that return to their cells."""

from collections import defaultdict
from functools import reduce
from operator import and_

import numpy as np

from solvers.sequencing.stacks import Job, count_cycles, hatch_chain, interleave
from solvers.sequencing.tables import NONE, OFF, ON


def rides_along(operations: np.ndarray) -> np.ndarray:
    """Whether each is the second box of a possible twin. `operations` are all of a section's boxes."""
    return (operations["twin"] != NONE) & (operations["twin"] < np.arange(len(operations)))


def returns_to_its_cell(operations: np.ndarray) -> np.ndarray:
    """Whether each is an end of a restow that leaves from the cell that it arrived in."""
    cells = operations[["fore", "aft", "lane", "tier"]]
    return (operations["restow"] != NONE) & (cells == cells[operations["restow"]])


def most_dual_cycles(operations: np.ndarray) -> int:
    """Among these operations: the optimum of the stack model, less every precedence that it cannot express."""
    rows: dict[tuple[int, bool], list[tuple[int, int, int, int]]] = defaultdict(list)
    pairable = operations[["lane", "on_deck", "kind", "fore", "aft", "covers"]].tolist()
    for lane, on_deck, *box in pairable:
        rows[lane, on_deck].append(tuple(box))
    hatches: dict[int, tuple[list[Job], list[Job]]] = defaultdict(lambda: ([], []))
    chains = []
    for (_, on_deck), boxes in rows.items():
        for stack in _independent_stacks(boxes):
            job = Job(sum(box[0] == OFF for box in stack), sum(box[0] == ON for box in stack))
            if covers := reduce(and_, (box[3] for box in stack)):
                hatches[covers & -covers][0 if on_deck else 1].append(job)
            else:
                chains.append([job])
    for deck, hold in hatches.values():
        chains += [hatch_chain(deck, hold)] if hold else [[job] for job in deck]
    return len(pairable) - count_cycles(interleave(chains))


def _independent_stacks(boxes: list[tuple[int, int, int, int]]) -> list[list[tuple[int, int, int, int]]]:
    """A row is one job if each of its loads waits for each of its lifts; otherwise each footprint is."""
    lifts, sets = ({box[1:3] for box in boxes if box[0] == kind} for kind in (OFF, ON))
    if all(fore <= other_aft and other_fore <= aft for fore, aft in lifts for other_fore, other_aft in sets):
        return [boxes]
    return [[box for box in boxes if box[1:3] == span] for span in sorted(lifts | sets)]
