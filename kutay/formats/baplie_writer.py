"""Writes a bay plan as BAPLIE 2.2."""

from collections.abc import Iterator
from datetime import datetime

from kutay.formats.baplie import OVERHANGS
from solvers.ship.bayplan import BayPlan, Container

_QUALIFIERS = {side: (qualifier, place) for qualifier, (side, place) in OVERHANGS.items() if qualifier != "13"}
_RELEASED = str.maketrans({**dict.fromkeys(map(chr, range(32)), " "), **{mark: f"?{mark}" for mark in "?:+'"}})


def write_baplie(plan: BayPlan, made: datetime) -> bytes:
    body = [
        "UNH+1+BAPLIE:D:95B:UN:SMDG22",
        "BGM++1+9",
        f"DTM+137:{made:%y%m%d%H%M}:201",
        f"TDT+20+{_text(plan.voyage)}++++++{_text(plan.vessel_id)}:103:ZZZ:{_text(plan.vessel)}",
        *(f"LOC+{code}+{_text(port)}:139:6" for code, port in ((5, plan.made_at), (61, plan.next_port)) if port),
        *_cargo(plan),
        *(segment for cell in plan.blocked for segment in (f"LOC+147+{cell}::5", "FTX+AAI+++BLOCKED CELL")),
    ]
    segments = [f"UNB+UNOY:4+KUTAY+KUTAY+{made:%Y%m%d:%H%M}+1", *body, f"UNT+{len(body) + 1}+1", "UNZ+1+1"]
    if all(map(str.isascii, segments)):
        segments[0] = f"UNB+UNOA:2+KUTAY+KUTAY+{made:%y%m%d:%H%M}+1"
    return "".join(f"{segment}'\n" for segment in segments).encode()


def _cargo(plan: BayPlan) -> Iterator[str]:
    """A rider with no particulars of its own is an EQA. A flat repeats its cell, and any other box its EQD."""
    units: list[tuple[Container, list[str | None]]] = []
    for box in plan.containers:
        if units and box.bundled and box == units[-1][0]._replace(number=box.number, weight_kg=None, bundled=True):
            units[-1][1].append(box.number)
        else:
            units.append((box, []))
    all_flats = True
    for box, riders in units:
        all_flats = box.flat and (all_flats or not box.bundled)
        particulars, equipment = _particulars(box), _equipment(box, riders)
        if box.bundled and not (all_flats and box.number):
            yield from (*equipment, *particulars)
        else:
            yield from (f"LOC+147+{box.cell}::5", *particulars, *equipment)


def _particulars(box: Container) -> Iterator[str]:
    if box.weight_kg is not None:
        yield f"MEA+WT++KGM:{box.weight_kg}"
    for side, overhang_cm in box.oversize_cm:
        qualifier, place = _QUALIFIERS[side]
        yield f"DIM+{qualifier}+CMT{':' * place}{overhang_cm}"
    if box.temperature_c is not None:
        yield f"TMP+2+{box.temperature_c:g}:CEL"
    yield from (f"LOC+{code}+{_text(port)}" for code, port in ((9, box.pol), (11, box.pod)) if port)
    yield "RFF+BM:1"


def _equipment(box: Container, riders: list[str | None]) -> Iterator[str]:
    status = {True: "+++5", False: "+++4", None: ""}[box.full]
    yield f"EQD+{'BB' if box.break_bulk else 'CN'}+{_text(box.number)}+{_text(box.type)}{status}"
    yield from (f"EQA+CN+{_text(number)}" for number in riders)
    if box.operator:
        yield f"NAD+CA+{_text(box.operator)}:172:20"
    for goods in box.dangerous:
        yield "DGS+IMD+" + "+".join(map(_text, goods.split("/", 1)))


def _text(value: str | None) -> str:
    return (value or "").translate(_RELEASED)
