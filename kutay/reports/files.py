"""A schedule as files to download."""

import gzip
from collections.abc import Callable
from datetime import UTC
from io import BytesIO
from typing import Any

from django.http import FileResponse, Http404, HttpRequest

from kutay.reports.report import Report, get_report
from kutay.reports.rows import MoveRow
from kutay.web.clocks import utc_offset
from kutay.web.downloads import table_file
from solvers.analysis.landside import yard_crane_name
from solvers.landside.yard import stacked_beforehand
from solvers.model.yard_list import make_yard
from solvers.ship.special import goods_text, oversize_text

# A row for each box or cover. The two of a twin have the same number in their bay.
MOVE_COLUMNS: dict[str, Callable[[MoveRow], Any]] = {
    "Crane": lambda row: row.crane,
    "Bay": lambda row: row.bay,
    "Start": lambda row: row.start.replace(tzinfo=None),
    "Start s": lambda row: row.move.start_s,
    "End s": lambda row: row.move.end_s,
    "Move": lambda row: row.kind,
    "Dual cycle": lambda row: "yes" if row.dual else "",
    "Container": lambda row: row.move.container,
    "Cover": lambda row: row.move.cover,
    "From": lambda row: str(row.move.source or ""),
    "To": lambda row: str(row.move.target or ""),
    "Type": lambda row: row.box and row.box.type,
    "Weight kg": lambda row: row.box and row.box.weight_kg,
    "Discharge port": lambda row: row.box and row.box.pod,
    "No. in bay": lambda row: row.step,
    "Twin with": lambda row: row.move.twin,
    "Not twinned because": lambda row: row.not_twinned,
    "Time zone": lambda row: utc_offset(row.start),
    "Start UTC": lambda row: row.start.astimezone(UTC).replace(tzinfo=None),
    "Dangerous goods": lambda row: row.box and goods_text(row.box),
    "Reefer C": lambda row: row.box and row.box.temperature_c,
    "Out of gauge": lambda row: row.box and oversize_text(row.box),
    "Restow": lambda row: "yes" if any(mark.kind == "restow" for mark in row.marks) else "",
}

LANDSIDE_COLUMNS: dict[str, Callable[[MoveRow], Any]] = {
    "Truck": lambda row: row.move.truck,
    "Yard slot": lambda row: str(row.slot or ""),
}


def plan_file(request: HttpRequest, pk: int) -> FileResponse:
    return plan_of(get_report(request, pk))


def plan_of(report: Report) -> FileResponse:
    data = BytesIO(gzip.decompress(report.schedule.packed))
    return FileResponse(data, as_attachment=True, filename=f"schedule-{report.run.pk}.json")


def moves_file(request: HttpRequest, pk: int, kind: str) -> FileResponse:
    return moves_of(get_report(request, pk), kind, request.GET.get("crane"))


def moves_of(report: Report, kind: str, crane: str | None) -> FileResponse:
    rows = report.move_rows([move for move in report.plan.moves if crane in (None, str(move.crane))])
    columns = MOVE_COLUMNS | (LANDSIDE_COLUMNS if report.settings.landside else {})
    if kind == "csv" and report.run.clock(0).utcoffset() != report.finish.utcoffset():
        columns["Start"] = lambda row: row.start  # with its offset, for which a workbook's times have no place
    table = ([value_of(row) for value_of in columns.values()] for row in rows)
    return table_file(f"{report.call} {report.run} moves", kind, list(columns), table)


def stacking_file(request: HttpRequest, pk: int, kind: str) -> FileResponse:
    """A yard list that can be uploaded again: stacked as the plan asks, or else so that nothing is rehandled."""
    report = get_report(request, pk)
    run, plan = report.run, report.plan
    if not (listed := run.yard_list()) or not plan.yard:
        raise Http404("The schedule has no yard list.")
    yard = make_yard(plan.yard_as_worked(listed), run.stowage().work.exports, plan.settings.blocks)
    orders = plan.yard.picks()
    rows = (
        [name, *bay, row, tier, "; ".join(mark.text for mark in report.marks(name))]
        for bay, piles in yard.bays.items()
        for row, pile in enumerate(piles if plan.yard.restacking else stacked_beforehand(piles, orders.get(bay, [])), 1)
        for tier, name in enumerate(pile, 1)
    )
    heading = ["container", "block", "bay", "row", "tier", "remarks"]
    return table_file(f"{report.call} stacked beforehand", kind, heading, rows)


def slots_file(request: HttpRequest, pk: int, kind: str) -> FileResponse:
    """Where the imports are stacked, as a yard list that can be uploaded again."""
    report = get_report(request, pk)
    rows = (
        [
            move.container,
            *move.target,
            report.run.clock(move.start_s).replace(tzinfo=None),
            move.truck,
            yard_crane_name(move),
        ]
        for move in (report.plan.yard.stackings if report.plan.yard else ())
    )
    heading = ["container", "block", "bay", "row", "tier", "stacked at", "truck", "yard crane"]
    return table_file(f"{report.call} {report.run} import slots", kind, heading, rows)
