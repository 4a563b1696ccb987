"""Bay workloads: how many boxes each bay discharges, loads, restows and keeps, where no bay plan is at hand."""

import re
from dataclasses import dataclass
from itertools import pairwise

from kutay.formats.columns import WORKLOADS
from kutay.formats.table import Tables
from kutay.formats.table_values import whole_number
from solvers.errors import InputError, within
from solvers.generate.cargo import GeneratedCall
from solvers.generate.workloads import MOST_PER_BAY, Workload, workload_call

MOST_BAYS = 100


@dataclass(frozen=True)
class Workloads:
    by_position: dict[int, Workload]
    vessel: str | None
    warnings: tuple[str, ...]

    def call(self, name: str) -> GeneratedCall:
        return workload_call(self.by_position, self.vessel or name)


def read_workloads(data: bytes) -> Workloads:
    return workloads_in(Tables(data, kind=WORKLOADS))


def workloads_in(tables: Tables) -> Workloads:
    records = [record for _, own in tables.read() for record in own]
    by_bay: dict[int, Workload] = {}
    warnings = list(tables.warnings)
    for place, values, _ in records:
        if values["bay"].casefold().strip(":") in ("total", "totals", "sum") or not any(values.values()):
            continue
        if not values["bay"].isdigit() and not any(re.search(r"\d", values.get(name, "")) for name in Workload._fields):
            warnings.append(f"{place}: the row has neither a bay nor a count, and is left out")
            continue
        with within(place):
            bay = whole_number(values["bay"], "the bay", 1, 4 * MOST_BAYS)
            counts = {name: values.get(name) or "0" for name in Workload._fields}
            workload = Workload(*(whole_number(text, name, 0, MOST_PER_BAY) for name, text in counts.items()))
            if bay in by_bay:
                raise InputError(f"bay {bay} is listed twice")
            if workload.cells > MOST_PER_BAY:
                raise InputError(f"a bay holds at most {MOST_PER_BAY} containers, not {workload.cells:,}")
        by_bay[bay] = workload
    if not any(any(workload[:3]) for workload in by_bay.values()):
        raise InputError("no bay has anything to discharge, load or restow")
    warnings.append("the table gives only counts, so cells, weights and covers are made up")
    bays = sorted(by_bay)
    if all(bay % 2 == 0 for bay in bays) and all(aft - fore >= 4 for fore, aft in pairwise(bays)):
        by_position = {(bay + 2) // 4: by_bay[bay] for bay in bays}  # 40 ft bays, as a ship numbers them
    elif bays[-1] > MOST_BAYS:
        raise InputError(f"bays that are counted 1, 2, 3 may go up to {MOST_BAYS}, not {bays[-1]}")
    else:
        by_position = by_bay
        warnings.append("the table counts its bays 1, 2, 3; they are shown as the 40 ft bays 02, 06, 10")
    vessel = next((values["vessel"] for _, values, _ in records if values.get("vessel")), None)
    return Workloads(by_position, vessel, tuple(warnings))
