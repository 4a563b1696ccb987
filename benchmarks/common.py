"""What the benchmarks share."""

import csv
import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any


def print_table(title: str, rows: Iterable[Mapping[str, object]]) -> None:
    rows = list(rows)
    lines = [list(rows[0]), ["---"] * len(rows[0]), *(row.values() for row in rows)] if rows else []
    print(f"\n{title}\n", *(f"| {' | '.join(map(str, line))} |" for line in lines), sep="\n", flush=True)


def read_problems(path: Path) -> list[dict[str, Any]]:
    return [json.loads(line) for line in path.read_text().splitlines() if line.strip()]


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def percent(share: float, digits: int = 2) -> str:
    return f"{100 * share:.{digits}f} %"
