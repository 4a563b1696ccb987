"""Where cells lie, in metres from the quay."""

from collections.abc import Iterable

from solvers.settings import Settings
from solvers.ship.bayplan import Container
from solvers.ship.cell import TIER_STEP, Column, rows_off_centre
from solvers.ship.stow import Lifts


def height_m(box: Container, settings: Settings) -> float:
    over_m = dict(box.oversize_cm).get("top", 0) / 100 if box.oversize_cm else 0
    return (settings.high_cube_height_m if box.high_cube else settings.box_height_m) + over_m


def offsets_m(rows: Iterable[int], settings: Settings) -> dict[int, float]:
    """How far to starboard of the centre line each of a section's rows lies."""
    rows = set(rows)
    return {row: rows_off_centre(row, centre_row=0 in rows) * settings.row_pitch_m for row in rows}


def empty_deck_base_m(tier: int, first_deck_tier: int, settings: Settings) -> float:
    return settings.deck_m + (tier - first_deck_tier) / TIER_STEP * settings.box_height_m


def bases_m(lifts: Lifts, first_deck_tier: int, top_hold_tier: int, settings: Settings) -> dict[str, float]:
    """The height of each box's underside above the quay, in one section of one plan."""
    bases: dict[str, float] = {}
    tops: dict[Column, tuple[int, float]] = {}
    for name, box in sorted(lifts.items(), key=lambda item: item[1].cell.tier):
        cell = box.cell
        if not cell.on_deck:
            bases[name] = settings.deck_m - ((top_hold_tier - cell.tier) / TIER_STEP + 1) * settings.hold_tier_m
            continue
        beneath = [tops[column] for column in cell.columns if column in tops]
        carried = any(tier == cell.tier - TIER_STEP for tier, _ in beneath)
        floor_m = settings.deck_m if carried else empty_deck_base_m(cell.tier, first_deck_tier, settings)
        bases[name] = max([floor_m, *(top_m for _, top_m in beneath)])
        tops.update(dict.fromkeys(cell.columns, (cell.tier, bases[name] + height_m(box, settings))))
    return bases
