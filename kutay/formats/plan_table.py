"""A bay plan as a table."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from kutay.formats.baplie import tidied
from kutay.formats.table import CONTAINER_NAMES, Record, read_table, whole_number
from kutay.formats.text import encoding_warnings
from solvers.errors import InputError, within
from solvers.ship.bayplan import BayPlan, Container, length_of_type_ft, plain_number
from solvers.ship.cell import Cell

HEADING = ("container", "cell", "type", "weight kg", "pol", "pod", "full", "vessel")
_WEIGHTS = ("vgm", "weight", "grossweight", "gross", "wt", "mass")
NAMES = {
    "container": CONTAINER_NAMES,
    "cell": (
        "cell",
        "cellno",
        "stowage",
        "stowagecell",
        "stowposition",
        "stowageposition",
        "stow",
        "position",
        "slot",
        "location",
    ),
    **{name: (name, f"{name}no", f"ship{name}") for name in ("bay", "row", "tier")},
    "type": ("type", "iso", "isocode", "isotype", "sizetype", "typesize", "containertype"),
    "kg": (*(word + unit for word in _WEIGHTS for unit in ("kg", "kgs", "inkg")), "kg"),
    "tonnes": (
        *(word + unit for word in _WEIGHTS for unit in ("t", "mt", "ton", "tons", "tonnes", "intonnes")),
        "tonnes",
    ),
    "weight": _WEIGHTS,
    "pol": ("pol", "loadport", "loadingport", "portofloading"),
    "pod": ("pod", "dischargeport", "dischport", "portofdischarge"),
    "full": ("full", "fullempty", "fe", "status"),
    "vessel": ("vessel", "vesselname", "ship"),
}
FULL = {
    **dict.fromkeys(("f", "full", "fcl", "true", "yes"), True),
    **dict.fromkeys(("e", "empty", "mt", "mty", "false", "no"), False),
}
MOST_TONNES = 100  # no container weighs more, nor any so few kilograms
_WITH_UNIT = re.compile(r"(\d) ?(kg|t)s?$")
_THOUSANDS = re.compile(r"\d{1,3}([., '])\d{3}([.,]\d+)?")


def read_plan_table(data: bytes) -> BayPlan:
    records = read_table(data, NAMES, ["cell"], ["bay", "row", "tier"])
    warnings, placed = encoding_warnings(data), []
    for record in records:
        if any(record.values.get(name) for name in ("cell", "row", "tier")):
            placed.append(record)
        else:
            warnings.append(
                f"{record.place}: {record.values.get('container') or 'the row':.40} has no cell, and is left out"
            )
    if records and not placed:
        raise InputError("no container has a cell; this is a load list, not a bay plan")
    containers = []
    for (place, values), weight_kg in zip(placed, _weights_kg(placed), strict=True):
        size_type, pol, pod = (values.get(name, "").upper().replace(" ", "") or None for name in ("type", "pol", "pod"))
        with within(place):
            number, full = plain_number(values.get("container", "")), FULL.get(values.get("full", "").lower())
            containers.append(
                Container(_cell(values), number, size_type, length_of_type_ft(size_type), weight_kg, pol, pod, full)
            )
    vessel = next((record.values["vessel"] for record in placed if record.values.get("vessel")), None)
    return tidied(BayPlan(tuple(containers), vessel, warnings=tuple(warnings)))


def _cell(values: dict[str, str]) -> Cell:
    text = values.get("cell", "")
    parts = re.split(r"[-./ ]", text) if text else [values.get(name, "") for name in Cell._fields]
    if len(parts) != 3:
        return Cell.parse(re.sub(r"[.,]0+$", "", text))
    limits = ((1, 999), (0, 99), (0, 199))
    return Cell(
        *(
            whole_number(part, f"the {name}", *ends)
            for part, name, ends in zip(parts, Cell._fields, limits, strict=True)
        )
    )


def _weights_kg(records: Sequence[Record]) -> list[int | None]:
    """12,500 and 12.500 are 12,500 kg in either unit, so only other numbers need the unit to be known."""
    column = next((name for name in ("kg", "tonnes", "weight") if records and name in records[0].values), "")
    amounts: list[tuple[float, bool] | None] = []  # with whether it is surely in kilograms
    for place, values in records:
        text, unit = _WITH_UNIT.sub(r"\1|\2", values.get(column, "").lower()).partition("|")[::2]
        if grouped := _THOUSANDS.fullmatch(text):
            amounts.append((float(text.replace(grouped[1], "", 1).replace(",", ".")), True))
        elif re.fullmatch(r"\d{1,7}([.,]\d*)?([eE]\+?0?\d)?", text):
            amounts.append((float(text.replace(",", ".")) * (1000 if unit == "t" else 1), bool(unit)))
        elif text.strip("-–"):
            raise InputError(f"{place}: the weight must be a number, not {text!r:.30}")
        else:
            amounts.append(None)
    heavy = {
        amount[0] >= MOST_TONNES: record.place
        for record, amount in zip(records, amounts, strict=True)
        if amount and amount[0] and not amount[1]
    }
    if column == "weight" and len(heavy) > 1:
        raise InputError(
            f"{heavy[False]} has a weight in tonnes, it seems, and {heavy[True]} one in kilograms; "
            'which is it? Name the column "weight kg" or "weight t"'
        )
    factor = 1000 if column == "tonnes" or (column == "weight" and False in heavy) else 1
    return [round(amount[0] * (1 if amount[1] else factor)) if amount else None for amount in amounts]


def plan_rows(plan: BayPlan) -> Iterator[list[Any]]:
    for box in plan.containers:
        full = {True: "full", False: "empty", None: None}[box.full]
        yield [box.number, str(box.cell), box.type, box.weight_kg, box.pol, box.pod, full, plan.vessel]
