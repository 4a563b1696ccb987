"""Plain CP-SAT models: rivals in the benchmarks, and oracles in the tests."""

from collections.abc import Sequence
from itertools import combinations, product
from typing import Any

from ortools.sat.python import cp_model

from solvers.sequencing.bay import Hatch


def _solve(model: cp_model.CpModel, seconds: float) -> tuple[int | None, bool]:
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = 1
    status = solver.solve(model)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return round(solver.objective_value) if found else None, status == cp_model.OPTIMAL


def split_by_cp_sat(data: dict[str, Any], seconds: float = 10) -> tuple[int | None, bool]:
    """The model of Bierwirth and Meisel (2009). Returns the makespan, if any, and whether it is proven."""
    tasks = data["tasks"]
    cranes = data["cranes"]
    travel = data["travel"]
    bays = [task["bay"] for task in tasks] + [crane["start_bay"] for crane in cranes]
    widest = max(bays) - min(bays) + (data["safety_bays"] + 1) * len(cranes)
    horizon = sum(task["time"] + widest * travel for task in tasks) + max(crane["ready"] for crane in cranes)
    model = cp_model.CpModel()
    makespan = model.new_int_var(0, horizon, "")
    starts = [model.new_int_var(0, horizon, "") for _ in tasks]
    ends = [start + task["time"] for start, task in zip(starts, tasks, strict=True)]
    works = [[model.new_bool_var("") for _ in cranes] for _ in tasks]
    for i, task in enumerate(tasks):
        model.add_exactly_one(works[i])
        model.add(makespan >= ends[i])
        for v, crane in enumerate(cranes):
            arrives = crane["ready"] + abs(task["bay"] - crane["start_bay"]) * travel
            model.add(starts[i] >= arrives).only_enforce_if(works[i][v])
    for v in range(len(cranes)):
        model.add(makespan >= sum(task["time"] * works[i][v] for i, task in enumerate(tasks)))
    for before, after in data["precedence"]:
        model.add(starts[after - 1] >= ends[before - 1])
    for i, j in combinations(range(len(tasks)), 2):
        first = model.new_bool_var("")
        for v, w in product(range(len(cranes)), repeat=2):
            gap = tasks[i]["bay"] - tasks[j]["bay"] + (data["safety_bays"] + 1) * (w - v)
            gap = abs(gap) if v == w else gap if v < w else -gap
            if v == w or gap > 0:
                model.add(starts[j] >= ends[i] + gap * travel).only_enforce_if(works[i][v], works[j][w], first)
                model.add(starts[i] >= ends[j] + gap * travel).only_enforce_if(works[i][v], works[j][w], ~first)
    model.minimize(makespan)
    return _solve(model, seconds)


def bay_by_cp_sat(hatches: Sequence[Hatch], seconds: float = 10) -> int | None:
    """The fewest cycles, or None if that is not proven in time."""
    jobs = [job for hatch in hatches for job in (*hatch.deck, *hatch.hold)]
    horizon = sum(job.unload + job.load for job in jobs)
    model = cp_model.CpModel()
    cycles = model.new_int_var(0, horizon, "")

    def interval(size: int) -> list[cp_model.IntervalVar]:
        return [model.new_fixed_size_interval_var(model.new_int_var(0, horizon, ""), size, "")] if size else []

    def in_order(first: list[cp_model.IntervalVar], then: list[cp_model.IntervalVar]) -> None:
        for one, other in product(first, then):
            model.add(one.end_expr() <= other.start_expr())

    unloads, loads = [], []
    for hatch in hatches:
        stacks = [[(interval(job.unload), interval(job.load)) for job in level] for level in hatch]
        for unload, load in (*stacks[0], *stacks[1]):
            in_order(unload, load)
            unloads, loads = unloads + unload, loads + load
        for (deck_unload, deck_load), (hold_unload, hold_load) in product(*stacks):
            in_order(deck_unload, hold_unload + hold_load)
            in_order(hold_unload + hold_load, deck_load)
    for machine in (unloads, loads):
        model.add_no_overlap(machine)
        for item in machine:
            model.add(cycles >= item.end_expr())
    model.minimize(cycles)
    fewest, proven = _solve(model, seconds)
    return fewest if proven else None


def broken_split_rule(data: dict[str, Any], answer: dict[str, Any]) -> str | None:
    """Replays an answer of `kutay solve split`, with none of the solvers' code."""
    rows = [
        (item["crane"], task["bay"], item["start"], item["start"] + task["time"])
        for task, item in zip(data["tasks"], answer["schedule"], strict=True)
    ]
    for task, (crane, bay, start, _) in enumerate(rows, 1):
        own = data["cranes"][crane - 1]
        if start + 1e-6 < own["ready"] + abs(bay - own["start_bay"]) * data["travel"]:
            return f"task {task} starts before its crane can be there"
    for before, after in data["precedence"]:
        if rows[after - 1][2] + 1e-6 < rows[before - 1][3]:
            return f"task {after} starts before task {before} ends"
    for (v, p, start, end), (w, q, other_start, other_end) in combinations(sorted(rows), 2):
        gap = p - q + (data["safety_bays"] + 1) * (w - v)
        if (v == w or gap > 0) and max(start - other_end, other_start - end) + 1e-6 < abs(gap) * data["travel"]:
            return f"crane {v} at bay {p} and crane {w} at bay {q} are in each other's way"
    if abs(max((end for *_, end in rows), default=0) - answer["makespan"]) > 1e-6:
        return "the makespan is not the last end"
    return "the bound is above the makespan" if answer["lower_bound"] > answer["makespan"] + 1e-6 else None
