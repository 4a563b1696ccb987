"""`kutay solve`: every problem in the file is read before the first is solved, so a bad one wastes no time."""

import argparse
import json
import time
from collections.abc import Callable
from typing import Any, NamedTuple

from kutay.cli.inputs import assignments, read_file, search_limits
from kutay.formats.text import read_json_lines
from solvers.errors import InputError, choice, within
from solvers.search import Search


class Solver(NamedTuple):
    read: Callable[[Any], Any]
    answer: Callable[[Any, Search], dict[str, Any]]


def run(args: argparse.Namespace) -> None:
    limits = search_limits(args)
    Search(**limits)  # refuses bad limits before the file is read
    solver = {"split": _split, "bay": _bay}[args.kind](args.method, assignments(args.set))
    for name, problem in read_file(args.file, lambda data: _problems(data, solver)):
        search, started = Search(**limits), time.perf_counter()
        answer = solver.answer(problem, search)
        seconds = round(time.perf_counter() - started, 6)
        print(json.dumps({"name": name, "method": args.method, "seconds": seconds, **answer}), flush=True)


def _problems(data: bytes, solver: Solver) -> list[tuple[Any, Any]]:
    problems = []
    for line, value in read_json_lines(data):
        with within(f"line {line}"):
            problem = solver.read(value)
        problems.append((value.get("name"), problem))
    return problems


def _split(method: str, parameters: dict[str, Any]) -> Solver:
    from solvers.cranes.instance import answer_to_json, problem_from_json
    from solvers.cranes.methods import SPLIT_METHODS, solve_split
    from solvers.cranes.published import Tuning
    from solvers.planning.warm_up import warm_up_split

    choice(method, "--method", SPLIT_METHODS)
    with within("--set"):
        tuning = Tuning.from_json(parameters)
    warm_up_split([method])
    return Solver(
        problem_from_json, lambda problem, search: answer_to_json(problem, solve_split(problem, method, search, tuning))
    )


def _bay(method: str, parameters: dict[str, Any]) -> Solver:
    from solvers.sequencing.bay import best_order, cycles_of, hatches_from_json
    from solvers.sequencing.zhang_kim import zhang_kim_order

    methods = {"best": best_order, "zhang-kim": zhang_kim_order}
    choice(method, "--method", tuple(methods))
    _no_parameters(parameters)

    def answer(hatches: Any, _: Search) -> dict[str, Any]:
        sequence = cycles_of(methods[method](hatches))
        return {"cycles": len(sequence), "sequence": sequence}

    return Solver(hatches_from_json, answer)


def _no_parameters(parameters: dict[str, Any]) -> None:
    if parameters:
        raise InputError(f"--set: this kind of problem has no parameter {next(iter(parameters))}")
