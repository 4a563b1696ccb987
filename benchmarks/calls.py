"""Real calls, planned by the `kutay` command and measured by the referee."""

import tempfile
from pathlib import Path

from benchmarks.common import print_table
from benchmarks.refereed import judged, plan_command
from benchmarks.scaling import measured


def run(data: Path) -> None:
    referee = data.parent / "referee"
    calls = sorted(path.parent for path in data.glob("calls/*/arrival.edi"))
    rows = []
    for call in calls:
        flags = "--timing", "fixed", "--seconds", 5, "--cranes"
        results = [judged(referee, call, *flags, cranes) for cranes in (2, 4, 6)]
        rival = judged(referee, call, *flags, 4, "--method", "grasp-ga")
        rows.append(
            {
                "Call": call.name,
                "Restows": results[1]["restows"],
                "× par; 2, 4, 6 cranes": ", ".join(f"{r['makespan_s'] / r['par_makespan_s']:.4f}" for r in results),
                "× own bound": ", ".join(f"{r['makespan_s'] / r['lower_bound_s']:.4f}" for r in results),
                "`grasp-ga` × par; 4 cranes": f"{rival['makespan_s'] / rival['par_makespan_s']:.4f}",
            }
        )
    print_table("Real calls: fixed timing, 5 s", rows)
    largest = max(calls, key=lambda call: (call / "arrival.edi").stat().st_size)
    rows = []
    for method in ("best", "grasp-ga"):
        flags = "--timing", "fixed", "--seconds", 2, "--cranes", 8, "--method", method
        result = judged(referee, largest, *flags)
        with tempfile.TemporaryDirectory() as folder:
            seconds, megabytes = measured(plan_command(largest, Path(folder) / "plan.json", *flags))
        ratio = f"{result['makespan_s'] / result['par_makespan_s']:.4f}"
        rows.append(
            {
                "Method": f"`{method}`",
                "× par": ratio,
                "Whole command": f"{seconds:.1f} s",
                "Memory": f"{megabytes:.0f} MB",
            }
        )
    print_table(f"{largest.name}: 8 cranes, fixed timing, --seconds 2", rows)
