"""Puts plans for real calls before an outside referee.

    python -m benchmarks.refereed CALLS REFEREE [--all]

CALLS holds a folder per call, with arrival.edi, departure.edi and vessel.json. REFEREE is a Python program that
takes such a folder and a plan, and exits with 0 if the plan is valid.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path
from typing import Any

from solvers.planning.planner import METHODS

# Method, timing, cranes, and whether the vessel is inferred.
SAMPLE = [("best", "kinematic", 4, True), ("best", "fixed", 8, False), ("grasp-ga", "fixed", 1, False)]
ALL = list(product(METHODS, ("fixed", "kinematic"), (1, 4, 8), (False, True)))


def plan_command(call: Path, out: Path, *flags: object, inferred: bool = False) -> list[str]:
    files = [call / "arrival.edi", call / "departure.edi", *([] if inferred else ["--vessel", call / "vessel.json"])]
    return [sys.executable, "-m", "kutay", "plan", *map(str, [*files, *flags, "--out", out])]


def judged(
    referee: Path, call: Path, *flags: object, inferred: bool = False, keep: Path | None = None
) -> dict[str, Any]:
    """Plan with the `kutay` command, and return the referee's figures."""
    with tempfile.TemporaryDirectory() as folder:
        plan = keep or Path(folder) / "plan.json"
        _run(plan_command(call, plan, *flags, inferred=inferred))
        return json.loads(_run([sys.executable, "-B", str(referee), str(call), str(plan), *["--inferred"] * inferred]))


def _run(command: list[str]) -> str:
    result = subprocess.run(command, capture_output=True, text=True)
    if result.returncode:
        raise RuntimeError(f"{' '.join(command)}\n{result.stderr[-2000:]}")
    return result.stdout


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("calls", type=Path)
    parser.add_argument("referee", type=Path)
    parser.add_argument("--all", action="store_true", help="every method, timing and vessel, with 1, 4 and 8 cranes")
    args = parser.parse_args()

    def judge(call: Path, method: str, timing: str, cranes: int, inferred: bool) -> str:
        flags = "--method", method, "--timing", timing, "--cranes", cranes, "--seconds", 1
        flags += ("--yard", call / "yard.csv") if (call / "yard.csv").exists() and not inferred else ()
        figures = judged(args.referee, call, *flags, inferred=inferred)
        vessel = "inferred" if inferred else "profile"
        return (
            f"{call.name} {method} {timing} {cranes} {vessel}: {figures['makespan_s']} s, {figures['restows']} restows"
        )

    cases = [
        (path.parent, *case)
        for path in sorted(args.calls.glob("*/arrival.edi"))
        for case in (ALL if args.all else SAMPLE)
    ]
    if not cases:
        sys.exit(f"{args.calls} holds no calls")
    with ThreadPoolExecutor(2) as pool:
        for line in pool.map(lambda case: judge(*case), cases):
            print(line, flush=True)
    print(f"The referee passed all {len(cases)} plans.")


if __name__ == "__main__":
    main()
