"""Edits to a call's bay plans. An edit lists, for each plan, the cells that changed and what they now hold."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from copy import copy
from dataclasses import replace
from functools import lru_cache
from typing import Any
from uuid import uuid4

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from kutay.calls.bay_drawing import tiers_down
from kutay.calls.merging_plans import merged_plan
from kutay.calls.models import FILLED_NAME, Call, Revision, WorkEvent, edited_name
from kutay.calls.uploads import Upload, new_revision
from kutay.formats.table_values import dangerous_in, overhangs_in
from kutay.web.merging import Clash
from solvers.errors import InputError, listed, member, number, whole, within
from solvers.ship import call as ship_call
from solvers.ship.bayplan import BayPlan, Container, length_of_type_ft
from solvers.ship.cell import FIRST_DECK_TIER, TIER_STEP, Cell, athwart, rows_abreast
from solvers.ship.faults import faults, located_faults, repeated_numbers
from solvers.ship.sailing import sailing_plan
from solvers.ship.size_type import iso_type
from solvers.ship.special import signs_of
from solvers.ship.stack_weights import overweight_stacks
from solvers.ship.vessel import Vessel

SIDES = ("arrival", "departure")
MOST_TEXT, MOST_WEIGHT_KG = 35, 1_000_000
SPECIAL = ("dangerous", "temperature_c", "oversize")
MOST_SPECIAL_TEXT = 500
Plans = dict[str, BayPlan]


class ConflictError(Exception):
    """Someone else has saved since the edit began."""

    def __init__(self, revisions: list[Revision], cells: list[str], clashes: Sequence[Clash] = ()) -> None:
        super().__init__(revisions, cells)
        self.revisions = revisions
        self.cells = cells
        self.clashes = clashes

    @property
    def by(self) -> str:
        return " and ".join(sorted({str(revision.author or "Someone") for revision in self.revisions})) or "Someone"


def plans_of(call: Call) -> Plans:
    """A call that only discharges is edited from the departure that Kutay worked out."""
    assert call.arrival
    arrival = call.arrival.bay_plan()
    if call.departure:
        return {"arrival": arrival, "departure": call.departure.bay_plan()}
    return {"arrival": arrival, "departure": sailing_plan(call.stowage(), arrival, None)}


def likely_tiers(cells: Collection[Cell]) -> list[int]:
    """For a section of which only the ship's cargo tells: all that she uses, and one more on deck."""
    hold = tiers_down([cell.tier for cell in cells if not cell.on_deck] or [2, 6])
    deck = [cell.tier for cell in cells if cell.on_deck] or [82, 86]
    return [*tiers_down([*deck, max(deck) + TIER_STEP]), *hold]


def for_editor(call: Call) -> dict[str, Any]:
    plans = plans_of(call)
    vessel = call.stowage().vessel
    cells = {box.cell for plan in plans.values() for box in plan.containers}
    usual_tiers = likely_tiers(cells)
    each_side = max((abs(athwart(cell.row)) for cell in cells), default=3)
    used = defaultdict(list)
    for cell in cells:
        used[vessel.position_of[cell.bay]].append(cell)
    sections = []
    for section in vessel.sections:
        own = used[section.position]
        rows = {
            *(section.rows or rows_abreast(each_side, any(c.row == 0 for c in own or cells))),
            *(c.row for c in own),
        }
        tiers = sorted({*(section.tiers or usual_tiers), *(cell.tier for cell in own)}, reverse=True)
        covers = vessel.covers_at(section.position)
        sections.append(
            {
                "label": section.label,
                "bays": sorted(section.bays),
                "rows": sorted(rows, key=athwart),
                "tiers": tiers,
                "covers": [
                    {"id": each.id, "bays": each.bays, "rows": each.hold_rows or each.deck_rows} for each in covers
                ],
                "stacks": [stack._asdict() for stack in section.stacks],
            }
        )
    return {
        "sections": sections,
        "firstDeckTier": FIRST_DECK_TIER,
        "port": call.port or call.vessel.terminal.port,
        "versions": call.versions,
        "plans": {
            side: [
                [str(b.cell), b.name, b.type, b.weight_kg, b.pol, b.pod, _special(b)]
                for b in plan.containers
                if not b.bundled
            ]
            for side, plan in plans.items()
        },
    }


def _special(box: Container) -> dict[str, Any] | None:
    """As a planner would type them. Most boxes have none."""
    if not signs_of(box):
        return None
    return {
        "dangerous": "; ".join(goods.replace("/", " UN ").removesuffix(" UN ") for goods in box.dangerous) or None,
        "temperature_c": box.temperature_c,
        "oversize": ", ".join(f"{side} {overhang_cm}" for side, overhang_cm in box.oversize_cm) or None,
        "break_bulk": box.break_bulk,
    }


