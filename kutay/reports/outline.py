"""What every page of a schedule needs of its moves, worked out once."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from kutay.calls.remembered import remembered
from kutay.runs.models import Run, Schedule
from solvers.analysis.figures import Visit, crane_times, dual_cycles_of, spreader_changes, visits_of
from solvers.analysis.landside import LandsideFigures, Leg, landside_figures, legs_of
from solvers.analysis.trucks import TrucksBusy, trucks_busy
from solvers.analysis.twinning import untwinned
from solvers.analysis.waits import wait_reasons
from solvers.engine.cached import cached_unlocked
from solvers.model.plan import Move, Plan, by_lift
from solvers.model.yard_list import Slot
from solvers.ship.call import Call
from solvers.ship.special import Mark, marks_in

PHASES_PER_CALL = 400  # a shorter phase could not be seen, and joins the one before it
WORK_NAMES = {"discharge": "Discharge", "load": "Load"}


class Phase(NamedTuple):
    """A stretch of a visit with one kind of work, or at one level."""

    name: str
    start_s: float
    end_s: float


class VisitCounts(NamedTuple):
    kinds: Counter[str]
    levels: Counter[str]
    dual_cycles: int
    twin_lifts: int
    waits_for: str
    phases: dict[str, list[Phase]]


class Outline:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        moves_at: dict[int, list[Move]] = defaultdict(list)
        for move in plan.moves:
            moves_at[move.position(plan.vessel)].append(move)
        self.moves_at = dict(sorted(moves_at.items()))
        self.steps = {
            move: step for moves in moves_at.values() for step, lift in enumerate(by_lift(moves), 1) for move in lift
        }
        cycles = [(*load, *discharge) for load, discharge in dual_cycles_of(plan.moves, plan.vessel)]
        self.paired = {move: cycle for cycle in cycles for move in cycle}  # each move of a dual cycle, with them all
        self.spreader = {move: _spreader_for(move) for move in spreader_changes(plan)} if plan.settings.change_s else {}
        visits = visits_of(plan)
        self.crane_times = crane_times(visits, len(plan.settings.cranes))
        self.visits = [
            (visit, self._counts(visit, reason))
            for visit, reason in zip(visits, wait_reasons(plan, visits), strict=True)
        ]

    @cached_unlocked
    def slots(self) -> dict[str, Slot]:
        return self.plan.yard.slots() if self.plan.yard else {}

    @cached_unlocked
    def landside(self) -> LandsideFigures | None:
        return landside_figures(self.plan) if self.plan.settings.landside else None

    @cached_unlocked
    def trucks_busy(self) -> TrucksBusy:
        return trucks_busy(self.plan)

    @cached_unlocked
    def legs(self) -> dict[int, list[Leg]]:
        return legs_of(self.plan)

    def _counts(self, visit: Visit, waits_for: str) -> VisitCounts:
        moves = visit.moves
        least_s = self.plan.makespan_s / PHASES_PER_CALL
        work = [
            "Dual cycling" if move in self.paired else WORK_NAMES.get(move.kind, "Covers and shifts") for move in moves
        ]
        return VisitCounts(
            kinds=visit.kinds,
            levels=Counter(f"{'deck' if move.on_deck else 'hold'}_{move.kind}" for move in moves),
            dual_cycles=len({self.paired[move][0] for move in moves if move in self.paired}),
            twin_lifts=visit.twin_lifts,
            waits_for=waits_for,
            phases={"work": _phases(moves, work, least_s), "level": _phases(moves, map(self._level, moves), least_s)},
        )

    def _level(self, move: Move) -> str:
        """A cover move counts with the hold."""
        on_deck = {each.on_deck for each in self.paired.get(move, (move,))}
        return "Deck and hold" if len(on_deck) == 2 else "Deck" if True in on_deck else "Hold"


def _phases(moves: Sequence[Move], names: Iterable[str], least_s: float) -> list[Phase]:
    phases: list[Phase] = []
    for name, run in groupby(zip(moves, names, strict=True), key=lambda pair: pair[1]):
        own = [move for move, _ in run]
        start_s = own[0].start_s
        end_s = own[-1].end_s
        if phases and (phases[-1].name == name or end_s - start_s < least_s):
            phases[-1] = phases[-1]._replace(end_s=end_s)
        elif phases and phases[-1].end_s - phases[-1].start_s < least_s:
            phases[-1] = phases[-1]._replace(name=name, end_s=end_s)
        else:
            phases.append(Phase(name, start_s, end_s))
    return phases


def _spreader_for(move: Move) -> str:
    cell = move.target or move.source
    assert cell
    return "twin" if move.twin else f"20 ft, bay {cell.bay:02}" if cell.is_twenty else "40 ft"


@remembered(lambda outline: len(outline.plan.moves), key=lambda schedule: bytes(schedule.packed))
def outline_of(schedule: Schedule) -> Outline:
    return Outline(schedule.plan())


@remembered(len, key=Run.content_key)
def untwinned_in(run: Run) -> dict[Move, str]:
    return untwinned(run.schedule.plan(), run.stowage())


@remembered(len)
def special_cargo(*calls: Call) -> dict[str, list[Mark]]:
    """By container, for those that have any mark. A restow that waits on the quay is one only in the whole call."""
    found: dict[str, list[Mark]] = {}
    for call in dict.fromkeys(calls):
        for name in call.arrival.keys() | call.departure.keys():
            if name not in found and (marks := marks_in(call, name)):
                found[name] = marks
    return found
