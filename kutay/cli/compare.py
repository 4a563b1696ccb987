"""`kutay compare`"""

import argparse
import json

from kutay.cli.inputs import call_file_names, read_call_files, read_list_for, warn_of_files
from solvers.errors import within
from solvers.ship.call import make_call
from solvers.ship.orders import compare_orders


def run(args: argparse.Namespace) -> None:
    arrival, departure, vessel, _ = files = read_call_files(args)
    warn_of_files(args, files)
    orders = read_list_for(arrival, args.coprar, "COPRAR")
    with within(call_file_names(args)):
        comparisons = compare_orders(make_call(arrival, departure, args.port, vessel), orders.handled())
    if args.json:
        print(json.dumps([comparison.to_json() for comparison in comparisons]))
        return
    for each in comparisons:
        print(
            f"To {each.kind}: {each.matched:,} agree, {len(each.only_listed):,} only in the COPRAR, "
            f"{len(each.only_planned):,} only in the plans, {each.unnumbered:,} in the plans with no number"
        )
        for number, cell, text in (*each.only_listed, *each.only_planned):
            print(f"  {number:<13}{cell or ''!s:<9}{text}")
