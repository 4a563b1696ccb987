"""A made-up terminal with generated calls: one has sailed, two are being worked, and one has a MOVINS to fill."""

import zlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import time, timedelta
from itertools import count, cycle
from typing import Any, NamedTuple

from django.db import transaction
from django.utils import timezone

from kutay.calls.models import Call, Vessel, WorkEvent
from kutay.calls.uploads import Upload, add_revision
from kutay.departures.models import Sailing
from kutay.formats.baplie import read_baplie
from kutay.formats.baplie_writer import write_baplie
from kutay.formats.bay_plan import departure_of, read_plan_or_instructions
from kutay.formats.load_list import read_load_list
from kutay.formats.load_table import HEADING as LOAD_LIST_HEADING
from kutay.formats.load_table import load_list_rows
from kutay.formats.movins_writer import write_movins
from kutay.formats.table import write_csv
from kutay.formats.yard_list import write_yard_list
from kutay.jobs import queue
from kutay.jobs.execution import Monitor, execute
from kutay.jobs.models import Status
from kutay.quay.adopting import adopt
from kutay.quay.models import FORMAT, DemoShift, QuayPlan
from kutay.quay.planning import make_quay_plan
from kutay.runs.models import Run
from kutay.runtime.compiling import is_compiled
from kutay.studies.labour_orders import LabourOrder
from kutay.studies.models import start_trials
from kutay.terminals.models import Block, Crane, Shift, Terminal
from solvers.generate.cargo import PORT
from solvers.generate.load_list import projected
from solvers.generate.realistic import realistic_call
from solvers.generate.yard import BLOCKS, yard_list_for
from solvers.model.plan import by_lift
from solvers.model.yard_list import YardList
from solvers.shift.problems import NOT_FOUND
from solvers.shift.simulated import worked
from solvers.ship.bayplan import BayPlan, Container, ship_key
from solvers.ship.call import make_call

NAME = "Demo Terminal"
CRANES = 8
QUAY_M = 800
BLOCK_BAYS = 48
PACE, STOP_EVERY_S, STOP_S = 1.08, 4 * 3600, 600  # of the work that is made up


class DemoShip(NamedTuple):
    name: str
    teu: int
    exchange: float  # the share of the ship that is worked
    ready_h: int  # from now
    due_h: int
    berth_m: int
    side: str = "starboard"


SHIPS = (
    DemoShip("DEMO PANAMAX", 4500, 0.45, ready_h=-5, due_h=17, berth_m=40),
    DemoShip("DEMO FEEDER", 1100, 0.7, ready_h=20, due_h=32, berth_m=70),
    DemoShip("DEMO MAINLINER", 14000, 0.2, ready_h=0, due_h=33, berth_m=390, side="port"),
    DemoShip("DEMO COASTER", 900, 0.6, ready_h=-20, due_h=-8, berth_m=450),
)
SHIFTS: tuple[dict[str, Any], ...] = (
    {"name": "Day", "starts": time(8), "break_starts": time(12)},
    {"name": "Evening", "starts": time(16), "break_starts": time(20), "pay_percent": 115},
    {"name": "Night", "starts": time(0), "break_starts": time(4), "pay_percent": 140},
)
STUDIED_SHIP, STUDY_S = "DEMO MAINLINER", 6
SAILED_SHIP, SAILS_AFTER = "DEMO COASTER", timedelta(minutes=50)
PROJECTED_SHIP = "DEMO FEEDER"
CARRIER, PARTNER = "KUT", "DMO"


