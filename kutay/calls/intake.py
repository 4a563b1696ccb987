"""Files dropped together: what each is, and which call they belong to."""

import re
import zlib
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any

from django import forms

from kutay.calls.models import Call
from kutay.calls.uploads import Upload, read_upload
from kutay.formats.any_file import kind_of, read_any
from kutay.formats.lists import ContainerList
from kutay.formats.movins import Instructions
from kutay.formats.plan_table import WeightUnitError
from kutay.formats.summary import summary_of, warnings_of
from kutay.formats.workload_table import Workloads
from kutay.terminals.models import Terminal
from solvers.errors import InputError
from solvers.ship.bayplan import BayPlan, ship_key
from solvers.ship.vessel import Vessel
from solvers.yard_list import YardList

MOST_FILES = 12
PLAN_ROLES = ("arrival", "departure")
_ROLE_OF = {Instructions: "departure", Vessel: "profile", YardList: "yard", Workloads: "arrival"}
_NAME_HINTS = (r"arr|inbound|disch|\bin\b", r"dep|outbound|load|final|\bout\b")


@dataclass
class Dropped:
    name: str
    upload: Upload | None = None
    error: InputError | None = None
    role: str = ""

    @property
    def content(self) -> Any:
        return self.upload and self.upload.content

    @property
    def is_bay_plan(self) -> bool:
        return isinstance(self.content, BayPlan)

    @property
    def asks_weights(self) -> bool:
        return isinstance(self.error, WeightUnitError)

    @property
    def kind(self) -> str:
        return kind_of(self.content) if self.upload else ""

    @property
    def summary(self) -> dict[str, str]:
        return {label: text for label, text in summary_of(self.content).items() if text} if self.upload else {}

    @property
    def warnings(self) -> tuple[str, ...]:
        return warnings_of(self.content)

    @property
    def ship(self) -> BayPlan | None:
        """What it says of the vessel and voyage."""
        content = self.content
        return content if self.is_bay_plan else getattr(content, "listed", None) or getattr(content, "ship", None)

    def uploads(self) -> list[tuple[str, Upload]]:
        assert self.upload
        if not isinstance(self.content, Workloads):
            return [(self.role, self.upload)]
        # A name of its own, so that the made-up shape never replaces that of another call's ship.
        mark = zlib.crc32(repr(sorted(self.content.by_position.items())).encode()) % 16**4
        name = f"{self.content.vessel or PurePath(self.name).stem:.70} (workloads {mark:04X})"
        arrival, departure, vessel = replace(self.content, vessel=name).call(name)
        parts = {"arrival": replace(arrival, warnings=self.warnings), "departure": departure, "profile": vessel}
        return [(role, self.upload._replace(content=part)) for role, part in parts.items()]


class _FilesInput(forms.FileInput):
    allow_multiple_selected = True


class DropField(forms.Field):
    """Cleans to a Dropped for each file, so that one bad file does not hide what the others hold."""

    widget = _FilesInput
    weights: str | None = None

    def clean(self, value: Any) -> list[Dropped]:
        if len(value or ()) > MOST_FILES:
            raise forms.ValidationError(f"Upload at most {MOST_FILES} files at a time.")
        dropped = []
        for file in value or ():
            try:
                upload = read_upload(file, lambda data: read_any(data, self.weights))
            except InputError as error:
                dropped.append(Dropped(file.name, error=error))
                continue
            is_list = isinstance(upload.content, ContainerList)
            role = upload.content.type.lower() if is_list else _ROLE_OF.get(type(upload.content), "")
            dropped.append(Dropped(file.name, upload, role=role))
        return dropped


def known_call(dropped: Sequence[Dropped], terminal: Terminal) -> Call | None:
    """The latest call of the vessel and voyage that the files name."""
    for ship in (each.ship for each in dropped if each.ship and each.ship.voyage):
        key = ship_key(ship.vessel or ship.vessel_id)[:100]
        for call in Call.objects.filter(vessel__terminal=terminal, vessel__key=key)[:3]:
            voyages = [call.voyage, *(each.bay_plan().voyage for each in (call.arrival, call.departure) if each)]
            if ship_key(ship.voyage) in map(ship_key, voyages):
                return call
    return None


def assign_roles(dropped: Sequence[Dropped], chosen: Sequence[str], call: Call) -> None:
    """A BAPLIE does not say whether it shows the arrival or the departure. `chosen` is the planner's word, by file."""
    for each, role in zip(dropped, chosen, strict=False):
        if each.is_bay_plan and role in PLAN_ROLES:
            each.role = role
    open_plans = [each for each in dropped if each.is_bay_plan and not each.role]
    free = [role for role in PLAN_ROLES if all(each.role != role for each in dropped)]
    if len(free) == 2 and len(open_plans) == 2:
        one, other = open_plans
        open_plans = [other, one] if _in_order(other, one) > _in_order(one, other) else open_plans
    elif len(free) == 2 and len(open_plans) == 1 and _has_sailed(open_plans[0].content, call):
        free.reverse()
    for index, each in enumerate(open_plans):
        each.role = free[index] if index < len(free) else "departure"


def _in_order(first: Dropped, second: Dropped) -> tuple[int, ...]:
    """The evidence that the first is the arrival, surest first."""
    before, after = first.content.lifts(), second.content.lifts()
    leaving = Counter(before[name].pod for name in before.keys() - after.keys())
    coming = Counter(after[name].pol for name in after.keys() - before.keys())
    names = (re.sub(r"[\W_\d]", " ", each.name.lower()) for each in (first, second))
    return (
        max((count for port, count in (leaving & coming).items() if port), default=0),
        bool(first.content.next_port) and first.content.next_port == second.content.made_at,
        sum(bool(re.search(hint, name)) for hint, name in zip(_NAME_HINTS, names, strict=True)),
    )


def _has_sailed(plan: BayPlan, call: Call) -> bool:
    """Whether most of the call's work shows as done."""
    if call.arrival_id:
        with suppress(InputError):
            work, aboard = call.stowage().work, plan.lifts().keys()
            done = len(work.imports - aboard) + len(work.exports & aboard)
            return 2 * done > len(work.imports) + len(work.exports)
    return False
