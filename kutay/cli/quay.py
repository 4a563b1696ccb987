"""`kutay quay`"""

import argparse
import json
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from pathlib import Path

from kutay.cli.compile import ensure_compiled
from kutay.cli.inputs import assignments, read_call_files, search_limits, warn, warn_of_files, write_file
from kutay.cli.options import require_none_left, settings_in
from kutay.cli.progress import progress_bar
from kutay.formats.durations import duration
from kutay.formats.quay_file import FILES, QuayCall, read_quay_file
from kutay.library.files import read_file
from kutay.library.options import served_by
from solvers.engine.search import Search
from solvers.errors import InputError, choice, some_of, within
from solvers.model.settings import Settings
from solvers.quay.berth import Berth, Stand, reach_of
from solvers.quay.common_clock import on_common_clock
from solvers.quay.landside import export_bays
from solvers.quay.planner import METHODS, plan_quay
from solvers.quay.problem import Quay, Ship
from solvers.quay.ship_plan import ShipPlan
from solvers.ship.call import make_call


def run(args: argparse.Namespace) -> None:
    choice(args.method, "--method", METHODS)
    limits = search_limits(args)
    Search(**limits)  # refuses bad limits before the files are read
    listed = read_file(args.file, read_quay_file)
    warn(args.file, listed.warnings)
    values = assignments(args.set)
    named = set(values)
    settings = settings_in(args, Settings(), listed.cranes, values)
    settings = served_by(settings, listed.landside and args.file.parent / listed.landside, None, named)
    require_none_left(values)
    with within(str(args.file)):
        ships = [_ship(call, args.file.parent) for call in listed.calls]
    _make_folder(args.out)
    ensure_compiled()
    quay = Quay(settings.cranes, replace(settings, outages=(), aways=()), ships, _outages(settings), _reaches(settings))
    with progress_bar(limits["seconds"]) as watch:
        found = plan_quay(quay, Search(**limits, watch=watch), args.method)
    plans = [on_common_clock(each, quay) for each in found]
    for each, plan in zip(found, plans, strict=True):
        warn(each.ship.name, plan.warnings)
        write_file(args.out / f"{each.ship.name}.json", json.dumps(plan.to_json()).encode() + b"\n")
    warn(args.file, _waits_for_berths(found))
    warn(args.file, _shared_bays(ships) if settings.landside else ())
    print(_summary(found))


def _ship(call: QuayCall, folder: Path) -> Ship:
    paths = {role: folder / call.files[role] if role in call.files else None for role in FILES}
    own = argparse.Namespace(**paths, port=call.port)
    with within(f"call {call.name}"):
        files = read_call_files(own)
        stowage = make_call(files.arrival, files.departure, call.port, files.vessel)
    warn_of_files(own, files)
    berth = Berth(call.offset, max(stowage.vessel.section_at, default=1), call.berthing_side)
    return Ship(call.name, stowage, berth, call.ready_s, call.due_s, yard_list=files.yard_list)


def _outages(settings: Settings) -> list[Stand]:
    """Those of `--settings`, on the common clock. A crane that is off is taken to be in nobody's way."""
    return [Stand(each.crane, None, each.from_s, each.to_s, each.reason) for each in settings.outages]


def _reaches(settings: Settings) -> list[tuple[float, float]]:
    """Those of `--settings`, in the quay's positions."""
    return [reach_of(crane.first_position, crane.last_position) for crane in settings.cranes]


def _make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be made a folder ({error.strerror})") from None


def _waits_for_berths(found: Sequence[ShipPlan]) -> tuple[str, ...]:
    return tuple(
        f"{later.ship.name} lies where {earlier.ship.name} does, and waits until she has sailed"
        for earlier, later in combinations(sorted(found, key=lambda each: each.ship.ready_s), 2)
        if earlier.ship.berth.overlaps(later.ship.berth) and earlier.sail_s > later.ship.ready_s
    )


def _shared_bays(ships: Sequence[Ship]) -> tuple[str, ...]:
    shared = ((one, other, export_bays(one) & export_bays(other)) for one, other in combinations(ships, 2))
    return tuple(
        f"{one.name} and {other.name} have exports in the same yard bays, and each plan digs them as they are listed: "
        + some_of([f"{block}-{bay:02}" for block, bay in sorted(bays)])
        for one, other, bays in shared
        if bays
    )


def _summary(found: Sequence[ShipPlan]) -> str:
    """Times count from second 0 of the common clock."""
    rows = [("Call", "Cranes", "Ready", "Sails", "Due", "Late")]
    for each in found:
        used = sorted({each.cranes[move.crane - 1] for move in each.plan.moves})
        due = "" if each.ship.due_s is None else duration(each.ship.due_s)
        late = duration(each.late_s) if each.late_s else ""
        times = duration(each.ship.ready_s), duration(each.sail_s), due, late
        rows.append((each.ship.name, " ".join(map(str, used)) or "none", *times))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    late_s, alongside_s = sum(each.late_s for each in found), sum(each.plan.sail_s for each in found)
    return "\n".join([*lines, f"In all: {duration(late_s)} late, and {duration(alongside_s)} alongside"])
