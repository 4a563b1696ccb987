"""QCDC-DR-GA on a whole call: each section is one of the paper's rows, and the yard stands as it is.

The sections are taken in the order in which the cranes reach them. Each digs in the yard that those before it left.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.compiled import inner, kernel
from solvers.search import Search
from solvers.sequencing.improve import cost_s
from solvers.sequencing.section import SectionWork
from solvers.sequencing.sequence import Settled, ranked
from solvers.sequencing.tables import LOAD, NONE, Choices, Layout, Scratch
from solvers.sequencing.timing import Pace
from solvers.yard.estimate import Stock, estimate, stock_of
from solvers.yard.genetic import Breeding, Evolution
from solvers.yard_list import Yard


class Digging(NamedTuple):
    box: np.ndarray  # by operation: its number in the yard, or NONE
    bays: np.ndarray  # that the section draws on
    rank: float  # of the section
    rehandle_s: float


def evolve_sections(
    works: Sequence[SectionWork], yard: Yard | None, pace: Pace, breeding: Breeding, search: Search, share: float
) -> list[Settled]:
    stock, number = stock_of(yard or Yard({}, {}, {}, ()))
    settled, left = [], sum(len(work.names) for work in works)
    with search.portion(share):
        for rank, work in enumerate(works):
            box = np.array([number.get(name, NONE) for name in work.names])
            bays = np.unique(stock.bay_of[box[box != NONE]])
            digging = Digging(box, bays, float(rank), float(work.settings.rehandle_s))
            settled.append(_evolve(work, pace, digging, stock, breeding, search, len(work.names) / left))
            left -= len(work.names)
    return settled


def _evolve(
    work: SectionWork, pace: Pace, digging: Digging, stock: Stock, breeding: Breeding, search: Search, share: float
) -> Settled:
    choices = ranked(work, work.stacks, work.stacks, habit=0)
    stack_of, within = choices.lift_rank.astype(np.int64), choices.lift_rank % 1

    def costs(orders: np.ndarray, _: np.ndarray) -> np.ndarray:
        ranks = np.ascontiguousarray(orders.argsort(axis=1)[:, stack_of] + within)
        return _costs_s(work.layout, pace, choices.habit, work.scratch, ranks, digging, stock)

    evolution = Evolution(
        np.arange(len(work.stacks)), np.zeros((0, 0), np.int16), (True, False), costs, breeding, search.random
    )
    evolution.run(search, f"QCDC-DR-GA, bay {work.section.label}", share, record=False)
    order = [work.stacks[index] for index in evolution.order]
    settled = Settled(work, ranked(work, order, order, habit=0))
    _rehandles(settled.step_table, digging, stock)
    return settled


@kernel
def _costs_s(
    layout: Layout, pace: Pace, habit: np.ndarray, scratch: Scratch, ranks: np.ndarray, digging: Digging, stock: Stock
) -> np.ndarray:
    costs_s = np.zeros(len(ranks))
    for row in range(len(ranks)):
        costs_s[row] = cost_s(layout, pace, Choices(ranks[row], ranks[row], habit), scratch)
        costs_s[row] += digging.rehandle_s * _rehandles(scratch.steps[: scratch.state[0]["steps"]], digging, stock)
    return costs_s


@inner
def _rehandles(steps: np.ndarray, digging: Digging, stock: Stock) -> float:
    """By the nearest-lowest rule. The exports of later sections are not yet due, and so stay."""
    for step in range(len(steps)):
        if steps[step, 0] == LOAD and digging.box[steps[step, 2]] != NONE:
            stock.due_s[digging.box[steps[step, 2]]] = digging.rank + step / len(steps)
    count = 0.0
    for bay in digging.bays:
        count += estimate(stock, bay, True)
    return count
