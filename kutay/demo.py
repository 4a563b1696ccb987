"""A made-up terminal with generated calls: one is planned, and one has a MOVINS with a load list to fill it."""

import zlib
from dataclasses import replace
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from kutay.calls.models import Call, Vessel
from kutay.calls.uploads import Upload, add_revision
from kutay.compiling import is_compiled
from kutay.formats.baplie import read_baplie
from kutay.formats.baplie_writer import write_baplie
from kutay.formats.bay_plan import departure_of, read_plan_or_instructions
from kutay.formats.load_list import read_load_list
from kutay.formats.load_table import HEADING as LOAD_LIST_HEADING
from kutay.formats.load_table import load_list_rows
from kutay.formats.movins_writer import write_movins
from kutay.formats.table import write_csv
from kutay.formats.yard_list import write_yard_list
from kutay.runs import queue
from kutay.runs.execution import execute
from kutay.runs.inputs import Inputs
from kutay.terminals.models import Block, Crane, Terminal
from solvers.generate.cargo import PORT
from solvers.generate.load_list import projected
from solvers.generate.realistic import realistic_call
from solvers.generate.yard import BLOCKS, yard_list_for
from solvers.planning.warm_up import warm_up
from solvers.ship.bayplan import BayPlan, Container, ship_key
from solvers.ship.call import make_call

NAME = "Demo Terminal"
CRANES = 8
# Name, TEU, the share of the ship that is worked, and hours from now.
SHIPS = (("DEMO PANAMAX", 4500, 0.45, 3), ("DEMO FEEDER", 1100, 0.7, 20), ("DEMO MAINLINER", 14000, 0.3, 44))
PROJECTED_SHIP = "DEMO FEEDER"
CARRIER = "KUT"


def load_demo() -> None:
    if Terminal.objects.filter(name=NAME).exists():
        return
    with transaction.atomic():
        terminal = Terminal.objects.create(
            name=NAME, port=PORT, time_zone="Europe/Istanbul", rules="quay", edi_sender="DEMO"
        )
        cranes = [Crane.objects.create(terminal=terminal, place=n, name=f"QC {n}") for n in range(1, CRANES + 1)]
        Block.objects.bulk_create(
            Block(terminal=terminal, name=name, distance_m=250 + 50 * n) for n, name in enumerate(BLOCKS)
        )
        calls = [_call(terminal, seed, *ship) for seed, ship in enumerate(SHIPS, 1)]
        settings = terminal.settings([crane.for_solver() for crane in cranes[:4]])
        run = queue.record(calls[0], Inputs(settings, seconds=3), author=None)
    if not is_compiled():
        return  # the worker plans it
    warm_up(["best"])
    if queue.claim(run, "demo"):
        execute(run)


def _call(terminal: Terminal, seed: int, name: str, teu: int, exchange: float, hours: int) -> Call:
    arrival, departure, profile = realistic_call(teu, exchange, seed=seed, name=name)
    vessel = Vessel.objects.create(terminal=terminal, name=name, key=ship_key(name), profile=profile.to_json())
    starts_at = timezone.now().replace(minute=0, second=0, microsecond=0) + timedelta(hours=hours)
    call = Call.objects.create(vessel=vessel, voyage=arrival.voyage or "", port=PORT, starts_at=starts_at)
    yard_list = yard_list_for(make_call(arrival, departure, vessel=profile), seed)
    arrival, departure = _with_special_cargo(arrival), _with_special_cargo(departure)
    uploads = {"arrival": _baplie("arrival", arrival)}
    if name == PROJECTED_SHIP:
        uploads |= _movins_and_load_list(arrival, departure)
    else:
        uploads["departure"] = _baplie("departure", departure)
    for role, upload in uploads.items():
        add_revision(call, role, upload, author=None)
    add_revision(call, "yard", Upload("yard.csv", write_yard_list(yard_list), yard_list), author=None)
    call.save()
    return call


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
