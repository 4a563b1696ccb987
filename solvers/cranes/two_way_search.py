"""The search for a schedule that is shorter than the one-way ones, because some cranes turn round."""

from collections.abc import Iterator, Sequence
from itertools import count, pairwise

from solvers.cranes.cooling import Cooling, mean_step
from solvers.cranes.one_way import OneWay
from solvers.cranes.one_way_search import least_gain
from solvers.cranes.problem import Piece, SplitProblem, makespan
from solvers.cranes.two_way import TwoWay
from solvers.engine.search import Search

FRESH = Cooling(((0.3, 7), (0.25, 5), (0.35, 12)), cold=0.03, patience=300)
AGAIN = Cooling(((0.1, 2),), cold=0.02, patience=3)
NEARLY = 0.1  # steps: a run that ends so near the best is warmed again
PATIENCE_PER_PAIR = 0.06  # of tasks: a small problem is soon searched
SHARE = 0.95  # of the time that is left
TRIALS_PER_TASK, MOST_TRIALS = 500, 25_000  # in a round, which then takes 10 to 20 ms


def best_two_way(problem: SplitProblem, one_way: dict[int, list[Piece]], bound: float, search: Search) -> list[Piece]:
    """`one_way` has the best schedule in each direction. One of those is returned if nothing shorter is found."""
    best = min(one_way.values(), key=makespan)
    step, gain = mean_step(problem), least_gain(problem)
    trials = min(MOST_TRIALS, TRIALS_PER_TASK * len(problem.tasks))
    chains = [TwoWay(OneWay(problem, direction)) for direction in one_way]
    patience = min(FRESH.patience, len(chains) + PATIENCE_PER_PAIR * len(problem.tasks) ** 2)
    idle_runs = 0

    def temperatures(chain: TwoWay) -> Iterator[tuple[float, float]]:
        """Of one round after the other. Each run begins from a one-way schedule, as its first sweep or its second."""
        nonlocal idle_runs
        for run in count():
            direction = sorted(one_way, key=lambda way: makespan(one_way[way]))[run % 3 == 1]
            chain.begin_from(one_way[direction], direction)
            idle_runs += 1
            yield from _rounds(FRESH.temperatures(run // 2), step)
            for _ in range(AGAIN.patience):
                if chain.makespan <= makespan(best) + NEARLY * step:
                    yield from _rounds(AGAIN.temperatures(0), step)

    def cool(item: tuple[TwoWay, tuple[float, float]], seed: int) -> None:
        chain, (start, end) = item
        chain.run(start, end, makespan(best) - gain, trials, seed)

    coolings = list(map(temperatures, chains))
    for _ in search.rounds("Sweeping out and back", SHARE):
        if makespan(best) <= bound + 1e-6 or idle_runs > patience:
            break
        search.side_by_side(cool, list(zip(chains, map(next, coolings), strict=True)))
        for chain in chains:
            if chain.makespan < makespan(best) - 1e-9:
                best, idle_runs = chain.pieces, 0
                search.record(chain.makespan)
    return best


def _rounds(steps: Sequence[float], step: float) -> Iterator[tuple[float, float]]:
    return ((step * start, step * end) for start, end in pairwise(steps))