def _with_special(box: Container, data: Any) -> Container:
    """What is not sent, or is sent as it was shown, stays as it is."""
    shown = _special(box) or {}
    changed = box
    sent = {key: data[key] for key in SPECIAL if key in data and data[key] != shown.get(key)}
    if any(len(str(value)) > MOST_SPECIAL_TEXT for value in sent.values()):
        raise InputError(f"dangerous goods and overhangs take at most {MOST_SPECIAL_TEXT} characters")
    if "dangerous" in sent:
        changed = changed._replace(dangerous=dangerous_in(str(sent["dangerous"] or ""), ""))
    if "oversize" in sent:
        changed = changed._replace(oversize_cm=overhangs_in(str(sent["oversize"] or ""), "top", ""))
    if "temperature_c" in sent:
        degrees = sent["temperature_c"]
        changed = changed._replace(
            temperature_c=None if degrees is None else number(degrees, "the temperature", -99, 99)
        )
    return box if changed == box else changed._replace(by_hand=True)


def _bundles_by_name(*plans: BayPlan) -> dict[str, list[Container]]:
    """Of a box that is in several plans, the last counts."""
    known: dict[str, list[Container]] = {}
    for plan in plans:
        bundle: list[Container] = []
        for box in plan.containers:
            bundle = [*bundle, box] if box.bundled else [box]
            known[bundle[0].name] = bundle
    return known


def edited(plans: Plans, changes: Any, opened: Plans | None = None) -> Plans:
    """A box keeps all that the editor does not show, and a bundle its riders, by the name it had (`origin`).

    That is its name in `opened`, the plans as the editor was given them, which may be several saves ago.
    """
    origins = opened or plans
    result = {}
    for side, plan in plans.items():
        items = listed(changes, side)
        others = [origins[each] for each in origins if each != side]
        known = _bundles_by_name(*others, origins[side]) if items else {}
        new: dict[Cell, list[Container]] = {}
        for item in items:
            cell = Cell.parse(member(item, "cell"))
            with within(f"{side}, cell {cell}"):
                new[cell] = [box for data in listed(item, "boxes") for box in _boxes(cell, data, known)]
        kept = (box for box in plan.containers if box.cell not in new)
        result[side] = (
            replace(plan, containers=(*kept, *(box for boxes in new.values() for box in boxes))) if new else plan
        )
    return result


def _boxes(cell: Cell, data: Any, known: dict[str, list[Container]]) -> list[Container]:
    base, *riders = known.get(str(member(data, "origin")), [Container(cell)])
    texts: dict[str, Any] = {}
    for key in ("number", "type", "pol", "pod"):
        texts[key] = str(member(data, key) or "").strip() or None
        if texts[key] and (len(texts[key]) > MOST_TEXT or not texts[key].isprintable()):
            raise InputError(f"the {key} must be plain text of at most {MOST_TEXT} characters")
    weight_kg = member(data, "weight_kg")
    weight_kg = None if weight_kg is None else whole(weight_kg, "the weight in kg", 0, MOST_WEIGHT_KG)
    if texts["number"] == base.name:  # which is only a stand-in, if it has no number
        texts["number"] = base.number
    if texts["type"] != base.type:
        texts["type"] = texts["type"] and (iso_type(texts["type"]) or texts["type"])
        texts["length_ft"] = length_of_type_ft(texts["type"])
    box = base._replace(cell=cell, weight_kg=weight_kg, **texts)
    box = box._replace(verified=base.verified and weight_kg == base.weight_kg, on_top=base.on_top and cell == base.cell)
    return [_with_special(box, data), *(rider._replace(cell=cell) for rider in riders)]


def findings(plans: Plans, vessel: Vessel) -> dict[str, Any]:
    found = []
    for side, plan in plans.items():
        by_section = defaultdict(list)
        for box in plan.containers:
            by_section[vessel.position_of.get(box.cell.bay)].append(box)
        own = [*repeated_numbers(plan), *(fault for boxes in by_section.values() for fault in _faults(tuple(boxes)))]
        own += overweight_stacks(plan.containers, vessel)
        found += [{"side": side, "cell": str(cell), "text": text} for cell, text in sorted(own)]
    work = ship_call.make_call(plans["arrival"], plans["departure"], vessel=vessel).work
    counts = {name: len(getattr(work, name)) for name in ("imports", "exports", "restows", "fixed", "opened")}
    return {
        "faults": found,
        "restows": list(work.restows),
        "counts": {**counts, "moves": len(work.lifted) + len(work.placed)},
    }


def _plans_as_of(call: Call, versions: Any) -> Plans:
    """A revision that is not one of the call's stands for its present one."""
    then = copy(call)
    if isinstance(versions, list) and versions[1:] == [None]:
        then.departure = None
    for revision in known_revisions(call, versions):
        setattr(then, revision.role, revision)
    return plans_of(then)


def check_edit(call: Call, versions: Any, changes: Any, opened: Any = None) -> dict[str, Any]:
    """The findings on the revisions that the planner sees."""
    plans = edited(_plans_as_of(call, versions), changes, _plans_as_of(call, opened or versions))
    return findings(plans, call.stowage().vessel)


