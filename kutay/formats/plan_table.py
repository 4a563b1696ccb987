"""A bay plan as a table."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

from kutay.formats.baplie import tidied
from kutay.formats.table import CONTAINER_NAMES, Record, read_table, whole_number
from kutay.formats.text import encoding_warnings
from solvers.errors import InputError, within
from solvers.ship.bayplan import BayPlan, Container, length_of_type_ft, plain_number
from solvers.ship.cell import Cell

HEADING = (
    *("container", "cell", "type", "weight kg", "pol", "pod", "full", "vessel"),
    *("voyage", "operator", "temperature C", "dangerous goods", "oversize cm", "break bulk", "bundled"),
)
WEIGHT_UNITS = {"kg": "Kilograms", "t": "Tonnes", "mixed": "Tonnes where under 100, otherwise kilograms"}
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
    "voyage": ("voyage", "voyageno", "voy"),
    "operator": ("operator", "opr", "line", "carrier"),
    "temperature": ("temperaturec", "temperature", "tempc", "temp", "setpoint"),
    "dangerous": ("dangerousgoods", "imdg", "imdgclass", "imoclass", "dg"),
    "oversize": ("oversizecm", "oversize", "oog", "outofgauge"),
    "break_bulk": ("breakbulk",),
    "bundled": ("bundled",),
}
FULL = {
    **dict.fromkeys(("f", "full", "fcl", "true", "yes"), True),
    **dict.fromkeys(("e", "empty", "mt", "mty", "false", "no"), False),
}
MOST_TONNES = 100  # no container weighs more, nor any so few kilograms
_WITH_UNIT = re.compile(r"(\d) ?(kg|t)s?$")
_THOUSANDS = re.compile(r"\d{1,3}([., '])\d{3}([.,]\d+)?")
_OVERHANG = re.compile(r"(front|back|right|left|top):? ?(\d{1,5})")
_YES, _NO = ("yes", "y", "true", "x", "1"), ("", "no", "n", "false", "0", "-", "–")


class WeightUnitError(InputError):
    """The table does not settle its unit of weight, so someone must be asked."""


def read_plan_table(data: bytes, weights: str | None = None) -> BayPlan:
    """`weights`, one of WEIGHT_UNITS, counts only where neither the heading nor the value names a unit."""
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
    for (place, values), weight_kg in zip(placed, _weights_kg(placed, weights), strict=True):
        size_type, pol, pod = (values.get(name, "").upper().replace(" ", "") or None for name in ("type", "pol", "pod"))
        with within(place):
            number, full = plain_number(values.get("container", "")), FULL.get(values.get("full", "").lower())
            box = Container(_cell(values), number, size_type, length_of_type_ft(size_type), weight_kg, pol, pod, full)
            containers.append(box._replace(**_particulars(values)))
    vessel, voyage = (
        next(filter(None, (row.values.get(name) for row in placed)), None) for name in ("vessel", "voyage")
    )
    return tidied(BayPlan(tuple(containers), vessel, voyage=voyage, warnings=tuple(warnings)))


def _particulars(values: dict[str, str]) -> dict[str, Any]:
    degrees = re.match(r"[-+]?\d{1,3}([.,]\d+)?", values.get("temperature", "").replace("−", "-"))
    dangerous, oversize = values.get("dangerous", ""), values.get("oversize", "").lower()
    goods = re.findall(r"[^\s;]+", dangerous) if dangerous.lower() not in _NO else []
    # A mere yes says that the box is out of gauge, but not by how much.
    overhangs = {side: int(cm) for side, cm in _OVERHANG.findall(oversize)} or ({"top": 1} if oversize in _YES else {})
    return {
        "operator": values.get("operator") or None,
        "temperature_c": float(degrees[0].replace(",", ".")) if degrees else None,
        "dangerous": tuple(each if "/" in each else f"{each}/" for each in goods),
        "oversize_cm": tuple(overhangs.items()),
        **{name: values.get(name, "").lower() in _YES for name in ("break_bulk", "bundled")},
    }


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


def _weights_kg(records: Sequence[Record], weights: str | None) -> list[int | None]:
    """12,500 and 12.500 are 12,500 kg in either unit, so only other numbers need the unit to be known."""
    column = next((name for name in ("kg", "tonnes", "weight") if records and name in records[0].values), "")
    amounts: list[tuple[float, bool] | None] = []  # with whether it is surely in kilograms
    for place, values in records:
        text, own_unit = _WITH_UNIT.sub(r"\1|\2", values.get(column, "").lower()).partition("|")[::2]
        if grouped := _THOUSANDS.fullmatch(text):
            amounts.append((float(text.replace(grouped[1], "", 1).replace(",", ".")), True))
        elif re.fullmatch(r"\d{1,7}([.,]\d*)?([eE]\+?0?\d)?", text):
            amounts.append((float(text.replace(",", ".")) * (1000 if own_unit == "t" else 1), bool(own_unit)))
        elif text.strip("-–"):
            raise InputError(f"{place}: the weight must be a number, not {text!r:.30}")
        else:
            amounts.append(None)
    heavy = {
        amount[0] >= MOST_TONNES: record.place
        for record, amount in zip(records, amounts, strict=True)
        if amount and amount[0] and not amount[1]
    }
    unit = {"kg": "kg", "tonnes": "t"}.get(column, weights)
    if unit is None and len(heavy) > 1:
        raise WeightUnitError(
            f"{heavy[False]} has a weight in tonnes, it seems, and {heavy[True]} one in kilograms; "
            'which is it? Name the column "weight kg" or "weight t"'
        )
    tonnes_under = {"kg": 0, "t": math.inf}.get(unit or "", MOST_TONNES)
    return [
        round(amount[0] * (1000 if amount[0] < tonnes_under and not amount[1] else 1)) if amount else None
        for amount in amounts
    ]


def plan_rows(plan: BayPlan) -> Iterator[list[Any]]:
    for box in plan.containers:
        full = {True: "full", False: "empty", None: None}[box.full]
        oversize = ", ".join(f"{side} {overhang_cm}" for side, overhang_cm in box.oversize_cm)
        yield [
            *(box.number, str(box.cell), box.type, box.weight_kg, box.pol, box.pod, full, plan.vessel, plan.voyage),
            *(box.operator, box.temperature_c, "; ".join(box.dangerous), oversize),
            *("yes" * box.break_bulk, "yes" * box.bundled),
        ]
