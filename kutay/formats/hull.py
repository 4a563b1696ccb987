"""STAF and OpenVesselDefinition: a ship's bays, stacks and lids, made into sections and covers."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from statistics import mean, median
from typing import Any

from kutay.formats.table import whole_number
from solvers.errors import InputError, listed, member, within
from solvers.ship.cell import FIRST_DECK_TIER, TIER_STEP, athwart, rows_abreast
from solvers.ship.infer import infer_sections
from solvers.ship.vessel import Cover, Section, StackRoom, Vessel

Span = tuple[int, int]  # a lid's ends, as places athwart
LENGTHS_FT = (20, 40)
MOST_STACK_KG = 10**7
KG_PER_LONG_TON = 1016.05
OVD_ON_DECK = 1


@dataclass
class Bay:
    """One 20 ft bay."""

    rows: set[int] = field(default_factory=set)
    tiers: set[int] = field(default_factory=set)
    lcg: float | None = None
    lids: dict[bool, list[Span]] = field(default_factory=lambda: {True: [], False: []})  # by whether on deck
    stacks: dict[tuple[int, bool], set[int]] = field(default_factory=lambda: defaultdict(set))  # tiers by row and level
    # By length in ft, whether on deck, and row; with no row, for all that name none of their own.
    most_kg: dict[tuple[int, bool, int | None], int] = field(default_factory=dict)

    def add_stack(self, row: int, tiers: Iterable[int]) -> None:
        self.rows.add(row)
        for tier in tiers:
            self.tiers.add(tier)
            self.stacks[row, tier >= FIRST_DECK_TIER].add(tier)

    def limit(self, length_ft: int, on_deck: bool, row: int | None, weight: Any, kg_per_unit: float) -> None:
        if 1 <= (weight_kg := round((_decimal(weight) or 0) * kg_per_unit)) <= MOST_STACK_KG:
            self.most_kg[length_ft, on_deck, row] = weight_kg

    def limit_kg(self, length_ft: int, on_deck: bool, row: int) -> int | None:
        return self.most_kg.get((length_ft, on_deck, row)) or self.most_kg.get((length_ft, on_deck, None))


def read_staf(text: str) -> Vessel:
    bays: dict[int, Bay] = defaultdict(Bay)
    forties = set()
    name = None
    kg_per_ton = 1000.0
    for line, table, values in _staf_rows(text):
        with within(f"line {line}"):
            if table == "SHIP":
                name = values.get("CLASS")
                kg_per_ton = KG_PER_LONG_TON if values.get("UNITS") == "BRITISH" else 1000
            if table not in ("SECTION", "STACK", "LID"):
                continue
            bay = bays[number := _number(values, "STAF BAY", 999)]
            on_deck = values.get("LEVEL") == "A"
            row = _number(values, "ISO STACK", 99) if table == "STACK" else None
            for length_ft in LENGTHS_FT:
                bay.limit(length_ft, on_deck, row, values.get(f"STACK WT {length_ft}"), kg_per_ton)
            if table == "SECTION":
                forties |= {
                    number + step for letter, step in (("A", 1), ("F", -1)) if values.get("PAIRED BAY") == letter
                }
                bay.lcg = _decimal(values.get("LCG 20")) or _decimal(values.get("LCG 40")) or bay.lcg
            elif row is not None:
                bottom, top = _number(values, "BOTTOM TIER", 199), _number(values, "TOP TIER", 199)
                bay.add_stack(row, range(bottom, top + 1, TIER_STEP))
            else:
                bay.lids[on_deck].append(_span(values, "PORT ISO STACK", "STBD ISO STACK"))
    return _vessel(name, bays, forties)


def _staf_rows(text: str) -> Iterator[tuple[int, str, dict[str, str]]]:
    table = ""
    headings = list[str]()
    for number, line in enumerate(text.splitlines(), 1):
        cells = [cell.strip().upper() for cell in line.lstrip("*").split("\t")]
        if line.startswith("**"):
            headings = cells
        elif line.startswith("*"):
            table = cells[0]
            headings = []
        elif any(cells):
            yield number, table, dict(zip(headings, cells, strict=False))
    if table != "END":
        raise InputError("the file is cut off: it has no closing *END")


def read_open_vessel_definition(data: dict[str, Any]) -> Vessel:
    bays: dict[int, Bay] = defaultdict(Bay)
    forties = set()
    for index, item in enumerate(listed(data, "baysData"), 1):
        with within(f"baysData {index}"):
            bay = bays[number := _number(item, "isoBay", 999)]
            forties |= {number + step for side, step in ((2, 1), (1, -1)) if item.get("pairedBay") == side}
            lengths = _object(item, "infoByContLength")
            bay.lcg = next(
                filter(None, (_decimal(_object(lengths, size).get("lcg")) for size in ("20", "40"))), bay.lcg
            )
            for slot in _object(item, "perSlotInfo"):
                row = whole_number(slot[:2], "a slot's row", 0, 99)
                bay.add_stack(row, [whole_number(slot[2:], "a slot's tier", 0, 199)])
            _read_row_weights(bay, item)
    for index, item in enumerate(listed(data, "lidData") if data.get("lidData") else [], 1):
        with within(f"lidData {index}"):
            first, last = sorted(_number(item, key, 999) for key in ("startIsoBay", "endIsoBay"))
            for number in range(first | 1, last + 1, 2):
                bays[number].lids[True].append(_span(item, "portIsoRow", "starboardIsoRow"))
    name = _object(data, "shipData").get("shipClass")
    return _vessel(name and str(name), bays, forties)


def _read_row_weights(bay: Bay, item: dict[str, Any]) -> None:
    """They are in grams."""
    by_row: dict[int | None, dict[str, Any]] = {None: _object(item, "infoByContLength")}
    rows = _object(_object(item, "perRowInfo"), "each")
    for row in rows:
        by_row[whole_number(row, "a row", 0, 99)] = _object(_object(rows, row), "rowInfoByLength")
    for number, lengths in by_row.items():
        for length_ft in LENGTHS_FT:
            grams = _object(lengths, str(length_ft)).get("rowWeight")
            bay.limit(length_ft, item.get("level") == OVD_ON_DECK, number, grams, 0.001)


def _stacks(section: Section, bays: dict[int, Bay]) -> tuple[StackRoom, ...]:
    """Either half of a 40 ft bay may hold that bay's limits."""
    stacks: dict[tuple[int, int, bool], StackRoom] = {}
    for number, bay in bays.items():
        forties = [other for other in (number - 1, number + 1) if other in section.bays and other % 2 == 0]
        for (row, on_deck), tiers in sorted(bay.stacks.items()):
            room = StackRoom(number, row, min(tiers), max(tiers), bay.limit_kg(20, on_deck, row))
            stacks[number, row, on_deck] = room
            if most_kg := bay.limit_kg(40, on_deck, row):
                stacks |= {(forty, row, on_deck): room._replace(bay=forty, most_kg=most_kg) for forty in forties}
    return tuple(stacks.values())


