"""The rows of a schedule's tables, as its pages and files show them."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from kutay.reports.outline import Phase
from kutay.web.filters import day_seconds
from solvers.analysis.figures import CraneTime, Visit
from solvers.analysis.heel import HeelCurve
from solvers.model.plan import Move
from solvers.model.yard_list import Slot
from solvers.ship.bayplan import Container
from solvers.ship.special import Mark

KIND_NAMES = {
    "discharge": "Discharge",
    "load": "Load",
    "shift": "Shift",
    "cover_off": "Cover off",
    "cover_on": "Cover on",
}


class MoveRow(NamedTuple):
    move: Move
    step: int  # the number of its lift in its bay, from 1
    position: int
    bay: str
    crane: str
    start: datetime
    seconds: float
    kind: str
    letter: str
    box: Container | None
    dual: bool
    done: bool = False  # by the call's COARRI or tally
    not_twinned: str = ""  # why, where its neighbour in the 40 ft bay moves too
    spreader: str = ""  # what the spreader changes to for it
    marks: Sequence[Mark] = ()
    other: "MoveRow | None" = None  # in a list of lifts: the second box of a twin
    slot: Slot | None = None  # in the yard, with the landside
    in_doubt: bool = False
    pauses: Sequence[str] = ()  # on a work list: the crane's breaks and stops before it

    @property
    def boxes(self) -> list["MoveRow"]:
        return [self, self.other] if self.other else [self]

    @property
    def text(self) -> str:
        what = self.move.cover or " and ".join(
            f"{move.container} from {move.source or 'the quay'} to {move.target or 'the quay'}"
            for move in (row.move for row in self.boxes)
        )
        kind = f"{'TWIN ' if self.move.twin else ''}{self.kind.lower()}"
        what += f", truck {self.move.truck}" if self.move.truck else ""
        warnings = "".join(f"; {mark.text}" for row in self.boxes for mark in row.marks)
        return f"{day_seconds(self.start)}, {self.crane}, {kind} {what}{' (dual cycle)' if self.dual else ''}{warnings}"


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
    twin_lifts: int
    levels: Counter[str]  # boxes, by "deck_discharge", "hold_discharge", "hold_load" and "deck_load"
    phases: dict[str, list[Phase]]  # by "work" and by "level"
    special: str  # how many of its boxes call for care

    @property
    def boxes(self) -> int:
        return self.discharges + self.loads + self.shifts

    @property
    def lifts(self) -> int:
        return self.boxes - self.twin_lifts


class LashingRow(NamedTuple):
    position: int
    bay: str
    unlash_from: datetime | None
    unlash_by: datetime | None
    lash_from: datetime | None
    lashed_by: datetime | None
    special: str


class ShipHeel(NamedTuple):
    curve: HeelCurve
    limit_t_m: float | None
    stray_t_m: float
    worst_at: datetime


class Counts(NamedTuple):
    boxes: int
    twin_lifts: int
    covers: int

    @property
    def lifts(self) -> int:
        return self.boxes - self.twin_lifts


class CraneRow(NamedTuple):
    time: CraneTime
    name: str
    bays: list[str]
    end: datetime | None
    utilisation: float
    status: str  # when it is ready, out of order or released; mostly empty

    @property
    def counts(self) -> Counts:
        return Counts(self.time.container_moves, self.time.twin_lifts, self.time.cover_moves)
