"""A planner's own order for the pieces of a schedule, as the Adjust page and the API send it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from kutay.calls.remembered import remembered
from kutay.runs import successors
from kutay.runs.models import Run
from kutay.runs.open_work import open_work_of
from solvers.errors import InputError, whole
from solvers.planning.revising.overruling import OrderTrial
from solvers.planning.revising.revise import Changes, WorkedPiece, pieces_of, split_at


def arranged(run: Run, sent: dict[str, Any]) -> Changes:
    """`sent` has each crane's pieces in `order`, the `pins` as position and crane, and the `first` positions."""
    plan = run.schedule.plan()
    cranes = len(plan.settings.cranes)
    order = tuple(tuple(whole(index, "a piece") for index in own) for own in sent["order"])
    pins = [(whole(at, "a bay"), whole(crane, "a crane", 1, cranes)) for at, crane in sent["pins"]]
    dragged = _dragged(open_pieces(run), order[:cranes])
    return Changes(
        until_s=plan.kept_until_s,
        order=order,
        pins=tuple(sorted({*dragged, *(pin for pin in pins if pin[0] not in dict(dragged))})),
        first=tuple(whole(at, "a bay") for at in sent["first"]),
        rights_ship=sent.get("rights_ship") is True,
    )


def _dragged(pieces: Sequence[WorkedPiece], order: Sequence[Sequence[int]]) -> list[tuple[int, int]]:
    """Pins that keep each bay with the cranes that it has in the order, if a piece of it has gone to another."""
    placed = [(pieces[n], crane) for crane, own in enumerate(order, 1) for n in own if 0 <= n < len(pieces)]
    moved = {piece.position for piece, crane in placed if piece.crane != crane}
    return [(piece.position, crane) for piece, crane in placed if piece.position in moved]


@remembered(lambda pieces: sum(len(piece.moves) for piece in pieces), key=lambda run: bytes(run.schedule.packed))
def open_pieces(run: Run) -> list[WorkedPiece]:
    """Those that are not kept from an earlier schedule. An order names them by their index here."""
    plan = run.schedule.plan()
    _, left = split_at(plan.future(), plan.kept_until_s)
    return pieces_of(plan, left)


def righted_as_it_stands(run: Run) -> Changes:
    """The schedule's own order of work, in which the ship is to be righted."""
    plan = run.schedule.plan()
    return replace(run.inputs.wishes, until_s=plan.kept_until_s, order=_own_order(run), rights_ship=True)


def _own_order(run: Run) -> tuple[tuple[int, ...], ...]:
    pieces = list(enumerate(open_pieces(run)))
    cranes = range(1, len(run.schedule.plan().settings.cranes) + 1)
    return tuple(tuple(index for index, piece in pieces if piece.crane == crane) for crane in cranes)


def piece_times_s(run: Run) -> list[tuple[float, float]]:
    """From when to when each of the open pieces is worked."""
    pieces = open_pieces(run)
    if run.is_caught_up and pieces:
        with suppress(InputError):  # trying an order will say what is wrong
            timed = open_work_of(run).try_order(_own_order(run)).pieces
            return [(timed[index].start, timed[index].end) for index in range(len(pieces))]
    return [(piece.moves[0].start_s, piece.moves[-1].end_s) for piece in pieces]


def tried(run: Run, changes: Changes) -> OrderTrial:
    """Raises InputError if the order cannot be worked."""
    return open_work_of(run).try_order(changes.order)


def save_arrangement(run: Run, changes: Changes, author: Any) -> Run:
    """Queues the new schedule. An order that cannot be worked is refused now, and not by a run that fails."""
    if changes.order:
        tried(run, changes)
    return successors.revise(run, changes, run.inputs.seconds, author, call_as_now=False, is_adjusted=True)
