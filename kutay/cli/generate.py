"""`kutay generate`"""

import argparse
import json
from datetime import datetime

from kutay.cli.inputs import write_file
from kutay.formats.baplie_writer import write_baplie
from kutay.formats.yard_list import write_yard_list
from solvers.errors import InputError
from solvers.generate.realistic import realistic_call
from solvers.generate.scenarios import scenario_call
from solvers.generate.yard import yard_list_for
from solvers.ship.call import make_call

MADE = datetime(2026, 1, 1)  # fixed, so that one seed always gives the same files


def run(args: argparse.Namespace) -> None:
    if args.scenario is None:
        arrival, departure, vessel = realistic_call(args.teu, args.exchange, args.restows, args.seed)
    else:
        arrival, departure, vessel = scenario_call(args.scenario, args.seed)
    try:
        args.out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{args.out}: the folder cannot be made ({error.strerror})") from None
    write_file(args.out / "arrival.edi", write_baplie(arrival, MADE))
    write_file(args.out / "departure.edi", write_baplie(departure, MADE))
    write_file(args.out / "vessel.json", json.dumps(vessel.to_json()).encode())
    call = make_call(arrival, departure, vessel=vessel)
    write_file(args.out / "yard.csv", write_yard_list(yard_list_for(call, args.seed)))
    work = call.work
    print(
        f"{vessel.name}: {len(vessel.sections)} sections, {len(work.imports):,} imports, "
        f"{len(work.exports):,} exports, {len(work.restows):,} restows, {len(work.fixed):,} fixed"
    )
    print(f"Wrote arrival.edi, departure.edi, vessel.json and yard.csv to {args.out}")
