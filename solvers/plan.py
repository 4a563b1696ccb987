"""A plan: every move of every crane, with what it was made under."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from solvers.errors import InputError, choice, listed, member, number, whole, within
from solvers.settings import Settings
from solvers.ship.cell import Cell
from solvers.ship.vessel import Vessel
from solvers.yard_plan import YardPlan

FORMAT = 1
KINDS = ("discharge", "load", "shift", "cover_off", "cover_on")
SLACK_S = 0.11  # times are written to a tenth of a second


class Move(NamedTuple):
    crane: int
    start_s: float
    end_s: float
    kind: str
    container: str | None = None
    source: Cell | None = None
    target: Cell | None = None
    cover: str | None = None

    def position(self, vessel: Vessel) -> int:
        cell = self.source or self.target
        return vessel.position_of[cell.bay if cell else vessel.cover_named[self.cover or ""].bays[0]]

    def to_json(self) -> dict[str, Any]:
        data: dict[str, Any] = {"crane": self.crane, "start_s": self.start_s, "end_s": self.end_s, "kind": self.kind}
        if self.cover is not None:
            data["cover"] = self.cover
        else:
            data["container"] = self.container
        if self.source:
            data["from"] = str(self.source)
        if self.target:
            data["to"] = str(self.target)
        return data

    @classmethod
    def from_json(cls, data: Any) -> Move:
        kind = choice(member(data, "kind"), "kind", KINDS)
        crane = whole(member(data, "crane"), "crane", -(10**9))
        start_s, end_s = (number(member(data, key), key, -1e9) for key in ("start_s", "end_s"))
        if kind.startswith("cover"):
            return cls(crane, start_s, end_s, kind, cover=str(member(data, "cover")))
        source = Cell.parse(member(data, "from")) if kind != "load" else None
        target = Cell.parse(member(data, "to")) if kind != "discharge" else None
        return cls(crane, start_s, end_s, kind, str(member(data, "container")), source, target)


class Sample(NamedTuple):
    """One point of a fitness curve."""

    seconds: float
    best: float
    mean: float | None = None  # of the population, where the method has one
    replication: int = 1


@dataclass(frozen=True)
class Plan:
    vessel: Vessel
    settings: Settings
    moves: tuple[Move, ...]
    makespan_s: float
    lower_bound_s: float
    method: str = ""
    seed: int = 0
    search_s: float = 0
    port: str | None = None
    history: tuple[Sample, ...] = ()
    warnings: tuple[str, ...] = ()
    yard: YardPlan | None = None
    kept_until_s: float = 0  # of a plan made in mid-call

    def to_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "method": self.method,
            "seed": self.seed,
            "search_s": self.search_s,
            "port": self.port,
            "makespan_s": self.makespan_s,
            "lower_bound_s": self.lower_bound_s,
            "kept_until_s": self.kept_until_s,
            "warnings": list(self.warnings),
            "settings": self.settings.to_json(),
            "vessel": self.vessel.to_json(),
            "history": [sample._asdict() for sample in self.history],
            "moves": [move.to_json() for move in self.moves],
            "yard": self.yard and self.yard.to_json(),
        }

    @classmethod
    def from_json(cls, data: Any) -> Plan:
        if whole(member(data, "format"), "format", 1) > FORMAT:
            raise InputError(f"the plan has format {data['format']}, which needs a newer Kutay")
        vessel_data, settings_data = member(data, "vessel"), member(data, "settings")
        with within("vessel"):
            vessel = Vessel.from_json(vessel_data, inferred=True)
        with within("settings"):
            settings = Settings.from_json(settings_data)
        # A plan is held only to the special times that it states.
        unstated: dict[str, Any] = dict.fromkeys({"out_of_gauge_s", "break_bulk_s"} - settings_data.keys(), 0)
        settings = replace(settings, **unstated)
        moves = []
        for index, item in enumerate(listed(data, "moves"), 1):
            try:
                moves.append(Move.from_json(item))
            except InputError as error:
                raise InputError(f"move {index}: {error}") from None
        with within("yard"):
            yard = YardPlan.from_json(data["yard"]) if data.get("yard") else None
        history = [_sample(item) for item in (listed(data, "history") if "history" in data else [])]
        return cls(
            vessel,
            settings,
            tuple(moves),
            makespan_s=number(member(data, "makespan_s"), "makespan_s", -1e9),
            lower_bound_s=number(member(data, "lower_bound_s"), "lower_bound_s", -1e9, 1e18),
            method=str(data.get("method", "")),
            seed=whole(data.get("seed", 0), "seed", 0, 2**32),
            search_s=number(data.get("search_s", 0), "search_s"),
            port=str(data["port"]) if data.get("port") else None,
            history=tuple(history),
            warnings=tuple(map(str, listed(data, "warnings") if "warnings" in data else [])),
            yard=yard,
            kept_until_s=number(data.get("kept_until_s", 0), "kept_until_s"),
        )


def _sample(data: Any) -> Sample:
    with within("history"):
        return Sample(member(data, "seconds"), member(data, "best"), data.get("mean"), data.get("replication", 1))
