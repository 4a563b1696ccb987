"""COPRAR, the carrier's order to discharge or load, and COARRI, the report of what was. Neither is a bay plan."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import UTC, datetime, tzinfo
from typing import Any, NamedTuple

from kutay.formats.amendments import require_few
from kutay.formats.baplie import header_of, ignored
from kutay.formats.cargo_details import Details, details_in, pod_in, pol_in, read_equipment, weight_kg_in
from kutay.formats.edifact import Message, Segment
from kutay.formats.edifact_time import time_in
from solvers.errors import InputError, within
from solvers.shift.done import Done
from solvers.ship.bayplan import BayPlan, same_ship
from solvers.ship.cell import Cell
from solvers.ship.progress import Handled

FORMAT = 2  # adds the message that each entry came with, and entries with no number
TYPES = ("COPRAR", "COARRI")
KINDS = {
    **dict.fromkeys(("43", "44", "98", "118", "119"), "discharge"),
    **dict.fromkeys(("45", "46", "121", "122", "270"), "load"),
    "24": "load",  # a finished restow, with its new cell
}
KINDS_BY_STATUS = {"2": "load", "3": "discharge"}
NOT_HANDLED = {"4": "to remain on board", "7": "shortlanded"}  # by EQD's status
NOT_HANDLED_IN_95B = NOT_HANDLED | {"12": "shortlanded"}


class Entry(NamedTuple):
    number: str | None  # break-bulk may be known by its cell alone
    kind: str | None  # discharge or load
    carrier: str | None = None
    action: str = "add"  # or "remove"; or "replace": it takes the place of its carrier's earlier list
    cell: str | None = None
    done_at: str | None = None  # in ISO 8601; with no offset, on the terminal's clock
    type: str | None = None
    length_ft: int | None = None
    weight_kg: int | None = None
    pol: str | None = None
    pod: str | None = None
    full: bool | None = None
    message: str | None = None  # the one that it came with
    amends: str | None = None  # the earlier message that its own replaces

    @property
    def key(self) -> tuple[str | None, str | None]:
        return self.number or self.cell, self.kind

    @property
    def order_in_time(self) -> float:
        time = datetime.fromisoformat(self.done_at or "0001-01-01")
        return time.replace(tzinfo=time.tzinfo or UTC).timestamp()


@dataclass(frozen=True)
class ContainerList:
    type: str
    containers: tuple[Entry, ...]
    vessel: str | None = None
    vessel_id: str | None = None
    voyage: str | None = None
    warnings: tuple[str, ...] = ()
    # What the file takes back, which earlier files may hold too. `after` settles both.
    removed: tuple[Entry, ...] = ()
    cancelled: tuple[str, ...] = ()  # whole messages

    @property
    def ship(self) -> BayPlan:
        return BayPlan((), self.vessel, self.vessel_id, self.voyage)

    def require_ship(self, arrival: BayPlan) -> None:
        if not same_ship(arrival, self.ship):
            ships = [plan.vessel or plan.vessel_id for plan in (self.ship, arrival)]
            raise InputError(f"the {self.type} is for {ships[0]}, but this is a call of {ships[1]}")

    def handled(self) -> list[Handled]:
        entries = sorted(self.containers, key=lambda entry: entry.order_in_time)
        return [Handled(e.number or "", e.kind, Cell.parse(e.cell) if e.cell else None) for e in entries]

    def done(self, zone: tzinfo, aboard: Collection[str] = ()) -> list[Done]:
        """Of a COARRI. An entry that does not say its kind is a discharge if its box is among those `aboard`."""
        return [
            Done(
                entry.kind or ("discharge" if entry.number in aboard else "load"),
                entry.number or "",
                Cell.parse(entry.cell) if entry.cell else None,
                _timestamp(entry.done_at, zone) if entry.done_at else None,
            )
            for entry in self.containers
        ]

    def after(self, earlier: ContainerList | None) -> ContainerList:
        """All that stands once this message has followed the earlier ones."""
        before = earlier.containers if earlier else ()
        known = {entry.message for entry in before} - {None}
        messages = {*self.cancelled, *(entry.amends for entry in self.containers if entry.amends)}
        lists = {(e.carrier, e.kind) for e in self.containers if e.action == "replace" and e.amends not in known}
        removed = {entry.key for entry in self.removed}
        kept = (e for e in before if not (e.message in messages or (e.carrier, e.kind) in lists or e.key in removed))
        standing = {entry.key: entry for entry in (*kept, *self.containers)}
        entries = tuple(entry for entry in standing.values() if entry.action != "remove")
        return replace(self, containers=entries, removed=(), cancelled=())

    def to_json(self) -> dict[str, Any]:
        heading = {key: getattr(self, key) for key in ("type", "vessel", "vessel_id", "voyage")}
        containers = [entry._asdict() for entry in self.containers]
        return {"format": FORMAT, **heading, "warnings": list(self.warnings), "containers": containers}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> ContainerList:
        if data["format"] > FORMAT:
            raise InputError(f"the list has format {data['format']}, which needs a newer Kutay")
        heading = {key: data[key] for key in ("type", "vessel", "vessel_id", "voyage")}
        entries = tuple(Entry(**item) for item in data["containers"])
        return cls(containers=entries, warnings=tuple(data["warnings"]), **heading)


def _timestamp(text: str, zone: tzinfo) -> float:
    """Of a time that comes twice, the second, so that nothing is planned for a moment that has passed."""
    time = datetime.fromisoformat(text)
    return (time if time.tzinfo else time.replace(tzinfo=zone, fold=1)).timestamp()


def list_of(messages: list[Message]) -> ContainerList:
    """The messages of the first type in the file are one list. Its discharge and its load may differ in voyage."""
    kind = next(message.type for message in messages if message.type in TYPES)
    parts = [(message, _read_message(message)) for message in messages if message.type == kind]
    require_few(message for message, part in parts if not _only_adds(message, part))
    first = parts[0][1]
    entries: list[Entry] = []
    removed: list[Entry] = []
    cancelled: list[str] = []
    for message, part in parts:
        if not same_ship(first.ship, part.ship):
            raise InputError(f"{message.place}: the file holds two different ships")
        removed += part.removed
        cancelled += part.cancelled
        if _only_adds(message, part):
            entries += part.containers
        else:
            removed += [entry for entry in part.containers if entry.action == "remove"]
            entries = _following(entries, part, is_replacement=message.function == "replace")
    if not (entries or removed or cancelled):
        raise InputError(f"{messages[0].place}: the {kind} names no container")
    warnings = ignored(messages, kind) + [text for _, part in parts for text in part.warnings]
    counts = Counter((*entry.key, entry.action) for entry in entries)
    warnings += [f"{name} is listed {count} times" for (name, _, _), count in counts.items() if count > 1]
    return replace(
        first, containers=tuple(entries), warnings=tuple(warnings), removed=tuple(removed), cancelled=tuple(cancelled)
    )


def _only_adds(message: Message, part: ContainerList) -> bool:
    """Within one file, a second original is a further part of the same list."""
    return message.function in ("original", "add") and not part.removed


def _following(entries: list[Entry], part: ContainerList, is_replacement: bool) -> list[Entry]:
    """Within one file. A deletion stays listed unless it meets its box here."""
    own = {entry.key for entry in (*part.containers, *part.removed)}
    met = own & {entry.key for entry in entries}
    messages = {*part.cancelled, *(entry.amends for entry in part.containers)}
    kept = [entry for entry in entries if entry.message not in messages]
    if is_replacement and len(kept) == len(entries):
        lists = {(entry.carrier, entry.kind) for entry in part.containers if entry.action == "replace"}
        kept = [entry for entry in kept if entry.amends or (entry.carrier, entry.kind) not in lists]
    added = (entry for entry in part.containers if entry.action != "remove" or entry.key not in met)
    return [*(entry for entry in kept if entry.key not in own), *added]


def _read_message(message: Message) -> ContainerList:
    segments = message.segments
    warnings = list(message.warnings)
    starts = [index for index, segment in enumerate(segments) if segment.elements[0] == "EQD"]
    heading = segments[: starts[0] if starts else None]
    shared = _shared_by_entries(message, heading)
    not_handled = NOT_HANDLED_IN_95B if message.header.value(2, 2) == "95B" else NOT_HANDLED
    entries, removed = [], []
    for start, end in zip(starts, [*starts[1:], len(segments)], strict=False):
        opening = segments[start]
        entry = _entry(segments[start:end], shared, warnings)
        if not (entry.number or entry.cell):
            warnings.append(f"segment {opening.number}: a container has no number, and is left out")
        elif status := not_handled.get(opening.value(5)):
            removed.append(entry)
            warnings.append(f"segment {opening.number}: {entry.key[0]:.20} is {status}, so it counts as no move")
        else:
            entries.append(entry)
    ship = {name: value for name, value in header_of(heading).items() if name in ("vessel", "vessel_id", "voyage")}
    cancelled = (shared["amends"],) if message.function == "cancel" and (message.amends or not starts) else ()
    return ContainerList(
        message.type, tuple(entries), warnings=tuple(warnings), removed=tuple(removed), cancelled=cancelled, **ship
    )


def _shared_by_entries(message: Message, heading: list[Segment]) -> Details:
    shared: Details = {"kind": KINDS.get(message.heading("BGM").value(1))}
    shared["carrier"] = message.heading("TDT").value(5) or None
    for segment in heading:
        if segment.tag == "NAD" and segment.value(1) in ("CA", "CF"):
            shared["carrier"] = segment.value(2) or shared["carrier"]
        elif segment.tag == "LOC" and segment.value(1) in ("9", "11"):
            shared |= details_in(segment)
    if shared["kind"] is None and ("pol" in shared) != ("pod" in shared):
        shared["kind"] = "load" if "pol" in shared else "discharge"
    sender = f"{shared['carrier']} {shared['kind']}"  # each numbers its own messages
    shared["message"] = f"{sender} {message.number}"
    if message.function in ("replace", "cancel"):
        shared["amends"] = f"{sender} {message.amends or message.number}"
    shared["action"] = _action(message)
    return shared


def _action(message: Message) -> str:
    """A new COPRAR replaces its carrier's last. A new COARRI adds to it, as does one that names what it replaces."""
    if message.function in ("cancel", "delete"):
        return "remove"
    if message.type == "COPRAR":
        return "replace" if message.function in ("original", "replace") else "add"
    return "replace" if message.function == "replace" and not message.amends else "add"


def _entry(group: list[Segment], shared: Details, warnings: list[str]) -> Entry:
    values = shared | read_equipment(group[0])
    values["kind"] = values["kind"] or KINDS_BY_STATUS.get(group[0].value(5))
    for segment in group[1:]:
        if segment.tag == "TDT":  # the places that follow are those of another carriage
            break
        try:
            with within(f"segment {segment.number}"):
                values |= _said_in(segment)
        except InputError as error:
            warnings.append(str(error))
    values |= {"weight_kg": weight_kg_in(values), "pol": pol_in(values), "pod": pod_in(values)}
    return Entry(**{name: values[name] for name in Entry._fields if name in values})


def _said_in(segment: Segment) -> Details:
    if (segment.tag, segment.value(1)) == ("LOC", "147"):
        code = segment.value(2).replace(" ", "")
        return {"cell": str(Cell.parse(code))} if code.strip("0") else {}
    if segment.tag == "DTM" and segment.value(1) in ("203", "7"):
        time = time_in(segment)
        return {"done_at": time.isoformat()} if time else {}
    said = details_in(segment) if segment.tag in ("LOC", "MEA") else {}
    if "fault" in said:
        raise InputError(said["fault"])
    return said
