"""Where a call's containers are, and when which crane moves them: for the search, and the list of special cargo."""

from collections import defaultdict
from collections.abc import Collection
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import Q

from kutay.calls.loading import listed_boxes
from kutay.calls.models import ROLES, Call
from kutay.reports.outline import special_cargo
from kutay.reports.rows import KIND_NAMES
from kutay.runs.models import Run
from kutay.terminals.access import terminals_of
from solvers.errors import InputError
from solvers.model.yard_list import Slot
from solvers.ship.bayplan import plain_number
from solvers.ship.call import Call as Stowage
from solvers.ship.cell import Cell
from solvers.ship.special import NOUNS, Mark, as_handled

LEAST_SOUGHT = 3
MOST_CALLS = 8
MOST_FOUND = 100
OPERATIONS = {"I": "Discharge", "E": "Load", "R": "Restow", "F": "Stays aboard"}


class Handling(NamedTuple):
    kind: str
    crane: str
    start: datetime
    position: int
    truck: int | None = None


class Whereabouts(NamedTuple):
    container: str
    call: Call
    operation: str
    type: str | None
    weight_kg: int | None
    arrival_cell: Cell | None
    departure_cell: Cell | None
    yard_slot: Slot | None
    marks: list[Mark]
    schedule: Run | None  # the working plan, or else the latest
    moves: list[Handling]


class Found(NamedTuple):
    containers: list[Whereabouts]
    has_more: bool


def whereabouts(call: Call, names: Collection[str]) -> list[Whereabouts]:
    run = call.runs.latest_schedule()
    stowage = _stowage(call, run)
    slots = call.yard.yard_list().slots if call.yard else {}
    if run and run.inputs.settings.landside and (yard := run.schedule.plan().yard):
        slots = slots | {move.container: move.target for move in yard.stackings}
    moves = _handlings(run, set(names)) if run else {}
    marks = special_cargo(stowage)
    found = []
    is_all_planned = all(name in stowage.arrival or name in stowage.departure for name in names)
    listed = set() if is_all_planned else {box.name for box in listed_boxes(call)}
    for name in names:
        box = as_handled(stowage, name)
        without_cell = "On the load list, with no cell yet" if name in listed else "Not for this ship"
        before, after = stowage.arrival.get(name), stowage.departure.get(name)
        found.append(
            Whereabouts(
                container=name,
                call=call,
                operation=OPERATIONS[stowage.work.letter(name)] if box else without_cell,
                type=box.type if box else None,
                weight_kg=box.weight_kg if box else None,
                arrival_cell=before.cell if before else None,
                departure_cell=after.cell if after else None,
                yard_slot=slots.get(name),
                marks=marks.get(name, []),
                schedule=run,
                moves=moves.get(name, []),
            )
        )
    return found


def _stowage(call: Call, leading: Run | None) -> Stowage:
    """The cells must be those that the moves shown go to, also before the schedule's load plan is accepted."""
    if leading and leading.is_proposal and not (leading.outdated or leading.holds_only_the_rest):
        return leading.stowage()
    return call.stowage()


def _handlings(run: Run, names: set[str]) -> dict[str, list[Handling]]:
    plan = run.schedule.plan()
    found = defaultdict(list)
    for move in plan.moves:
        if move.container in names:
            crane = plan.settings.crane_name(move.crane)
            position = move.position(plan.vessel)
            found[move.container].append(
                Handling(KIND_NAMES[move.kind], crane, run.clock(move.start_s), position, move.truck)
            )
    return found


def special_cargo_of(call: Call) -> list[Whereabouts]:
    """What is handled comes first, and of that the dangerous."""
    stowage = _stowage(call, call.runs.latest_schedule())
    marks = special_cargo(stowage)
    kinds = list(NOUNS)

    def order(name: str) -> tuple[bool, int, Cell]:
        box = stowage.arrival.get(name) or stowage.departure[name]
        return name in stowage.work.fixed, kinds.index(marks[name][0].kind), box.cell

    return whereabouts(call, sorted(marks, key=order))


def find_containers(user: Any, text: str) -> Found:
    """Those whose number holds the text, in the latest calls first."""
    part = plain_number(" ".join(text.split())) or ""
    if len(part) < LEAST_SOUGHT:
        raise InputError(f"give at least {LEAST_SOUGHT} letters or digits of the container's number")
    holds_it = Q()
    for role in (*ROLES, "load_list"):
        holds_it |= Q(**{f"{role}__numbers__text__contains": part})
    calls = Call.objects.filter(holds_it, vessel__terminal__in=terminals_of(user)).select_related("vessel__terminal")
    latest = list(calls[: MOST_CALLS + 1])
    found: list[Whereabouts] = []
    for call in latest[:MOST_CALLS]:
        if len(found) <= MOST_FOUND:
            found += _found_in(call, part)
    return Found(found[:MOST_FOUND], len(latest) > MOST_CALLS or len(found) > MOST_FOUND)


def _found_in(call: Call, part: str) -> list[Whereabouts]:
    riders: dict[str, str] = {}  # each with the box that it is lifted with
    numbers = set(call.yard.yard_list().slots) if call.yard else set()
    numbers |= {box.name for box in call.load_list.content().containers} if call.load_list else set()
    for revision in filter(None, (call.arrival, call.departure)):
        base = ""
        for box in revision.bay_plan().containers:
            base = base if box.bundled else box.name
            numbers.add(box.number or "")
            if box.bundled:
                riders[box.name] = base
    names = sorted(number for number in numbers if part in number)[: MOST_FOUND + 1]
    try:
        found = whereabouts(call, [riders.get(name, name) for name in names])
    except InputError:  # the call's Stowage page says what is wrong
        return [
            Whereabouts(name, call, "The call cannot be read", None, None, None, None, None, [], None, [])
            for name in names
        ]
    return [each._replace(container=name) for name, each in zip(names, found, strict=True)]
