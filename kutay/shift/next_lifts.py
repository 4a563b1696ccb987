"""What a phone shows of one crane: its next lifts, the bays that they are in, and what it last reported."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from django.db.models import Q

from kutay.calls.bay_drawing import tiers_down
from kutay.calls.delays import REASONS
from kutay.calls.models import WorkEvent
from kutay.reports.report import Report
from kutay.reports.rows import KIND_NAMES, MoveRow
from kutay.shift.events import crane_known_as
from kutay.terminals.quay import QuayCranes
from solvers.model.plan import Move, by_lift
from solvers.shift.problems import PROBLEMS, SKIPPED
from solvers.shift.state import CallState
from solvers.ship.cell import Cell, athwart, rows_abreast

MOST_LIFTS = 150  # some hours' work, for a phone that loses its connection
MOST_RECENT = 5


def next_lifts(report: Report, crane: str) -> dict[str, Any]:
    """A lift that is in doubt stays on the list until someone says what became of it."""
    settings = report.settings
    done, in_doubt, dropped = report.done.marked
    state = report.done.state
    ids = QuayCranes(report.call.vessel.terminal).ids_in(settings)
    number = _number_of(report, crane, ids)
    lifts = by_lift(move for move in report.plan.moves if move.crane == number and move not in dropped)
    turns = {move: turn for turn, lift in enumerate(lifts) for move in lift}
    aside = _set_aside(state, lifts)
    left = [own for lift in lifts if (own := [move for move in lift if move not in done and move not in aside])]
    recent = _recent_events(report, crane, ids[number - 1] if number else None)
    undoable = [_moves_of(event, turns, {*done, *aside}) for event in recent]
    shown = [move for lift in (*left[:MOST_LIFTS], *undoable) for move in lift]
    rows = dict(zip(shown, report.move_rows(shown), strict=True))

    def described(lift: Sequence[Move]) -> dict[str, Any]:
        row = rows[lift[0]]._replace(other=rows[lift[1]] if lift[1:] else None)
        return _lift(row) | {
            "turn": turns[lift[0]],
            "warning": _warning(report, lift),
            "is_in_doubt": not in_doubt.isdisjoint(lift),
            "is_skipped": bool(state and lift[0].container in state.set_aside and lift[0] not in aside),
        }

    return {
        "schedule": str(report.run),
        "total": len(lifts),
        "left": len(left),
        "aside": len({turns[move] for move in aside if move not in done}),
        "is_stopped": bool(state and state.open_stop),
        "lifts": list(map(described, left[:MOST_LIFTS])),
        "bays": {position: _bay(report, position) for position in {row.position for row in rows.values()}},
        "recent": [
            {
                "id": event.key,
                "text": _text(event),
                "type": WorkEvent.DELAY if event.minutes else event.type,
                "lift": described(moves) if moves else None,
            }
            for event, moves in zip(recent, undoable, strict=True)
        ],
    }


def _number_of(report: Report, crane: str, ids: Sequence[int | None]) -> int | None:
    """The schedule's number for a crane. A page that was opened before it was renamed goes on."""
    names = [report.settings.crane_name(number) for number in range(1, len(ids) + 1)]
    if crane in names:
        return names.index(crane) + 1
    crane_id = crane_known_as(report.call, crane)
    return ids.index(crane_id) + 1 if crane_id and crane_id in ids else None


def _set_aside(state: CallState | None, lifts: Sequence[tuple[Move, ...]]) -> set[Move]:
    """The moves that wait for the planner: of a box that is missing or damaged, or whose cell another has taken."""
    if state is None:
        return set()
    names = {name for name, note in state.set_aside.items() if note.problem != SKIPPED}
    names |= {each.other for each in state.problems if each.is_lifted and each.kind == "load"} - {""}
    return {move for lift in lifts for move in lift if move.container in names}


def _recent_events(report: Report, crane: str, crane_id: int | None) -> list[WorkEvent]:
    own = Q(crane_key=crane_id) if crane_id else Q(crane=crane)
    return list(report.call.standing_events().filter(own).reverse()[:MOST_RECENT])


