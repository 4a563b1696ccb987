"""Reads the fixed-width bay plans of the CASP loading program (.ASC).

There is no public specification. The columns are those of files that carriers have sent.
"""

import re

from kutay.formats.cargo_details import celsius
from kutay.formats.edifact import MOST_CONTAINERS
from kutay.formats.tidy import tidied
from solvers.errors import InputError, some_of
from solvers.ship.bayplan import BayPlan, Container, length_of_type_ft, plain_number
from solvers.ship.cell import Cell
from solvers.ship.size_type import iso_type

MOST_LINES = 2 * MOST_CONTAINERS
CELL, NUMBER, OPERATOR, SHORT_PORTS = slice(0, 6), slice(7, 18), slice(19, 22), slice(27, 33)
TYPE, WEIGHT_100_KG, FULL = slice(44, 48), slice(48, 51), slice(51, 52)
REMARKS, WEIGHT_KG, PORTS = slice(52, 87), slice(87, 92), slice(188, 198)
_HEADING = re.compile(r"\s*\$604[^/\r\n]*/([^/\r\n]*)/([^/\r\n]*)")
_BOX = re.compile(r"[\r\n]\d{6} \S")
_STATED = re.compile(r"RECORD=(\d{1,9})")
_TEMPERATURE = re.compile(r"(?<![\d.])([-+]?)(\d{1,3}(?:\.\d)?)([CF])")
_OUT_OF_GAUGE = re.compile(r"\bAK\b")
_END_OF_CARGO = "***"


def is_casp(text: str) -> bool:
    return bool(_HEADING.match(text))


def read_casp(text: str) -> BayPlan:
    if max(text.count("\n"), text.count("\r")) > MOST_LINES or len(_BOX.findall(text)) > MOST_CONTAINERS:
        raise InputError(f"the file has more than the limit of {MOST_CONTAINERS:,} containers")
    heading = _HEADING.match(text)
    assert heading
    boxes: list[Container] = []
    unplaced, warnings = [], []
    unread: list[str] = []
    lines = re.split(r"\r\n?|\n", text)
    for number, line in enumerate(lines, 1):
        if line.startswith(_END_OF_CARGO) and boxes:
            rest = [each.strip() for each in lines[number:] if each.strip()]
            if rest:
                warnings.append(f"line {number}: the remarks from here on are not read: {' / '.join(rest):.200}")
            break
        # A line with no more than a cell marks out the ship.
        if line.lstrip().startswith(("$", _END_OF_CARGO)) or not line[CELL.stop : FULL.stop].strip():
            continue
        try:
            boxes.append(box := _box(line))
        except InputError as error:
            unplaced.append(plain_number(line[NUMBER]) or "")
            warnings.append(f"line {number}: {error}; {unplaced[-1] or 'the line'} is left out")
            continue
        if remark := _OUT_OF_GAUGE.sub("", _TEMPERATURE.sub("", line[REMARKS], count=1)).strip():
            unread.append(f"{box.name} ({' '.join(remark.split())})")
    if not boxes:
        raise InputError(f"the CASP file has no container with a cell{f' ({warnings[0]})' if warnings else ''}")
    if unread:
        warnings.append(f"remarks that may mark dangerous goods or overhangs are not understood: {some_of(unread)}")
    stated = _STATED.search(text, 0, 200)
    if stated and int(stated[1]) > len(boxes) + len(unplaced):
        warnings.append(f"the heading counts {int(stated[1]):,} records, but there are {len(boxes):,}; is it cut off?")
    vessel, voyage = (part.strip() or None for part in heading.groups())
    numbers = tuple(filter(None, unplaced))
    return tidied(BayPlan(tuple(boxes), vessel, voyage=voyage, warnings=tuple(warnings), unplaced=numbers))


def _box(line: str) -> Container:
    written_type = line[TYPE].strip().upper()
    size_type = iso_type(written_type) or written_type or None
    pol, pod = _ports(line)
    return Container(
        Cell.parse(line[CELL]),
        plain_number(line[NUMBER]),
        size_type,
        length_of_type_ft(size_type),
        _whole(line[WEIGHT_KG]) or _whole(line[WEIGHT_100_KG], 100),
        pol,
        pod,
        full={"F": True, "E": False}.get(line[FULL]),
        operator=line[OPERATOR].strip() or None,
        temperature_c=_temperature_c(line[REMARKS]),
        oversize_cm=(("top", 1),) if _OUT_OF_GAUGE.search(line[REMARKS]) else (),
    )


def _ports(line: str) -> tuple[str | None, str | None]:
    """The full codes end the line. Older files have only the last three letters of each."""
    codes = line[PORTS].rstrip() if line[PORTS].strip() else line[WEIGHT_KG.stop :].rstrip()[-10:]
    if re.fullmatch(r"[A-Z]{2}[A-Z0-9]{3}[A-Z]{2}[A-Z0-9]{3}", codes):
        return codes[:5], codes[5:]
    short = line[SHORT_PORTS]
    return short[:3].strip() or None, short[3:].strip() or None


def _whole(text: str, factor: int = 1) -> int | None:
    return int(text) * factor if text.isascii() and text.strip().isdigit() else None


def _temperature_c(remarks: str) -> float | None:
    """Three digits are in tenths of a degree."""
    found = _TEMPERATURE.search(remarks)
    if not found:
        return None
    degrees = float(found[1] + found[2]) / (10 if len(found[2]) == 3 and found[2].isdigit() else 1)
    return celsius(degrees) if found[3] == "F" else degrees
