"""The weights of a table's containers, from all of its columns of weight."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from kutay.formats.cargo_details import KG_PER_POUND
from kutay.formats.columns import Layout
from kutay.formats.headings import words_of
from kutay.formats.meanings import WEIGHT_SUFFIXES, WEIGHTS, suffix_of
from kutay.formats.table import HOW_TO_CHOOSE, Record
from kutay.formats.table_values import is_blank
from solvers.errors import InputError, some_of

WEIGHT_UNITS = {
    "kg": "Kilograms",
    "t": "Tonnes",
    "lb": "Pounds",
    "mixed": "Tonnes where under 100, otherwise kilograms",
}
MOST_TONNES = 100  # no container weighs more, nor any so few kilograms
KG_PER = {"kg": 1, "t": 1000, "lb": KG_PER_POUND}
_WITH_UNIT = re.compile(r"(.*?\d[.,]?) ?([a-z][a-z./]{0,9})?")
_THOUSANDS = re.compile(r"\d{1,3}([., '’])\d{3}([.,]\d+)?")
_PLAIN = re.compile(r"\d{1,7}([.,]\d*)?(e\+?0?\d)?")


class WeightUnitError(InputError):
    """The table does not settle its unit of weight, so someone must be asked."""


class Weight(NamedTuple):
    kg: int | None
    verified: bool


class _Amount(NamedTuple):
    number: float
    unit: str  # empty if the row does not say
    is_grouped: bool  # 12,500 and 12.500 are 12,500 kg, whether they were meant as kilograms or tonnes


def weights_of(layout: Layout, records: Sequence[Record], unit: str | None, warnings: list[str]) -> list[Weight]:
    """Box by box: the VGM, or else the gross weight, or else cargo and tare. `unit` is for columns that name none."""
    if any(suffix_of(column.meaning) == "lb" for column in layout.columns):
        unit = unit or "lb"
    by_base = {}
    for base in WEIGHTS:
        columns = [_column_kg(layout, index, records, unit, warnings) for index in layout.indexes_of(base)]
        by_base[base] = [_first(row) for row in zip(*columns, strict=True)] or [None] * len(records)
    weights = []
    without_tare = []
    unlikely = []
    for record, vgm_kg, gross_kg, net_kg, tare_kg in zip(records, *by_base.values(), strict=True):
        parts_kg = (net_kg or 0) + (tare_kg or 0) if net_kg is not None or _is_empty(record) else None
        weights.append(weight := Weight(_first((vgm_kg, gross_kg, parts_kg or None)), bool(vgm_kg)))
        if net_kg and not (vgm_kg or gross_kg or tare_kg):
            without_tare.append(record.place)
        if weight.kg and not MOST_TONNES <= weight.kg <= 1000 * MOST_TONNES and not record.values.get("breakbulk"):
            unlikely.append(f"{record.place} ({weight.kg:,} kg)")
    if without_tare:
        warnings.append(f"only the cargo's weight is given, without the box's own: {some_of(without_tare)}")
    if unlikely:
        warnings.append(f"no container weighs so little or so much; is the unit right? {some_of(unlikely)}")
    return weights


def _is_empty(record: Record) -> bool:
    return record.values.get("full", "")[:1].casefold() in ("e", "m")


def _first(weights_kg: Sequence[int | None]) -> int | None:
    """Zero stands only where nothing else is given."""
    return next(filter(None, weights_kg), 0 if 0 in weights_kg else None)


def _column_kg(
    layout: Layout, index: int, records: Sequence[Record], usual_unit: str | None, warnings: list[str]
) -> list[int | None]:
    column = layout.columns[index]
    amounts = []
    faults = []
    for record in records:
        amount = _amount(text := record.cells[index], record.values.get("weightunit", ""))
        amounts.append(amount)
        if amount is None and not is_blank(text):
            faults.append(f"{record.place}: the weight must be a number, not {text!r:.30}")
    if faults and not any(amounts) and sum(len(layout.indexes_of(base)) for base in WEIGHTS) == 1:
        raise InputError(f"{faults[0]}; if {column.label} is no weight, {HOW_TO_CHOOSE}")
    warnings += faults
    unit = suffix_of(column.meaning) or usual_unit
    if unit is None:
        _require_one_unit(amounts, records)
    return [None if amount is None else _kg(amount, unit) for amount in amounts]


def _amount(text: str, unit_text: str) -> _Amount | None:
    plain = text.casefold()
    found = _WITH_UNIT.fullmatch(plain) if len(plain) < 40 else None
    if not found:
        return None
    number = found[1]
    unit = _unit_in(found[2] or unit_text)
    if (found[2] or unit_text) and not unit:
        return None
    if grouped := _THOUSANDS.fullmatch(number):
        return _Amount(float(number.replace(grouped[1], "", 1).replace(",", ".")), unit, True)
    return _Amount(float(number.replace(",", ".")), unit, False) if _PLAIN.fullmatch(number) else None


def _unit_in(text: str) -> str:
    return next((unit for unit in WEIGHT_SUFFIXES if unit in words_of(text)[0]), "") if text else ""


def _require_one_unit(amounts: list[_Amount | None], records: Sequence[Record]) -> None:
    heavy = {
        amount.number >= MOST_TONNES: record.place
        for record, amount in zip(records, amounts, strict=True)
        if amount and amount.number and not (amount.unit or amount.is_grouped)
    }
    if len(heavy) > 1:
        raise WeightUnitError(
            f"{heavy[False]} has a weight in tonnes, it seems, and {heavy[True]} one in kilograms; "
            'which is it? Name the column "weight kg" or "weight t"'
        )


def _kg(amount: _Amount, usual_unit: str | None) -> int:
    unit = amount.unit or usual_unit
    if unit not in KG_PER:
        unit = "t" if amount.number < MOST_TONNES else "kg"
    return round(amount.number * KG_PER["kg" if amount.is_grouped and unit == "t" else unit or "kg"])
