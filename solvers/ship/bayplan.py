"""Containers and the bay plan that lists them."""

from __future__ import annotations

import re
import zlib
from collections import Counter
from dataclasses import dataclass
from typing import Any, NamedTuple

from solvers.errors import InputError
from solvers.ship.cell import Cell

FORMAT = 1
LENGTHS_FT = {"2": 20, "4": 40, "L": 45, "9": 45, "5": 45}
# By the second sign of a size and type code, of ISO 6346:1995 or the codes before it.
HEIGHTS_MM = dict.fromkeys("01", 2438) | dict.fromkeys("23CL", 2591) | dict.fromkeys("45EN", 2896)
CLOSED_BUILDS = frozenset("GVBRH01234")  # by the third sign: general, ventilated, bulk, reefer and insulated


class Container(NamedTuple):
    """What the file does not say is None."""

    cell: Cell
    number: str | None = None
    type: str | None = None
    length_ft: int | None = None
    weight_kg: int | None = None
    pol: str | None = None
    pod: str | None = None
    full: bool | None = None
    operator: str | None = None
    temperature_c: float | None = None
    dangerous: tuple[str, ...] = ()  # "IMDG class/UN number"
    oversize_cm: tuple[tuple[str, int], ...] = ()  # (front | back | right | left | top, overhang)
    break_bulk: bool = False
    bundled: bool = False  # rides on the container listed before it in the same cell

    @property
    def name(self) -> str:
        """The number, or a stand-in that is equal in both plans when the box stays where it is."""
        if self.number:
            return self.number
        return f"NN{self.cell}-{zlib.crc32(f'{self.length_ft} {self.pol} {self.pod}'.encode()) % 16**6:06X}"

    @property
    def high_cube(self) -> bool:
        return (self.type or "")[1:2] in ("4", "5", "6", "E", "F")

    @property
    def height_mm(self) -> int | None:
        return HEIGHTS_MM.get((self.type or "")[1:2])

    @property
    def is_closed(self) -> bool:
        """Whether it is known to be no open top, flat or tank."""
        return (self.type or "")[2:3] in CLOSED_BUILDS

    @property
    def flat(self) -> bool:
        return (self.type or "")[2:3] in ("P", "6")

    @property
    def out_of_gauge(self) -> bool:
        return bool(self.oversize_cm) or self.break_bulk

    def to_json(self) -> dict[str, Any]:
        lists = {"dangerous": list(self.dangerous), "oversize_cm": dict(self.oversize_cm)}
        return {**self._asdict(), "cell": str(self.cell), **lists}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Container:
        tuples = {"dangerous": tuple(data["dangerous"]), "oversize_cm": tuple(data["oversize_cm"].items())}
        return cls(**{**data, "cell": Cell.parse(data["cell"]), **tuples})


def plain_number(text: str) -> str | None:
    """A container number without the spaces and dashes that some systems write."""
    return text.replace(" ", "").replace("-", "").upper() or None


def length_of_type_ft(size_type: str | None) -> int | None:
    return LENGTHS_FT.get((size_type or "")[:1])


@dataclass(frozen=True)
class BayPlan:
    containers: tuple[Container, ...]
    vessel: str | None = None
    vessel_id: str | None = None  # call sign or IMO number
    voyage: str | None = None
    made_at: str | None = None
    next_port: str | None = None
    blocked: tuple[Cell, ...] = ()
    warnings: tuple[str, ...] = ()

    def lifts(self) -> dict[str, Container]:
        """What a crane lifts, by name. A bundle is its first container, with the weight of all."""
        lifts: dict[str, Container] = {}
        base_in: dict[Cell, str] = {}
        for box in self.containers:
            if box.bundled and box.cell in base_in:
                base = lifts[base_in[box.cell]]
                lifts[base.name] = base._replace(weight_kg=(base.weight_kg or 0) + (box.weight_kg or 0))
            else:
                base_in[box.cell] = name = box.name
                lifts[name] = box
        return lifts

    def discharge_ports(self) -> list[tuple[str, int]]:
        """Ports with their number of containers, most first."""
        return Counter(box.pod for box in self.containers if box.pod).most_common()

    def likely_port(self) -> str | None:
        """The port that this arrival plan is most likely for."""
        ports = dict(self.discharge_ports())
        return next((port for port in (self.next_port, self.made_at, *ports) if port in ports), None)

    def to_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "vessel": self.vessel,
            "vessel_id": self.vessel_id,
            "voyage": self.voyage,
            "made_at": self.made_at,
            "next_port": self.next_port,
            "warnings": list(self.warnings),
            "blocked": [str(cell) for cell in self.blocked],
            "containers": [box.to_json() for box in self.containers],
        }

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> BayPlan:
        if data["format"] > FORMAT:
            raise InputError(f"the bay plan has format {data['format']}, which needs a newer Kutay")
        return cls(
            containers=tuple(map(Container.from_json, data["containers"])),
            blocked=tuple(map(Cell.parse, data["blocked"])),
            warnings=tuple(data["warnings"]),
            **{key: data[key] for key in ("vessel", "vessel_id", "voyage", "made_at", "next_port")},
        )


def port_codes(port: str | None) -> list[str]:
    """One port may go by several codes, given with commas."""
    return list(dict.fromkeys(re.findall(r"[^\s,;]+", port or "")))


def ship_key(name: str | None) -> str:
    """A ship's name without what varies between systems: case, spaces, punctuation and "MV"."""
    return re.sub(r"[\W_]", "", re.sub(r"^M[./]?[VS]\.?\s+", "", (name or "").strip().upper()))


def same_ship(one: BayPlan, other: BayPlan) -> bool:
    """False only on evidence: one plan may give a call sign where the other gives an IMO number."""
    pairs = ((one.vessel, other.vessel), (one.vessel_id, other.vessel_id))
    verdicts = [ship_key(first) == ship_key(second) for first, second in pairs if first and second]
    return any(verdicts) or not verdicts
