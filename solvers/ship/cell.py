"""Cell addresses: bay, row and tier."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

from solvers.errors import InputError

FIRST_DECK_TIER = 50
TIER_STEP = 2

# One 20 ft footprint, on deck or below: (odd bay, row, on deck).
Column = tuple[int, int, bool]


class Cell(NamedTuple):
    """An odd bay is 20 ft long, and an even bay takes the odd ones on both sides. Tiers from 50 up are on deck."""

    bay: int
    row: int
    tier: int

    @classmethod
    def parse(cls, code: str) -> Cell:
        """Read BBBRRTT. The bay may have lost its zeros; eight digits mean a tier past 99."""
        if isinstance(code, str) and 5 <= len(code) <= 8 and (cell := _parsed(code)):
            return cell
        raise InputError(f"{code!r:.30} is not a cell: expected bay, row and tier as BBBRRTT")

    def __str__(self) -> str:
        return _code(self)

    @property
    def on_deck(self) -> bool:
        return self.tier >= FIRST_DECK_TIER

    @property
    def is_twenty(self) -> bool:
        return self.bay % 2 == 1

    @property
    def halves(self) -> tuple[int, ...]:
        """The odd bays that the cell takes up."""
        return (self.bay,) if self.bay % 2 else (self.bay - 1, self.bay + 1)

    @property
    def columns(self) -> tuple[Column, ...]:
        bay, row, tier = self
        on_deck = tier >= FIRST_DECK_TIER
        return ((bay, row, on_deck),) if bay % 2 else ((bay - 1, row, on_deck), (bay + 1, row, on_deck))


# All ships use the same few thousand cells, so plans can share them.
@lru_cache(maxsize=2**16)
def _parsed(code: str) -> Cell | None:
    if not (code.isascii() and code.isdigit()):
        return None
    rest, tier = divmod(int(code), 1000 if len(code) == 8 else 100)
    return Cell(rest // 100, rest % 100, tier) if rest >= 100 else None


@lru_cache(maxsize=2**16)
def _code(cell: Cell) -> str:
    return f"{cell.bay:03}{cell.row:02}{cell.tier:02}"


def athwart(row: int) -> int:
    """Sort key for rows from port to starboard: ... 04, 02, 00, 01, 03 ..."""
    return (row + 1) // 2 if row % 2 else -(row // 2)


def row_at(place: int) -> int:
    """The opposite of `athwart`."""
    return 2 * place - 1 if place > 0 else -2 * place


def rows_abreast(each_side: int, centre_row: bool) -> list[int]:
    """The row numbers of a bay, from port to starboard."""
    return sorted(range(0 if centre_row else 1, 2 * each_side + 1), key=athwart)


def rows_off_centre(row: int, centre_row: bool) -> float:
    """How many row widths lie between the centre line and the middle of a row; port is negative."""
    steps = athwart(row)
    return steps if centre_row else steps - (0.5 if steps > 0 else -0.5)
