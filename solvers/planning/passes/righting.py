"""Keeping the ship upright: each section is sequenced again against what the other cranes are doing meanwhile."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from solvers.cranes.best import touched_up, variants
from solvers.cranes.bounds import split_bound
from solvers.cranes.classical import classical
from solvers.cranes.problem import makespan
from solvers.cranes.sweep import sweeps
from solvers.engine.search import Search
from solvers.planning.heel_timeline import HeelLimit, HeelTimeline
from solvers.planning.score import Score
from solvers.planning.scoring import Incumbent
from solvers.planning.solution import Solution
from solvers.sequencing.best import BestSequence
from solvers.sequencing.candidate import Candidate, Room
from solvers.sequencing.patterns import try_patterns
from solvers.sequencing.section import SectionWork
from solvers.sequencing.sequence import LiftSequence, evaluate
from solvers.sequencing.timing import Pace

STAGE = "Keeping the ship upright"
MOST_UNTIMED_TURNS = 8
TURNS_PER_PATTERNS = 3
FIRST_PRICE_S = 30.0  # in the first turn, for one lift that ends a whole limit too far over
PRICE_GROWTH, MOST_PRICE_S = 2.5, 1e5
HEEL_WORTH = (0.005, 0.02, 0.05, 0.1)  # by turn: the share of the makespan that a whole limit too much is worth
TURNS_PER_SHAKE = 4  # without gain; then other crane splits are tried
SHAKES = 30
MISSED = 1.03  # of the makespan: a crane had to leave for another ship before its work was done
PATIENCE, PATIENCE_WHEN_UPRIGHT = 60, 12  # turns without gain


class _Trial(NamedTuple):
    """Where the search stands. It may heel more than the best so far."""

    solution: Solution
    score: Score


class Righting:
    """One search for an upright ship. `may_split` lets it change the cranes' work too.

    `candidates` are the sections' searches so far. Any other section keeps its sequence unless it heels the ship, and
    one that a planner has overruled keeps it even then.
    """

    def __init__(
        self, limit: HeelLimit, pace: Pace, candidates: dict[SectionWork, Candidate], may_split: bool, search: Search
    ) -> None:
        self._limit = limit
        self._pace = pace
        self._candidates = candidates
        self._may_split = may_split
        self._search = search
        self._price_s = FIRST_PRICE_S
        self._turns = 0
        self._idle_turns = 0
        self._bold_turn = 0  # the last in which heel counted for least

    def run(self, best: Incumbent, goes_on: bool = False) -> None:
        """Propose solutions that heel less. One that is upright is left, unless the search `goes_on` to shorten it."""
        search = self._search
        self._best = best
        self._current = _Trial(best.solution, best.score)
        self._unrighted_s = best.score.price_s
        if not best.score.heel_excess and not goes_on:
            return
        # A plan that heels the ship is of little use, so the first turns are taken even when the time is up.
        search.stage = STAGE
        while best.score.heel_excess and self._turns < MOST_UNTIMED_TURNS and self._idle_turns < 2:
            search.interrupted()  # so that a run can still be cancelled
            self._turn(is_timed=False)
            search.spent_s = search.elapsed_s
        for _ in search.rounds(STAGE, growth=0):
            if self._finished:
                break
            self._turn(is_timed=True)

    @property
    def _finished(self) -> bool:
        if self._best.score.heel_excess:
            return self._idle_turns >= PATIENCE
        return not self._may_split or self._idle_turns >= PATIENCE_WHEN_UPRIGHT

    def _turn(self, is_timed: bool) -> None:
        before = self._best.score
        is_stuck = self._current.score.heel_excess and self._idle_turns % TURNS_PER_SHAKE == TURNS_PER_SHAKE - 1
        if self._may_split and is_stuck:
            self._current = self._shaken(self._current)
        has_lost_time = not self._current.score.heel_excess and self._current.score.price_s > self._unrighted_s
        if has_lost_time and self._idle_turns and self._turns >= self._bold_turn + len(HEEL_WORTH):
            self._bold_turn = self._turns
        self._current = self._sequenced_again(self._current, is_timed)
        found, best = self._current.score, self._best.score
        if found.heel_excess:
            self._price_s = min(MOST_PRICE_S, self._price_s * PRICE_GROWTH)
        else:
            self._price_s /= math.sqrt(PRICE_GROWTH)
        self._turns += 1
        self._idle_turns += 1
        is_quicker = not best.heel_excess and best.price_s < 0.9995 * before.price_s
        if is_quicker or best.heel_excess < 0.9 * before.heel_excess:
            self._idle_turns = 0

    def _sequenced_again(self, current: _Trial, is_timed: bool) -> _Trial:
        sequenced, pieces = current.solution.sequenced, current.solution.pieces
        search = self._search
        sequences = list(sequenced.sequences)
        timeline = HeelTimeline(current.solution, self._limit)
        s_per_t_m = self._price_s / max(self._limit.limit_t_m, 1)
        heels = current.score.heel_excess > 0
        with_patterns = heels and self._turns % TURNS_PER_PATTERNS == 0

        def search_again(task: int, seed: int) -> LiftSequence | None:
            """A better sequence for the section, if one is found."""
            candidate = self._candidate_for(sequences[task].work)
            candidate.give_room(Room(timeline.room_t_m(task), s_per_t_m))
            if with_patterns:
                try_patterns(candidate)
            if heels:
                candidate.try_steering()
            trials = candidate.trials_per_round * (1 if with_patterns else 2)
            candidate.improve(candidate.freedom, trials, seed)
            is_better = candidate.cost_s < sequences[task].price_s(self._pace, candidate.layout) - 1e-6
            return candidate.sequence() if is_better else None

        free = [
            task for task in search.random.permutation(len(sequences)).tolist() if not sequences[task].work.overrule
        ]
        for batch in timeline.apart_in_time(free):
            if is_timed and search.overdue:
                break
            wanted = timeline.heeling_tasks() if heels else [t for t in batch if sequences[t].work in self._candidates]
            tasks = [task for task in batch if task in wanted]
            for task, found in zip(tasks, search.side_by_side(search_again, tasks), strict=True):
                if found:
                    sequences[task] = found
                    timeline.put(task, found.moments_t_m("heel_arm_m"), evaluate(found, self._pace).seconds_by_lift)
        changed = sequenced.with_sequences(sequences)
        options = [changed.in_order_of(sequenced.shares_of(pieces))]
        if self._may_split:
            options.append(touched_up(changed.problem, options[0], search.draw_seed()))
        if self._may_split and sequenced.quayside.settings.aways and makespan(options[-1]) > MISSED * makespan(pieces):
            options += sweeps(changed.problem, split_bound(changed.problem))
        return self._best_of([Solution(changed, option) for option in options])

    def _candidate_for(self, work: SectionWork) -> Candidate:
        if work not in self._candidates:
            self._candidates[work] = BestSequence(work, self._pace)
        return self._candidates[work]

    def _shaken(self, current: _Trial) -> _Trial:
        """Where finished sections leave the ship heeling, only another order of the sections helps."""
        sequenced, pieces = current.solution.sequenced, current.solution.pieces
        problem = sequenced.problem
        others = [*variants(problem, lambda: pieces, range(SHAKES), self._search.random)]
        if not (sequenced.quayside.pins or sequenced.quayside.first):
            others.append(problem.from_indivisible(classical(problem.indivisible())))
        return self._best_of([current.solution, *(Solution(sequenced, other) for other in others)])

    def _best_of(self, solutions: Sequence[Solution]) -> _Trial:
        """Here a little heel is worth some time, since the next turn may mend it. The first turns mend the most."""
        worth = HEEL_WORTH[min(self._turns - self._bold_turn, len(HEEL_WORTH) - 1)]
        trials = [_Trial(solution, self._best.scoring(solution)) for solution in solutions]
        for trial in trials:
            self._best.propose(trial.solution)
        workable = [trial for trial in trials if math.isfinite(trial.score.finish_s)] or [self._current]
        return min(workable, key=lambda trial: trial.score.price_s * (1 + worth * trial.score.heel_excess))
