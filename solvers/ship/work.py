"""The least work that turns the arrival plan into the departure plan."""

from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter

from solvers.ship.stow import Lifts, Stow
from solvers.ship.vessel import Vessel


@dataclass(frozen=True)
class Work:
    """The boxes of a call by name, sorted by what happens to them, and the covers that must come off."""

    imports: frozenset[str]
    exports: frozenset[str]
    fixed: frozenset[str]
    restows: dict[str, str]  # why each moves: "replanned", "box" (one beneath it moves) or "cover"
    opened: frozenset[str]  # covers
    waiting: frozenset[str] = frozenset()  # in mid-call: restows that are on the quay

    @cached_property
    def lifted(self) -> frozenset[str]:
        return self.imports.union(self.restows)

    @cached_property
    def placed(self) -> frozenset[str]:
        return self.exports.union(self.restows, self.waiting)

    def letter(self, name: str) -> str:
        """I import, E export, R restow or F fixed."""
        if name in self.restows or name in self.waiting:
            return "R"
        return "I" if name in self.imports else "E" if name in self.exports else "F"


def find_work(arrival: Lifts, departure: Lifts, vessel: Vessel) -> Work:
    """Which boxes are imports, exports, restows and fixed, and which covers must open."""
    staying = arrival.keys() & departure.keys()
    restows = {name: "replanned" for name in staying if arrival[name].cell != departure[name].cell}
    imports, exports = arrival.keys() - staying, departure.keys() - staying
    still = {name: arrival[name] for name in staying - restows.keys()}
    stow = Stow(still)
    cells = [cell for name in (*imports, *restows) for cell in arrival[name].cells]
    cells += [cell for name in (*exports, *restows) for cell in departure[name].cells]
    cells.sort(key=attrgetter("tier"), reverse=True)
    worked = list({(cell.bay, cell.row, cell.on_deck): cell for cell in cells}.values())  # each stack's lowest
    opened: set[str] = set()
    while worked:
        cell = worked.pop()
        for name in stow.at_or_above(cell) - restows.keys():
            restows[name] = "box"
            worked += still[name].cells  # a 40 ft box also frees the other half of its stack
        if not cell.on_deck:
            opened |= vessel.covers_of(cell)
    on_covers = [name for cover in opened for name in stow.on_cover(vessel.cover_named[cover])]
    while on_covers:
        name = on_covers.pop()
        if name not in restows:
            restows[name] = "cover"
            on_covers += [above for cell in still[name].cells for above in stow.at_or_above(cell)]
    fixed = frozenset(staying - restows.keys())
    return Work(frozenset(imports), frozenset(exports), fixed, dict(sorted(restows.items())), frozenset(opened))
