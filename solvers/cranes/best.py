"""`best`: find a good sweep, then anneal any order of work from there."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from solvers.cranes.anneal import Annealer, Heat
from solvers.cranes.bounds import in_whole_units, split_bound, whole_bound
from solvers.cranes.manners import manners_of, manners_price
from solvers.cranes.one_way import OneWay, sweeps_one_way
from solvers.cranes.problem import Piece, SplitProblem, makespan
from solvers.cranes.sweep import sweeps
from solvers.search import Search


class Cooling(NamedTuple):
    """Temperatures are in steps: the mean time of a cycle, or of a task that cannot be shared."""

    runs: tuple[tuple[float, int], ...]  # taken in turn: the first temperature, and the rounds to cool in
    cold: float
    patience: int  # runs without gain before the search ends

    def temperatures(self, run: int) -> list[float]:
        hot, rounds = self.runs[run % len(self.runs)]
        return np.geomspace(hot, self.cold, rounds + 1).tolist()


SHARED = Cooling(((0.1, 3), (0.5, 6), (1.5, 10), (4, 14)), cold=0.02, patience=16)
WHOLE = Cooling(((0.05, 2), (0.5, 4), (0.15, 3), (2, 6)), cold=0.005, patience=60)
ONE_WAY = Cooling(((0.1, 5), (0.04, 5), (0.1, 10), (0.04, 10), (0.2, 20)), cold=0.005, patience=60)
# A round takes 10 to 20 ms.
MOST_TRIALS_PER_ROUND = 8000
PAIRS_PER_ROUND = 12_000_000
ONE_WAY_TRIALS_PER_ROUND = 20_000
SHAKING_TRIALS, COOLING_TRIALS = 20, 500
TOUCH_UP_TRIALS = 6000
MANY_TASKS = 45  # the fewer there are, the likelier that a crane gains by turning round


def share_sections(problem: SplitProblem, search: Search) -> list[Piece]:
    """For a call, where a crane may leave a section after any cycle."""
    bound = split_bound(problem)
    return _anneal(problem, sweeps(problem, bound), bound, SHARED, 2, problem.travel / 4, search)


def split_whole_tasks(problem: SplitProblem, search: Search) -> list[Piece]:
    """For a benchmark problem, in which each task goes to one crane."""
    if not problem.tasks:
        return []
    bound = whole_bound(problem)
    starts = _sweep_one_way(problem, bound, search) if sweeps_one_way(problem) else sweeps(problem, bound)
    return _anneal(problem, starts, bound, WHOLE, 0.1, 0, search)


def variants(
    problem: SplitProblem, current: Callable[[], list[Piece]], rounds: Iterable[int], random: np.random.Generator
) -> Iterator[list[Piece]]:
    """Other good splits of a call: a sweep each way, and then the current one shaken and cooled again."""
    step, manners = _mean_step(problem), manners_of(problem)
    yield from sweeps(problem, split_bound(problem))
    for _ in rounds:
        chain, hot = Annealer(problem.tables, manners, current()), step * 10 ** random.uniform(0, 2)
        chain.run(Heat(hot, hot, 2 * step, 0), SHAKING_TRIALS, int(random.integers(2**31)))
        chain.forget_best()
        chain.run(
            Heat(step / 2, step * SHARED.cold, 2 * step, problem.travel / 4),
            COOLING_TRIALS,
            int(random.integers(2**31)),
        )
        yield chain.pieces


def touched_up(problem: SplitProblem, pieces: list[Piece], seed: int) -> list[Piece]:
    """A split of a call after a short, cool search nearby: for when its sections' times have changed a little."""
    step = _mean_step(problem)
    chain = Annealer(problem.tables, manners_of(problem), pieces)
    chain.run(Heat(step / 4, step * SHARED.cold, 2 * step, problem.travel / 4), TOUCH_UP_TRIALS, seed)
    return chain.pieces


def _mean_step(problem: SplitProblem) -> float:
    tables = problem.tables
    return float(tables.elapsed[:, tables.offset + tables.steps].mean(axis=0).sum() / tables.steps.sum()) or 1.0


def _sweep_one_way(problem: SplitProblem, bound: float, search: Search) -> list[list[Piece]]:
    """The best schedule in each direction, the quicker first."""
    step = _mean_step(problem)
    gain = max(1.0 if in_whole_units(problem) else 0.0, step / 500)
    chains = [OneWay(problem, direction) for direction in (1, -1)]
    for chain in chains:
        chain.run(step, step, gain, 0, 0)
    runs = idle = 0
    temperatures: list[float] = []
    for _ in search.rounds("Sweeping one way", min(0.9, (len(problem.tasks) / MANY_TASKS) ** 2)):
        best = min(chain.makespan for chain in chains)
        search.record(best)
        if best <= bound + 1e-6 or idle > ONE_WAY.patience:
            break
        if len(temperatures) < 2:
            # After a run each, a direction that is well behind gets only every sixth.
            close = runs < 2 or runs % 6 == 5 or abs(chains[0].makespan - chains[1].makespan) < step / 6
            chain = chains[runs % 2] if runs < 2 else sorted(chains, key=lambda c: c.makespan)[runs % 2 * close]
            temperatures = ONE_WAY.temperatures(runs // 2)
            runs, idle = runs + 1, idle + 1
        chain.run(
            temperatures.pop(0) * step, temperatures[0] * step, gain, ONE_WAY_TRIALS_PER_ROUND, search.draw_seed()
        )
        idle = 0 if chain.makespan < best else idle
    return sorted((chain.pieces for chain in chains), key=makespan)


def _anneal(
    problem: SplitProblem,
    starts: Sequence[list[Piece]],
    bound: float,
    cooling: Cooling,
    softness: float,
    visit_cost: float,
    search: Search,
) -> list[Piece]:
    """Each run starts afresh, from one of `starts` or from the best so far."""
    step, manners = _mean_step(problem), manners_of(problem)
    trials = min(MOST_TRIALS_PER_ROUND, 1 + PAIRS_PER_ROUND // len(problem.tasks) ** 2)

    def heat(start: float, end: float) -> Heat:
        return Heat(start * step, end * step, softness * step, visit_cost)

    chain = Annealer(problem.tables, manners, starts[0])
    chain.run(heat(cooling.cold, cooling.cold), 0, 0)
    best, best_score = chain.pieces, chain.score
    search.record(makespan(best))
    runs = idle = 0
    temperatures: list[float] = []
    for _ in search.rounds("Splitting the work over the cranes"):
        if len(temperatures) < 2:
            # A plan that meets its bound may still have crane moves to spare.
            is_best = makespan(best) + manners_price(problem.tables, manners, best) <= bound + 1e-6
            if idle >= cooling.patience or ((runs or not visit_cost) and is_best):
                break
            chain = Annealer(problem.tables, manners, [best, *starts][runs % 3])
            temperatures = cooling.temperatures(runs // 3)
            runs, idle = runs + 1, idle + 1
        chain.run(heat(temperatures.pop(0), temperatures[0]), trials, search.draw_seed())
        if chain.score < best_score - 1e-6:
            idle = 0 if chain.score < best_score - visit_cost else idle
            best, best_score = chain.pieces, chain.score
        search.record(makespan(best))
    return best
