"""Keeping the ship upright: each section is sequenced again against what the other cranes are doing meanwhile."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from solvers.cranes.best import touched_up, variants
from solvers.cranes.manners import manners_of, manners_price
from solvers.cranes.problem import makespan
from solvers.planning.assemble import Solution
from solvers.planning.heel import HeelCurve
from solvers.search import Search
from solvers.sequencing.candidate import Candidate, full_freedom
from solvers.sequencing.improve import Freedom
from solvers.sequencing.patterns import try_patterns
from solvers.sequencing.sequence import evaluate
from solvers.sequencing.timing import Pace

PARTS = 64  # of a section's time, each with its own room
AIM = 0.9  # of the limit: the rest is left for the times to shift
KEPT = 0.985  # a solution counts as within the limit up to this share of it
FIRST_PRICE_S = 30.0  # for one lift that ends a whole limit too far over
PRICE_GROWTH, MOST_PRICE_S = 1.7, 1e5
CLIMBS_PER_TURN = 2
TURNS_PER_SHAKE = 8  # without gain; then other crane splits are tried
SHAKES = 30
PATIENCE, PATIENCE_WHEN_UPRIGHT = 60, 12  # turns without gain


class HeelLimit(NamedTuple):
    limit_t_m: float
    past: HeelCurve  # of the moves that have been made


class HeelTimeline:
    """What each lift of each section adds to the ship's heel, and when it ends."""

    def __init__(self, solution: Solution, limit: HeelLimit) -> None:
        self._limit = limit
        self._times_s = solution.sequenced.lift_times_s(solution.pieces)
        self._ends_s = [times_s[1] for times_s in self._times_s]
        self._changes_t_m = [sequence.moments_t_m("heel_arm_m") for sequence in solution.sequenced.sequences]
        self._merge()

    def _merge(self) -> None:
        past = self._limit.past
        ends_s = np.concatenate([past.times_s, *self._ends_s])
        changes_t_m = np.concatenate([np.diff(past.moments_t_m, prepend=0), *self._changes_t_m])
        tasks = np.repeat(np.arange(-1, len(self._ends_s)), [len(past.times_s), *map(len, self._ends_s)])
        order = np.argsort(ends_s, kind="stable")
        self._tasks, self._changes_in_order = tasks[order], changes_t_m[order]
        self._curve = HeelCurve(ends_s[order], np.cumsum(self._changes_in_order))

    def _over_t_m(self, share: float) -> np.ndarray:
        """After each lift that is still to be made: how far the ship heels beyond that share of the limit."""
        least_t_m, most_t_m = self._curve.window_t_m(share * self._limit.limit_t_m)
        moments_t_m = self._curve.moments_t_m
        return np.maximum(0, np.maximum(least_t_m - moments_t_m, moments_t_m - most_t_m)) * (self._tasks >= 0)

    @property
    def excess_t_m(self) -> float:
        return float(self._over_t_m(KEPT).max(initial=0))

    def heeling_tasks(self) -> list[int]:
        """The sections in work, or left half done, while the ship heels too far."""
        times_s = self._curve.times_s[self._over_t_m((AIM + KEPT) / 2) > 0]
        return [task for task, own in enumerate(self._ends_s) if ((own[0] <= times_s) & (times_s <= own[-1])).any()]

    def room_t_m(self, task: int) -> np.ndarray:
        """[part, (least, most)]: what the section may have added in each part of its time, given all the others."""
        others_t_m = np.append(0, np.cumsum(self._changes_in_order * (self._tasks != task)))
        edges = np.searchsorted(self._curve.times_s, self._clock_s(task, np.linspace(0, 1, PARTS + 1)), side="right")
        least_t_m, most_t_m = self._curve.window_t_m(AIM * self._limit.limit_t_m)
        within = others_t_m[: edges[-1] + 1]
        lowest_t_m = np.minimum(np.minimum.reduceat(within, edges[:-1]), within[edges[1:]])
        highest_t_m = np.maximum(np.maximum.reduceat(within, edges[:-1]), within[edges[1:]])
        return np.column_stack([least_t_m - lowest_t_m, most_t_m - highest_t_m])

    def put(self, task: int, changes_t_m: np.ndarray, seconds: np.ndarray) -> None:
        """Give a section other lifts, in the hours that it has."""
        self._ends_s[task] = self._clock_s(task, np.cumsum(seconds) / seconds.sum())
        self._changes_t_m[task] = changes_t_m
        self._merge()

    def _clock_s(self, task: int, fractions: np.ndarray) -> np.ndarray:
        """When a section has had these fractions of its working time."""
        starts_s, ends_s = self._times_s[task]
        worked_s = np.append(0, np.cumsum(ends_s - starts_s))
        return np.interp(fractions * worked_s[-1], worked_s, np.append(starts_s[0], ends_s))


