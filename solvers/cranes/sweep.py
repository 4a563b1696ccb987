"""A one-way sweep: lay the work out from one end of the ship, and give each crane the next equal share.

Two cranes are then always a whole share apart, so they stay clear of each other as long as a share is
longer than the work in any neighbouring positions.
"""

from bisect import bisect_left
from collections.abc import Sequence

import numpy as np

from solvers.cranes.problem import Piece, SplitProblem, Tables, makespan
from solvers.cranes.relays import relays
from solvers.cranes.schedule import schedule

Row = tuple[int, int, int]  # task, crane, steps
SHARES_TRIED = (1, 1.004, 1.015, 1.05)


def sweeps(problem: SplitProblem, least: float) -> list[list[Piece]]:
    """The best sweep in each direction, the quicker first. No share is shorter than `least`.

    Where cranes come and go, relays take their place if they are quicker.
    """
    tables = problem.tables
    rank = {task: place for place, (task, _, _) in enumerate(problem.segments)}
    longest = _longest(tables)
    found = []
    for direction in (1, -1):
        tasks = sorted(rank, key=lambda task: (direction * tables.position[task], rank[task]))
        sweep = _Sweep(tables, tasks, range(len(problem.cranes))[::direction])
        low = 0.0
        high = longest
        while high - low > 1e-4 * high + 1e-9:
            middle = (low + high) / 2
            low, high = (middle, high) if sweep.shared_out(middle) is None else (low, middle)
        shares = [max(high, least) * factor for factor in SHARES_TRIED] + [longest]
        options = [rows for share in shares if (rows := sweep.shared_out(share))]
        # Pins can rule out every sweep.
        options = options or [
            [(task, int(tables.earliest[:, task].argmin()), int(tables.steps[task])) for task in tasks]
        ]
        found.append(min((timed_in_order(tables, rows) for rows in options), key=makespan))
    if any(crane.aways for crane in problem.cranes):
        found += relays(problem)
    return sorted(found, key=makespan)[:2]


def timed_in_order(tables: Tables, rows: list[Row]) -> list[Piece]:
    """Times for rows in this order, but for urgent work, which goes first, and work that must wait for other work."""
    return schedule(tables, _defer_waits(tables, _urgent_first(tables, rows)))


def _longest(tables: Tables) -> float:
    work = tables.elapsed[:, tables.offset + tables.steps].max(axis=0).sum()
    work += tables.stops[np.isfinite(tables.stops)].max(initial=0)
    return float(
        tables.earliest[np.isfinite(tables.earliest)].max() + work + np.ptp(tables.position) * tables.travel + 1
    )


class _Sweep:
    """The work laid out in one direction. It holds plain numbers, as it is shared out many times."""

    def __init__(self, tables: Tables, tasks: Sequence[int], cranes: Sequence[int]) -> None:
        self._tables = tables
        self._tasks = tasks
        self._cranes = cranes
        self._steps = tables.steps.tolist()
        self._offsets = tables.offset.tolist()
        self._positions = tables.position.tolist()
        self._earliest = tables.earliest.tolist()

    def shared_out(self, share: float) -> list[Row] | None:
        """Rows in order of time, or None if work is left over. Of a shared task, the next crane takes the start."""
        tables, tasks = self._tables, self._tasks
        timed: list[tuple[float, int, Row]] = []
        index = 0
        left = self._steps[tasks[0]]
        for crane in self._cranes:
            stops = tables.stops[crane, tasks[min(index, len(tasks) - 1)]]
            # Its stops come off its share.
            clock = lost = float(np.diff(np.minimum(stops, share)).sum()) if stops.size else 0.0
            elapsed = tables.elapsed[crane].data
            here = None
            while index < len(tasks):
                task = tasks[index]
                moving = 0 if here is None else abs(self._positions[task] - here) * tables.travel
                clock = max(clock + moving, self._earliest[crane][task] + lost)
                start = self._offsets[task]
                end = start + left
                first = bisect_left(elapsed, elapsed[end] - (share - clock) - 1e-9, start, end + 1)
                if first >= end:
                    break
                timed.append((clock - lost, len(timed), (task, crane, end - first)))
                clock = clock + elapsed[end] - elapsed[first]
                here = self._positions[task]
                left = first - start
                if left:
                    break
                index += 1
                left = self._steps[tasks[index]] if index < len(tasks) else 0
        return [row for *_, row in sorted(timed)] if index == len(tasks) else None


def _urgent_first(tables: Tables, rows: list[Row]) -> list[Row]:
    owed = tables.urgent_steps.tolist()
    front = []
    back = []
    for task, crane, steps in rows:
        urgent = min(owed[task], steps)
        owed[task] -= urgent
        front += [(task, crane, urgent)] if urgent else []
        back += [(task, crane, steps - urgent)] if steps > urgent else []
    return front + back


def _defer_waits(tables: Tables, rows: list[Row]) -> list[Row]:
    """Leave what waits for another task to a pass in the other direction."""
    if not len(tables.links):
        return rows
    done = [0] * len(tables.steps)
    links = tables.links.tolist()
    ordered = []
    while rows:
        deferred = []
        for task, crane, steps in rows:
            waits = links[tables.first_link[task] : tables.first_link[task + 1]]
            until = min([done[task] + steps, *(step for before, at, _, step in waits if done[before] <= at)])
            if until > done[task]:
                ordered.append((task, crane, until - done[task]))
            if until < done[task] + steps:
                deferred.append((task, crane, done[task] + steps - until))
            done[task] = until
        rows = deferred[::-1]
    return ordered
