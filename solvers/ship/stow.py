"""What stands where, by 20 ft column."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from solvers.ship.bayplan import Container
from solvers.ship.cell import Cell, Column
from solvers.ship.vessel import Cover

Lifts = Mapping[str, Container]


class Stow:
    """`columns` holds the name of the box at each tier. A 40 ft box stands in two columns."""

    def __init__(self, lifts: Lifts) -> None:
        self.columns: dict[Column, dict[int, str]] = defaultdict(dict)
        for name, box in lifts.items():
            self.put(name, box.cell)
            for cell in box.cells[1:] if box.span else ():
                self.put(name, cell)

    def put(self, name: str, cell: Cell) -> None:
        for column in cell.columns:
            self.columns[column][cell.tier] = name

    def at_or_above(self, cell: Cell) -> set[str]:
        return {name for column in cell.columns for tier, name in self.columns[column].items() if tier >= cell.tier}

    def below(self, cell: Cell) -> set[str]:
        return {name for column in cell.columns for tier, name in self.columns[column].items() if tier < cell.tier}

    def on_cover(self, cover: Cover) -> set[str]:
        return {name for bay in cover.bays for row in cover.deck_rows for name in self.columns[bay, row, True].values()}


def lowest_tiers(cells: Iterable[Cell]) -> dict[Column, int]:
    """The lowest tier in use in each column: all that a bay plan says of where the floor is."""
    lowest: dict[Column, int] = {}
    for cell in cells:
        for column in cell.columns:
            if cell.tier < lowest.get(column, cell.tier + 1):
                lowest[column] = cell.tier
    return lowest
