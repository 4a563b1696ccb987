"""The search for the best one-way schedule: annealing and the exact search side by side."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from solvers.cranes.bounds import in_whole_units
from solvers.cranes.cooling import Cooling, mean_step
from solvers.cranes.exact import ExactOneWay, has_like_cranes
from solvers.cranes.one_way import OneWay
from solvers.cranes.problem import Piece, SplitProblem
from solvers.engine.search import Search

ONE_WAY = Cooling(((0.1, 5), (0.04, 5), (0.1, 10), (0.04, 10), (0.2, 20)), cold=0.005, patience=60)
SHARE = 0.3  # of the time; the rest is for schedules in which a crane turns round
# Either takes 5 to 10 ms.
TRIALS_PER_ROUND = 20_000
STEPS_PER_ROUND = 1_500_000


class OneWayResult(NamedTuple):
    by_direction: dict[int, list[Piece]]  # the best schedule
    is_proven: bool  # no one-way schedule is shorter


class _Annealing:
    """Runs in one direction after the other."""

    def __init__(self, problem: SplitProblem, gain: float) -> None:
        self.chains = [OneWay(problem, direction) for direction in (1, -1)]
        self.idle_runs = 0
        self._step = mean_step(problem)
        self._gain = gain
        self._runs = 0
        self._temperatures: list[float] = []
        for chain in self.chains:
            chain.run(self._step, self._step, gain, 0, 0)

    def run(self, seed: int) -> None:
        best = min(chain.makespan for chain in self.chains)
        if len(self._temperatures) < 2:
            self._chain = self._next_chain()
            self._temperatures = [self._step * each for each in ONE_WAY.temperatures(self._runs // 2)]
            self._runs += 1
            self.idle_runs += 1
        self._chain.run(self._temperatures.pop(0), self._temperatures[0], self._gain, TRIALS_PER_ROUND, seed)
        if self._chain.makespan < best:
            self.idle_runs = 0

    def _next_chain(self) -> OneWay:
        """After a run each, a direction that is well behind gets only every sixth."""
        if self._runs < 2:
            return self.chains[self._runs]
        ahead, behind = sorted(self.chains, key=lambda chain: chain.makespan)
        is_close = behind.makespan - ahead.makespan < self._step / 6
        return behind if self._runs % (2 if is_close else 6) == (1 if is_close else 5) else ahead


def least_gain(problem: SplitProblem) -> float:
    """Where times are not whole numbers, a gain of a 500th of a task is ignored."""
    return 1.0 if in_whole_units(problem) else mean_step(problem) / 500


def best_one_way(problem: SplitProblem, bound: float, search: Search) -> OneWayResult:
    """For tasks that cannot be shared."""
    gain = least_gain(problem)
    annealing = _Annealing(problem, gain)
    exact = [ExactOneWay(OneWay(problem, each.direction), gain) for each in annealing.chains if has_like_cranes(each)]
    every = [*annealing.chains, *(each.one_way for each in exact)]

    def shortest() -> float:
        return min(each.makespan for each in every)

    def is_finished() -> bool:
        return shortest() <= bound + 1e-6 or (bool(exact) and all(each.is_finished for each in exact))

    def branch(best: float, _seed: int) -> None:
        if unfinished := [each for each in exact if not each.is_finished]:
            narrowest = min(each.overlap for each in unfinished)
            due = [each for each in unfinished if each.overlap == narrowest]
            for each in due:
                each.run(best, STEPS_PER_ROUND // len(due))

    for _ in search.rounds("Sweeping one way", SHARE):
        search.record(shortest())
        if is_finished() or annealing.idle_runs > ONE_WAY.patience:
            break
        both: list[Callable[[int], None]] = [partial(branch, shortest()), annealing.run]
        search.side_by_side(lambda work, seed: work(seed), both)
    by_direction = {
        way: min((each for each in every if each.direction == way), key=_makespan_of).pieces for way in (1, -1)
    }
    return OneWayResult(by_direction, shortest() <= bound + 1e-6 or (in_whole_units(problem) and is_finished()))


def _makespan_of(one_way: OneWay) -> float:
    return one_way.makespan