def _number(values: Any, key: str, most: int) -> int:
    return whole_number(str(member(values, key)), key, 0, most)


def _object(values: dict[str, Any], key: str) -> dict[str, Any]:
    return values[key] if isinstance(values.get(key), dict) else {}


def _decimal(value: Any) -> float | None:
    try:
        return found if abs(found := float(str(value).replace(",", "."))) < 1e9 else None
    except ValueError:
        return None


def _span(values: Any, port: str, starboard: str) -> Span:
    one, other = sorted(athwart(_number(values, key, 99)) for key in (port, starboard))
    return one, other


def _vessel(name: str | None, bays: dict[int, Bay], forties: set[int]) -> Vessel:
    if not bays:
        raise InputError("the vessel profile has no bays")
    sections, covers = [], []
    for section in _placed(infer_sections({bay for bay in (*bays, *forties) if bay > 0}), bays):
        own = {half: bays[half] for half in section.halves if half in bays}
        rows = sorted({row for bay in own.values() for row in bay.rows}, key=athwart)
        tiers = sorted({tier for bay in own.values() for tier in bay.tiers})
        sections.append(replace(section, rows=tuple(rows), tiers=tuple(tiers), stacks=_stacks(section, own)))
        covers += _covers(section, {half: _lids(bay) for half, bay in own.items()}, rows or rows_abreast(49, True))
    # The round trip holds the profile to the limits of Kutay's own.
    return Vessel.from_json(Vessel(tuple(sections), tuple(covers), name, inferred=not covers).to_json())


def _placed(sections: tuple[Section, ...], bays: dict[int, Bay]) -> Iterator[Section]:
    """A step of about two sections or more is a deckhouse. Rounding down keeps the cranes further apart."""
    lcgs = [[lcg for half in section.halves if half in bays and (lcg := bays[half].lcg)] for section in sections]
    steps = [abs(mean(fore) - mean(aft)) if fore and aft else 0 for fore, aft in pairwise(lcgs)]
    usual = median([step for step in steps if step] or [1])
    position = 0
    for section, step in zip(sections, [0, *steps], strict=True):
        position += max(1, min(4, int(step / usual + 0.15)))
        yield replace(section, position=position)


def _lids(bay: Bay) -> list[tuple[list[Span], list[Span]]]:
    """From port to starboard: what each lid lies over, and what lies on it. One level may stand for both."""
    deck, hold = (sorted(set(bay.lids[level] or bay.lids[not level])) for level in (True, False))
    if len(deck) == len(hold):
        return [([under], [under, over]) for under, over in zip(hold, deck, strict=True)]
    return [
        ([under], [under, *(over for over in deck if over[0] <= under[1] and under[0] <= over[1])]) for under in hold
    ]


def _covers(section: Section, lids: dict[int, list[tuple[list[Span], list[Span]]]], rows: list[int]) -> list[Cover]:
    """Ids and joins are often wrong, so halves with as many lids share them, and others keep their own."""
    lids = {half: own for half, own in lids.items() if own}
    shared = len({len(own) for own in lids.values()}) == 1
    groups = [(section.halves, list(lids.values()))] if shared else [((half,), [own]) for half, own in lids.items()]
    covers: list[Cover] = []
    for halves, lists in groups:
        for same in zip(*lists, strict=True):
            spans = ([span for lid in same for span in lid[level]] for level in (0, 1))
            hold, deck = (
                tuple(row for row in rows if any(low <= athwart(row) <= high for low, high in own)) for own in spans
            )
            covers.append(Cover(f"{section.label}-{len(covers) + 1}", halves, hold, deck))
    return covers
