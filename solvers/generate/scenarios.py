"""Ships with the counts of the four scenarios of Eldemir and Taner (2025), whose stowages were not published.

Each of the paper's bays is a section of 40 ft boxes, and every restow stays in its bay.
"""

import math
from random import Random
from typing import NamedTuple

from solvers.errors import choice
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


class Workload(NamedTuple):
    imports: int
    exports: int
    restows: int
    fixed: int


# Bays, rows, and the whole ship's containers.
SCENARIOS = {
    1: (25, 12, Workload(25, 15, 30, 407)),
    2: (34, 13, Workload(3352, 2920, 496, 562)),
    3: (34, 15, Workload(2972, 4107, 695, 659)),
    4: (44, 20, Workload(10_277, 9806, 2110, 1531)),
}


def scenario_call(scenario: int, seed: int = 0) -> GeneratedCall:
    bays, width, totals = SCENARIOS[choice(scenario, "the scenario", tuple(SCENARIOS))]
    manifest = Manifest(seed)
    random = manifest.random
    # Bays hold less towards both ends of the ship.
    sizes = [min(1, 0.45 + 0.15 * min(index, bays - 1 - index)) * random.uniform(0.85, 1.15) for index in range(bays)]
    columns = [_deal(total, [size * random.uniform(0.85, 1.15) for size in sizes], random) for total in totals]
    workloads = [Workload(*counts) for counts in zip(*columns, strict=True)]
    fullest = max(max(w.imports, w.exports) + w.restows + w.fixed for w in workloads)
    tiers = max(4, math.ceil(fullest / width))
    rows = rows_abreast(width // 2, centre_row=width % 2 == 1)
    sections = tuple(numbered_section(index, index + 1) for index in range(bays))
    for section, workload in zip(sections, workloads, strict=True):
        _stow_bay(manifest, section.bays[1], rows, tiers, workload)
    covers = tuple(cover for section in sections for cover in covers_over(section, rows, rows))
    return manifest.call(Vessel(sections, covers, f"SCENARIO {scenario}"))


def _deal(total: int, weights: list[float], random: Random) -> list[int]:
    counts = [int(total * weight / sum(weights)) for weight in weights]
    for index in random.choices(range(len(weights)), weights, k=total - sum(counts)):
        counts[index] += 1
    return counts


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
