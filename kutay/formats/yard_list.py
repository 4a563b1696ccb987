"""Reads and writes a yard list: container, block, bay, row and tier."""

from string import ascii_uppercase

from kutay.formats.table import CONTAINER_NAMES, read_table, whole_number, write_csv
from kutay.formats.text import encoding_warnings
from solvers.errors import InputError, within
from solvers.settings import LIMITS, MOST_NAME
from solvers.ship.bayplan import plain_number
from solvers.yard_list import Slot, YardList

NAMES = {
    "container": CONTAINER_NAMES,
    **{
        name: [f"{head}{word}{tail}" for head in ("yard", "") for word in words for tail in ("", "no", "number", "id")]
        for name, words in {
            "block": ("block", "blk", "area"),
            "bay": ("bay",),
            "row": ("row", "stack", "lane"),
            "tier": ("tier", "level"),
        }.items()
    },
}
MOST = {"bay": int(LIMITS["bays"][1]), "row": int(LIMITS["rows"][1]), "tier": 20}


def read_yard_list(data: bytes) -> YardList:
    slots: dict[str, Slot] = {}
    warnings = encoding_warnings(data)
    for place, values in read_table(data, NAMES, list(NAMES)):
        name = plain_number(values["container"])
        if not values["block"]:
            warnings.append(f"{place}: {values['container'] or 'the row':.40} has no slot, and is left out")
            continue
        with within(place):
            slot = _slot(values)
        name = name or f"unnumbered at {slot}"
        if slots.setdefault(name, slot) != slot:
            warnings.append(f"{place}: {name} is listed again, at {slot}; it is taken to lie at {slots[name]}")
    if not slots:
        raise InputError("the yard list has a heading, but no container with a slot")
    return YardList(slots, tuple(warnings))


def write_yard_list(yard_list: YardList) -> bytes:
    return write_csv(list(NAMES), ((name, *slot) for name, slot in yard_list.slots.items()))


def _slot(values: dict[str, str]) -> Slot:
    block, row = values["block"].upper(), values["row"].upper()
    if len(block) > MOST_NAME:
        raise InputError(f"the block has a name of more than {MOST_NAME} characters")
    if len(row) == 1 and row in ascii_uppercase:
        values = {**values, "row": str(ascii_uppercase.index(row) + 1)}
    bay, row_number, tier = (whole_number(values[name], f"the {name}", 1, most) for name, most in MOST.items())
    return Slot(block, bay, row_number, tier)
