"""The classical split of Eldemir and Taner (2025): whole bays, worked inward from the ends of the ship."""

import numpy as np

from solvers.cranes.lists import nearest_in_reach, work_lists
from solvers.cranes.problem import Piece, SplitProblem


def classical(problem: SplitProblem) -> list[Piece]:
    """The tasks must be indivisible."""
    tables = problem.tables
    count = len(problem.cranes)
    positions, bay_of = np.unique(tables.position, return_inverse=True)
    work = np.array([np.bincount(bay_of, times) for times in tables.elapsed[:, tables.offset + 1]])
    tasks = np.arange(len(bay_of))
    cranes = nearest_in_reach(tables)[_stretches(work, positions, problem)[bay_of], tasks]
    inward = np.where(cranes < count / 2, tables.position, -tables.position)
    return work_lists(tables, np.lexsort((tasks, inward)), cranes, busiest_first=True)


def _stretches(work: np.ndarray, positions: np.ndarray, problem: SplitProblem) -> np.ndarray:
    """The crane of each bay, so that the longest stretch is as short as can be and the others are even."""
    bays = len(positions)
    # By bays given out so far: the longest stretch, the sum of squares, and the crane of each bay.
    best: dict[int, tuple[float, float, list[int]]] = {0: (0.0, 0.0, [])}
    for crane, gantry in enumerate(problem.cranes):
        before = np.append(0, np.cumsum(work[crane])).tolist()
        extended = dict(best)
        for first, (longest, squares, cranes) in best.items():
            for end in range(first + 1, bays + 1):
                travel = float(positions[end - 1] - positions[first]) * problem.travel
                time = gantry.ready + before[end] - before[first] + travel
                option = max(longest, time), squares + time**2
                if end not in extended or option < extended[end][:2]:
                    extended[end] = (*option, cranes + [crane] * (end - first))
        best = extended
    return np.array(best[bays][2])
