"""`kutay inspect`"""

import argparse
import json
from collections import Counter

from kutay.cli.inputs import read_file, warn
from kutay.formats.bay_plan import read_plan_or_instructions
from kutay.formats.movins import Instructions


def run(args: argparse.Namespace) -> None:
    read = read_file(args.file, read_plan_or_instructions)
    plan = read.listed if isinstance(read, Instructions) else read
    if args.json:
        print(json.dumps(plan.to_json()))
        return
    lengths = Counter(f"{box.length_ft} ft" if box.length_ft else "no length" for box in plan.containers)
    lines = {
        "Vessel": plan.vessel or plan.vessel_id,
        "Voyage": plan.voyage,
        "Made at": plan.made_at,
        "Next port": plan.next_port,
        "Containers": f"{len(plan.containers):,} in {len(plan.lifts()):,} lifts",
        "Lengths": ", ".join(f"{length}: {count:,}" for length, count in sorted(lengths.items())),
        "Weight": f"{sum(box.weight_kg or 0 for box in plan.containers) / 1000:,.1f} t",
        "Discharge ports": ", ".join(f"{port} {count:,}" for port, count in plan.discharge_ports()),
        "Warnings": str(len(plan.warnings)),
    }
    for label, text in lines.items():
        print(f"{label:<17}{text or 'not given'}")
    warn(args.file, plan.warnings)