@lru_cache(maxsize=256)
def _faults(boxes: tuple[Container, ...]) -> list[tuple[Cell, str]]:
    """By section, so that an edit costs only its own."""
    return located_faults(BayPlan(boxes))


def save_edit(
    call_id: int, versions: Any, changes: Any, author: Any, opened: Any = None, on_top_of: Any = None
) -> Call:
    """Save `changes` to the revisions `versions`. `opened` are those that the editor began with.

    If someone else has saved since, raises ConflictError, unless `on_top_of` names their revisions.
    """
    call = Call.objects.get(pk=call_id)
    current = plans_of(call)
    is_stale = versions != call.versions
    base = _plans_as_of(call, versions) if is_stale else current
    plans = edited(base, changes, _plans_as_of(call, opened) if opened else None)
    if is_stale:
        try:
            plans, clashes = _merged(base, current, plans)
        except InputError:
            if opened:
                raise
            raise _conflict(call, versions, changes) from None
        if on_top_of != call.versions:
            raise _conflict(call, versions, changes, clashes)
    seen = call.versions
    for side, plan in plans.items():
        for cell, text in repeated_numbers(plan):
            raise InputError(f"{side}, cell {cell}: {text}")
    ship_call.require_inside(call.stowage().vessel, (box.cell for plan in plans.values() for box in plan.containers))
    revisions = [
        _revision(call, side, replace(plan, warnings=tuple(faults(plan))), author)
        for side, plan in plans.items()
        if plan is not current[side] or getattr(call, side) is None
    ]
    with transaction.atomic():  # only now, since on SQLite it keeps every other writer waiting
        call = Call.objects.select_for_update().get(pk=call_id)
        if seen == call.versions:
            for revision in revisions:
                revision.save()
                setattr(call, revision.role, revision)
            call.save()
            return call
    raise _conflict(call, versions, changes)


def _merged(base: Plans, theirs: Plans, mine: Plans) -> tuple[Plans, list[Clash]]:
    plans, clashes = dict(theirs), []
    for side in (side for side in SIDES if mine[side] is not base[side]):
        with within(side):
            plans[side], own = merged_plan(base[side], theirs[side], mine[side])
        clashes += [clash._replace(what=f"{clash.what} ({side})") for clash in own]
    return plans, clashes


@transaction.atomic
def save_departure(call: Call, plan: BayPlan, author: Any, is_load_plan: bool = False) -> Call:
    """As an edit, or as a load plan, which keeps the carrier's in view.

    Raises ConflictError if the call's plans are no longer those of `call`.
    """
    saved = Call.objects.select_for_update().get(pk=call.pk)
    if saved.versions != call.versions:
        raise ConflictError([], [])
    saved.departure = _revision(saved, "departure", replace(plan, warnings=tuple(faults(plan))), author)
    if is_load_plan:
        saved.departure.file_name = FILLED_NAME
        saved.departure.carrier_id = saved.departure.carrier_id or call.departure_id
    saved.departure.save()
    saved.save()
    return saved


@transaction.atomic
def save_arrival(call: Call, plan: BayPlan, author: Any) -> Call:
    """As an edit. Raises ConflictError if the call's plans are no longer those of `call`."""
    saved = Call.objects.select_for_update().get(pk=call.pk)
    if saved.versions != call.versions:
        raise ConflictError([], [])
    saved.arrival = _revision(saved, "arrival", replace(plan, warnings=tuple(faults(plan))), author)
    saved.arrival.save()
    saved.save()
    return saved


def note_rolled(call: Call, names: Collection[str], author: Any) -> None:
    """Keep on record that a planner has left these boxes behind."""
    if names:
        moves = [[name, None] for name in sorted(names)]
        call.events.create(key=uuid4().hex, type=WorkEvent.ROLLED, at=timezone.now(), moves=moves, author=author)


def _revision(call: Call, side: str, plan: BayPlan, author: Any) -> Revision:
    (revision := new_revision(call, side, as_upload(side, plan), author)).remember(plan)
    if side == "departure" and call.departure:
        revision.carrier_id = call.departure.carrier_id
    return revision


def as_upload(side: str, plan: BayPlan) -> Upload:
    """It has no file: one is written when it is downloaded."""
    return Upload(edited_name(side), b"", plan)


def known_revisions(call: Call, versions: Any) -> QuerySet[Revision]:
    return call.revisions.filter(
        pk__in=[pk for pk in versions if isinstance(pk, int)] if isinstance(versions, list) else []
    )


def _conflict(call: Call, versions: Any, changes: Any, clashes: Sequence[Clash] = ()) -> ConflictError:
    newer, cells = [], []
    for side in SIDES:
        theirs = getattr(call, side)
        mine = known_revisions(call, versions).filter(role=side).first()
        if theirs and theirs != mine:
            newer.append(theirs)
            differing = set(theirs.bay_plan().containers) ^ set(mine.bay_plan().containers if mine else ())
            cells += sorted({str(box.cell) for box in differing} & {item["cell"] for item in changes[side]})
    return ConflictError(newer, cells, clashes)
