"""Reads BAPLIE 1.5, 2.x and 3.1 into a bay plan."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from kutay.formats.edifact import MOST_CONTAINERS, Message, Segment, collector_paused, read_messages
from kutay.formats.text import read_text
from solvers.errors import InputError
from solvers.ship.bayplan import BayPlan, Container, length_of_type_ft, plain_number, same_ship
from solvers.ship.cell import Cell
from solvers.ship.faults import faults

KG_PER_UNIT = {"KGM": 1, "KGS": 1, "KG": 1, "": 1, "LBR": 0.45359237, "LBS": 0.45359237, "TNE": 1000}
CM_PER_UNIT = {"INH": 2.54, "MMT": 0.1, "MTR": 100}
# DIM qualifier: the side that overhangs, and the component that holds the amount.
OVERHANGS = {
    "5": ("front", 1),
    "6": ("back", 1),
    "7": ("right", 2),
    "8": ("left", 2),
    "9": ("top", 3),
    "13": ("top", 3),
}
GROSS_WEIGHTS = ("", "WT", "AET", "G", "AAB", "EGW")
_DECIMAL = re.compile(r"[-+]?([0-9]{1,12}([.,][0-9]{0,12})?|[.,][0-9]{1,12})")
_REAL_NUMBER = re.compile(r"[A-Z]{3,4}(?!0+$)[0-9]{5,}")


def read_baplie(data: bytes) -> BayPlan:
    return plan_of_messages(read_messages(read_text(data)))


@collector_paused()
def plan_of_messages(messages: list[Message]) -> BayPlan:
    """Messages for one vessel and voyage in one file are parts of one plan."""
    parts = [(message, read_message(message)) for message in messages if message.type == "BAPLIE"]
    if not parts:
        kind = messages[0].type[:20] or "nameless"
        raise InputError(f"segment {messages[0].header.number}: this is a {kind} message, not a bay plan (BAPLIE)")
    first = parts[0][1]
    for message, part in parts[1:]:
        place = f"segment {message.header.number}"
        if not same_ship(first, part):
            ships = [plan.vessel or plan.vessel_id for plan in (first, part)]
            raise InputError(f"{place}: the file holds two different ships, {ships[0]} and {ships[1]}")
        if first.voyage and part.voyage and first.voyage != part.voyage:
            raise InputError(f"{place}: the file holds two different voyages, {first.voyage} and {part.voyage}")
    warnings = [warning for _, part in parts for warning in part.warnings]
    warnings += [
        f"segment {m.header.number}: a {m.type[:20]} message is ignored" for m in messages if m.type != "BAPLIE"
    ]
    containers = [box for _, part in parts for box in part.containers]
    blocked = tuple(cell for _, part in parts for cell in part.blocked)
    return tidied(replace(first, containers=tuple(containers), blocked=blocked, warnings=tuple(warnings)))


def tidied(plan: BayPlan) -> BayPlan:
    """With its repeats settled and its faults named."""
    if len(plan.containers) > MOST_CONTAINERS:
        raise InputError(f"the file has more than the limit of {MOST_CONTAINERS:,} containers")
    warnings = list(plan.warnings)
    plan = replace(plan, containers=_identify(list(plan.containers), warnings))
    return replace(plan, warnings=(*warnings, *faults(plan)))


def read_message(message: Message) -> BayPlan:
    header: dict[str, Any] = {}
    containers: list[Container] = []
    blocked: list[Cell] = []
    warnings = list(message.warnings)
    starts = [
        index
        for index, segment in enumerate(message.segments)
        if segment.elements[0] == "LOC" and segment.value(1) == "147"
    ]
    for segment in message.segments[: starts[0] if starts else None]:
        read_header(segment, header)
    # From version 3 on, weight and ports follow their EQD; before that they belong to the cell.
    version_3 = message.header.value(2, 4).startswith("SMDG3") or message.header.value(2, 2).startswith("13")
    for start, end in zip(starts, [*starts[1:], len(message.segments)], strict=False):
        opening, *group = message.segments[start:end]
        try:
            cell = Cell.parse(opening.value(2).replace(" ", ""))
        except InputError as error:
            if opening.value(2).strip("0 "):
                raise InputError(f"segment {opening.number}: {error}") from None
            warnings.append(f"segment {opening.number}: a container has no cell, and is left out")
            continue
        found = list(_read_cell(cell, group, version_3, warnings))
        containers += found
        if not found:
            blocked.append(cell)
    if starts and not containers and not blocked:
        raise InputError(
            f"segment {message.header.number}: no container has a cell; this is a load list, not a bay plan"
        )
    return BayPlan(tuple(containers), blocked=tuple(blocked), warnings=tuple(warnings), **header)


def read_header(segment: Segment, header: dict[str, Any]) -> None:
    tag = segment.elements[0]
    if tag == "TDT" and "voyage" not in header:
        # Version 1.5 has the vessel in element 4, where later ones have the kind of transport.
        element = 8 if segment.value(8) or segment.value(8, 3) or not segment.value(4, 3) else 4
        header["voyage"] = segment.value(2) or None
        header["vessel_id"] = segment.value(element) or None
        header["vessel"] = segment.value(element, 3) or None
    elif tag == "LOC" and segment.value(1) in ("5", "61"):
        header["made_at" if segment.value(1) == "5" else "next_port"] = _port(segment)


def _read_cell(cell: Cell, group: list[Segment], version_3: bool, warnings: list[str]) -> Iterator[Container]:
    shared: dict[str, Any] = {}
    units: list[dict[str, Any]] = []
    riders: dict[int, list[str]] = {}  # by the unit that they are attached to
    for segment in group:
        tag = segment.elements[0]
        if tag == "EQD":
            units.append(read_equipment(segment))
        elif tag == "EQA" and segment.value(1) == "CN":
            riders.setdefault(max(0, len(units) - 1), []).append(segment.value(2))
        elif tag in ("LOC", "MEA", "NAD", "TMP", "DGS", "DIM"):
            read_detail(segment, units[-1] if units and (version_3 or len(units) > 1) else shared, warnings)
    if not units and not version_3 and (shared.get("pod") or shared.get("weight_kg")):
        units.append({})  # a projected box with no EQD
    for index, unit in enumerate(units):
        # A weight given for the cell is that of the whole bundle.
        values = {**shared, **({"weight_kg": None} if index else {}), **unit}
        values.pop("verified", None)
        yield (box := Container(cell, bundled=index > 0, **values))
        for number in riders.get(index, ()):
            yield box._replace(number=plain_number(number), weight_kg=None, bundled=True)


def read_equipment(segment: Segment) -> dict[str, Any]:
    size_type = segment.value(3).upper() or None
    return {
        "number": plain_number(segment.value(2)),
        "type": size_type,
        "length_ft": length_of_type_ft(size_type),
        "full": {"4": False, "5": True, "7": True, "8": True}.get(segment.value(6)),
        "break_bulk": segment.value(1) == "BB",
    }


def read_detail(segment: Segment, values: dict[str, Any], warnings: list[str]) -> None:
    tag, qualifier = segment.elements[0], segment.value(1)
    if tag == "LOC":
        if qualifier in ("9", "6"):
            values["pol"] = _port(segment)
        elif qualifier == "11" or (qualifier == "12" and "pod" not in values):
            values["pod"] = _port(segment)
    elif tag == "MEA":
        _read_weight(segment, values, warnings)
    elif tag == "NAD" and qualifier in ("CA", "CF"):
        values["operator"] = segment.value(2) or None
    elif tag == "TMP" and (degrees := _decimal(segment.value(2))) is not None:
        values["temperature_c"] = round((degrees - 32) / 1.8, 1) if segment.value(2, 1) == "FAH" else degrees
    elif tag == "DGS":
        values["dangerous"] = (*values.get("dangerous", ()), f"{segment.value(2)}/{segment.value(3)}")
    elif tag == "DIM" and qualifier in OVERHANGS:
        side, component = OVERHANGS[qualifier]
        amounts = (_decimal(segment.value(2, place)) for place in (component, 1, 2, 3))
        if amount := next(filter(None, amounts), None):
            overhang_cm = round(amount * CM_PER_UNIT.get(segment.value(2), 1))
            values["oversize_cm"] = tuple({**dict(values.get("oversize_cm", ())), side: overhang_cm}.items())


def _read_weight(segment: Segment, values: dict[str, Any], warnings: list[str]) -> None:
    purpose, kind = segment.value(1), segment.value(2)
    verified = "VGM" in (purpose, kind)
    gross = kind in GROSS_WEIGHTS if purpose == "WT" else purpose == "AAE" and kind in GROSS_WEIGHTS[1:]
    unit, written = segment.value(3).upper(), segment.value(3, 1)
    if not (verified or gross) or not written:
        return
    amount = _decimal(written)
    if amount is None or amount < 0 or unit not in KG_PER_UNIT:
        warnings.append(f"segment {segment.number}: the weight {written:.20} {unit:.10} cannot be read")
    elif (verified and amount) or not (values.get("verified") or values.get("weight_kg")):
        values["weight_kg"] = round(amount * KG_PER_UNIT[unit])
        values["verified"] = verified and amount > 0


def _decimal(text: str) -> float | None:
    return float(text.replace(",", ".")) if _DECIMAL.fullmatch(text) else None


def _port(segment: Segment) -> str | None:
    return segment.value(2).replace(" ", "").upper().strip("*") or None


def _identify(containers: list[Container], warnings: list[str]) -> tuple[Container, ...]:
    """Settle repeated numbers and repeated cells."""
    counts = Counter(box.number for box in containers)
    placeholders = {text for text, count in counts.items() if text and count > 1 and not _REAL_NUMBER.fullmatch(text)}
    warnings += [
        f"{text:.20} stands for {counts[text]} containers, read as unnumbered" for text in sorted(placeholders)
    ]
    named: dict[str, Container] = {}
    in_cell: dict[Cell, Container] = {}
    kept = []
    for box in containers:
        if box.number in placeholders:
            box = box._replace(number=None)
        base = in_cell.setdefault(box.cell, box)
        if base is not box and base.flat and box.flat:
            box = box._replace(bundled=True)
        earlier = named.setdefault(box.name, box)
        if earlier.cell != box.cell:
            raise InputError(f"container {box.number} is listed twice, in cells {earlier.cell} and {box.cell}")
        if earlier is box or (box.bundled and not box.number):
            kept.append(box)
        else:
            warnings.append(f"cell {box.cell}: {box.name} is listed twice, and is read once")
    return tuple(kept)
