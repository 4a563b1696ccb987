"""QCDC-DR-GA on a whole call: each section is one of the paper's rows, and the yard stands as it is.

The sections are taken in the order in which the cranes reach them. Each digs in the yard that those before it left.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.compiled import inner, kernel
from solvers.search import Search
from solvers.sequencing.candidate import Candidate, both_ways, ranked, stack_ranks
from solvers.sequencing.improve import cost_s
from solvers.sequencing.section import SectionWork
from solvers.sequencing.tables import LOAD, NONE, Choices, Layout, Scratch
from solvers.sequencing.timing import Pace
from solvers.yard.estimate import Stock, estimate, set_due, stock_of
from solvers.yard.genetic import Breeding, Evolution
from solvers.yard_list import Yard


class Digging(NamedTuple):
    box: np.ndarray  # by operation: its number in the yard, or NONE
    bays: np.ndarray  # that the section draws on
    rank: float  # of the section
    rehandle_s: float


def evolve_sections(
    works: Sequence[SectionWork], yard: Yard | None, pace: Pace, breeding: Breeding, search: Search, share: float
) -> list[Candidate]:
    stock, number = stock_of(yard or Yard({}, {}, {}, ()))
    sections, left = [], sum(len(work.names) for work in works)
    with search.portion(share):
        for rank, work in enumerate(works):
            box = np.array([number.get(name, NONE) for name in work.names], np.int64)
            bays = np.unique(stock.bay_of[box[box != NONE]])
            digging = Digging(box, bays, float(rank), float(work.settings.rehandle_s))
            sections.append(_evolve(work, pace, digging, stock, breeding, search, len(work.names) / max(left, 1)))
            left -= len(work.names)
    return sections


def _evolve(
    work: SectionWork, pace: Pace, digging: Digging, stock: Stock, breeding: Breeding, search: Search, share: float
) -> Candidate:
    choices = ranked(work, work.stacks, work.stacks, habit=0)

    def costs(orders: np.ndarray, _: np.ndarray) -> np.ndarray:
        ranks = stack_ranks(work, orders)
        ranks = np.ascontiguousarray(both_ways(work, ranks, ranks))
        return _costs_s(work.layout, pace, choices, work.scratch, ranks, digging, stock)

    evolution = Evolution(
        np.arange(len(work.stacks)), np.zeros((0, 0), np.int16), (True, False), costs, breeding, search.random
    )
    evolution.run(search, f"QCDC-DR-GA, bay {work.section.label}", share, record=False)
    order = [work.stacks[index] for index in evolution.order]
    section = Candidate(work, pace, [ranked(work, order, order, habit=0)])
    _rehandles(section.sequence().lifts, digging, stock)
    return section


@kernel
def _costs_s(
    layout: Layout, pace: Pace, choices: Choices, scratch: Scratch, ranks: np.ndarray, digging: Digging, stock: Stock
) -> np.ndarray:
    costs_s = np.zeros(len(ranks))
    for row in range(len(ranks)):
        costs_s[row] = cost_s(layout, pace, Choices(ranks[row], choices.habit, choices.style), scratch)
        costs_s[row] += digging.rehandle_s * _rehandles(scratch.lifts[: scratch.state[0]["lifts"]], digging, stock)
    return costs_s


@inner
def _rehandles(lifts: np.ndarray, digging: Digging, stock: Stock) -> float:
    """By the nearest-lowest rule. The exports of later sections are not yet due, and so stay."""
    for index in range(len(lifts)):
        for operation in (lifts[index]["target"], lifts[index]["twin"]):
            if lifts[index]["kind"] == LOAD and operation != NONE and digging.box[operation] != NONE:
                set_due(stock, digging.box[operation], digging.rank + index / len(lifts))
    count = 0.0
    for bay in digging.bays:
        count += estimate(stock, bay, True)
    return count
