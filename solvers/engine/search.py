"""When a search stops, and what it tells of itself while it runs."""

import math
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from solvers.engine.stopwatch import STOPWATCH
from solvers.errors import number, whole
from solvers.model.plan import Sample

MOST_SECONDS = 86_400
MOST_SAMPLES = 1500
MOST_THREADS = 64
MOST_USUAL_THREADS = 8  # more gain little, as a ship has only some twenty sections

Item = TypeVar("Item")
Result = TypeVar("Result")


def available_cores() -> int:
    """Those that this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass
class Search:
    """One search. Its clock starts when it is made.

    Methods work in rounds of a fixed size, so a search limited by `iterations` alone repeats exactly, on any
    number of `threads`.
    """

    seconds: float | None = 5
    seed: int = 0
    iterations: int | None = None  # rounds in each stage of the method
    # Called between rounds; True ends the search with the best so far.
    watch: Callable[["Search"], bool] | None = None
    threads: int | None = None  # None: one for each core
    stage: str = field(default="", init=False)
    history: list[Sample] = field(default_factory=list, init=False)
    is_best_one_way: bool = field(default=False, init=False)  # of a crane split: no one-way schedule is shorter
    met_bound: bool = field(default=False, init=False)  # a published crane split ended at the bound for whole bays
    stopped: bool = field(default=False, init=False)
    spent_s: float = field(default=0, init=False)  # by the end of the last round
    fraction: float = field(default=0, init=False)  # of the present stage, at the end of this round

    def __post_init__(self) -> None:
        if self.seconds is not None or self.iterations is None:
            number(self.seconds, "seconds", 0, MOST_SECONDS)
        if self.iterations is not None:
            whole(self.iterations, "iterations")
        if self.threads is None:
            self.threads = min(available_cores(), MOST_USUAL_THREADS)
        whole(self.threads, "threads", 1, MOST_THREADS)
        self.random = np.random.default_rng(whole(self.seed, "seed", 0, 2**32))
        self._started = STOPWATCH.now_s()
        self._until_s = self._end_s = math.inf if self.seconds is None else self.seconds

    @property
    def elapsed_s(self) -> float:
        return STOPWATCH.now_s() - self._started

    @property
    def overdue(self) -> bool:
        """Whether the present stage is out of time. For rounds that are long."""
        return self.elapsed_s > self._until_s

    @property
    def best(self) -> float | None:
        return min((sample.best for sample in self.history), default=None)

    def rounds(self, stage: str, share: float = 1, growth: float = 1) -> Iterator[int]:
        """Count rounds until `share` of the time now left is spent. Each takes `growth` times as long as the last."""
        self.stage = stage
        self.spent_s = begun_s = now_s = self.elapsed_s
        self._until_s = until_s = now_s + share * (self._end_s - now_s)
        done, round_s = 0, 0.0
        while done != self.iterations and now_s + growth * round_s < until_s and not self.interrupted():
            done += 1
            self.fraction = max(done / (self.iterations or math.inf), (now_s + round_s - begun_s) / (until_s - begun_s))
            yield done - 1
            round_s = self.elapsed_s - now_s
            self.spent_s = now_s = now_s + round_s

    def side_by_side(self, work: Callable[[Item, int], Result], items: Sequence[Item]) -> list[Result]:
        """Calls `work` with each item and a seed of its own, on the search's threads.

        The calls must change nothing that they share. Only compiled loops gain, as they let go of the interpreter.
        """
        seeds = [self.draw_seed() for _ in items]
        threads = min(self.threads or 1, len(items))
        if threads <= 1:
            return list(map(work, items, seeds))
        with ThreadPoolExecutor(threads) as pool:
            return list(pool.map(work, items, seeds))

    @contextmanager
    def portion(self, share: float, at_most_s: float = math.inf) -> Iterator[None]:
        """Inside, the search has only this share of the time now left."""
        end_s, now_s = self._end_s, self.elapsed_s
        self._end_s = now_s + min(share * (end_s - now_s), math.inf if self.seconds is None else at_most_s)
        try:
            yield
        finally:
            self._end_s = end_s

    def aside(self, share: float) -> "Search":
        """A search with a curve of its own, for this share of the time now left."""
        left_s = None if self.seconds is None else max(0, share * (self._end_s - self.elapsed_s))
        return Search(left_s, self.draw_seed(), self.iterations, lambda _: self.interrupted(), self.threads)

    @contextmanager
    def paused(self) -> Iterator[None]:
        """What is done inside is no search, and does not count against the time."""
        paused_at = STOPWATCH.now_s()
        try:
            yield
        finally:
            self._started += STOPWATCH.now_s() - paused_at

    def interrupted(self) -> bool:
        self.stopped = self.stopped or bool(self.watch and self.watch(self))
        return self.stopped

    def draw_seed(self) -> int:
        """A seed for a compiled loop, which has a generator of its own."""
        return int(self.random.integers(2**31))

    def record(self, best: float, mean: float | None = None, replication: int = 1) -> None:
        mean = None if mean is None else round(float(mean), 1)
        self.history.append(Sample(round(self.elapsed_s, 3), round(float(best), 1), mean, replication))
        if len(self.history) > MOST_SAMPLES:
            # Thin the curve, but keep both ends of every replication.
            old = self.history
            self.history = [
                sample
                for index, sample in enumerate(old)
                if index % 2 == 0 or index == len(old) - 1 or old[index - 1].replication != old[index + 1].replication
            ]
