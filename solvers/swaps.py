"""Load planning's part of a plan: the exports that take the cell which the carrier gave to a like export."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

from solvers.declared import check_settings, setting
from solvers.errors import listed, member, within
from solvers.ship.cell import Cell


@dataclass(frozen=True)
class SwapRules:
    swap_tolerance_kg: float = setting(
        2000, "swap tolerance", "kg", (0, 40_000), help="Like boxes differ, and a stack gains, by no more."
    )

    def __post_init__(self) -> None:
        check_settings(self)


class Swap(NamedTuple):
    container: str
    planned: Cell  # by the carrier
    cell: Cell  # where it is loaded

    def to_json(self) -> dict[str, Any]:
        return {"container": self.container, "planned": str(self.planned), "cell": str(self.cell)}

    @classmethod
    def from_json(cls, data: Any) -> Swap:
        planned, cell = (Cell.parse(member(data, key)) for key in ("planned", "cell"))
        return cls(str(member(data, "container")), planned, cell)


@dataclass(frozen=True)
class Swaps:
    rules: SwapRules
    boxes: tuple[Swap, ...]

    def to_json(self) -> dict[str, Any]:
        return {**vars(self.rules), "boxes": [swap.to_json() for swap in self.boxes]}

    @classmethod
    def from_json(cls, data: Any) -> Swaps:
        boxes = []
        for index, item in enumerate(listed(data, "boxes"), 1):
            with within(f"box {index}"):
                boxes.append(Swap.from_json(item))
        return cls(SwapRules(member(data, "swap_tolerance_kg")), tuple(boxes))
