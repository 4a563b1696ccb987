"""`best` for one section: start from the exact stack order, then improve it under the timing in use."""

import math

from solvers.sequencing.candidate import Candidate, Room
from solvers.sequencing.patterns import try_patterns
from solvers.sequencing.section import SectionWork
from solvers.sequencing.starts import stack_orders, try_out_and_back
from solvers.sequencing.timing import Pace

PATIENCE_PER_GROUP = 60  # trials without gain before a section is left alone
# Where work goes by tier, the search anneals instead.
HOT_S, COLD_S = 20.0, 1.5
TRIALS_PER_GROUP = 1200
URGENT_TIDINESS = 0.3


class BestSequence(Candidate):
    """Call `search` round after round, until it is `finished` or the time is up."""

    def __init__(self, work: SectionWork, pace: Pace, bound_s: float = 0, room: Room | None = None) -> None:
        super().__init__(work, pace, stack_orders(work))
        if room:
            self.give_room(room)
        if work.layout.by_tier:
            try_patterns(self)
        elif pace.kinematic:
            try_out_and_back(self)
        self.effort = 1.0  # the trials of a round, against the usual
        self._bound_s = bound_s
        self._size = work.group_count + len(work.movable_restows)
        self._trials = self._idle_trials = 0
        self._most_trials = TRIALS_PER_GROUP * self._size

    @property
    def finished(self) -> bool:
        if self.cost_s <= self._bound_s + 1e-6:
            return True
        if self.layout.by_tier:
            return self._trials >= self._most_trials
        return self._idle_trials >= PATIENCE_PER_GROUP * self._size

    def make_urgent(self, times: float) -> None:
        """For a section that decides the finish: so many times the effort, and time counts for more than tidiness."""
        self.effort *= times
        self._most_trials = round(self._most_trials * times)
        if self.layout.by_tier:
            self.layout = self.layout._replace(tidiness=URGENT_TIDINESS)
            self.cost_s = self.cost_of(self.choices)
            try_patterns(self)

    def search(self, seed: int, fraction: float = 1) -> None:
        """One round. `fraction` is how much of the time for all rounds will then be spent."""
        trials = math.ceil(self.effort * self.trials_per_round)
        self._trials += trials
        cooled = min(1, max(fraction, self._trials / max(1, self._most_trials)))
        heat_s = HOT_S * (COLD_S / HOT_S) ** cooled if self.layout.by_tier else 0
        gain_s = self.improve(self.freedom, trials, seed, heat_s)
        self._idle_trials = 0 if gain_s > 0.5 else self._idle_trials + trials
