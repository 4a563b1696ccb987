"""One bay in the stack model: both methods, and CP-SAT."""

import time
from pathlib import Path

from benchmarks.common import print_table, read_problems, read_rows
from benchmarks.rivals import bay_by_cp_sat
from solvers.sequencing.bay import best_order, cycles_of, hatches_from_json
from solvers.sequencing.zhang_kim import zhang_kim_order

METHODS = {
    "`best`": lambda hatches: len(cycles_of(best_order(hatches))),
    "`zhang-kim`": lambda hatches: len(cycles_of(zhang_kim_order(hatches))),
    "CP-SAT, proven within 2 s": lambda hatches: bay_by_cp_sat(hatches, seconds=2),
}


def run(data: Path) -> None:
    fewest = {row["name"]: int(row["fewest_cycles"]) for row in read_rows(data / "bay" / "reference.csv")}
    bays = {item["name"]: hatches_from_json(item) for item in read_problems(data / "bay" / "bays.jsonl")}
    rows = []
    for method, solve in METHODS.items():
        optimal = 0
        times_ms = []
        for name, hatches in bays.items():
            started = time.perf_counter()
            optimal += solve(hatches) == fewest[name]
            times_ms.append(1000 * (time.perf_counter() - started))
        rows.append({"Method": method, "Optimal": f"{optimal} of {len(bays)}", "Slowest": f"{max(times_ms):,.2f} ms"})
    print_table("One bay", rows)
