"""What the generators share: numbered containers, covers, and the finished call."""

from itertools import pairwise
from random import Random
from typing import NamedTuple

from solvers.ship.bayplan import BayPlan, Container, length_of_type_ft
from solvers.ship.cell import Cell
from solvers.ship.faults import check_digit
from solvers.ship.vessel import Cover, Section, Vessel

LAST_PORT = "EGPSD"
PORT = "TRMER"
NEXT_PORTS = ("GRPIR", "ITGOA", "ESVLC")
FIRST_DECK_TIER = 82


class GeneratedCall(NamedTuple):
    arrival: BayPlan
    departure: BayPlan
    vessel: Vessel


class Manifest:
    """Numbers the boxes of a made-up call, and gathers its two bay plans."""

    def __init__(self, seed: int) -> None:
        self.random = Random(seed)
        self.arrival: list[Container] = []
        self.departure: list[Container] = []
        self._serial = self.random.randrange(100_000, 500_000)

    def box(self, cell: Cell, size_type: str, pol: str, pod: str) -> Container:
        self._serial += 1
        prefix = f"KUTU{self._serial:06}"
        full = self.random.random() < 0.85
        empty_kg = 2200 if cell.is_twenty else 3900
        weight_kg = self.random.randrange(8000, 22_000 if cell.on_deck else 29_000, 100) if full else empty_kg
        number = f"{prefix}{check_digit(prefix)}"
        return Container(cell, number, size_type, length_of_type_ft(size_type), weight_kg, pol, pod, full)

    def call(self, vessel: Vessel) -> GeneratedCall:
        return GeneratedCall(
            BayPlan(tuple(self.arrival), vessel.name, voyage="001", made_at=LAST_PORT, next_port=PORT),
            BayPlan(tuple(self.departure), vessel.name, voyage="001", made_at=PORT, next_port=NEXT_PORTS[0]),
            vessel,
        )


def numbered_section(index: int, position: int) -> Section:
    """The section at a place from the bow, counted from 0."""
    return Section(position, (4 * index + 1, 4 * index + 2, 4 * index + 3))


def covers_over(section: Section, deck_rows: list[int], hold_rows: list[int]) -> list[Cover]:
    """One to four covers abreast, by the width of the hold. The outer ones also carry the deck's wing rows."""
    count = 1 if len(hold_rows) < 5 else 2 if len(hold_rows) < 9 else 3 if len(hold_rows) < 20 else 4
    wing = (len(deck_rows) - len(hold_rows)) // 2
    cuts = [0, *(wing + round(len(hold_rows) * index / count) for index in range(1, count)), len(deck_rows)]
    panels = [tuple(deck_rows[start:end]) for start, end in pairwise(cuts)]
    return [
        Cover(f"{section.label}-{index}", section.halves, tuple(row for row in panel if row in hold_rows), panel)
        for index, panel in enumerate(panels, 1)
    ]
