"""A made-up stowage for given counts per bay. Each bay is a section of 40 ft boxes, and every restow stays in it."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from solvers.generate.cargo import (
    FIRST_DECK_TIER,
    LAST_PORT,
    NEXT_PORTS,
    PORT,
    GeneratedCall,
    Manifest,
    covers_over,
    numbered_section,
)
from solvers.ship.cell import TIER_STEP, Cell, rows_abreast
from solvers.ship.vessel import Vessel

MOST_PER_BAY = 720
WIDEST = 24


class Workload(NamedTuple):
    """How many boxes of each kind one bay has."""

    imports: int
    exports: int
    restows: int
    fixed: int

    @property
    def cells(self) -> int:
        return max(self.imports, self.exports) + self.restows + self.fixed


def workload_call(
    workloads: Mapping[int, Workload], name: str, width: int | None = None, manifest: Manifest | None = None
) -> GeneratedCall:
    """`workloads` are by position. With no `width`, the fullest bay is about as wide as it is high."""
    manifest = manifest or Manifest(0)
    fullest = max(workload.cells for workload in workloads.values())
    width = width or max(4, min(WIDEST, math.ceil(math.sqrt(fullest))))
    tiers = max(4, math.ceil(fullest / width))
    rows = rows_abreast(width // 2, centre_row=width % 2 == 1)
    sections = tuple(numbered_section(position - 1, position) for position in sorted(workloads))
    for section in sections:
        _stow_bay(manifest, section.bays[1], rows, tiers, workloads[section.position])
    covers = tuple(cover for section in sections for cover in covers_over(section, rows, rows))
    return manifest.call(Vessel(sections, covers, name))


def _stow_bay(manifest: Manifest, bay: int, rows: list[int], tiers: int, workload: Workload) -> None:
    random = manifest.random
    deck_tiers = min(tiers // 2, 9)
    hold_tiers = tiers - deck_tiers

    def pile(heights: dict[int, int], count: int) -> list[Cell]:
        """The hold fills before the deck, so no fixed box stands on a cover that must open."""
        cells = []
        for _ in range(count):
            room = [row for row in rows if heights[row] < hold_tiers] or [row for row in rows if heights[row] < tiers]
            row = min(random.choices(room, k=2), key=heights.__getitem__)
            level = heights[row] - hold_tiers
            cells.append(
                Cell(bay, row, FIRST_DECK_TIER + TIER_STEP * level if level >= 0 else TIER_STEP * (heights[row] + 1))
            )
            heights[row] += 1
        random.shuffle(cells)
        return cells

    heights = dict.fromkeys(rows, 0)
    fixed = [manifest.box(cell, "42G1", LAST_PORT, NEXT_PORTS[2]) for cell in pile(heights, workload.fixed)]
    while True:  # a restow that drew its own cell might not have to move
        before = pile(dict(heights), workload.restows + workload.imports)
        after = pile(dict(heights), workload.restows + workload.exports)
        if all(before[index] != after[index] for index in range(workload.restows)):
            break
    restows = [manifest.box(cell, "42G1", LAST_PORT, NEXT_PORTS[1]) for cell in before[: workload.restows]]
    imports = [manifest.box(cell, "42G1", LAST_PORT, PORT) for cell in before[workload.restows :]]
    exports = [manifest.box(cell, "42G1", PORT, NEXT_PORTS[0]) for cell in after[workload.restows :]]
    manifest.arrival += fixed + restows + imports
    manifest.departure += fixed + [box._replace(cell=cell) for box, cell in zip(restows, after, strict=False)] + exports