def load_demo() -> None:
    if Terminal.objects.filter(name=NAME).exists():
        return
    with transaction.atomic():
        terminal = Terminal.objects.create(
            name=NAME, port=PORT, time_zone="Europe/Istanbul", rules="quay", edi_sender="DEMO", quay_length_m=QUAY_M
        )
        terminal.adopt_landside()
        terminal.save()
        Crane.objects.bulk_create(Crane(terminal=terminal, place=n, name=f"QC {n}") for n in range(1, CRANES + 1))
        Block.objects.bulk_create(_block(terminal, index, name) for index, name in enumerate(BLOCKS))
        Shift.objects.bulk_create(Shift(terminal=terminal, **values) for values in SHIFTS)
        bays_taken = 0
        for seed, ship in enumerate(SHIPS, 1):
            bays_taken = _call(terminal, seed, ship, bays_taken)
        job = DemoShift.objects.create(terminal=terminal, options={})
    if not is_compiled():
        return  # the worker does it
    if queue.claim(job, "demo"):
        execute(job)


def begin_shift(job: DemoShift, monitor: Monitor) -> Callable[[], None]:
    calls = Call.objects.filter(vessel__terminal=job.terminal)
    call, sailed = (calls.filter(vessel__name=name).first() for name in (SHIPS[0].name, SAILED_SHIP))
    if call is None or job.terminal.quay_plans.exists():
        return lambda: None  # a planner has been quicker
    options = {"format": FORMAT, "rules": "quay", "seconds": 4, "seed": 0}
    period = {"from_at": (sailed or call).starts_at, "until_at": call.starts_at + timedelta(hours=12)}
    quay_plan = QuayPlan(terminal=job.terminal, options=options, status=Status.DONE, **period)
    save_schedules = make_quay_plan(quay_plan, monitor)

    def save() -> None:
        quay_plan.save()
        save_schedules()
        quay_plan.refresh_from_db()
        adopt(quay_plan)
        WorkEvent.objects.bulk_create(_events(call.runs.get(working=True)))
        if sailed:
            _finish(sailed)
        for studied in calls.filter(vessel__name=STUDIED_SHIP):
            start_trials("labour", LabourOrder(studied, seconds=STUDY_S).cases(), None, studied)

    return save


def _finish(call: Call) -> None:
    events = WorkEvent.objects.bulk_create(_events(call.runs.get(working=True)))
    sailed_at = max(event.at for event in events).replace(second=0, microsecond=0) + SAILS_AFTER
    times = {"alongside_at": call.clock(-1800), "sailed_at": sailed_at}
    Sailing.objects.create(call=call, service="Aegean shuttle", **times)


def _events(run: Run) -> Iterator[WorkEvent]:
    """As a tally would have sent them until now."""
    plan = run.schedule.plan()
    now_s = run.offset_s(timezone.now())
    ends_s, stops = worked(plan, PACE, 0, STOP_EVERY_S, STOP_S)
    keys = (f"demo-{number}" for number in count(1))

    def event(type: str, crane: int, at_s: float, **more: Any) -> WorkEvent:
        name = plan.settings.crane_name(crane)
        own = {"crane": name, "crane_key": plan.settings.cranes[crane - 1].id}
        return WorkEvent(call=run.call, key=next(keys), type=type, at=run.clock(at_s), **own, **more)

    for lift in (lift for lift in by_lift(plan.moves) if ends_s[lift[0]] < now_s):
        moves = [(move.container or move.cover or "", move.target or move.source) for move in lift]
        yield event(WorkEvent.DONE, lift[0].crane, ends_s[lift[0]], kind=lift[0].kind).with_moves(moves)
    # One export that is soon to be loaded cannot be found.
    exports = run.stowage().work.exports
    for move in [move for move in plan.moves if move.container in exports and ends_s[move] > now_s + 1800][:1]:
        missing = event(WorkEvent.EXCEPTION, move.crane, now_s, kind="load", problem=NOT_FOUND, note="Not in its slot")
        yield missing.with_moves([(move.container or "", move.target)])
    for (crane, from_s, to_s), reason in zip(stops, cycle(("trucks", "lashing", "trucks", "cargo")), strict=False):
        if to_s < now_s:
            yield event(WorkEvent.DELAY, crane, from_s, reason=reason, minutes=round((to_s - from_s) / 60))


