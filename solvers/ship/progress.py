"""How far the work has come, by what the quay reports, and the call that is left."""

from collections import deque
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from solvers.errors import InputError, some_of
from solvers.ship.aboard import Aboard
from solvers.ship.bayplan import Container
from solvers.ship.call import Call
from solvers.ship.cell import Cell
from solvers.ship.pairing import clashes
from solvers.ship.stow import Lifts, Stow
from solvers.ship.work import find_work

MOST_NAMED = 10


class Handled(NamedTuple):
    """One box that is reported as moved."""

    number: str  # empty: what has no number in that cell
    kind: str | None  # discharge or load; None: whichever the plans ask of that box
    cell: Cell | None = None


class Doubt(NamedTuple):
    """A move that nobody has reported, though a reported one could not be made before it."""

    name: str
    kind: str  # discharge or load
    cell: Cell
    because_of: str  # the box of that reported move


@dataclass(frozen=True)
class Progress:
    """The boxes that have been lifted and placed, and the call that is left. Those in doubt count as moved."""

    lifted: frozenset[str]
    placed: frozenset[str]
    warnings: tuple[str, ...]
    rest: Call  # its arrival is the ship as it now is; her covers are on unless reported off
    doubts: tuple[Doubt, ...] = ()
    unexplained: tuple[Handled, ...] = ()  # reports that the bay plans do not account for

    @property
    def aboard(self) -> Aboard:
        return Aboard(self.rest.arrival, self.placed, self.lifted - self.rest.departure.keys(), self.rest.covers_off)


def progress_of(call: Call, reports: Iterable[Handled]) -> Progress:
    """As `progress_by`, but raises InputError for a load that the departure plan cannot explain."""
    progress = progress_by(call, reports, {}, ())
    for name, _, cell in (report for report in progress.unexplained if report.kind != "discharge"):
        planned = progress.rest.departure.get(name)
        where = f" into cell {cell}" if cell else ""
        planned_text = f"has it in {planned.cell}" if planned else "lacks it"
        raise InputError(
            f"{name} is reported as loaded{where}, but the departure plan {planned_text}; bring that plan up to date"
        )
    return progress


def progress_by(call: Call, reports: Iterable[Handled], strangers: Lifts, missing: Collection[str]) -> Progress:
    """Whatever had to come before a reported move is in doubt, but for the loads that are known to be `missing`.

    A box is where it was reported, whatever the plans say. `strangers` tell what is known of any that they lack.
    """
    departure = dict(call.departure)
    to_place = {departure[name].cell: name for name in call.work.placed}
    lifted: dict[str, str] = {}  # each with the reported box that shows it
    placed: dict[str, str] = {}
    astray: dict[str, Container] = {}
    unexplained = []
    for report in reports:
        name, kind, cell = report = named(call, report)
        if kind == "discharge" or (kind is None and name not in departure):
            if name in call.arrival:
                lifted[name] = name
            else:
                unexplained.append(report._replace(kind="discharge"))
        elif name not in placed:
            if not _stow_as_reported(report, departure, to_place):
                unexplained.append(report)
                if cell is None or not call.vessel.holds(cell):
                    continue
                known = departure.get(name) or call.arrival.get(name) or strangers.get(name)
                astray[name] = known._replace(cell=cell) if known else Container(cell, name)
            placed[name] = name
    as_loaded = _with_astray(departure, astray, placed)
    reported_off, reported_on = {*lifted, *placed}, set(placed)
    expected = {name: box for name, box in as_loaded.items() if name in placed or name not in missing}
    _add_implied(call, expected, lifted, placed)
    doubts = [Doubt(n, "discharge", call.arrival[n].cell, by) for n, by in lifted.items() if n not in reported_off]
    doubts += [Doubt(n, "load", as_loaded[n].cell, by) for n, by in placed.items() if n not in reported_on]
    named_sets = {
        "reported as discharged, but not in the arrival plan": {n for n, kind, _ in unexplained if kind == "discharge"},
        "in doubt, as they are not reported, though reported moves could not be made before": {d.name for d in doubts},
        "restows that are taken to wait on the quay": (lifted.keys() & departure.keys()) - placed.keys(),
    }
    warnings = tuple(f"{text}: {some_of(sorted(names), MOST_NAMED)}" for text, names in named_sets.items() if names)
    aboard = {name: box for name, box in call.arrival.items() if name not in lifted}
    aboard |= {name: as_loaded[name] for name in sorted(placed)}
    work = find_work(aboard, departure, call.vessel)
    rest = replace(call, arrival=aboard, departure=departure, work=work, warnings=(*call.warnings, *warnings))
    return Progress(frozenset(lifted), frozenset(placed), warnings, rest, tuple(sorted(doubts)), tuple(unexplained))


