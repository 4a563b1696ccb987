"""The fixed structure of a ship: sections and hatch covers."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations, pairwise
from typing import Any, NamedTuple

from solvers.errors import InputError, listed, member, whole, within
from solvers.ship.cell import FIRST_DECK_TIER, Cell, Column

MOST_POSITIONS = 250
MOST_COVERS_PER_SECTION = 60  # the sequencer keeps the open ones as bits of one integer


class StackRoom(NamedTuple):
    """What a profile says of one stack, on deck or below. An even bay's is for 40 ft boxes."""

    bay: int
    row: int
    lowest_tier: int
    highest_tier: int
    most_kg: int | None = None

    @property
    def on_deck(self) -> bool:
        return self.lowest_tier >= FIRST_DECK_TIER

    @classmethod
    def from_json(cls, data: Any) -> StackRoom:
        if not isinstance(data, list) or len(data) not in (4, 5):
            raise InputError("each of stacks must be [bay, row, lowest tier, highest tier, most kg]")
        bay = whole(data[0], "a stack's bay", 1, 999)
        row = whole(data[1], "a stack's row", 0, 99)
        lowest_tier = whole(data[2], "a stack's lowest tier", 0, 199)
        highest_tier = whole(data[3], "a stack's highest tier", lowest_tier, 199)
        most_kg = whole(data[4], "a stack's weight in kg", 1, 10**7) if data[4:] and data[4] is not None else None
        return cls(bay, row, lowest_tier, highest_tier, most_kg)


@dataclass(frozen=True)
class Section:
    """The bays that a crane works without travelling."""

    position: int
    bays: tuple[int, ...]
    # For drawing and editing; empty where only the cargo tells.
    rows: tuple[int, ...] = ()
    tiers: tuple[int, ...] = ()
    stacks: tuple[StackRoom, ...] = field(default=(), hash=False)

    @property
    def halves(self) -> tuple[int, ...]:
        return tuple(bay for bay in sorted(self.bays) if bay % 2)

    @property
    def label(self) -> str:
        """What a planner calls it: its 40 ft bay."""
        return f"{next((bay for bay in sorted(self.bays) if bay % 2 == 0), min(self.bays)):02}"

    def to_json(self) -> dict[str, Any]:
        data = {"position": self.position, "bays": list(self.bays), "rows": list(self.rows), "tiers": list(self.tiers)}
        return {**data, "stacks": [list(stack) for stack in self.stacks]} if self.stacks else data


@dataclass(frozen=True)
class Cover:
    """A hatch cover: its 20 ft bays, the hold's rows beneath it and the deck's rows on it."""

    id: str
    bays: tuple[int, ...]
    hold_rows: tuple[int, ...]
    deck_rows: tuple[int, ...]


