"""A new plan from an old one: keep what is done, and give the rest to the cranes afresh, or as a planner says."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from solvers.check import check_moves
from solvers.check.cranes import dual_cycles
from solvers.cranes.best import share_sections
from solvers.cranes.by_hand import StuckError, work_in_order
from solvers.cranes.problem import Gantry, Piece
from solvers.errors import InputError
from solvers.plan import Move, Plan
from solvers.planning.assemble import Sequenced
from solvers.planning.planner import finish_plan, plan_call
from solvers.planning.recorded import recorded_sections
from solvers.planning.retime import Retimer
from solvers.planning.yard_work import Past, work_yard
from solvers.search import Search
from solvers.sequencing.section import section_works
from solvers.settings import Outage, Settings
from solvers.ship.call import Call
from solvers.ship.work import find_work
from solvers.yard_list import YardList, make_yard
from solvers.yard_plan import YardPlan


@dataclass(frozen=True)
class Changes:
    until_s: float = 0  # moves that start before this stay as they are
    outages: tuple[Outage, ...] = ()
    pins: tuple[tuple[int, int], ...] = ()  # position and crane: only cranes pinned to a bay may work it
    first: tuple[int, ...] = ()  # positions whose work waits for no other
    order: tuple[tuple[int, ...], ...] = ()  # for each crane, indexes into `pieces_of`; empty: the solver's choice

    def to_json(self) -> dict[str, Any]:
        return {**vars(self), "outages": [vars(outage) for outage in self.outages]}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Changes:
        outages, pins = tuple(Outage(**item) for item in data["outages"]), tuple(map(tuple, data["pins"]))
        return cls(data["until_s"], outages, pins, tuple(data["first"]), tuple(map(tuple, data["order"])))


class Spell(NamedTuple):
    """A piece of work: what one crane does in one bay before it, or that bay, moves on."""

    crane: int
    position: int
    moves: list[Move]


def split_at(plan: Plan, until_s: float) -> tuple[list[Move], list[Move]]:
    """What is done, and the rest. Under fixed timing a dual cycle has one time, so it is finished once begun."""
    moves = sorted(plan.moves, key=lambda move: (move.start_s, move.crane))
    done = {move for move in moves if move.start_s < until_s}
    if done and plan.settings.timing == "fixed":
        done |= {
            second for first, second in dual_cycles([(m, m.position(plan.vessel)) for m in moves]) if first in done
        }
    return [move for move in moves if move in done], [move for move in moves if move not in done]


def pieces_of(plan: Plan, moves: Sequence[Move]) -> list[Spell]:
    pieces: list[Spell] = []
    of_crane: dict[int, Spell] = {}
    in_bay: dict[int, Spell] = {}
    for move in moves:
        position = move.position(plan.vessel)
        if (piece := of_crane.get(move.crane)) is None or piece is not in_bay.get(position):
            pieces.append(piece := Spell(move.crane, position, []))
            of_crane[move.crane] = in_bay[position] = piece
        piece.moves.append(move)
    return pieces


def revise_plan(call: Call, base: Plan, changes: Changes, search: Search, yard_list: YardList | None = None) -> Plan:
    """Each bay keeps its order of moves, unless the bay plans have changed since."""
    base = replace(base, vessel=call.vessel)
    _require_sound(call, replace(base, moves=tuple(move for move in base.moves if move.start_s < changes.until_s)))
    done, rest = split_at(base, changes.until_s)
    settings, warnings = _with_outages(base.settings, changes.outages, done)
    if _faults(call, base):
        with search.portion(0.6):
            rest = _sequence_afresh(call, done, settings, search)
    moves = [*done, *Rest(base, done, rest, settings, changes).moves(search)]
    yard = make_yard(yard_list, call.work.exports, settings.blocks) if yard_list else None
    if yard and done and not base.yard:
        raise InputError("the plan to keep was made without a yard list, so what the yard has done is not known")
    past = Past(
        changes.until_s,
        len(done),
        [m for m in base.yard.moves if m.start_s < changes.until_s] if base.yard and done else [],
    )
    worked, plain = (work_yard(moves, yard, call.vessel, settings, how, past) for how in (search, None))
    plan = replace(
        base,
        method="by hand" if changes.order else "best",
        seed=search.seed,
        port=call.port,
        kept_until_s=changes.until_s,
        warnings=(*call.warnings, *warnings),
        yard=YardPlan(worked.yard_moves, worked.no_room, worked.delay_s, plain.rehandles, plain.makespan_s)
        if yard
        else None,
    )
    return finish_plan(plan, worked, call, section_works(call, settings), search, yard)


class Rest:
    """The work that is left, with the cranes where the work that is done has put them."""

    def __init__(self, base: Plan, done: list[Move], rest: list[Move], settings: Settings, changes: Changes) -> None:
        self._base, self._rest, self._changes = base, rest, changes
        retimer = Retimer([*done, *rest], base.vessel, settings)
        free_s = {move.crane: retimer.keep(move).end_s for move in done}
        gantries = [
            Gantry(
                max(crane.ready_s, changes.until_s, free_s.get(number, 0)),
                at,
                crane.first_position,
                crane.last_position,
            )
            for number, (crane, at) in enumerate(zip(settings.cranes, retimer.positions, strict=True), 1)
        ]
        self._sections = recorded_sections(rest, base.vessel, settings)
        pins = () if changes.order else changes.pins
        self.sequenced = Sequenced(
            self._sections, settings, gantries if done else None, pins, () if changes.order else changes.first
        )

    def moves(self, search: Search) -> tuple[Move, ...]:
        if not self._rest:
            return ()
        by_hand = self._changes.order
        return self.sequenced.moves(
            list(self.by_hand().values()) if by_hand else share_sections(self.sequenced.problem, search)
        )

    def by_hand(self) -> dict[int, Piece]:
        """By index into `pieces_of`, in the order of work."""
        spells, order, settings = pieces_of(self._base, self._rest), self._changes.order, self._base.settings
        if len(order) != len(settings.cranes) or sorted(i for own in order for i in own) != list(range(len(spells))):
            raise InputError("the order must name each piece of work once, under the schedule's cranes")
        task_at, rows = {section.position: task for task, section in enumerate(self._sections)}, []
        begun: dict[int, int] = {}
        for spell in spells:
            first = begun.get(spell.position, 0)
            begun[spell.position] = end = first + len(spell.moves)
            cycles = np.searchsorted(self._sections[task_at[spell.position]].cycle_starts, (first, end))
            rows.append((task_at[spell.position], int(cycles[1] - cycles[0])))
        try:
            return work_in_order(self.sequenced.problem, rows, order)
        except StuckError as stuck:
            crane, bay = settings.crane_name(stuck.crane + 1), self._label(stuck.task)
            if stuck.awaited is None:
                raise InputError(f"{crane} cannot work bay {bay}: it, or a crane it would push, cannot reach") from None
            raise InputError(
                f"{crane} would wait for ever in bay {bay}: it loads a restow from bay {self._label(stuck.awaited)}, "
                "which in this order comes later"
            ) from None

    def _label(self, task: int) -> str:
        return self._base.vessel.section_at[self._sections[task].position].label


def _faults(call: Call, plan: Plan) -> list[Any]:
    return check_moves(plan, call.arrival, call.departure, call.vessel)


def _require_sound(call: Call, past: Plan) -> None:
    unfinished = ("end state", "makespan", "lower bound", "duration", "heeling")
    if broken := [fault for fault in _faults(call, past) if fault.rule not in unfinished]:
        raise InputError(f"the moves to keep do not fit these bay plans: {broken[0]}")


def _with_outages(settings: Settings, added: Sequence[Outage], done: Sequence[Move]) -> tuple[Settings, list[str]]:
    """A crane finishes the cycle that it is in."""
    outages, warnings = [], []
    for outage in replace(settings, outages=tuple(added)).outages:
        name = settings.crane_name(outage.crane)
        within = [m for m in done if m.crane == outage.crane and m.end_s > outage.from_s and m.start_s < outage.to_s]
        if len(within) > 2:
            raise InputError(f"{name} is off from {outage.from_s:.10g} s, but works then in the moves to keep")
        from_s = within[-1].end_s if within else outage.from_s
        warnings += [f"{name} finishes its cycle, and stops at {from_s:.10g} s"] * bool(within)
        outages += [replace(outage, from_s=from_s)] if from_s < outage.to_s else []
    return replace(settings, outages=(*settings.outages, *outages)), warnings


def _sequence_afresh(call: Call, done: Sequence[Move], settings: Settings, search: Search) -> list[Move]:
    """Plan from the ship as it now is, as if its open covers were first put back."""
    aboard = dict(call.arrival)
    covers_off: set[str | None] = set()
    for move in done:
        covers_off ^= {move.cover} - {None}
        if name := move.container:
            box = aboard.pop(name, None) or call.arrival.get(name) or call.departure[name]
            aboard |= {name: box._replace(cell=move.target)} if move.target else {}
    now = replace(call, arrival=aboard, work=find_work(aboard, call.departure, call.vessel))
    # Parking and the heeling limit both count from the true arrival, which this plan does not see.
    plain = replace(
        settings,
        cranes=(replace(settings.cranes[0], first_position=None, last_position=None),),
        outages=(),
        parking=False,
    )
    moves = list(plan_call(now, plain, "best", search).moves)
    search.history.clear()
    closing = []
    for cover in sorted(map(str, covers_off)):
        touching = (
            m
            for m in moves
            if m.cover == cover or any(cover in call.vessel.covers_of(c) for c in (m.source, m.target) if c)
        )
        if (first := next(touching, None)) and first.kind == "cover_off" and not settings.one_hatch_open:
            moves.remove(first)
        else:
            closing.append(Move(1, -settings.cover_s, 0, "cover_on", cover=cover))
    return [*closing, *moves]
