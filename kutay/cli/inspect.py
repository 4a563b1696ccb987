"""`kutay inspect`"""

import argparse
import json
from typing import Any

from kutay.cli.inputs import table_options, warn
from kutay.formats.any_file import Content, kind_of, read_any, tables_in
from kutay.formats.columns import LOAD_LIST
from kutay.formats.load_list import read_load_list
from kutay.formats.movins import Instructions
from kutay.formats.summary import summary_of, warnings_of
from kutay.formats.table import Table
from kutay.formats.workload_table import Workloads
from kutay.library.files import read_file

ALWAYS_SHOWN = ("cell", "number", "type", "length_ft", "weight_kg", "pol", "pod", "full")  # of a container


def run(args: argparse.Namespace) -> None:
    options = table_options(args)
    reader, kind = (read_load_list, LOAD_LIST) if args.load_list else (read_any, None)
    content, tables = read_file(
        args.file, lambda data: (reader(data, **options), tables_in(data, options["columns"], kind))
    )
    if args.json:
        print(json.dumps(_document(content)))
        return
    lines = {"Kind": kind_of(content), **summary_of(content), "Warnings": str(len(warnings_of(content)))}
    for label, text in lines.items():
        print(f"{label:<17}{text or 'not given'}")
    for table in (table for table in tables if table.layout.kind):
        _print_columns(table)
    warn(args.file, warnings_of(content))


def _print_columns(table: Table) -> None:
    columns = [column for column in table.layout.columns if column.samples]
    width = max((len(column.label) for column in columns), default=0)
    print(f"\nColumns of sheet {table.sheet.name}" if table.sheet.name else "\nColumns")
    for column in columns:
        print(f"  {column.label:<{width}}  {column.meaning:<14}{', '.join(column.samples):.50}")


def _document(content: Content) -> dict[str, Any]:
    """Every kind has the keys of a bay plan, with null for what it does not say."""
    own: dict[str, Any]
    if isinstance(content, Workloads):
        bays = [{"position": at, **counts._asdict()} for at, counts in sorted(content.by_position.items())]
        own = {"vessel": content.vessel, "bays": bays, "warnings": content.warnings}
    else:
        own = (content.listed if isinstance(content, Instructions) else content).to_json()
    unsaid = dict.fromkeys(ALWAYS_SHOWN)
    containers = [unsaid | box for box in own.get("containers", ())]
    return {"kind": kind_of(content), "vessel": own.get("name"), "warnings": [], **own, "containers": containers}
