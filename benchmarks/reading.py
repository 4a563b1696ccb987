"""Reading a BAPLIE beside pydifact, and refusing what is past the limits."""

import gzip
import io
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from datetime import datetime
from pathlib import Path

from pydifact.segmentcollection import Interchange

from benchmarks.common import print_table
from benchmarks.scaling import measured
from kutay.formats.any_file import read_any
from kutay.formats.baplie_writer import write_baplie
from kutay.formats.table import write_xlsx
from kutay.formats.text import MOST_BYTES
from solvers.generate.cargo import Manifest
from solvers.ship.bayplan import BayPlan
from solvers.ship.cell import Cell

COUNTS = (1300, 13_000, 130_000)
MOST_FOR_RIVAL = 13_000
TIERS = (*range(2, 24, 2), *range(82, 100, 2))
_NEARLY_ALL = MOST_BYTES - 100


def baplie_of(count: int) -> bytes:
    manifest = Manifest(0)
    cells = [Cell(bay, row, tier) for bay in range(2, 999, 4) for row in range(1, 28) for tier in TIERS]
    boxes = (manifest.box(cell, "42G1", "EGPSD", "TRMER")._replace(operator="KUT") for cell in cells[:count])
    return write_baplie(BayPlan(tuple(boxes), "SAMPLE"), datetime(2026, 1, 1))


def _best_s(read: Callable[[bytes], object], data: bytes) -> float:
    times_s = []
    for _ in range(3):
        started = time.perf_counter()
        read(data)
        times_s.append(time.perf_counter() - started)
    return min(times_s)


def _pydifact(data: bytes) -> object:
    with warnings.catch_warnings(action="ignore"):
        return Interchange.from_str(data.decode())


def run() -> None:
    rows = []
    for count in COUNTS:
        own_s = _best_s(read_any, data := baplie_of(count))
        rival_s = _best_s(_pydifact, data) if count <= MOST_FOR_RIVAL else None
        rows.append(
            {
                "Containers": f"{count:,}",
                "Size": f"{len(data) / 1e6:.1f} MB",
                "Kutay": f"{own_s:.3f} s",
                "Per container": f"{1e6 * own_s / count:.0f} µs",
                "pydifact": f"{rival_s:.2f} s, {rival_s / own_s:.0f} times as long" if rival_s else "–",
            }
        )
    print_table("Reading a BAPLIE, best of three", rows)
    print_table("Refusing, as a whole command", map(_refused, _too_much().items()))


def _too_much() -> dict[str, bytes]:
    bomb = io.BytesIO()
    with gzip.GzipFile(fileobj=bomb, mode="wb", compresslevel=1) as packed:
        for _ in range(1000):
            packed.write(bytes(1_000_000))
    return {
        "An empty file, as the baseline": b"",
        "1 GB, gzipped": bomb.getvalue(),
        "50 MB of cells": b"UNH+1+BAPLIE'" + b"LOC+147+0020182'" * (_NEARLY_ALL // 16),
        "50 MB of empty segments": b"UNH+1+BAPLIE'" + b"A'" * (_NEARLY_ALL // 2),
        "50 MB of CSV rows": b"cell\n" + b"0020182\n" * (_NEARLY_ALL // 8),
        "A workbook of 210,000 rows": write_xlsx(["cell", "container"], [["0020182", "KUTU1000013"]] * 210_000),
        "50 MB of nested JSON": b'{"sections":' + b"[" * _NEARLY_ALL,
    }


def _refused(case: tuple[str, bytes]) -> dict[str, str]:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "file")).write_bytes(case[1])
        seconds, megabytes = measured([sys.executable, "-m", "kutay", "inspect", str(path)], status=2)
    return {"File": case[0], "Time": f"{seconds:.2f} s", "Memory": f"{megabytes:.0f} MB"}
