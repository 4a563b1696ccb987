"""Files and options, read so that every error names its source."""

import argparse
import json
import sys
from collections.abc import Callable, Iterable
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

from kutay.formats.bay_plan import departure_of, read_bay_plan, read_plan_or_instructions
from kutay.formats.profile import read_vessel
from kutay.formats.text import MOST_BYTES
from kutay.formats.yard_list import read_yard_list
from solvers.errors import InputError, within
from solvers.ship.bayplan import BayPlan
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


def read_call_files(args: argparse.Namespace) -> tuple[BayPlan, BayPlan | None, Vessel | None, YardList | None]:
    arrival = read_file(args.arrival, read_bay_plan)

    def read_departure(data: bytes) -> BayPlan:
        return departure_of(read_plan_or_instructions(data), arrival, args.port)

    return (
        arrival,
        read_file(args.departure, read_departure) if args.departure else None,
        read_file(args.vessel, read_vessel) if args.vessel else None,
        read_file(args.yard, read_yard_list) if args.yard else None,
    )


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