class _Scored(NamedTuple):
    excess_t_m: float
    price_s: float  # the makespan, with the price of the split's manners
    solution: Solution

    @property
    def rank(self) -> tuple[float, float]:
        return self.excess_t_m, self.price_s


class Righting:
    """`candidate_for` gives a task's search, or None if its sequence must stay. `may_split` lets cranes change."""

    def __init__(
        self, limit: HeelLimit, pace: Pace, candidate_for: Callable[[int], Candidate | None], may_split: bool
    ) -> None:
        self._limit = limit
        self._pace = pace
        self._candidate_for = candidate_for
        self._may_split = may_split
        self._searches: dict[int, tuple[Candidate, Freedom] | None] = {}

    def run(self, solution: Solution, search: Search) -> Solution:
        """The solution that passes the limit least, and of those the quickest."""
        best = current = self._scored(solution)
        if best.excess_t_m == 0:
            return solution
        price_s, idle = FIRST_PRICE_S, 0
        for turn in search.rounds("Keeping the ship upright", growth=0):
            if self._may_split and current.excess_t_m and idle % TURNS_PER_SHAKE == TURNS_PER_SHAKE - 1:
                current = self._shaken(current, search)
            current = self._turn(current, price_s, turn % 3 == 1, search)
            price_s = min(MOST_PRICE_S, price_s * PRICE_GROWTH) if current.excess_t_m else price_s / PRICE_GROWTH**0.5
            idle += 1
            if current.rank < best.rank:
                gained = current.excess_t_m < 0.95 * best.excess_t_m or current.price_s < 0.9995 * best.price_s
                best, idle = current, 0 if gained else idle
            upright = best.excess_t_m == 0
            if idle >= (PATIENCE_WHEN_UPRIGHT if upright else PATIENCE) or (upright and not self._may_split):
                break
        return best.solution

    def _turn(self, current: _Scored, price_s: float, with_patterns: bool, search: Search) -> _Scored:
        sequenced, pieces = current.solution
        timeline, sequences = HeelTimeline(current.solution, self._limit), list(sequenced.sequences)
        s_per_t_m = price_s / max(self._limit.limit_t_m, 1)
        for task in search.random.permutation(len(sequences)).tolist():
            wanted = current.excess_t_m == 0 or task in timeline.heeling_tasks()
            if search.overdue or not wanted or not (found := self._search_of(task)):
                continue
            candidate, freedom = found
            candidate.give_room(timeline.room_t_m(task), s_per_t_m)
            if with_patterns and current.excess_t_m:
                try_patterns(candidate)
            candidate.improve(freedom, CLIMBS_PER_TURN * candidate.trials_per_round, search.draw_seed())
            if candidate.cost_s < sequences[task].price_s(self._pace, candidate.layout) - 1e-6:
                sequences[task] = sequence = candidate.sequence()
                timeline.put(task, sequence.moments_t_m("heel_arm_m"), evaluate(sequence, self._pace).seconds)
        changed = sequenced.with_sequences(sequences)
        options = [changed.in_order_of(sequenced.shares_of(pieces))]
        if self._may_split:
            options.append(touched_up(changed.problem, options[0], search.draw_seed()))
        return self._best_of([Solution(changed, option) for option in options])

    def _shaken(self, current: _Scored, search: Search) -> _Scored:
        """Where finished sections leave the ship heeling, only another order of the sections helps."""
        sequenced, pieces = current.solution
        others = variants(sequenced.problem, lambda: pieces, range(SHAKES), search.random)
        return self._best_of([current.solution, *(Solution(sequenced, other) for other in others)])

    def _best_of(self, solutions: Sequence[Solution]) -> _Scored:
        """Here a little heel is worth some time, since the next turn may mend it."""
        scored = [self._scored(solution) for solution in solutions]
        return min(scored, key=lambda each: each.price_s * (1 + 0.1 * each.excess_t_m / max(self._limit.limit_t_m, 1)))

    def _scored(self, solution: Solution) -> _Scored:
        problem = solution.sequenced.problem
        price_s = makespan(solution.pieces) + manners_price(problem.tables, manners_of(problem), solution.pieces)
        return _Scored(HeelTimeline(solution, self._limit).excess_t_m, price_s, solution)

    def _search_of(self, task: int) -> tuple[Candidate, Freedom] | None:
        if task not in self._searches:
            candidate = self._candidate_for(task)
            self._searches[task] = (candidate, full_freedom(candidate.work)) if candidate else None
        return self._searches[task]
