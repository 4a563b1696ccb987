"""`kutay inspect`"""

import argparse
import json
from functools import partial
from typing import Any

from kutay.cli.inputs import read_file, warn
from kutay.formats.any_file import Content, kind_of, read_any
from kutay.formats.movins import Instructions
from kutay.formats.summary import summary_of, warnings_of
from kutay.formats.workload_table import Workloads
from solvers.ship.bayplan import Container


def run(args: argparse.Namespace) -> None:
    content = read_file(args.file, partial(read_any, weights=args.weights))
    if args.json:
        print(json.dumps(_document(content)))
        return
    lines = {"Kind": kind_of(content), **summary_of(content), "Warnings": str(len(warnings_of(content)))}
    for label, text in lines.items():
        print(f"{label:<17}{text or 'not given'}")
    warn(args.file, warnings_of(content))


def _document(content: Content) -> dict[str, Any]:
    """Every kind has the keys of a bay plan, with null for what it does not say."""
    own: dict[str, Any]
    if isinstance(content, Workloads):
        bays = [{"position": at, **counts._asdict()} for at, counts in sorted(content.by_position.items())]
        own = {"vessel": content.vessel, "bays": bays, "warnings": content.warnings}
    else:
        own = (content.listed if isinstance(content, Instructions) else content).to_json()
    unsaid = dict.fromkeys(Container._fields[:8])
    containers = [unsaid | box for box in own.get("containers", ())]
    return {"kind": kind_of(content), "vessel": own.get("name"), "warnings": [], **own, "containers": containers}
