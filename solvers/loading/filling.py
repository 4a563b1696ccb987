"""Gives the projected cells their boxes from a load list, and locked boxes their cells."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import NamedTuple

from solvers.errors import InputError, some_of
from solvers.loading.carrier import Planned
from solvers.loading.kinds import in_cell_of, is_placed_by_hand, kind_of, misfit
from solvers.loading.matching import Candidate, OpenCell, groups_of, matched
from solvers.loading.settling import settled
from solvers.loading.wishes import Loading
from solvers.ship.bayplan import Container
from solvers.ship.call import Call
from solvers.ship.cell import Cell, Column
from solvers.ship.likeness import class_of
from solvers.ship.stow import Lifts

MUST_SAIL = 30  # such a box counts for more than a whole stack of projected ones


class Filled(NamedTuple):
    """A departure plan with a real box in each projected cell that could be given one."""

    departure: Lifts
    lowered: frozenset[str]  # came down in their stack, as a cell beneath stays empty
    locked: dict[str, Cell]


def fill(call: Call, planned: Planned, loading: Loading, loaded: Collection[str] = ()) -> Filled:
    """`loaded` are exports that are aboard already or on their way to the crane. They keep their cells."""
    filling = _with_locks(call, planned, loading, loaded)
    filling.match()
    departure, lowered = settled(call, filling.departure)
    locked = {name: departure[name].cell for name in loading.locked if name in departure}
    return Filled(departure, lowered, locked)


def check_locks(call: Call, planned: Planned, loading: Loading) -> None:
    """Raises the InputError that `fill` would for a lock, without the work of filling."""
    _with_locks(call, planned, loading, ())


def _with_locks(call: Call, planned: Planned, loading: Loading, loaded: Collection[str]) -> _Filling:
    filling = _Filling(call, planned, loading, loaded)
    filling.open_cells()
    for name, cell in loading.locked.items():
        filling.lock(name, cell)
    return filling


class _Filling:
    def __init__(self, call: Call, planned: Planned, loading: Loading, loaded: Collection[str]) -> None:
        self._call = call
        self._planned = planned
        self._loading = loading
        self._carrier = loading.carrier or call.departure
        self._exports = call.work.exports - set(loaded)
        self._listed = {box.name: box for box in loading.load_list.containers} if loading.load_list else {}
        self.departure = dict(call.departure)
        self._open: set[Cell] = set()
        self._waiting: dict[str, Candidate] = {}
        if unknown := sorted(loading.locked.keys() - call.departure.keys() - self._listed.keys()):
            raise InputError(f"cannot lock what the departure plan does not have: {some_of(unknown)}")

    def open_cells(self) -> None:
        """The projected ones, and those of an earlier filling."""
        if self._loading.load_list is None:
            return
        self._open = self._planned.keys() - {box.cell for box in self.departure.values()}
        for name, box in self._call.departure.items():
            is_chosen = name not in self._carrier and self._planned[box.cell].name != name
            if name not in self._exports:
                self._complete(name, box)
            elif (box.is_projected or is_chosen) and not is_placed_by_hand(box) and not self._is_locked_in(box):
                self._open.add(self.departure.pop(name).cell)
        for name, box in self._listed.items():
            if name not in self.departure and name not in self._call.arrival and not is_placed_by_hand(box):
                had = self._call.departure[name].cell if name in self._call.departure else None
                self._waiting[name] = Candidate(box, had, is_held=name in self._loading.held)

    def _is_locked_in(self, box: Container) -> bool:
        return self._loading.locked.get(box.name, False) in (None, box.cell)

    def _complete(self, name: str, box: Container) -> None:
        """A box that was reported as loaded into a projected cell has only that cell's details."""
        planned = self._planned[box.cell]
        if name in self._listed and planned.is_projected and box == planned._replace(number=name):
            self.departure[name] = in_cell_of(self._listed[name], planned)

    def lock(self, name: str, cell: Cell | None) -> None:
        box = self.departure.get(name) or (self._waiting[name].box if name in self._waiting else None)
        if name in self.departure and (cell in (None, self.departure[name].cell) or name not in self._exports):
            return
        if box is None or cell is None:
            raise InputError(f"{name} has no cell to be locked to; give one")
        there = next((each for each in self.departure.values() if each.cell == cell), None)
        if refusal := self._why_not(box, cell, there):
            raise InputError(f"{name} cannot be locked to {cell}: {refusal}")
        if there:
            self._waiting[there.name] = Candidate(self.departure.pop(there.name), needs_cell=True)
        if name in self.departure:
            self._open.add(box.cell)
        self._waiting.pop(name, None)
        self._open.discard(cell)
        self.departure[name] = self._placed(box, cell)

    def _why_not(self, box: Container, cell: Cell, there: Container | None) -> str | None:
        rules = self._loading.rules
        if cell not in self._open and (there is None or there.name not in self._exports):
            return "no export is still to be loaded there"
        if there and self._is_locked_in(there):
            return f"{there.name} is locked to it"
        if there and there.is_projected:
            return "it is a projected cell, and is not being filled"
        for each in (box, there):
            if each and each.name in self.departure and not class_of(each, rules):
                return f"{each.name} keeps its cell, being special or too little known; move it in the editor"
        differs_in = misfit(kind_of(box, rules), kind_of(self._planned[cell], rules))
        return differs_in and f"it differs in {differs_in} from what the carrier planned there"

    def match(self) -> None:
        """A cell above one that stays empty is closed, and its group is matched again, until none is left."""
        cells = [self._planned[cell] for cell in sorted(self._open)]
        candidates = list(self._waiting.values())
        groups = groups_of(cells, [each.box for each in candidates], self._loading.rules)
        carried = self._carried()
        chosen: dict[Cell, Container] = {}
        closed: set[Cell] = set()
        again = groups
        while again:
            for rows, columns in again:
                own = [OpenCell(cells[row], carried[cells[row].cell]) for row in rows if cells[row].cell not in closed]
                for row in rows:
                    chosen.pop(cells[row].cell, None)
                chosen |= matched(own, [candidates[column] for column in columns], self._loading.rules)
            over_gaps = self._over_gaps(chosen.keys()) - closed
            closed |= over_gaps
            undone = over_gaps & chosen.keys()
            again = [group for group in groups if any(cells[row].cell in undone for row in group[0])]
        for cell, box in sorted(chosen.items()):
            self.departure[box.name] = self._placed(box, cell)

    def _placed(self, box: Container, cell: Cell) -> Container:
        return box._replace(cell=cell) if box.name in self._carrier else in_cell_of(box, self._planned[cell])

    def _carried(self) -> dict[Cell, int]:
        counts: dict[Column, dict[int, int]] = {}
        for cells, count in ((self._open, 1), ((box.cell for box in self.departure.values()), MUST_SAIL)):
            for cell in cells:
                for column in cell.columns:
                    counts.setdefault(column, {})[cell.tier] = count
        return {
            cell: max(sum(n for tier, n in counts[column].items() if tier > cell.tier) for column in cell.columns)
            for cell in self._open
        }

    def _over_gaps(self, filled: Iterable[Cell]) -> set[Cell]:
        """The open cells that rest, at either end, on one that is empty or is itself over a gap."""
        empty = self._open - set(filled)
        empty |= {box.cell for box in self._carrier.values()} - self._planned.keys()
        taken = {(column, cell.tier) for cell in self._planned for column in cell.columns}
        gaps_in: set[Column] = set()
        found = set()
        for cell in sorted(empty | self._open, key=lambda cell: cell.tier):
            if cell in self._open and gaps_in.intersection(cell.columns):
                found.add(cell)
                gaps_in.update(cell.columns)
            elif cell in empty:
                gaps_in.update(c for c in cell.columns if cell in self._open or (c, cell.tier) not in taken)
        return found