def _moves_of(event: WorkEvent, turns: Mapping[Move, int], off_the_list: Collection[Move]) -> list[Move]:
    """Those that undoing an event would bring back."""
    names = [event.instead_of] if event.instead_of else [name for name, _ in event.moves]
    last = {
        name: move
        for move in turns
        if (name := move.container or move.cover) in names and move.kind == event.kind and move in off_the_list
    }
    return list(last.values())


def _warning(report: Report, lift: Sequence[Move]) -> str:
    """What the tally must know before it marks a lift as done."""
    state = report.done.state
    if state is None:
        return ""
    if not report.done.marked.in_doubt.isdisjoint(lift):
        return "Not reported, but a later lift is. Was it made?"
    missing = [note for note in state.set_aside.values() if note.kind == "load" and note.cell]
    for move in (move for move in lift if move.kind == "load" and move.target):
        assert move.target
        wanted = state.call.departure.get(move.container or "")
        if wanted is None or wanted.cell != move.target:
            return f"The departure plan now has it {f'in {wanted.cell}' if wanted else 'ashore'}. Ask the planner."
        for note in missing:
            assert note.cell
            if note.cell.tier < move.target.tier and set(note.cell.columns) & set(move.target.columns):
                return f"{note.container} is missing beneath it. Ask the planner."
    return ""


def _lift(row: MoveRow) -> dict[str, Any]:
    """`event` is what to send when it is done."""
    move = row.move
    event = {
        "kind": move.kind,
        "cover": move.cover,
        "container": move.container,
        "twin": row.other and row.other.move.container,
    }
    return {
        "key": f"{move.kind} {move.cover or move.container} {move.start_s}",
        "event": {name: value for name, value in event.items() if value}
        | ({"to": str(move.target)} if move.target else {}),
        "title": row.kind,
        "bay": row.bay,
        "position": row.position,
        "dual": row.dual,
        "spreader": row.spreader,
        "boxes": [
            {
                "name": each.move.container,
                "from": each.move.source and str(each.move.source),
                "to": each.move.target and str(each.move.target),
                "truck": each.move.truck,
                "slot": each.slot and str(each.slot),
                "type": each.box and each.box.type,
                "weight_kg": each.box and each.box.weight_kg,
                "marks": [mark._asdict() for mark in each.marks],
            }
            for each in row.boxes
            if each.move.container
        ],
    }


def _bay(report: Report, position: int) -> dict[str, Any]:
    """Its rows and tiers, and what stands where by the moves that are done."""
    stowage = report.run.stowage()
    section = report.plan.vessel.section_at[position]
    standing: dict[Cell, str] = {
        box.cell: name for name, box in stowage.arrival.items() if box.cell.bay in section.bays
    }
    cells = {*standing, *(move.target for move in report.moves_at[position] if move.target)}
    for move in (move for move in report.moves_at[position] if move in report.done.moves and move.container):
        if move.source and standing.get(move.source) == move.container:
            del standing[move.source]
        if move.target:
            standing[move.target] = move.container or ""
    covers = report.plan.vessel.covers_at(position)
    rows = {*(cell.row for cell in cells), *(row for cover in covers for row in cover.deck_rows)}
    return {
        "rows": rows_abreast(max((abs(athwart(row)) for row in rows), default=1), 0 in rows),
        "deck": tiers_down(cell.tier for cell in cells if cell.on_deck),
        "hold": tiers_down(cell.tier for cell in cells if not cell.on_deck),
        "covers": {cover.id: cover.hold_rows or cover.deck_rows for cover in covers},
        "cells": {str(cell): stowage.work.letter(name) for cell, name in standing.items()},
    }


def _text(event: WorkEvent) -> str:
    reason = REASONS.get(event.reason, event.reason)
    if event.minutes:
        return f"{reason}, {event.minutes} min"
    if event.type in (WorkEvent.STOP, WorkEvent.RESUME):
        return "All cranes stopped" if event.type == WorkEvent.STOP else "Work goes on"
    return f"{PROBLEMS.get(event.problem) or KIND_NAMES[event.kind]} {' and '.join(name for name, _ in event.moves)}"
