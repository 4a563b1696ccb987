"""Between sequences and the crane split: sections become tasks, and pieces become moves."""

from collections.abc import Sequence

import numpy as np

from solvers.cranes.problem import Gantry, Link, Piece, SplitProblem, Task
from solvers.plan import Move
from solvers.sequencing.sequence import Settled
from solvers.sequencing.tables import DISCHARGE, LOAD
from solvers.sequencing.timing import pace_of
from solvers.settings import Settings


class Sequenced:
    """A sequence for every section with work. Each is a task of `problem`, whose steps are its cycles."""

    def __init__(self, sequences: Sequence[Settled], settings: Settings) -> None:
        self.sequences = sequences
        paces = [pace_of(settings, crane) for crane in settings.cranes]
        self._seconds = []
        for sequence in sequences:
            by_pace = {pace: sequence.seconds(pace) for pace in set(paces)}
            self._seconds.append(np.array([by_pace[pace] for pace in paces]))
        tasks = [
            Task(sequence.work.section.position, np.add.reduceat(seconds, sequence.cycle_starts[:-1], axis=1))
            for sequence, seconds in zip(sequences, self._seconds, strict=True)
        ]
        cranes = [Gantry(c.ready_s, c.start_position, c.first_position, c.last_position) for c in settings.cranes]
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
