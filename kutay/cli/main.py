"""Parses the command line and hands over. Each command imports only what it needs, so small ones start quickly."""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from kutay.runtime.collector import collect_as_a_command, collect_as_a_service
from solvers.errors import InputError, UnsoundPlanError
from solvers.model.settings import RULES, SIDES, TIMINGS

SERVICES = ("serve", "worker")


def main(argv: Sequence[str] | None = None) -> int:
    args = _parser().parse_args(argv)
    if argv is None and args.command in SERVICES:
        collect_as_a_service()
    elif argv is None:
        collect_as_a_command()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a ship's name may not fit the terminal's code page
    try:
        status = importlib.import_module(f"kutay.cli.{args.command}").run(args)
        sys.stdout.flush()
    except InputError as error:
        print(f"kutay: {error}", file=sys.stderr)
        return 2
    except UnsoundPlanError as error:
        print(f"kutay: {error}", file=sys.stderr)
        return 3
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains again on exit
        return 141
    return status or 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="kutay", description="Quay crane schedules from a ship's bay plans.")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    serve = commands.add_parser("serve", help="run the web server and a worker; data in $KUTAY_DATA_DIR")
    serve.add_argument("--port", type=int, default=8000, help="default 8000; 0 picks a free one")
    serve.add_argument("--host", default="127.0.0.1", help="address to listen on (default: this machine only)")
    serve.add_argument("--no-demo", action="store_true", help="start a new installation empty")
    serve.add_argument("--no-worker", action="store_true", help="when workers run elsewhere")
    serve.add_argument("--web-processes", type=int, default=1, metavar="N", help="each uses one core (default 1)")
    serve.add_argument("--new-password", action="store_true", help="make and print a new password for admin")

    worker = commands.add_parser("worker", help="run a worker alone")
    worker.add_argument("--check", action="store_true", help="start none, and exit 1 unless one runs on this machine")
    for command in (serve, worker):
        command.add_argument(
            "--processes", type=int, metavar="N", help="runs at a time (default: one per core, 2 to 4)"
        )

    commands.add_parser("compile", help="compile the solvers now, and not when they are first used")

    backup = commands.add_parser("backup", help="write the whole installation to one file")
    restore = commands.add_parser("restore", help="read a backup into this installation's database")
    restore.add_argument("--replace", action="store_true", help="overwrite the data that is there")
    for command in (backup, restore):
        command.add_argument("file", type=Path, metavar="FILE", help="or - for a pipe")

    inspect = commands.add_parser("inspect", help="show what a bay plan, list or profile holds")
    inspect.add_argument("file", type=Path, metavar="FILE")
    inspect.add_argument("--json", action="store_true")
    inspect.add_argument("--load-list", action="store_true", help="read it as `plan --load-list` would")
    _add_table_options(inspect)

    compare = commands.add_parser("compare", help="show where a COPRAR and the bay plans differ")
    compare.add_argument("coprar", type=Path, metavar="COPRAR")
    _add_call(compare)
    compare.add_argument("--json", action="store_true")

    plan = commands.add_parser("plan", help="make a crane schedule")
    _add_call(plan)
    plan.add_argument("--cranes", type=int, metavar="N", help="1 to 12 (default 4)")
    plan.add_argument(
        "--method", default="best", help="best (default), grasp-ga, aco, classical, qcdc-dr-ga or zhang-kim"
    )
    _add_rules(plan)
    plan.add_argument("--berthing-side", choices=SIDES, help="default starboard")
    _add_loading(plan)
    plan.add_argument(
        "--landside", type=Path, metavar="FILE", help="plan the trucks, yard cranes and imports' slots too"
    )
    plan.add_argument("--trucks", type=int, metavar="N", help="in place of that file's count")
    cheapest = "the least pay at which she is ready by then; the cranes, trucks and RTGs are the most to order"
    plan.add_argument("--sail-by", type=float, metavar="SECONDS", help=cheapest)
    plan.add_argument("--keep", type=Path, metavar="PLAN", help="re-plan, with that plan's settings; needs --until")
    plan.add_argument("--until", type=float, metavar="SECONDS", help="moves that start before this stay as they are")
    off = "that crane neither works nor travels between these seconds; repeatable"
    plan.add_argument("--crane-off", action="append", default=[], metavar="CRANE:FROM-TO", help=off)
    _add_search(plan, "a setting (see `kutay settings`) or a parameter of the method")
    plan.add_argument("--out", type=Path, metavar="PLAN", help="where to write the plan as JSON")
    plan.add_argument("--departure-out", type=Path, metavar="FILE", help="where to write the departure plan as BAPLIE")
    plan.add_argument("--sender", default="", metavar="CODE", help="its partner code (default: the port)")
    plan.add_argument("--recipient", default="", metavar="CODE", help="its partner code (default: the carrier)")
    plan.add_argument("--no-line-feeds", action="store_true", help="write it with no line feed after each segment")

    quay = commands.add_parser("quay", help="share the cranes of a quay over several ships")
    quay.add_argument("file", type=Path, metavar="FILE", help="JSON with the cranes and the calls")
    quay.add_argument("--out", type=Path, required=True, metavar="FOLDER", help="where each call's plan is written")
    quay.add_argument("--method", default="best", help="best (default), fixed-division or first-come")
    _add_rules(quay)
    _add_search(quay, "a setting (see `kutay settings`)")

    check = commands.add_parser("check", help="replay a plan against the rules")
    check.add_argument("plan", type=Path, metavar="PLAN")
    _add_call(check)
    for command in (plan, check):
        command.add_argument(
            "--done", type=Path, metavar="COARRI", help="leave out the moves that it, or a move history, reports"
        )
    whole = "with --done and --keep: hold the reported moves as the past, in a plan of the whole call"
    plan.add_argument("--whole-call", action="store_true", help=whole)

    commands.add_parser("settings", help="list the settings that --set takes, with their defaults and limits")

    solve = commands.add_parser("solve", help="solve benchmark problems, one JSON problem per line")
    solve.add_argument("kind", choices=("split", "bay", "row", "relocation", "fleet"))
    solve.add_argument("file", type=Path, metavar="FILE")
    solve.add_argument("--method", default="best", help="default best; docs/command-line.md lists those of each kind")
    _add_search(solve, "a parameter of the method")

    simulate = commands.add_parser("simulate", help="simulate trucks and cranes, one JSON problem per line")
    simulate.add_argument("file", type=Path, metavar="FILE")
    simulate.add_argument("--seed", type=int, default=0, metavar="N")

    generate = commands.add_parser("generate", help="make up a call: two bay plans, a vessel profile and a yard list")
    size = generate.add_mutually_exclusive_group()
    size.add_argument("--scenario", type=int, metavar="1-4", help="the counts of a scenario of Eldemir and Taner")
    size.add_argument("--teu", type=int, default=4000, help="a realistic ship of this size (default 4000)")
    generate.add_argument("--exchange", type=float, default=0.5, help="share of the ship worked (default 0.5)")
    generate.add_argument("--restows", type=float, default=0.02, help="restows per import (default 0.02)")
    generate.add_argument("--seed", type=int, default=0)
    generate.add_argument("--out", type=Path, required=True, metavar="FOLDER")
    return parser


