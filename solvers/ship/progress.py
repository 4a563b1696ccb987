"""How far the work has come, by what the quay reports, and the call that is left."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from solvers.errors import InputError, some_of
from solvers.ship.aboard import Aboard
from solvers.ship.bayplan import Container
from solvers.ship.call import Call
from solvers.ship.cell import Cell
from solvers.ship.stow import Lifts, Stow
from solvers.ship.work import find_work

MOST_NAMED = 10


class Handled(NamedTuple):
    """One box that is reported as moved."""

    number: str  # empty: what has no number in that cell
    kind: str | None  # discharge or load; None: whichever the plans ask of that box
    cell: Cell | None = None


@dataclass(frozen=True)
class Progress:
    """The boxes that have been lifted and placed, and the call that is left."""

    lifted: frozenset[str]
    placed: frozenset[str]
    warnings: tuple[str, ...]
    rest: Call  # its arrival is the ship as it now is; her covers are on unless reported off

    @property
    def aboard(self) -> Aboard:
        return Aboard(self.rest.arrival, self.placed, self.lifted - self.rest.departure.keys(), self.rest.covers_off)


def progress_of(call: Call, reports: Iterable[Handled]) -> Progress:
    """Whatever had to come before a reported move counts as done too."""
    departure = dict(call.departure)
    to_place = {departure[name].cell: name for name in call.work.placed}
    lifted = set()
    placed = set()
    unknown = []
    for report in reports:
        report = _named(call, report)
        if report.kind == "discharge" or (report.kind is None and report.number not in departure):
            if report.number in call.arrival:
                lifted.add(report.number)
            else:
                unknown.append(report.number)
        elif report.number not in placed:
            _stow_as_reported(report, departure, to_place)
            placed.add(report.number)
    reported = lifted | placed
    _add_implied(call, departure, lifted, placed)
    warnings = [
        f"{text}: {some_of(sorted(names), MOST_NAMED)}"
        for text, names in (
            ("reported as discharged, but not in the arrival plan", unknown),
            (
                "not reported, but taken as handled, since reported moves could not be made before",
                (lifted | placed) - reported,
            ),
            ("restows that are taken to wait on the quay", (lifted & departure.keys()) - placed),
        )
        if names
    ]
    aboard = {name: box for name, box in call.arrival.items() if name not in lifted}
    aboard |= {name: departure[name] for name in sorted(placed)}
    work = find_work(aboard, departure, call.vessel)
    rest = replace(call, arrival=aboard, departure=departure, work=work, warnings=(*call.warnings, *warnings))
    return Progress(frozenset(lifted), frozenset(placed), tuple(warnings), rest)


def _named(call: Call, report: Handled) -> Handled:
    """Break-bulk is reported by its cell. A piece comes before the flat that carries it."""
    if report.number or not report.cell:
        return report
    plan = call.departure if report.kind == "load" else call.arrival
    shared = (report.cell, report.cell._replace(tier=report.cell.tier + 1))
    there = [name for name, box in plan.items() if (box.break_bulk or not box.number) and box.cell in shared]
    if not there:
        return report._replace(number=f"the cargo with no number in {report.cell}")
    return Handled(max(there, key=lambda name: plan[name].break_bulk), report.kind)


def _stow_as_reported(report: Handled, departure: dict[str, Container], to_place: dict[Cell, str]) -> None:
    """A box may take the cell of a projected one, or trade cells with one that is still to be loaded."""
    name = report.number
    planned = departure.get(report.number)
    cell = report.cell or (planned.cell if planned else None)
    if planned and cell and planned.cell == cell._replace(tier=cell.tier + 1):  # on top in a shared cell
        cell = planned.cell
    other = to_place.pop(cell, None) if cell else None
    if planned and planned.cell == cell:
        return
    if cell and other and not planned and not departure[other].number:
        departure[name] = departure.pop(other)._replace(number=name)
    elif cell and other and planned and planned.cell in to_place and planned.cell.is_twenty == cell.is_twenty:
        departure[name], departure[other] = planned._replace(cell=cell), departure[other]._replace(cell=planned.cell)
        to_place[planned.cell] = other
    else:
        where = f" into cell {cell}" if cell else ""
        planned_text = f"has it in {planned.cell}" if planned else "lacks it"
        raise InputError(
            f"{name} is reported as loaded{where}, but the departure plan {planned_text}; bring that plan up to date"
        )


def _add_implied(call: Call, departure: dict[str, Container], lifted: set[str], placed: set[str]) -> None:
    """What stood in the way has left, and all beneath a loaded box is done, also below its cover."""
    before = Stow(call.arrival)
    after = Stow(departure)
    vessel = call.vessel
    _fill_beneath(call, departure, after, placed)
    on_deck = (departure[name].cell for name in placed if departure[name].cell.on_deck)
    closed = {cover for cell in on_deck for cover in vessel.covers_of(cell)}

    def under_closed(boxes: Lifts) -> set[str]:
        hold = ((name, box.cell) for name, box in boxes.items() if not box.cell.on_deck)
        return {name for name, cell in hold if vessel.covers_of(cell) & closed} - call.work.fixed

    lifted |= under_closed(call.arrival)
    placed |= under_closed(departure)
    _fill_beneath(call, departure, after, placed)
    lifted |= placed & call.arrival.keys()
    for name in placed:
        lifted |= before.below(departure[name].cell) & call.work.lifted
    cells = [*(call.arrival[name].cell for name in lifted), *(departure[name].cell for name in placed)]
    opened: set[str] = set()
    while cells:
        cell = cells.pop()
        in_the_way = before.at_or_above(cell)
        for cover in set() if cell.on_deck else vessel.covers_of(cell) - opened:
            opened.add(cover)
            in_the_way |= before.on_cover(vessel.cover_named[cover])
        cells += [cell for name in in_the_way - lifted for cell in call.arrival[name].cells]
        lifted |= in_the_way


def _fill_beneath(call: Call, departure: Lifts, after: Stow, placed: set[str]) -> None:
    waiting = list(placed)
    while waiting:
        beneath = after.below(departure[waiting.pop()].cell) - call.work.fixed - placed
        placed |= beneath
        waiting += beneath