def _block(terminal: Terminal, index: int, name: str) -> Block:
    """They lie two abreast. Each one's first yard crane has the exports, and its second the imports."""
    special = "dangerous" if index >= len(BLOCKS) - 2 else "reefer"
    return Block(
        terminal=terminal,
        name=name,
        bays=BLOCK_BAYS,
        along_m=-250 + 660 * (index % 2),
        distance_m=250 + 50 * (index // 2),
        import_bays=f"general 25-44, {special} 45-{BLOCK_BAYS}",
    )


def _call(terminal: Terminal, seed: int, ship: DemoShip, bays_taken: int) -> int:
    """Her exports lie beyond the bays that are taken in each block. Returns how many then are."""
    name = ship.name
    arrival, departure, profile = realistic_call(ship.teu, ship.exchange, seed=seed, name=name)
    vessel = Vessel.objects.create(terminal=terminal, name=name, key=ship_key(name), profile=profile.to_json())
    hour = timezone.now().replace(minute=0, second=0, microsecond=0)
    call = Call.objects.create(
        vessel=vessel,
        voyage=arrival.voyage or "",
        port=PORT,
        starts_at=hour + timedelta(hours=ship.ready_h),
        due_at=hour + timedelta(hours=ship.due_h),
        berth_m=ship.berth_m,
        berthing_side=ship.side,
    )
    yard_list = yard_list_for(make_call(arrival, departure, vessel=profile), seed)
    yard_list = YardList({box: at._replace(bay=at.bay + bays_taken) for box, at in yard_list.slots.items()})
    arrival, departure = _with_special_cargo(arrival), _with_special_cargo(departure)
    if name == SAILED_SHIP:
        arrival, departure = _with_operators(arrival), _with_operators(departure)
    uploads = {"arrival": _baplie("arrival", arrival)}
    if name == PROJECTED_SHIP:
        uploads |= _movins_and_load_list(arrival, departure)
    else:
        uploads["departure"] = _baplie("departure", departure)
    for role, upload in uploads.items():
        add_revision(call, role, upload, author=None)
    if name != SAILED_SHIP:  # her exports have left the yard
        add_revision(call, "yard", Upload("yard.csv", write_yard_list(yard_list), yard_list), author=None)
    call.save()
    return max(slot.bay for slot in yard_list.slots.values())


def _baplie(role: str, plan: BayPlan) -> Upload:
    data = write_baplie(plan, timezone.now())
    return Upload(f"{role}.edi", data, read_baplie(data))


def _movins_and_load_list(arrival: BayPlan, departure: BayPlan) -> dict[str, Upload]:
    cells, listed = projected(arrival, departure)
    movins = write_movins(arrival, cells, CARRIER, timezone.now())
    table = write_csv(LOAD_LIST_HEADING, load_list_rows(listed))
    return {
        "departure": Upload("movins.edi", movins, departure_of(read_plan_or_instructions(movins), arrival, PORT)),
        "load_list": Upload("load-list.csv", table, read_load_list(table)),
    }


def _with_operators(plan: BayPlan) -> BayPlan:
    """A third of the boxes are a partner's. It goes by the number, as the special cargo does."""
    operators = (CARRIER, CARRIER, PARTNER)
    boxes = (box._replace(operator=operators[zlib.crc32(box.name.encode()) % 3]) for box in plan.containers)
    return replace(plan, containers=tuple(boxes))


def _with_special_cargo(plan: BayPlan) -> BayPlan:
    """It goes by the number, so that a box that stays is the same in both plans."""

    def special(box: Container) -> Container:
        lot = zlib.crc32(box.name.encode()) % 100
        if lot == 0:
            return box._replace(dangerous=("3/1263",))
        if lot < 4 and box.type == "45G1":
            return box._replace(type="45R1", temperature_c=-18)
        return box

    return replace(plan, containers=tuple(map(special, plan.containers)))
