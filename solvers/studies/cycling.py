"""Single and double truck cycling, on SimPy. Each truck is a process, and each crane a queue in order of arrival."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from dataclasses import dataclass
from itertools import repeat
from typing import Any

import numpy as np
import simpy

from solvers.errors import InputError, choice, member
from solvers.studies.fleet.values import PRICES, STRATEGIES, TASK_TIMES, Value, hourly_price, minutes, read_values

COUNTS = {
    "import_loads": Value("Import loads, of 2 TEU", 8000, 0, 200_000, True),
    "export_loads": Value("Export loads, of 2 TEU", 8000, 0, 200_000, True),
    "lead_loads": Value("Discharged before double cycling", 1200, 0, 200_000, True),
    "trucks": Value("Trucks", 5, 1, 500, True),
    "replications": Value("Replications", 5, 1, 100, True),
    "seed": Value("Seed", 0, 0, 2**32, True),
}
# What each crane does before a truck, with it, and after it.
ROLES = {
    "quay_discharge": ("q1 q2 q3", "q4", ""),
    "yard_stacking": ("", "y1", "y2 y3 y4"),
    "yard_picking": ("y5 y6 y7", "y8", ""),
    "quay_loading": ("", "q5", "q6 q7 q8"),
}
DRAWN_AT_A_TIME = 4096
Process = Generator[simpy.Event, None, None]


@dataclass(frozen=True)
class Cycling:
    """One problem of `kutay simulate`."""

    values: dict[str, float]
    strategy: str
    random_times: bool

    @classmethod
    def from_json(cls, data: Any) -> Cycling:
        values = read_values(data, COUNTS | PRICES | TASK_TIMES, ("strategy", "times"))
        if not values["import_loads"] + values["export_loads"]:
            raise InputError("import_loads and export_loads are both 0, so there is nothing to simulate")
        for role in ("quay_discharge", "quay_loading"):
            if not minutes(values, tasks := " ".join(ROLES[role])):
                raise InputError(f"{tasks.split()[0]}_min and the other tasks of its cycle take no time")
        strategy = choice(member(data, "strategy"), "strategy", STRATEGIES)
        return cls(values, strategy, choice(data.get("times", "random"), "times", ("mean", "random")) == "random")

    def draws(self, tasks: str, random: np.random.Generator) -> Iterator[float]:
        """The minutes that these tasks take together, time after time. A negative draw counts as zero."""
        if not self.random_times or not tasks:
            yield from repeat(minutes(self.values, tasks))
        means, spreads = ([self.values[f"{task}_{part}"] for task in tasks.split()] for part in ("min", "sd"))
        while True:
            yield from random.normal(means, spreads, (DRAWN_AT_A_TIME, len(means))).clip(0).sum(axis=1).tolist()


class _Crane:
    def __init__(self, times: list[Iterator[float]]) -> None:
        self._prepare, self._hand_over, self._finish = times
        self.free_at = self.busy = self.waiting = self.queueing = 0.0
        self.served = 0

    def serve(self, now: float) -> float:
        """A truck joins the queue. Returns how long it stays."""
        prepare = next(self._prepare)
        hand_over = next(self._hand_over)
        finish = next(self._finish)
        ready_at = self.free_at + prepare
        start = max(now, ready_at)
        self.busy += prepare + hand_over + finish
        self.waiting += (start - ready_at) * (self.served > 0)
        self.queueing += start - now
        self.free_at, self.served = start + hand_over + finish, self.served + 1
        return start + hand_over - now


class _Terminal:
    def __init__(self, problem: Cycling, random: np.random.Generator) -> None:
        self.env = simpy.Environment()
        self._single = problem.strategy == "single"
        values = problem.values
        self.cranes = {role: _Crane([problem.draws(tasks, random) for tasks in steps]) for role, steps in ROLES.items()}
        self._trips = {name: problem.draws(name, random) for name in ("s1", "s2", "s3", "s4", "s5", "s6")}
        self._imports = values["import_loads"]
        exports = values["export_loads"]
        both = 0 if self._single else max(0, min(self._imports, exports) - values["lead_loads"])
        self._jobs = {
            "s1 quay_discharge s2 yard_stacking": self._imports - both,
            "yard_picking s3 quay_loading s5 quay_discharge s2 yard_stacking s6": both,
            "yard_picking s3 quay_loading s4": exports - both,
        }
        self._discharged = self.env.event()
        self._picking = False
        self.trucks_busy = 0.0
        if not self._imports:
            self._discharged.succeed()

    def truck(self) -> Process:
        discharging, *later = self._jobs
        yield from self._work(discharging)
        if self._single:
            yield self._discharged
            yield self.env.timeout(max(0, self.cranes["yard_stacking"].free_at - self.env.now))
        if not self._picking:
            self._picking, self.cranes["yard_picking"].free_at = True, self.env.now
        for route in later:
            yield from self._work(route)

    def _work(self, route: str) -> Process:
        env = self.env
        stacking = self.cranes["yard_stacking"]
        stops = [self.cranes.get(stop) or self._trips[stop] for stop in route.split()]
        while self._jobs[route] > 0:
            self._jobs[route] -= 1
            for stop in stops:
                taken = stop.serve(env.now) if isinstance(stop, _Crane) else next(stop)
                self.trucks_busy += taken
                yield env.timeout(taken)
        if stacking.served == self._imports and not self._discharged.triggered:
            self._discharged.succeed()


def replicate(problem: Cycling, replication: int) -> dict[str, float]:
    """The figures of one run. Its random times go by the problem's seed and the replication's number."""
    values = problem.values
    terminal = _Terminal(problem, np.random.default_rng([int(values["seed"]), replication]))
    for _ in range(int(values["trucks"])):
        terminal.env.process(terminal.truck())
    terminal.env.run()
    total = max(terminal.cranes[role].free_at for role in ("yard_stacking", "quay_loading")) or 1e-9
    pairs = 1 if problem.strategy == "single" else 2
    teu = 2 * (values["import_loads"] + values["export_loads"])
    cost = total / 60 * hourly_price(values, pairs, pairs, values["trucks"])
    figures = {"hours": total / 60, "teu_per_hour": teu * 60 / total, "cost": cost, "cost_per_teu": cost / teu}
    for role, crane in terminal.cranes.items():
        figures |= {f"{role}_utilisation": crane.busy / total, f"{role}_waiting_hours": crane.waiting / 60}
    queueing = sum(crane.queueing for crane in terminal.cranes.values()) / values["trucks"]
    driving = terminal.trucks_busy / values["trucks"] - queueing
    return figures | {"truck_utilisation": driving / total, "truck_waiting_hours": queueing / 60}


def simulate(problem: Cycling, between: Any = lambda: None) -> dict[str, Any]:
    """Means over the replications, and in `plus_minus` the half-width of their 95 % confidence intervals."""
    from scipy.special import stdtrit  # slow to import

    runs = []
    for replication in range(int(problem.values["replications"]) if problem.random_times else 1):
        between()
        runs.append(replicate(problem, replication))
    table = np.array([list(run.values()) for run in runs])
    margins = stdtrit(len(runs) - 1, 0.975) * table.std(axis=0, ddof=1) / len(runs) ** 0.5 if len(runs) > 1 else None
    plus_minus = None if margins is None else dict(zip(runs[0], margins.tolist(), strict=True))
    return {
        **dict(zip(runs[0], table.mean(axis=0).tolist(), strict=True)),
        "replications": len(runs),
        "plus_minus": plus_minus,
    }
