"""What the quay reports, and the state of the ship that follows from it."""

from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from solvers.model.plan import Move, Plan
from solvers.ship.call import Call
from solvers.ship.cell import Cell
from solvers.ship.pairing import clashes
from solvers.ship.progress import Doubt, Handled, Progress, progress_by
from solvers.ship.stow import Lifts, Stow
from solvers.ship.work import find_work

COVER_KINDS = ("cover_off", "cover_on")
ALSO_AS = {"load": "shift", "shift": "load"}  # a restow may reach its cell by the other way than was planned


class Done(NamedTuple):
    """One box or cover that has been moved. Times are on the Unix clock, and are when the move ended."""

    kind: str
    name: str  # empty: what has no number in that cell
    cell: Cell | None = None  # where a box was set down, or else where it was lifted
    at_s: float | None = None
    crane: str = ""  # a COARRI does not say
    is_tallied: bool = False
    event: str = ""  # the id of the tally's event
    recorded_s: float = 0  # when that reached Kutay
    crane_id: int | None = None


class Delay(NamedTuple):
    """A stop that the tally noted. Times are on the Unix clock."""

    crane: str  # empty: all of them
    from_s: float
    to_s: float  # infinite while no end is known
    reason: str
    crane_id: int | None = None


def merged(tallied: Sequence[Done], by_coarri: Iterable[Done]) -> tuple[Done, ...]:
    """In order of time. A move that both report is one, at the tally's time and in the COARRI's cell."""
    moves = list(tallied)
    last = {(done.kind, done.name): index for index, done in enumerate(moves)}
    for done in by_coarri:
        index = last.get((done.kind, done.name), last.get(("shift", done.name)))
        if index is None:
            moves.append(done)
        elif done.kind == "load" and done.cell:
            moves[index] = moves[index]._replace(cell=done.cell)
    return tuple(sorted(moves, key=lambda done: done.at_s or 0))


def progress_after(
    call: Call, moves: Sequence[Done], strangers: Lifts | None = None, missing: Collection[str] = ()
) -> Progress:
    """As `progress_by`, which knows nothing of covers and of restows that are parked on board."""
    reports, parked = _reports(call, moves)
    covers_off = _covers_left_off(call, moves)
    in_the_way = _on_covers(call, {done.name for done in moves if done.kind == "cover_off"}, reports)
    reports += [Handled(doubt.name, "discharge") for doubt in in_the_way]
    progress = progress_by(call, reports, strangers or {}, missing)
    progress = replace(progress, doubts=tuple(sorted([*progress.doubts, *in_the_way])))
    if not (parked or covers_off):
        return progress
    aboard = dict(progress.rest.arrival)
    for name, cell in parked.items():
        if name not in aboard and name not in clashes(
            {**aboard, name: (box := call.arrival[name]._replace(cell=cell))}
        ):
            aboard[name] = box
    now = Stow(aboard)
    covers_off = {cover for cover in covers_off if not now.on_cover(call.vessel.cover_named[cover])}
    work = find_work(aboard, progress.rest.departure, call.vessel)
    work = replace(work, opened=work.opened | covers_off)
    return replace(progress, rest=replace(progress.rest, arrival=aboard, work=work, covers_off=frozenset(covers_off)))


def _on_covers(call: Call, covers: Collection[str], reports: Sequence[Handled]) -> list[Doubt]:
    """The boxes that nobody has reported, and that stood on one of these covers."""
    named = {report.number for report in reports}
    found = {}
    for cover in sorted(call.vessel.cover_named.keys() & set(covers)):
        for name in call.arrival_stow.on_cover(call.vessel.cover_named[cover]) - named:
            found[name] = Doubt(name, "discharge", call.arrival[name].cell, cover)
    return sorted(found.values())


def _reports(call: Call, moves: Sequence[Done]) -> tuple[list[Handled], dict[str, Cell]]:
    """By each box's last move; and where the boxes stand that are parked."""
    last = {done.name or done: done for done in moves if done.kind not in COVER_KINDS}
    loaded = {done.name for done in moves if done.kind == "load"}
    reports = []
    parked = {}
    for done in last.values():
        wanted = call.departure.get(done.name)
        is_aboard = done.name in call.arrival
        if done.kind == "discharge":
            if is_aboard or done.name not in loaded:  # otherwise it has been taken off again
                reports.append(Handled(done.name, "discharge", done.cell))
        elif done.is_tallied and is_aboard and done.cell and done.cell != (wanted and wanted.cell):
            reports.append(Handled(done.name, "discharge"))
            parked[done.name] = done.cell
        else:
            reports.append(Handled(done.name, "load", done.cell))
    return reports, parked


def _covers_left_off(call: Call, moves: Sequence[Done]) -> set[str]:
    last_kind = {done.name: done.kind for done in moves if done.kind in COVER_KINDS}
    return {name for name, kind in last_kind.items() if kind == "cover_off" and name in call.vessel.cover_named}


def done_in(plan: Plan, moves: Iterable[Done], origin_s: float) -> dict[Move, float | None]:
    """The plan's moves that are done, each with when it ended on the plan's clock, if that is known.

    A cover that nobody reported has moved if a later lift that needed it has been made.
    """
    moves = list(moves)
    found: dict[Move, float | None] = {}
    for done, move in zip(moves, planned_as(plan.moves, ((done.kind, done.name) for done in moves)), strict=True):
        if move:
            found[move] = None if done.at_s is None else done.at_s - origin_s
    return dict.fromkeys(covers_needed(plan, found)) | found


def planned_as(moves: Iterable[Move], made: Iterable[tuple[str, str]]) -> list[Move | None]:
    """For each kind and name, in order: the first such of the planned moves that no earlier one has taken."""
    made = list(made)
    names = {name for _, name in made}
    waiting: dict[tuple[str, str | None], deque[Move]] = defaultdict(deque)
    for move in moves:
        if (own_name := move.container or move.cover) in names:
            waiting[move.kind, own_name].append(move)
    found = []
    for kind, name in made:
        own = waiting.get((kind, name)) or (waiting.get((ALSO_AS[kind], name)) if kind in ALSO_AS else None)
        found.append(own.popleft() if own else None)
    return found


def covers_needed(plan: Plan, made: Collection[Move]) -> list[Move]:
    """The plan's other cover moves, without which these moves could not have been made."""
    needed: set[str] = set()
    found = []
    for move in reversed(plan.moves):
        if move in made:
            cells = filter(None, (move.source, move.target))
            needed |= {move.cover} if move.cover else {name for cell in cells for name in plan.vessel.covers_of(cell)}
        elif move.cover in needed:
            found.append(move)
    return found[::-1]


def moves_made(plan: Plan, progress: Progress) -> list[Move]:
    """The plan's moves of boxes that the ship as she now is has behind her, whether they are reported or not."""
    aboard, wanted = progress.rest.arrival, progress.rest.departure
    last = {move.container: move for move in plan.moves}
    was_loaded = set()
    found = []
    for move in (move for move in plan.moves if move.container):
        name = move.container or ""
        is_home = name in progress.placed and name in wanted and aboard[name].cell == wanted[name].cell
        has_left = move.kind == "discharge" and name in progress.lifted and name not in was_loaded
        if has_left or (is_home and last[name].target):
            found.append(move)
        if move.target:
            was_loaded.add(name)
    return found


def of_finished_bays(plan: Plan, made: Collection[Move]) -> list[Move]:
    """The moves of the bays in which no box is left to move."""
    unfinished = {move.position(plan.vessel) for move in plan.moves if move.container and move not in made}
    return [move for move in plan.moves if move.position(plan.vessel) not in unfinished]
