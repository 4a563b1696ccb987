"""A cell for a restow whose destination is only a bay or a row, or is left to the terminal."""

from collections import Counter
from collections.abc import Collection, Iterator
from typing import NamedTuple

from solvers.ship.bayplan import BayPlan, Container
from solvers.ship.cell import TIER_STEP, Cell, Column, athwart
from solvers.ship.stow import lowest_tiers

USUAL_DECK_TIER = 82


class Destination(NamedTuple):
    """None: any."""

    bay: int | None = None
    row: int | None = None
    tier: int | None = None

    def __str__(self) -> str:
        named = [f"{name} {number:02}" for name, number in self._asdict().items() if number is not None]
        return ", ".join(named) or "the ship"


class FreeCells:
    """Tops of the departure's stacks. Only the two bay plans say which stacks there are, and how high they go."""

    def __init__(self, arrival: BayPlan, settled: Collection[Container], avoided: Collection[Cell]) -> None:
        cells = {cell for box in (*arrival.containers, *settled) for cell in box.cells}
        self._floors = lowest_tiers(cells)
        self._highest = {cell.on_deck: cell.tier for cell in sorted(cells, key=lambda cell: cell.tier)}
        deck_floors = Counter(tier for (_, _, on_deck), tier in self._floors.items() if on_deck)
        self._deck_floor = min(deck_floors, default=USUAL_DECK_TIER)
        self._even_bays = {cell.bay for cell in cells if not cell.is_twenty}
        self._rows = {cell.row for cell in cells}
        self._avoided = {(column, cell.tier) for cell in avoided for column in cell.columns}
        changed = {(box.name, box.cell) for box in arrival.containers} ^ {(box.name, box.cell) for box in settled}
        self._worked = {column for _, cell in changed for column in cell.columns}
        self._tops: dict[Column, Container] = {}
        for box in sorted(settled, key=lambda box: (box.cell.tier, box.on_top)):
            self._put(box)

    def take(self, box: Container, wanted: Destination) -> Cell | None:
        """The best cell that carries the box, which then stands there."""
        cells = (cell for stack in self._stacks(box, wanted) if (cell := self._top_of(stack)))
        allowed = (cell for cell in cells if wanted.tier in (None, cell.tier) and self._suits(box, cell))
        cell = min(allowed, key=lambda cell: self._drawbacks(box, cell), default=None)
        if cell:
            self._put(box._replace(cell=cell))
        return cell

    def _put(self, box: Container) -> None:
        self._tops.update({column: box for cell in box.cells for column in cell.columns})

    def _stacks(self, box: Container, wanted: Destination) -> Iterator[Cell]:
        """Each as its lowest cell."""
        bays = {half for half, _, _ in self._floors} if box.cell.is_twenty else self._even_bays
        if wanted.bay is not None:
            fits = (wanted.bay % 2 == 1) == box.cell.is_twenty
            beside = {wanted.bay - 1, wanted.bay + 1}
            bays = {wanted.bay} if fits else beside if box.cell.is_twenty else beside & bays
        for bay in sorted(bays):
            for row in sorted(self._rows) if wanted.row is None else [wanted.row]:
                half = Cell(bay, row, 0).halves[0]
                if (half, row, False) in self._floors:
                    yield Cell(bay, row, self._floors[half, row, False])
                if (half, row, True) in self._floors:
                    yield Cell(bay, row, self._floors[half, row, True])
                elif wanted.bay is not None:
                    yield Cell(bay, row, self._deck_floor)

    def _top_of(self, stack: Cell) -> Cell | None:
        under = [self._tops.get(column) for column in stack.columns]
        tiers = {box.cell.tier + TIER_STEP if box else stack.tier for box in under}
        for box in filter(None, under):
            if box.out_of_gauge or box.half_height or (stack.is_twenty and not box.cell.is_twenty):
                return None
        return stack._replace(tier=tiers.pop()) if len(tiers) == 1 else None

    def _suits(self, box: Container, cell: Cell) -> bool:
        if any((column, cell.tier) in self._avoided for column in cell.columns):
            return False
        return cell.on_deck or (cell.tier <= self._highest[False] and not (box.cell.on_deck and box.needs_deck))

    def _drawbacks(self, box: Container, cell: Cell) -> tuple[int, ...]:
        """The worst first."""
        under = self._tops.get(cell.columns[0])
        return (
            not cell.on_deck and not self._worked.issuperset(cell.columns),  # a cover might open for it alone
            cell.on_deck and cell.tier > self._highest.get(True, cell.tier),
            not self._floors.keys() >= set(cell.columns),  # no plan shows that there is such a stack
            cell != box.cell,
            abs(cell.bay - box.cell.bay) // 2,
            bool(under and under.pod != box.pod),  # it may be in that box's way at a later port
            cell.on_deck != box.cell.on_deck,
            cell.tier,
            abs(athwart(cell.row) - athwart(box.cell.row)),
        )
