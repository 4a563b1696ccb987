"""What a run is asked to do, apart from the bay plans."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, field
from functools import lru_cache
from typing import Any

from solvers.cranes.published import Tuning
from solvers.errors import InputError
from solvers.model.overrule import Overrule, overrules_from_json
from solvers.model.roster import Crew
from solvers.model.settings import Settings
from solvers.model.swaps import SwapRules
from solvers.planning.methods import METHOD_LABELS
from solvers.planning.revising.revise import Changes
from solvers.ship.cell import Cell

FORMAT = 5  # 2 adds the quay rules and overrules, 3 load planning, 4 the landside, and 5 facts and the crews


@dataclass(frozen=True)
class BoxChoice:
    """How a run is to choose the box for each cell."""

    rules: SwapRules
    swaps: bool
    load_list_id: int | None  # the revision that projected cells are filled from
    locked: dict[str, Cell] = field(hash=False)
    held: frozenset[str]

    def to_json(self) -> dict[str, Any]:
        locked = {name: str(cell) for name, cell in self.locked.items()}
        return {**vars(self), "rules": asdict(self.rules), "locked": locked, "held": sorted(self.held)}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> BoxChoice:
        return cls(
            rules=SwapRules.from_json(data["rules"]),
            swaps=data["swaps"],
            load_list_id=data["load_list_id"],
            locked={name: Cell.parse(cell) for name, cell in data["locked"].items()},
            held=frozenset(data["held"]),
        )


@dataclass(frozen=True)
class Inputs:
    settings: Settings
    method: str = "best"
    seconds: float = 5
    seed: int = 0
    tuning: Tuning = field(default_factory=Tuning)
    changes: Changes | None = None  # to the run's base
    overrules: tuple[Overrule, ...] = ()  # for a run that plans afresh, as are the next two
    pins: tuple[tuple[int, int], ...] = ()
    first: tuple[int, ...] = ()
    boxes: BoxChoice | None = None  # None: they are loaded as the departure plan, or the base, has them
    notes: tuple[str, ...] = ()  # of a run that plans afresh: which of the planner's decisions could not hold
    is_adjusted: bool = False  # a planner has said on it which bays are pinned or first
    keeps_crews: bool = False  # its crews were chosen for the least pay, and a change to it keeps them
    reserve: tuple[tuple[float, Crew], ...] = ()  # labour that is ordered in case it runs late, on the Unix clock
    has_facts: bool = False  # its schedule's past is what happened
    shows_only_the_rest: bool = False  # to the program that asked for it, which did not ask for the whole call

    @property
    def wishes(self) -> Changes:
        """The planner's pins and first bays, which a change to the schedule goes on with."""
        source = self.changes or self
        return Changes(pins=source.pins, first=source.first)

    @property
    def has_reserve(self) -> bool:
        return bool(self.reserve)

    @property
    def dropped(self) -> tuple[str, ...]:
        """What its schedule could not keep, or had to take for granted."""
        return (self.changes or self).notes

    @property
    def method_name(self) -> str:
        if self.changes and self.changes.only_moves:
            return "Moved with the ship"
        if self.changes and self.changes.cut:
            return "Cut and run"
        if self.changes:
            return "By hand" if self.changes.order or self.changes.overrules else "Re-planned"
        return METHOD_LABELS[self.method]

    def to_json(self) -> dict[str, Any]:
        parts = {
            "settings": self.settings.to_json(),
            "tuning": asdict(self.tuning),
            "changes": self.changes and self.changes.to_json(),
            "overrules": [overrule.to_json() for overrule in self.overrules],
            "boxes": self.boxes and self.boxes.to_json(),
        }
        return {"format": FORMAT, **vars(self), **parts}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Inputs:
        if data["format"] > FORMAT:
            raise InputError(f"the run has format {data['format']}, which needs a newer Kutay")
        settings = _settings_in(json.dumps(data["settings"]))
        tuning = Tuning.from_json(data["tuning"])
        return cls(
            settings,
            data["method"],
            data["seconds"],
            data["seed"],
            tuning,
            data["changes"] and Changes.from_json(data["changes"]),
            overrules_from_json(data),
            tuple(map(tuple, data.get("pins", ()))),
            tuple(data.get("first", ())),
            BoxChoice.from_json(data["boxes"]) if data.get("boxes") else None,
            notes=tuple(data.get("notes", ())),
            is_adjusted=data.get("is_adjusted", False),
            keeps_crews=data.get("keeps_crews", False),
            reserve=tuple((ends_s, Crew(*crew)) for ends_s, crew in data.get("reserve", ())),
            has_facts=data.get("has_facts", False),
            shows_only_the_rest=data.get("shows_only_the_rest", False),
        )


@lru_cache(maxsize=512)
def _settings_in(text: str) -> Settings:
    """Each list of calls reads the settings of all its schedules, and checking them takes long."""
    return Settings.from_json(json.loads(text))
