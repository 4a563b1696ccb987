"""A crane split as JSON, where tasks and cranes count from 1."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from solvers.cranes.bounds import whole_bound
from solvers.cranes.problem import Gantry, Link, Piece, SplitProblem, Task, makespan
from solvers.errors import InputError, listed, member, number, whole, within

MOST = {"tasks": 1000, "cranes": 100, "precedence": 50_000}
MOST_BAY = 100_000


def problem_from_json(data: Any) -> SplitProblem:
    """As `kutay solve split` reads it. Raises InputError."""
    items = {key: listed(data, key) if key != "precedence" or key in data else [] for key in MOST}
    for key, most in MOST.items():
        if len(items[key]) > most:
            raise InputError(f'"{key}" lists {len(items[key]):,}; the limit is {most:,}')
    cranes = []
    tasks = []
    links = []
    for index, item in enumerate(items["cranes"], 1):
        with within(f"crane {index}"):
            start = member(item, "start_bay")
            start = None if start is None else whole(start, "start_bay", -MOST_BAY, MOST_BAY)
            cranes.append(Gantry(number(item.get("ready", 0), "ready"), start))
    for index, item in enumerate(items["tasks"], 1):
        with within(f"task {index}"):
            bay = whole(member(item, "bay"), "bay", 0, MOST_BAY)
            time = number(member(item, "time"), "time")
            tasks.append(Task(bay, np.full((len(cranes), 1), float(time))))
    for index, pair in enumerate(items["precedence"], 1):
        with within(f"precedence {index}"):
            if not isinstance(pair, list) or len(pair) != 2:
                raise InputError("expected [before, after]")
            before, after = (whole(task, "a task", 1, len(tasks)) - 1 for task in pair)
            links.append(Link(before, 0, after, 0))
    travel = number(member(data, "travel"), "travel")
    safety_bays = member(data, "safety_bays")
    return SplitProblem(tasks, cranes, travel, whole(safety_bays, "safety_bays", 0, 1000), links)


def answer_to_json(problem: SplitProblem, pieces: Sequence[Piece]) -> dict[str, Any]:
    by_task = sorted(pieces, key=lambda piece: piece.task)
    return {
        "makespan": _plain(makespan(pieces)),
        "lower_bound": _plain(whole_bound(problem)),
        "schedule": [{"crane": piece.crane + 1, "start": _plain(piece.start)} for piece in by_task],
    }


def _plain(time: float) -> float:
    return int(time) if float(time).is_integer() else round(time, 9)