def _add_call(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("arrival", type=Path, metavar="ARRIVAL")
    parser.add_argument("departure", type=Path, nargs="?", metavar="DEPARTURE")
    parser.add_argument(
        "--port",
        type=str.upper,
        metavar="CODE",
        help="with no DEPARTURE, discharge all for this port, as in USGLC,USGLO",
    )
    parser.add_argument("--vessel", type=Path, metavar="FILE", help="sections and covers; inferred if left out")
    parser.add_argument("--yard", type=Path, metavar="FILE", help="where the exports lie, as CSV or Excel")
    _add_table_options(parser)


def _add_rules(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--timing", choices=TIMINGS, help="default kinematic")
    rules = "default basic; quay adds twin lifts, the deck step, spreader changes, the ship's heel and lashing"
    parser.add_argument("--rules", choices=tuple(RULES), help=rules)
    parser.add_argument("--single-cycle", action="store_true", help="no dual cycles")
    parser.add_argument("--settings", type=Path, metavar="FILE", help="JSON in the shape of a plan's settings")


def _add_loading(parser: argparse.ArgumentParser) -> None:
    load_list = "the boxes for cells with no number: a COPRAR, a table, a BAPLIE with no cells, or a yard list"
    parser.add_argument("--load-list", type=Path, metavar="FILE", help=load_list)
    swaps = "like exports may trade cells, for more twins and fewer rehandles in --yard"
    parser.add_argument("--swaps", action="store_true", help=swaps)
    lock = "with --swaps or --load-list, this container keeps its cell, or takes the one given; repeatable"
    parser.add_argument("--lock", action="append", default=[], metavar="NUMBER[=CELL]", help=lock)
    hold = "with --swaps, this container has not arrived, and is loaded as late as can be; repeatable"
    parser.add_argument("--hold", action="append", default=[], metavar="NUMBER", help=hold)
    carrier = "the carrier's departure plan or MOVINS to compare with, where DEPARTURE was filled or swapped before"
    parser.add_argument("--carrier", type=Path, metavar="FILE", help=carrier)


def _add_table_options(parser: argparse.ArgumentParser) -> None:
    units = ("kg", "t", "lb", "mixed")
    parser.add_argument("--weights", choices=units, help="the unit, where a spreadsheet names none")
    column = "what a spreadsheet's column holds, as in Konteyner=container; `inspect` shows the guesses; repeatable"
    parser.add_argument("--column", action="append", default=[], metavar="HEADING=MEANING", help=column)


def _add_search(parser: argparse.ArgumentParser, settable: str) -> None:
    parser.add_argument("--seconds", type=float, metavar="S", help="cap on the search (default 5)")
    parser.add_argument("--iterations", type=int, metavar="N", help="rounds per stage; alone, makes a run repeatable")
    parser.add_argument("--seed", type=int, default=0, metavar="N")
    parser.add_argument("--threads", type=int, metavar="N", help="default: one for each core, up to 8")
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE", help=f"{settable}; repeatable")
