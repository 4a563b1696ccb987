"""The one state of a call, worked out from records that never change."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from solvers.engine.cached import cached_unlocked
from solvers.shift import problems as p
from solvers.shift.done import COVER_KINDS, Delay, Done, progress_after
from solvers.shift.problems import Problem
from solvers.ship.bayplan import Container
from solvers.ship.call import Call
from solvers.ship.cell import Cell
from solvers.ship.pairing import clashes
from solvers.ship.progress import Handled, Progress, named
from solvers.ship.stow import Lifts

DONE, PLANNED, IN_DOUBT, ROLLED = "done", "planned", "in doubt", "rolled"
LONGEST_STOP_S = 86_400  # one that nobody has ended counts for no more
_NEVER_ANSWERED = (p.IN_DOUBT, p.SHARED_CELL)  # they go when their cause does


@dataclass(frozen=True)
class Records:
    """All that has been said of a call, less what was taken back."""

    done: tuple[Done, ...] = ()  # in order of time
    stops: tuple[Delay, ...] = ()
    notes: tuple[Problem, ...] = ()  # the tally's exceptions
    answers: Mapping[str, str] = field(default_factory=dict)  # the planners' ways out, by the exception's key
    cells: Mapping[str, tuple[Cell, float]] = field(default_factory=dict)  # where a planner says a box is, and when
    rolled: frozenset[str] = frozenset()
    never_aboard: frozenset[str] = frozenset()
    strangers: Lifts = field(default_factory=dict)  # what is known of loaded boxes that the bay plans lack


class CallState:
    """What is aboard and ashore, what is done, what is in doubt, what went wrong, and which cranes are stopped."""

    def __init__(self, call: Call, records: Records) -> None:
        self.call = call
        self.records = records
        self.done = tuple(map(self._as_corrected, records.done))
        self._last = {done.name: done for done in self.done}

    def _as_corrected(self, done: Done) -> Done:
        if not done.name:
            done = done._replace(name=named(self.call, Handled("", done.kind, done.cell)).number)
        cell, said_s = self.records.cells.get(done.name, (None, -math.inf))
        return done._replace(cell=cell) if done.kind in ("load", "shift") and done.recorded_s <= said_s else done

    @cached_unlocked
    def set_aside(self) -> dict[str, Problem]:
        """By box: the tally has said why its move was not made, and no planner has answered."""
        made = {(done.kind, done.name) for done in self.done}
        return {
            note.container: note
            for note in self.records.notes
            if note.problem in (p.NOT_FOUND, p.DAMAGED, p.SKIPPED)
            and not (note.is_lifted or note.key in self.records.answers or (note.kind, note.container) in made)
            and note.container in (self.call.departure if note.kind == "load" else self.call.arrival)
        }

    @cached_unlocked
    def progress(self) -> Progress:
        missing = [name for name, note in self.set_aside.items() if note.kind == "load" and note.problem != p.SKIPPED]
        return progress_after(self.call, self.done, self.records.strangers, missing)

    @property
    def aboard(self) -> Lifts:
        """With the boxes in doubt where they must have gone."""
        return self.progress.rest.arrival

    @cached_unlocked
    def in_doubt(self) -> frozenset[str]:
        return frozenset(doubt.name for doubt in self.progress.doubts)

    @cached_unlocked
    def rolled(self) -> frozenset[str]:
        """Exports that a planner has left behind, and that no later plan or report has brought back."""
        return (
            self.records.rolled - self.call.departure.keys() - self.aboard.keys()
            if self.records.rolled
            else frozenset()
        )

    @cached_unlocked
    def never_aboard(self) -> frozenset[str]:
        """Boxes that a planner has struck from the arrival plan."""
        return self.records.never_aboard.difference(self.call.arrival)

    def status_of(self, name: str) -> str:
        """DONE, PLANNED, IN_DOUBT or ROLLED. A box that need not move is done."""
        if name in self.rolled:
            return ROLLED
        if name in self.in_doubt:
            return IN_DOUBT
        work = self.progress.rest.work
        return PLANNED if name in work.lifted or name in work.placed else DONE

    @property
    def is_finished(self) -> bool:
        work = self.progress.rest.work
        return bool(self.done) and not (work.lifted or work.placed)

    def as_reported(self) -> dict[str, Container]:
        """The ship by the reports alone. A box in doubt is where it was before, unless another has that cell."""
        doubted_loads = self.in_doubt - self.call.arrival.keys()
        boxes = {name: box for name, box in self.aboard.items() if name not in doubted_loads}
        unreported = (name for name in sorted(self.in_doubt) if name in self.call.arrival and name not in self._last)
        with_them = boxes | {name: self.call.arrival[name] for name in unreported if name not in boxes}
        no_room = clashes(with_them).keys() - boxes.keys()
        return {name: box for name, box in with_them.items() if name not in no_room}

    def box_named(self, name: str, cell: Cell) -> Container:
        """All that is known of a box that was reported in that cell."""
        sources = (self.progress.rest.departure, self.call.arrival, self.records.strangers)
        return next((boxes[name] for boxes in sources if name in boxes), Container(cell, name))._replace(cell=cell)

    @property
    def open_stop(self) -> Delay | None:
        return next((stop for stop in self.records.stops if math.isinf(stop.to_s)), None)

    def delays(self, now_s: float) -> list[Delay]:
        """A stop with no known end has lasted until now."""
        return [
            stop._replace(to_s=min(max(now_s, stop.from_s), stop.from_s + LONGEST_STOP_S))
            if math.isinf(stop.to_s)
            else stop
            for stop in self.records.stops
        ]

    def is_astray(self, name: str) -> bool:
        """Whether it has been set down where the departure plan does not have it."""
        wanted = self.call.departure.get(name)
        is_set_down = name in self.aboard and name in self._last and self._last[name].kind != "discharge"
        return is_set_down and self.aboard[name].cell != (wanted and wanted.cell)

    @cached_unlocked
    def problems(self) -> list[Problem]:
        """The open ones, each with its ways out: the tally's own first, and then what follows from the reports."""
        noted = [note._replace(ways=self._ways_out_of(note)) for note in self.records.notes]
        noted = [note for note in noted if note.ways]
        of_cells = {note.container for note in noted if note.problem in (p.OTHER_BOX, p.OTHER_CELL, p.OVERLANDED)}
        unexplained = (each for each in self._unexplained() if each.container not in of_cells)
        found = [*noted, *self._doubts(), *self._shared_cells(), *unexplained]
        return [each for each in found if each.key not in self.records.answers or each.problem in _NEVER_ANSWERED]

    def _ways_out_of(self, note: Problem) -> tuple[str, ...]:
        name = note.container
        if note.problem in (p.OTHER_BOX, p.OTHER_CELL) and note.kind != "discharge":
            return (p.LEAVE_THERE, p.TAKE_OFF, p.UNDO) if self.is_astray(name) else ()
        if note.problem == p.OVERLANDED and name in self.call.departure and name not in self.aboard:
            return p.TAKE_OFF, p.LEAVE_BEHIND, p.UNDO
        if self.set_aside.get(name) is not note:
            return () if note.problem in (p.NOT_FOUND, p.SKIPPED) else (p.NOTED,)
        if name in self.in_doubt and note.problem == p.SKIPPED:
            return ()  # the doubt asks more
        if note.kind == "load":
            return (*self._ways_with_no_load(name), p.NOTED if note.problem == p.SKIPPED else p.UNDO)
        return (p.NOT_ABOARD, p.UNDO) if note.problem == p.NOT_FOUND else (p.NOTED,)

    def _ways_with_no_load(self, name: str) -> tuple[str, ...]:
        is_export = name not in self.call.arrival
        return (p.LIKE_BOX, p.LOWER, p.LATER, p.LEAVE_BEHIND) if is_export else (p.LOWER, p.LEAVE_BEHIND)

    def _doubts(self) -> Iterator[Problem]:
        for name, kind, cell, because_of in self.progress.doubts:
            shown = self._last.get(because_of)
            note = self.set_aside.get(name)
            if note and note.problem == p.NOT_FOUND:  # it is on the list already
                continue
            not_moved = (p.LOWER, p.LEAVE_BEHIND) if kind == "load" else (p.NOT_ABOARD,)
            event = shown.event if shown else ""
            ways = (p.WAS_MOVED, *not_moved, *([p.UNDO] if event else []))
            at_s, crane = (shown.at_s, shown.crane) if shown else (None, "")
            key = f"doubt:{kind}:{name}"
            yield Problem(key, p.IN_DOUBT, name, kind, cell, at_s, crane, other=because_of, event=event, ways=ways)

    def _shared_cells(self) -> Iterator[Problem]:
        reported = (self.aboard[name] for name in self._last if name in self.aboard)
        lines = {(cell.row, cell.tier) for box in reported for cell in box.cells}  # fore and aft
        in_line = {name: box for name, box in self.aboard.items() if box.span or box.cell[1:] in lines}
        for pair in clashes(in_line).items():
            for name, other in (pair, pair[::-1]):
                if name in self._last:
                    yield self._of_report(p.SHARED_CELL, name, (p.IS_IN,))._replace(other=other)

    def _unexplained(self) -> Iterator[Problem]:
        """A real box in a projected cell is no exception."""
        explained = self.progress.rest.departure
        for name in sorted(self.progress.placed & self._last.keys()):
            fills_cell = name in explained and name not in self.call.departure
            if self.is_astray(name) and not fills_cell:
                yield self._of_report(p.ASTRAY, name, (p.LEAVE_THERE, p.TAKE_OFF))
        noted = {note.container for note in self.records.notes}
        for name, kind, _ in (each for each in self.progress.unexplained if each.number in self._last):
            if kind == "discharge" and name not in noted:
                yield self._of_report(p.OVERLANDED, name, (p.NOTED,))
            elif kind != "discharge" and name not in self.progress.placed:
                yield self._of_report(p.NO_CELL, name, (p.IS_IN, p.NOTED))

    def _of_report(self, problem: str, name: str, ways: tuple[str, ...]) -> Problem:
        done = self._last[name]
        ways = (*ways, p.UNDO) if done.event else ways
        key = f"{problem}:{done.cell}:{name}"
        return Problem(key, problem, name, done.kind, done.cell, done.at_s, done.crane, "", "", True, done.event, ways)

    @cached_unlocked
    def to_take_off(self) -> frozenset[str]:
        """The boxes astray of which a planner has said that the departure plan holds."""
        said = (each for each in (*self.records.notes, *self._unexplained()) if self.is_astray(each.container))
        return frozenset(each.container for each in said if self.records.answers.get(each.key) == p.TAKE_OFF)

    @property
    def last_report_s(self) -> float | None:
        return max((done.at_s for done in self.done if done.at_s is not None), default=None)

    def boxes_moved(self) -> list[Done]:
        return [done for done in self.done if done.kind not in COVER_KINDS]
