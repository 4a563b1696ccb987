"""Between sequences and the crane split: sections become tasks, and pieces become moves."""

from collections.abc import Collection, Sequence
from typing import Generic, Protocol, TypeVar

import numpy as np

from solvers.cranes.problem import Gantry, Link, Piece, SplitProblem, Task
from solvers.plan import Move
from solvers.sequencing.sequence import Step
from solvers.sequencing.tables import DISCHARGE, LOAD
from solvers.sequencing.timing import Pace, pace_of
from solvers.settings import Settings


class SectionSequence(Protocol):
    position: int
    cycle_starts: np.ndarray

    def seconds(self, pace: Pace) -> np.ndarray: ...

    def crossings(self, kind: int) -> dict[str, int]: ...

    def steps(self) -> list[Step]: ...


S = TypeVar("S", bound=SectionSequence)


def gantries_of(settings: Settings, given: Sequence[Gantry] | None = None) -> list[Gantry]:
    """With their outages. One that has begun when the crane is ready just makes it ready later."""
    gantries = []
    usual = [Gantry(c.ready_s, c.start_position, c.first_position, c.last_position) for c in settings.cranes]
    for number, gantry in enumerate(given or usual, 1):
        for outage in (outage for outage in settings.outages if outage.crane == number):
            if outage.from_s <= gantry.ready:
                gantry = gantry._replace(ready=max(gantry.ready, outage.to_s))
            else:
                gantry = gantry._replace(off=(*gantry.off, (outage.from_s, outage.to_s)))
        gantries.append(gantry)
    return gantries


class Sequenced(Generic[S]):
    """A sequence for every section with work. Each is a task of `problem`, whose steps are its cycles."""

    def __init__(
        self,
        sequences: Sequence[S],
        settings: Settings,
        gantries: Sequence[Gantry] | None = None,
        pins: Collection[tuple[int, int]] = (),
        first: Collection[int] = (),
    ) -> None:
        self.sequences = sequences
        paces = [pace_of(settings, crane) for crane in settings.cranes]
        self._seconds = []
        for sequence in sequences:
            by_pace = {pace: sequence.seconds(pace) for pace in set(paces)}
            self._seconds.append(np.array([by_pace[pace] for pace in paces]))
        tasks = [
            Task(
                sequence.position,
                np.add.reduceat(seconds, sequence.cycle_starts[:-1], axis=1),
                only=frozenset(crane - 1 for position, crane in pins if position == sequence.position),
                urgent=sequence.position in first,
            )
            for sequence, seconds in zip(sequences, self._seconds, strict=True)
        ]
        cranes = gantries_of(settings, gantries)
        self.problem = SplitProblem(tasks, cranes, settings.travel_s, settings.safety_bays, self._links(settings))

    def _links(self, settings: Settings) -> list[Link]:
        landed = {
            name: (task, cycle)
            for task, sequence in enumerate(self.sequences)
            for name, cycle in sequence.crossings(DISCHARGE).items()
        }
        links = []
        for task, sequence in enumerate(self.sequences):
            awaited: dict[int, int] = {}
            for name, cycle in sequence.crossings(LOAD).items():
                source, source_cycle = landed[name]
                if source_cycle > awaited.get(source, -1):  # else an earlier load has waited long enough for both
                    awaited[source] = source_cycle
                    links.append(Link(source, source_cycle, task, cycle, settings.transfer_s))
        return links

    def starts_s(self, pieces: Sequence[Piece]) -> list[np.ndarray]:
        """For each section, when each of its steps starts."""
        starts_s = [np.zeros(seconds.shape[1]) for seconds in self._seconds]
        for piece in pieces:
            first, end, clock_s = self._clock_s(piece)
            starts_s[piece.task][first:end] = clock_s[:-1]
        return starts_s

    def moves(self, pieces: Sequence[Piece]) -> tuple[Move, ...]:
        steps = [sequence.steps() for sequence in self.sequences]
        moves = []
        for piece in pieces:
            first, end, clock_s = self._clock_s(piece)
            times_s = [int(time) if time.is_integer() else time for time in clock_s.round(1).tolist()]
            moves += [
                Move(piece.crane + 1, start_s, end_s, *step)
                for step, start_s, end_s in zip(steps[piece.task][first:end], times_s, times_s[1:], strict=False)
            ]
        return tuple(sorted(moves, key=lambda move: (move.start_s, move.crane)))

    def _clock_s(self, piece: Piece) -> tuple[int, int, np.ndarray]:
        """A piece's first and end step, and the times between which they run."""
        first, end = self.sequences[piece.task].cycle_starts[[piece.first_step, piece.end_step]]
        return first, end, piece.start + np.append(0, np.cumsum(self._seconds[piece.task][piece.crane, first:end]))
