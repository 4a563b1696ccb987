"""Files and options, read so that every error names its source."""

import argparse
import json
import sys
from collections.abc import Callable, Iterable
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from kutay.formats.any_file import kind_of, read_any, read_list
from kutay.formats.bay_plan import arrival_of, completed_arrival, departure_of, read_plan_or_instructions
from kutay.formats.columns import ColumnChoices, column_choices
from kutay.formats.lists import ContainerList
from kutay.formats.profile import read_vessel
from kutay.formats.text import MOST_BYTES
from kutay.formats.workload_table import Workloads
from kutay.formats.yard_list import read_yard_list
from solvers.errors import InputError, within
from solvers.ship.bayplan import BayPlan
from solvers.ship.call import Call
from solvers.ship.progress import progress_of
from solvers.ship.vessel import Vessel
from solvers.yard_list import YardList

T = TypeVar("T")
CHUNK_BYTES = 100_000
MOST_WARNINGS = 20
DEFAULT_SECONDS = 5


def read_file(path: Path, reader: Callable[[bytes], T]) -> T:
    with within(str(path)):
        try:
            with path.open("rb") as file:
                data = b"".join(islice(iter(partial(file.read, CHUNK_BYTES), b""), MOST_BYTES // CHUNK_BYTES + 1))
        except OSError as error:
            raise InputError(f"cannot be read ({error.strerror})") from None
        return reader(data)


def write_file(path: Path, data: bytes) -> None:
    """A plain file is replaced whole or not at all."""
    try:
        if path.is_symlink() or (path.exists() and not path.is_file()):
            path.write_bytes(data)
        else:
            draft = path.with_name(f".{path.name}.part")
            draft.write_bytes(data)
            draft.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror})") from None


def table_options(args: argparse.Namespace) -> dict[str, Any]:
    """The arguments with which a reader takes a spreadsheet."""
    with within("--column"):
        columns = ColumnChoices(column_choices(getattr(args, "column", ())))
    return {"weights": getattr(args, "weights", None), "columns": columns}


class CallFiles(NamedTuple):
    arrival: BayPlan
    departure: BayPlan | None
    vessel: Vessel | None
    yard_list: YardList | None


def read_call_files(args: argparse.Namespace, originals: dict[Path, bytes] | None = None) -> CallFiles:
    """`originals` receives the bay plans' files as they are, since a pipe can be read only once."""
    options, departure, vessel = table_options(args), None, None
    files = {} if originals is None else originals

    def read_plan(path: Path, reader: Callable[..., T]) -> T:
        return read_file(path, lambda data: reader(files.setdefault(path, data), **options))

    arrival = read_plan(args.arrival, read_any)
    if isinstance(arrival, Workloads) and not args.departure:
        warn(args.arrival, arrival.warnings)
        arrival, departure, vessel = arrival.call(args.arrival.stem)
    if not isinstance(arrival, BayPlan):
        raise InputError(f"{args.arrival}: this is a {kind_of(arrival)}, not a bay plan of the arrival")
    with within(str(args.arrival)):
        arrival = arrival_of(arrival)
    if args.departure:
        read = read_plan(args.departure, read_plan_or_instructions)
        with within(str(args.departure)):
            departure = departure_of(read, arrival, args.port)
        arrival = completed_arrival(arrival, departure, args.port)
    vessel = read_file(args.vessel, read_vessel) if args.vessel else vessel
    yard_list = read_file(args.yard, partial(read_yard_list, **options)) if args.yard else None
    return CallFiles(arrival, departure, vessel, yard_list)


def warn_of_files(args: argparse.Namespace, files: CallFiles) -> None:
    for path, content in (
        (args.arrival, files.arrival),
        (args.departure, files.departure),
        (args.yard, files.yard_list),
    ):
        warn(path, content.warnings if content else ())


def read_list_for(arrival: BayPlan, path: Path, kind: str) -> ContainerList:
    listed = read_file(path, partial(read_list, kind=kind))
    with within(str(path)):
        listed.require_ship(arrival)
    warn(path, listed.warnings)
    return listed.after(None)


def work_left(call: Call, arrival: BayPlan, yard_list: YardList | None, coarri: Path) -> tuple[Call, YardList | None]:
    reports = read_list_for(arrival, coarri, "COARRI").handled()
    with within(str(coarri)):
        progress = progress_of(call, reports)
    return progress.rest, yard_list and yard_list.without(progress.placed)


def call_file_names(args: argparse.Namespace) -> str:
    return ", ".join(str(path) for path in (args.arrival, args.departure, args.vessel) if path)


def search_limits(args: argparse.Namespace) -> dict[str, Any]:
    seconds = DEFAULT_SECONDS if args.seconds is None and args.iterations is None else args.seconds
    return {"seconds": seconds, "iterations": args.iterations, "seed": args.seed}


def assignments(texts: Iterable[str]) -> dict[str, Any]:
    values = {}
    for text in texts:
        name, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"--set {text}: expected NAME=VALUE")
        try:
            values[name.replace("-", "_")] = json.loads(value)
        except ValueError:
            values[name.replace("-", "_")] = value
    return values


def warn(source: object, warnings: tuple[str, ...]) -> None:
    for text in warnings[:MOST_WARNINGS]:
        print(f"warning: {source}: {text}", file=sys.stderr)
    if len(warnings) > MOST_WARNINGS:
        print(f"warning: {source}: {len(warnings) - MOST_WARNINGS} more; the JSON has them all", file=sys.stderr)
