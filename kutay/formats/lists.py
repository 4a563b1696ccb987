"""COPRAR, the carrier's order to discharge or load, and COARRI, the report of what was. Neither is a bay plan."""

from __future__ import annotations

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, NamedTuple

from kutay.formats.baplie import read_detail, read_equipment, read_header
from kutay.formats.edifact import Message, Segment
from solvers.errors import InputError
from solvers.ship.bayplan import BayPlan, same_ship
from solvers.ship.cell import Cell
from solvers.ship.progress import Handled

FORMAT = 1
TYPES = ("COPRAR", "COARRI")
KINDS = {
    **dict.fromkeys(("43", "44", "98", "118", "119"), "discharge"),
    **dict.fromkeys(("45", "46", "121", "122", "270"), "load"),
}
# By BGM's message function. Any other COPRAR replaces its carrier's last; any other COARRI adds to it.
ACTIONS = {"1": "remove", "3": "remove", "2": "add", "4": "add"}
TIMES = {12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S", 10: "%y%m%d%H%M"}


class Entry(NamedTuple):
    number: str
    kind: str | None  # discharge or load
    carrier: str | None = None
    action: str = "add"
    cell: str | None = None
    done_at: str | None = None  # the terminal's clock, in ISO 8601
    type: str | None = None
    length_ft: int | None = None
    weight_kg: int | None = None
    pol: str | None = None
    pod: str | None = None
    full: bool | None = None


@dataclass(frozen=True)
class ContainerList:
    type: str
    containers: tuple[Entry, ...]
    vessel: str | None = None
    vessel_id: str | None = None
    voyage: str | None = None
    warnings: tuple[str, ...] = ()

    @property
    def ship(self) -> BayPlan:
        return BayPlan((), self.vessel, self.vessel_id, self.voyage)

    def require_ship(self, arrival: BayPlan) -> None:
        if not same_ship(arrival, self.ship):
            ships = [plan.vessel or plan.vessel_id for plan in (self.ship, arrival)]
            raise InputError(f"the {self.type} is for {ships[0]}, but this is a call of {ships[1]}")

    def handled(self) -> list[Handled]:
        entries = sorted(self.containers, key=lambda entry: entry.done_at or "")
        return [Handled(e.number, e.kind, Cell.parse(e.cell) if e.cell else None) for e in entries]

    def after(self, earlier: ContainerList | None) -> ContainerList:
        """All that stands once this message has followed the earlier ones."""
        replaced = {(entry.carrier, entry.kind) for entry in self.containers if entry.action == "replace"}
        kept = [e for e in (earlier.containers if earlier else ()) if (e.carrier, e.kind) not in replaced]
        standing = {(entry.number, entry.kind): entry for entry in (*kept, *self.containers)}
        return replace(self, containers=tuple(entry for entry in standing.values() if entry.action != "remove"))

    def to_json(self) -> dict[str, Any]:
        containers = [entry._asdict() for entry in self.containers]
        return {"format": FORMAT, **vars(self), "warnings": list(self.warnings), "containers": containers}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> ContainerList:
        if data["format"] > FORMAT:
            raise InputError(f"the list has format {data['format']}, which needs a newer Kutay")
        heading = {key: data[key] for key in ("type", "vessel", "vessel_id", "voyage")}
        entries = tuple(Entry(**item) for item in data["containers"])
        return cls(containers=entries, warnings=tuple(data["warnings"]), **heading)


def list_of(messages: list[Message]) -> ContainerList:
    """The messages of the first type in the file are one list. Its discharge and its load may differ in voyage."""
    kind = next(message.type for message in messages if message.type in TYPES)
    parts, warnings = [], []
    for message in messages:
        if message.type != kind:
            warnings.append(f"segment {message.header.number}: a {message.type[:20]} message is ignored")
            continue
        parts.append(part := _read_message(message))
        if not same_ship(parts[0].ship, part.ship):
            raise InputError(f"segment {message.header.number}: the file holds two different ships")
        warnings += part.warnings
    entries = tuple(entry for part in parts for entry in part.containers)
    if not entries:
        raise InputError(f"segment {messages[0].header.number}: the {kind} names no container")
    counts = Counter((entry.number, entry.kind, entry.action) for entry in entries)
    warnings += [f"{number} is listed {count} times" for (number, _, _), count in counts.items() if count > 1]
    return replace(parts[0], containers=entries, warnings=tuple(warnings))


def _read_message(message: Message) -> ContainerList:
    segments, warnings = message.segments, list(message.warnings)
    starts = [index for index, segment in enumerate(segments) if segment.elements[0] == "EQD"]
    header: dict[str, Any] = {}
    shared: dict[str, Any] = {"kind": None, "action": "replace" if message.type == "COPRAR" else "add"}
    for segment in segments[: starts[0] if starts else None]:
        tag, code = segment.elements[0], segment.value(1)
        if tag == "BGM":
            shared |= {"kind": KINDS.get(code), "action": ACTIONS.get(segment.value(3), shared["action"])}
        elif tag == "TDT" and not header:
            read_header(segment, header)
            shared["carrier"] = segment.value(5) or None
        elif tag == "NAD" and code in ("CA", "CF"):
            shared["carrier"] = segment.value(2) or shared.get("carrier")
        elif tag == "LOC" and code in ("9", "11"):
            read_detail(segment, shared, warnings)
    if shared["kind"] is None and ("pol" in shared) != ("pod" in shared):
        shared["kind"] = "load" if "pol" in shared else "discharge"
    entries = []
    for start, end in zip(starts, [*starts[1:], len(segments)], strict=False):
        entry = _entry(segments[start:end], shared, warnings)
        if entry.number:
            entries.append(entry)
        else:
            warnings.append(f"segment {segments[start].number}: a container has no number, and is left out")
    return ContainerList(message.type, tuple(entries), warnings=tuple(warnings), **header)


def _entry(group: list[Segment], shared: dict[str, Any], warnings: list[str]) -> Entry:
    values = shared | read_equipment(group[0])
    values["kind"] = values["kind"] or {"2": "load", "3": "discharge"}.get(group[0].value(5))
    for segment in group[1:]:
        tag, code = segment.elements[0], segment.value(1)
        if tag == "TDT":  # the places that follow are those of another carriage
            break
        if (tag, code) == ("LOC", "147"):
            try:
                values["cell"] = str(Cell.parse(segment.value(2).replace(" ", "")))
            except InputError as error:
                warnings += [f"segment {segment.number}: {error}"] * bool(segment.value(2).strip("0 "))
        elif tag == "DTM" and code in ("203", "7"):
            with suppress(KeyError, ValueError):
                digits = segment.value(1, 1)
                values["done_at"] = datetime.strptime(digits, TIMES[len(digits)]).isoformat()
        elif tag in ("LOC", "MEA"):
            read_detail(segment, values, warnings)
    return Entry(**{name: values[name] for name in Entry._fields if name in values})
