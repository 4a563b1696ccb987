"""A departure plan for a call that only discharges: every restow goes back into a supported cell."""

from collections.abc import Iterator

from solvers.errors import InputError
from solvers.ship.bayplan import Container
from solvers.ship.cell import TIER_STEP, Cell, athwart
from solvers.ship.stow import Lifts, Stow, lowest_tiers
from solvers.ship.vessel import Vessel
from solvers.ship.work import find_work


def settle(arrival: Lifts, staying: Lifts, vessel: Vessel) -> dict[str, Container]:
    """Each restow returns to its own stack if that still carries it, and otherwise to the nearest that does."""
    ship = _Ship(arrival, staying, vessel)
    homeless = []
    for name in sorted(ship.work.restows, key=lambda name: (arrival[name].cell.tier, arrival[name].cell)):
        box = arrival[name]
        stays = all(map(ship.undisturbed, box.cells))
        cell = box.cell if stays else None if box.span else ship.top_of(box.cell)
        if cell:
            ship.put(name, cell)
        else:
            homeless.append(name)
    for name in homeless:
        cell = None if arrival[name].span else next(ship.other_cells(arrival[name]), None)
        if cell is None:
            raise InputError(
                f"cell {arrival[name].cell}: {name} must be restowed, but no stack can carry it; give a departure plan"
            )
        ship.put(name, cell)
    return ship.departure


class _Ship:
    def __init__(self, arrival: Lifts, staying: Lifts, vessel: Vessel) -> None:
        self.arrival = arrival
        self.vessel = vessel
        self.work = find_work(arrival, staying, vessel)
        self.departure = {name: box for name, box in staying.items() if name in self.work.fixed}
        self.before, self.now = Stow(arrival), Stow(self.departure)
        cells = [box.cell for box in arrival.values()]
        self.lowest = lowest_tiers(cells)
        self.highest: dict[tuple[int, bool], int] = {}
        for cell in sorted(cells, key=lambda cell: cell.tier):
            self.highest[vessel.position_of[cell.bay], cell.on_deck] = cell.tier
        # Any cell of a stack stands for it; stacks of either length count wherever the floor is known.
        self.stacks = sorted(
            {
                Cell(bay, row, tier)
                for (half, row, _), tier in self.lowest.items()
                for bay in (half - 1, half, half + 1)
                if bay > 0 and vessel.holds(Cell(bay, row, tier))
            }
        )

    def put(self, name: str, cell: Cell) -> None:
        self.departure[name] = self.arrival[name]._replace(cell=cell)
        for covered in self.departure[name].cells:
            self.now.put(name, covered)

    def undisturbed(self, cell: Cell) -> bool:
        beneath = self.before.below(cell)
        same = all(self.departure.get(name) == self.arrival[name] for name in beneath)
        return same and beneath == self.now.below(cell) and not self.now.at_or_above(cell)

    def top_of(self, stack: Cell) -> Cell | None:
        """The next free cell of a stack, if that is carried at both ends."""
        tiers = set()
        for column in stack.columns:
            boxes = self.now.columns[column]
            if boxes:
                under = self.departure[boxes[max(boxes)]]
                if under.out_of_gauge or under.half_height or (stack.is_twenty and not under.cell.is_twenty):
                    return None
            tiers.add(max(boxes) + TIER_STEP if boxes else self.lowest.get(column))
        tier = tiers.pop()
        if tiers or tier is None or tier > self.highest[self.vessel.position_of[stack.bay], stack.on_deck]:
            return None
        return stack._replace(tier=tier)

    def other_cells(self, box: Container) -> Iterator[Cell]:
        """Free cells that need no further cover opened, nearest first."""
        home = self.vessel.position_of[box.cell.bay]

        def distance(stack: Cell) -> tuple[int, bool, int]:
            positions = abs(self.vessel.position_of[stack.bay] - home)
            return positions, stack.on_deck != box.cell.on_deck, abs(athwart(stack.row) - athwart(box.cell.row))

        deck_only = box.cell.on_deck and box.needs_deck
        for stack in sorted((stack for stack in self.stacks if stack.is_twenty == box.cell.is_twenty), key=distance):
            reachable = stack.on_deck or (not deck_only and self.vessel.covers_of(stack) <= self.work.opened)
            if reachable and (cell := self.top_of(stack)):
                yield cell
