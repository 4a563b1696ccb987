"""Times for work that a planner has given to the cranes, each in an order of its own."""

from collections.abc import Sequence

import numpy as np

from solvers.cranes.problem import Piece, SplitProblem
from solvers.cranes.schedule import schedule


class StuckError(Exception):
    """A crane can never do a task: it awaits another that comes later or, with none named, is out of reach."""

    def __init__(self, crane: int, task: int, awaited: int | None = None) -> None:
        super().__init__(crane, task, awaited)
        self.crane = crane
        self.task = task
        self.awaited = awaited


def work_in_order(
    problem: SplitProblem, work: Sequence[tuple[int, int]], order: Sequence[Sequence[int]]
) -> dict[int, Piece]:
    """`work` lists (task, steps); `order` gives each crane its indexes into that. The first crane ready goes first."""
    left = [list(own) for own in order]
    done = [0] * len(problem.tasks)
    rows: list[tuple[int, int, int]] = []
    taken = []
    while any(left):
        options, stuck = [], []
        for crane, (task, steps) in ((crane, work[own[0]]) for crane, own in enumerate(left) if own):
            if np.isinf(problem.tables.earliest[crane, task]):
                raise StuckError(crane, task)
            waits = (link for link in problem.links if link.after == task and link.after_step < done[task] + steps)
            if unmet := [link.before for link in waits if done[link.before] <= link.before_step]:
                stuck.append(StuckError(crane, task, unmet[0]))
            else:
                options.append((schedule(problem.tables, [*rows, (task, crane, steps)])[-1].start, task, crane, steps))
        if not options:
            raise stuck[0]
        _, task, crane, steps = min(options)
        rows.append((task, crane, steps))
        taken.append(left[crane].pop(0))
        done[task] += steps
    return dict(zip(taken, schedule(problem.tables, rows), strict=True))