@dataclass(frozen=True)
class Vessel:
    """A ship's profile. It is `inferred` if it was worked out from the bay plans."""

    sections: tuple[Section, ...]
    covers: tuple[Cover, ...] = ()
    name: str | None = None
    inferred: bool = False

    def __post_init__(self) -> None:
        _no_repeats("position", [section.position for section in self.sections])
        _no_repeats("bay", [bay for section in self.sections for bay in section.bays])
        _no_repeats("cover", [cover.id for cover in self.covers])
        for section in self.sections:
            if not section.bays:
                raise InputError(f"the section at position {section.position} has no bays")
        for cover in self.covers:
            positions = {self.position_of.get(bay) for bay in cover.bays}
            if len(positions) != 1 or None in positions or any(bay % 2 == 0 for bay in cover.bays):
                raise InputError(f"cover {cover.id} must lie over odd bays of one section")
        for position, count in Counter(self.position_of[cover.bays[0]] for cover in self.covers).items():
            if count > MOST_COVERS_PER_SECTION:
                raise InputError(f"position {position} has more than {MOST_COVERS_PER_SECTION} covers")

    @property
    def lacks_covers(self) -> bool:
        """A profile that says nothing of its covers, so that each call must infer them."""
        return self.inferred and not self.covers

    @cached_property
    def position_of(self) -> dict[int, int]:
        """Position by bay."""
        return {bay: section.position for section in self.sections for bay in section.bays}

    @cached_property
    def section_at(self) -> dict[int, Section]:
        return {section.position: section for section in self.sections}

    @cached_property
    def cover_named(self) -> dict[str, Cover]:
        return {cover.id: cover for cover in self.covers}

    @cached_property
    def _covers_by_column(self) -> dict[Column, list[str]]:
        covers = defaultdict(list)
        for cover in self.covers:
            for bay in cover.bays:
                for on_deck, rows in ((False, cover.hold_rows), (True, cover.deck_rows)):
                    for row in rows:
                        covers[bay, row, on_deck].append(cover.id)
        return dict(covers)

    def covers_of(self, cell: Cell) -> set[str]:
        """The covers over a hold cell, or under a deck cell."""
        return {name for column in cell.columns for name in self._covers_by_column.get(column, ())}

    def deckhouses_before(self, position: int) -> int:
        """How many deckhouses lie between the bow and a position. Each is a run of positions with no section."""
        used = sorted(self.section_at)
        return sum(aft - fore > 1 and fore < position for fore, aft in pairwise(used))

    def covers_at(self, position: int) -> list[Cover]:
        return [cover for cover in self.covers if self.position_of[cover.bays[0]] == position]

    def overlaps(self) -> list[str]:
        """In words, each pair of covers over one hold row. Neighbours may rightly share a row on deck."""
        rows_by_pair = defaultdict(set)
        for (_, row, on_deck), names in self._covers_by_column.items():
            for pair in () if on_deck else combinations(names, 2):
                rows_by_pair[pair].add(row)
        return [
            f"covers {one} and {other} overlap, over row {', '.join(f'{row:02}' for row in sorted(rows))}"
            for (one, other), rows in rows_by_pair.items()
        ]

    def holds(self, cell: Cell) -> bool:
        """Whether the cell lies, with both its ends, in one section."""
        positions = {self.position_of.get(bay) for bay in (cell.bay, *cell.halves)}
        return len(positions) == 1 and None not in positions

    def to_json(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "inferred": self.inferred,
            "sections": [section.to_json() for section in self.sections],
            "covers": [
                {"id": c.id, "bays": list(c.bays), "hold_rows": list(c.hold_rows), "deck_rows": list(c.deck_rows)}
                for c in self.covers
            ],
        }

    @classmethod
    def from_json(cls, data: Any, inferred: bool = False) -> Vessel:
        """`inferred` is what to assume when the data does not say."""
        sections, covers = [], []
        for index, item in enumerate(listed(data, "sections"), 1):
            with within(f"section {index}"):
                position = whole(member(item, "position"), "position", 0, MOST_POSITIONS)
                section = Section(
                    position,
                    bays=_numbers(item, "bays", 1, 999),
                    rows=_numbers(item, "rows", 0, 99) if "rows" in item else (),
                    tiers=_numbers(item, "tiers", 0, 199) if "tiers" in item else (),
                    stacks=tuple(map(StackRoom.from_json, listed(item, "stacks") if "stacks" in item else [])),
                )
                sections.append(section)
        for index, item in enumerate(listed(data, "covers") if "covers" in data else [], 1):
            with within(f"cover {index}"):
                rows = _numbers(item, "hold_rows", 0, 99), _numbers(item, "deck_rows", 0, 99)
                covers.append(Cover(_printable(member(item, "id")), _numbers(item, "bays", 1, 999), *rows))
        sections.sort(key=lambda section: section.position)
        name = _printable(data["name"]) if data.get("name") else None
        return cls(tuple(sections), tuple(covers), name, bool(data.get("inferred", inferred)))


def _printable(value: Any) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in str(value))


def _numbers(item: Any, key: str, least: int, most: int) -> tuple[int, ...]:
    return tuple(dict.fromkeys(whole(value, f"each of {key}", least, most) for value in listed(item, key)))


def _no_repeats(what: str, values: list[Any]) -> None:
    for value, count in Counter(values).items():
        if count > 1:
            raise InputError(f"{what} {value} is listed {count} times")