def _with_astray(departure: Lifts, astray: Lifts, placed: Collection[str]) -> Lifts:
    """The departure plan with these boxes where they were loaded, and without those that have lost their cells."""
    if not astray:
        return departure
    boxes = {**astray, **{name: box for name, box in departure.items() if name not in astray}}
    displaced = clashes(boxes)
    return {name: box for name, box in boxes.items() if name in placed or name not in displaced}


def named(call: Call, report: Handled) -> Handled:
    """Break-bulk is reported by its cell. A piece comes before the flat that carries it."""
    if report.number or not report.cell:
        return report
    plan = call.departure if report.kind == "load" else call.arrival
    shared = (report.cell, report.cell._replace(tier=report.cell.tier + 1))
    there = [name for name, box in plan.items() if (box.break_bulk or not box.number) and box.cell in shared]
    if not there:
        return report._replace(number=f"the cargo with no number in {report.cell}")
    return Handled(max(there, key=lambda name: plan[name].break_bulk), report.kind)


def _stow_as_reported(report: Handled, departure: dict[str, Container], to_place: dict[Cell, str]) -> bool:
    """Whether the plan explains a load: a box may take a projected cell, or trade with one that is still to come."""
    name = report.number
    planned = departure.get(report.number)
    cell = report.cell or (planned.cell if planned else None)
    if planned and cell and planned.cell == cell._replace(tier=cell.tier + 1):  # on top in a shared cell
        cell = planned.cell
    other = to_place.pop(cell, None) if cell else None
    if planned and planned.cell == cell:
        return True
    if cell and other and not planned and not departure[other].number:
        departure[name] = departure.pop(other)._replace(number=name)
        return True
    if cell and other and planned and planned.cell in to_place and planned.cell.is_twenty == cell.is_twenty:
        departure[name], departure[other] = planned._replace(cell=cell), departure[other]._replace(cell=planned.cell)
        to_place[planned.cell] = other
        return True
    return False


def _add_implied(call: Call, departure: Lifts, lifted: dict[str, str], placed: dict[str, str]) -> None:
    """What stood in the way has left, and all beneath a loaded box is done, also below its cover."""
    before = call.arrival_stow
    after = call.departure_stow if departure == call.departure else Stow(departure)
    vessel = call.vessel
    _fill_beneath(call, departure, after, placed)
    closed: dict[str, str] = {}
    for name in (name for name in placed if departure[name].cell.on_deck):
        _imply(closed, vessel.covers_of(departure[name].cell), placed[name])
    for boxes, work, moved in ((call.arrival, call.work.lifted, lifted), (departure, call.work.placed, placed)):
        for name in sorted(name for name in work if name in boxes and not boxes[name].cell.on_deck) if closed else ():
            if covers := vessel.covers_of(boxes[name].cell) & closed.keys():
                moved.setdefault(name, closed[min(covers)])
    _fill_beneath(call, departure, after, placed)
    for name, shown_by in placed.items():
        own = {name} & call.arrival.keys()
        _imply(lifted, own | (before.below(departure[name].cell) & call.work.lifted), shown_by)
    cells = deque((call.arrival[name].cell, shown_by) for name, shown_by in lifted.items())
    cells += ((departure[name].cell, shown_by) for name, shown_by in placed.items())
    opened: set[str] = set()
    while cells:
        cell, shown_by = cells.popleft()
        in_the_way = before.at_or_above(cell)
        for cover in set() if cell.on_deck else vessel.covers_of(cell) - opened:
            opened.add(cover)
            in_the_way |= before.on_cover(vessel.cover_named[cover])
        cells += (
            (cell, shown_by) for name in _imply(lifted, in_the_way, shown_by) for cell in call.arrival[name].cells
        )


def _fill_beneath(call: Call, departure: Lifts, after: Stow, placed: dict[str, str]) -> None:
    waiting = deque(placed)
    while waiting:
        name = waiting.popleft()
        waiting += _imply(placed, after.below(departure[name].cell) - call.work.fixed, placed[name])


def _imply(known: dict[str, str], names: Iterable[str], shown_by: str) -> list[str]:
    """Add the names that are new, each with the reported box that shows it. Returns those."""
    new = sorted(name for name in names if name not in known)
    known |= dict.fromkeys(new, shown_by)
    return new
