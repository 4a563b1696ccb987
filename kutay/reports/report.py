"""A finished run, with all that its pages share."""

from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from django.http import HttpRequest
from django.urls import reverse

from kutay.reports.outline import outline_of
from kutay.runs.access import get_finished_run
from kutay.runs.models import Run
from solvers.errors import InputError
from solvers.plan import Move
from solvers.planning.figures import CraneTime, Visit
from solvers.ship.bayplan import Container

KIND_NAMES = {
    "discharge": "Discharge",
    "load": "Load",
    "shift": "Shift",
    "cover_off": "Cover off",
    "cover_on": "Cover on",
}


class MoveRow(NamedTuple):
    move: Move
    step: int  # its number in its bay, from 1
    position: int
    bay: str
    crane: str
    start: datetime
    seconds: float
    kind: str
    letter: str
    box: Container | None
    dual: bool
    done: bool = False  # by the call's COARRI

    @property
    def text(self) -> str:
        move, dual = self.move, " (dual cycle)" if self.dual else ""
        what = move.cover or f"{move.container} from {move.source or 'the quay'} to {move.target or 'the quay'}"
        return f"{self.start:%a %H:%M:%S}, {self.crane}, {self.kind.lower()} {what}{dual}"


class VisitRow(NamedTuple):
    visit: Visit
    crane: str
    bay: str
    start: datetime
    end: datetime
    seconds: float
    discharges: int
    loads: int
    shifts: int
    covers: int
    dual_cycles: int
    url: str
    waits_for: str


class CraneRow(NamedTuple):
    time: CraneTime
    name: str
    bays: list[str]
    end: datetime | None
    utilisation: float


class Report:
    def __init__(self, run: Run) -> None:
        self.run, self.call, self.schedule = run, run.call, run.schedule
        self._outline, self.figures = outline_of(run.schedule), run.schedule.figures
        self.plan, self.moves_at = self._outline.plan, self._outline.moves_at
        self.settings = self.plan.settings
        self.finish = run.finish
        single_s = self.schedule.single_cycling_s
        self.saved_s = single_s and single_s - self.plan.makespan_s
        self.saved_share = single_s and 1 - self.plan.makespan_s / single_s

    @property
    def cost(self) -> str:
        """At the terminal's present prices."""
        terminal, yard_moves = self.call.vessel.terminal, self.plan.yard.moves if self.plan.yard else ()
        amount = terminal.cost(
            sum(crane.time.on_ship_s for crane in self.cranes), sum(m.end_s - m.start_s for m in yard_moves)
        )
        return f"{amount:,.0f} {terminal.currency}"

    def step_url(self, position: int, step: int) -> str:
        return f"{reverse('sequence', args=[self.run.pk, position])}?step={step}"

    def bay_label(self, position: int) -> str:
        return self.plan.vessel.section_at[position].label

    @cached_property
    def _done(self) -> dict[str, frozenset[str]]:
        try:
            progress = self.call.progress()
        except InputError:  # the Lists tab says what is wrong
            progress = None
        return {"discharge": progress.lifted, "load": progress.placed, "shift": progress.placed} if progress else {}

    def move_rows(self, moves: list[Move]) -> list[MoveRow]:
        stowage, rows = self.run.stowage(), []
        for move in moves:
            name, position = move.container or "", move.position(self.plan.vessel)
            rows.append(
                MoveRow(
                    move,
                    self._outline.steps[move],
                    position,
                    self.bay_label(position),
                    self.settings.crane_name(move.crane),
                    self.run.clock(move.start_s),
                    move.end_s - move.start_s,
                    KIND_NAMES[move.kind],
                    stowage.work.letter(name) if name else "",
                    stowage.departure.get(name) or stowage.arrival.get(name),
                    move in self._outline.paired,
                    name in self._done.get(move.kind, ()),
                )
            )
        return rows

    @cached_property
    def visits(self) -> list[VisitRow]:
        return [
            VisitRow(
                visit,
                self.settings.crane_name(visit.crane),
                self.bay_label(visit.position),
                self.run.clock(visit.start_s),
                self.run.clock(visit.end_s),
                visit.end_s - visit.start_s,
                kinds["discharge"],
                kinds["load"],
                kinds["shift"],
                kinds["cover_off"] + kinds["cover_on"],
                dual_cycles,
                self.step_url(visit.position, self._outline.steps[visit.moves[0]]),
                reason,
            )
            for visit, kinds, dual_cycles, reason in self._outline.visits
        ]

    def visits_by(self, crane: int) -> list[VisitRow]:
        return [row for row in self.visits if row.visit.crane == crane]

    @cached_property
    def cranes(self) -> list[CraneRow]:
        rows = []
        for time in self._outline.crane_times:
            own = self.visits_by(time.crane)
            bays = [row.bay for row, last in zip(own, [None, *own], strict=False) if not last or last.bay != row.bay]
            utilisation = time.working_s / self.plan.makespan_s if self.plan.makespan_s else 0
            rows.append(
                CraneRow(time, self.settings.crane_name(time.crane), bays, own[-1].end if own else None, utilisation)
            )
        return rows


def get_report(request: HttpRequest, pk: int) -> Report:
    return Report(get_finished_run(request, pk))
