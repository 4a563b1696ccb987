"""Where things go in the drawing of the whole ship: seen from port, the bow on the left."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from kutay.calls.bay_drawing import tiers_down
from kutay.calls.workload import Workload
from solvers.ship.call import Call
from solvers.ship.cell import FIRST_DECK_TIER
from solvers.ship.stow import Lifts

PITCH, GAP = 48, 6
BOW, STERN = 80, 30
TIER, BARS, LINE = 6, 70, 18


class Patch(NamedTuple):
    letter: str
    x: float
    y: float
    width: float
    height: float


class Column(NamedTuple):
    workload: Workload
    x: int
    count_y: float
    patches: list[Patch]

    def outlines(self) -> list[tuple[str, str]]:
        """One SVG path for each letter; a large ship has thousands of patches."""
        paths: dict[str, str] = defaultdict(str)
        for letter, x, y, width, height in self.patches:
            paths[letter] += f"M{x} {y}h{width}v{height}h-{width}z"
        return list(paths.items())


class SideView:
    """Bars of work, then the ship on arrival, then on departure. A tier is shared out by what its boxes are."""

    def __init__(self, call: Call, workloads: Sequence[Workload]) -> None:
        self._call = call
        used = {box.cell.tier for plan in (call.arrival, call.departure) for box in plan.values()}
        deck, hold = (
            tiers_down(tier for tier in used if (tier >= FIRST_DECK_TIER) == level) for level in (True, False)
        )
        self._y = {tier: TIER * index + 3 * (index >= len(deck)) for index, tier in enumerate(deck + hold)}
        positions = list(call.vessel.section_at) or [1]
        self._x = {at: BOW + (at - positions[0]) * PITCH for at in positions}
        self.width = self._x[positions[-1]] + PITCH + STERN
        self.label_y = LINE + BARS + LINE - 4
        ship_height = TIER * len(self._y) + LINE + 6
        tops = [self.label_y + LINE // 2, self.label_y + LINE // 2 + ship_height]
        self.height = tops[1] + ship_height - LINE // 2
        self.hulls = [
            (name, top + 10, self._hull(top + TIER * len(deck) + 1, top + TIER * len(self._y) + 8))
            for name, top in zip(("Arrival", "Departure"), tops, strict=True)
        ]
        cargo = [self._cargo(plan, top) for plan, top in zip((call.arrival, call.departure), tops, strict=True)]
        scale = BARS / max([1, *(load.boxes for load in workloads)])
        self.columns = []
        for load in workloads:
            at = load.section.position
            y = float(LINE + BARS)
            bars = []
            for letter, count in (("I", load.imports), ("E", load.exports), ("R", load.restows)):
                y -= count * scale
                bars += [Patch(letter, self._x[at], round(y, 1), PITCH - GAP, round(count * scale, 1))] if count else []
            self.columns.append(Column(load, self._x[at], round(y - 4, 1), bars + cargo[0][at] + cargo[1][at]))

    def _hull(self, deck_y: int, keel_y: int) -> str:
        stern = self.width - 4
        return f"M14 {deck_y - 8}L{BOW - 14} {deck_y}H{stern}L{stern - 18} {keel_y}H{BOW - 12}Z"

    def _cargo(self, plan: Lifts, top: int) -> dict[int, list[Patch]]:
        letters: dict[tuple[int, int], Counter[str]] = defaultdict(Counter)
        for name, box in plan.items():
            letters[self._call.vessel.position_of[box.cell.bay], box.cell.tier][self._call.work.letter(name)] += 1
        patches: dict[int, list[Patch]] = defaultdict(list)
        for (at, tier), counts in letters.items():
            x = float(self._x[at])
            for letter in "IERF":
                if width := (PITCH - GAP) * counts[letter] / counts.total():
                    patches[at].append(Patch(letter, round(x, 1), top + self._y[tier], round(width, 1), TIER - 1))
                    x += width
        return patches
