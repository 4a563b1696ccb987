"""MOVINS: the carrier's instructions, which make a departure plan of the arrival plan."""

from collections import defaultdict
from dataclasses import dataclass, replace

from kutay.formats.baplie import read_message, tidied
from kutay.formats.edifact import Message
from solvers.errors import InputError
from solvers.ship.bayplan import BayPlan, Container, port_codes, same_ship

FOLLOWED = ("DIS", "LOA", "SHI", "RES", "COD")


@dataclass(frozen=True)
class Instructions:
    listed: BayPlan  # every container named, under the message's heading
    parts: dict[str, list[Container]]

    def applied_to(self, arrival: BayPlan, port: str | None) -> BayPlan:
        if not same_ship(arrival, self.listed):
            raise InputError(
                f"the plans are of two different ships: {arrival.vessel} arrives, "
                f"but the MOVINS is for {self.listed.vessel}"
            )
        warnings, lifts = list(self.listed.warnings), arrival.lifts()
        by_number = {box.number: box.cell for box in arrival.containers if box.number}
        aboard = {box.cell for box in arrival.containers}

        def cells(code: str) -> dict[object, Container]:
            """Each box of a part, by the cell in which it arrives."""
            found: dict[object, Container] = {}
            for box in self.parts.get(code, ()):
                cell = by_number.get(box.number) if box.number else box.cell
                if cell in aboard:
                    found[cell] = box
                else:
                    warnings.append(
                        f"cell {box.cell}: {code} names {box.number or 'a box'}, which the arrival plan lacks"
                    )
            return found

        leaving, moved, diverted = set(cells("DIS")), cells("SHI") | cells("RES"), cells("COD")
        if "DIS" not in self.parts:
            port = port or self.listed.made_at or arrival.likely_port()
            codes = port_codes(port)
            leaving = {box.cell for box in lifts.values() if box.pod in codes and box.cell not in diverted}
            warnings.append(f"the MOVINS lists no discharges, so all {len(leaving):,} containers for {port} leave")
        staying = [
            box._replace(cell=moved.get(box.cell, box).cell, pod=diverted.get(box.cell, box).pod or box.pod)
            for box in arrival.containers
            if box.cell not in leaving
        ]
        containers = (*staying, *self.parts.get("LOA", ()))
        return tidied(replace(self.listed, containers=containers, blocked=(), warnings=tuple(warnings)))


def instructions_of(messages: list[Message]) -> Instructions:
    parts: dict[str, list[Container]] = defaultdict(list)
    heading = None
    warnings: list[str] = []
    for message in (message for message in messages if message.type == "MOVINS"):
        starts = [index for index, segment in enumerate(message.segments) if segment.elements[0] == "HAN"]
        if not starts:
            raise InputError(f"segment {message.header.number}: the MOVINS has no HAN segment, and so no instruction")
        own = read_message(replace(message, segments=message.segments[: starts[0]]))
        if heading and not same_ship(heading, own):
            raise InputError(f"segment {message.header.number}: the file holds two different ships")
        heading, warnings = heading or own, [*warnings, *own.warnings]
        for start, end in zip(starts, [*starts[1:], len(message.segments)], strict=True):
            opening = message.segments[start]
            part = read_message(Message(message.header, message.segments[start + 1 : end]))
            warnings += part.warnings
            if opening.value(1) in FOLLOWED:
                parts[opening.value(1)] += part.containers
            else:
                warnings.append(f"segment {opening.number}: the {opening.value(1):.10} part is ignored")
    assert heading
    containers = tuple(box for boxes in parts.values() for box in boxes)
    return Instructions(replace(heading, containers=containers, warnings=tuple(warnings)), dict(parts))
