"""`kutay plan`"""

import argparse
import json
import re
from contextlib import nullcontext
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from kutay.cli.compile import ensure_compiled
from kutay.cli.inputs import (
    assignments,
    call_file_names,
    read_call_files,
    search_limits,
    warn,
    warn_of_files,
    work_left,
    write_file,
)
from kutay.cli.loading import read_loading, require_fitting_flags
from kutay.cli.options import require_none_left, settings_in
from kutay.cli.plan_summary import summary
from kutay.cli.progress import progress_bar
from kutay.formats.as_sent import Sent
from kutay.formats.baplie_writer import write_baplie
from kutay.formats.edifact_writer import Partners
from kutay.formats.text import read_json
from kutay.library.files import read_file
from kutay.library.options import take
from kutay.library.request import PlanRequest, require_same_settings
from solvers.cranes.published import Tuning
from solvers.errors import InputError, choice, number, within
from solvers.plan import Plan
from solvers.planning.planner import METHODS
from solvers.planning.swapping import with_swaps
from solvers.search import Search
from solvers.settings import Outage, Settings
from solvers.ship.call import make_call
from solvers.ship.sailing import sailing_plan
from solvers.swaps import SwapRules


def run(args: argparse.Namespace) -> None:
    choice(args.method, "--method", METHODS)
    if (args.keep is None) != (args.until is None):
        raise InputError("--keep and --until go together")
    require_fitting_flags(args)
    base = read_file(args.keep, lambda data: Plan.from_json(read_json(data))) if args.keep else None
    settings, tuning, swap_rules = _options(args, base)
    outages = tuple(map(_outage, args.crane_off))
    with within("--crane-off"):
        replace(settings, outages=(*settings.outages, *outages))  # refuses a crane that is not there
    if base:
        with within(str(args.keep)):
            require_same_settings(settings, base)
    limits = search_limits(args)
    Search(**limits)  # refuses bad limits before the files are read
    for path in (args.out, args.departure_out):
        if path and not path.parent.is_dir():
            raise InputError(f"{path}: cannot be written (no such folder)")
    originals: dict[Path, bytes] = {}
    arrival, departure, vessel, yard_list = files = read_call_files(args, originals)
    with within(call_file_names(args)):
        call = make_call(
            arrival, departure, args.port or (base and base.port) or None, vessel or (base.vessel if base else None)
        )
    if base and base.swaps:
        call = with_swaps(call, base.swaps)
    if args.done:
        base = base and replace(base, swaps=None)  # what is left is held to the filled plan
        call, yard_list = work_left(call, arrival, yard_list, args.done)
    warn_of_files(args, files)
    listed_as_sent = Sent()
    loading = read_loading(args, files, swap_rules, listed_as_sent)
    if not args.load_list and (projected := sum(not call.departure[name].number for name in call.work.exports)):
        warn(args.departure, (f"{projected:,} exports have no number, and get stand-in names; --load-list fills them",))
    until_s = number(args.until or 0, "--until")
    request = PlanRequest(call, settings, args.method, tuning, limits, yard_list, outages, loading, base, until_s)
    ensure_compiled()
    with progress_bar(limits["seconds"]) as watch, within(str(args.keep)) if base else nullcontext():
        plan, call = request.carry_out(watch)
    warn("the call", plan.warnings)
    if args.out:
        write_file(args.out, json.dumps(plan.to_json()).encode() + b"\n")
    if args.departure_out:
        sent = [*(Sent(data) for data in reversed(originals.values())), listed_as_sent]
        partners = Partners(args.sender, args.recipient)
        baplie = write_baplie(sailing_plan(call, arrival, departure), datetime.now(), partners, sent)
        write_file(args.departure_out, baplie)
    print(summary(plan, call, arrival.vessel))


def _outage(text: str) -> Outage:
    found = re.fullmatch(r"(\d{1,9}):(\d{1,12}(?:\.\d*)?)-(\d{1,12}(?:\.\d*)?)", text.replace(" ", ""))
    with within(f"--crane-off {text}"):
        if not found:
            raise InputError("expected CRANE:FROM-TO in seconds, as in 2:3600-10800")
        return Outage(int(found[1]), float(found[2]), float(found[3]))


def _options(args: argparse.Namespace, base: Plan | None) -> tuple[Settings, Tuning, SwapRules]:
    values = assignments(args.set)
    settings = settings_in(args, base.settings if base else Settings(), args.cranes, values)
    with within("--set"):
        tuning = Tuning(**take(Tuning, values))
        swap_rules = replace(base.swaps.rules if base and base.swaps else SwapRules(), **take(SwapRules, values))
    require_none_left(values)
    if tuning.restack and (args.method != "qcdc-dr-ga" or not args.yard or args.swaps or base):
        raise InputError("--set restack needs --method qcdc-dr-ga and --yard, with no --swaps or --keep")
    return settings, tuning, swap_rules
