"""A schedule as files to download."""

import gzip
from io import BytesIO

from django.http import FileResponse, Http404, HttpRequest

from kutay.downloads import table_file
from kutay.reports.report import get_report
from solvers.planning.yard_work import stacked_beforehand
from solvers.yard_list import make_yard


def plan_file(request: HttpRequest, pk: int) -> FileResponse:
    data = BytesIO(gzip.decompress(get_report(request, pk).schedule.packed))
    return FileResponse(data, as_attachment=True, filename=f"schedule-{pk}.json")


def moves_file(request: HttpRequest, pk: int, kind: str) -> FileResponse:
    report, crane = get_report(request, pk), request.GET.get("crane")
    heading = "Crane,Bay,Start,Start s,End s,Move,Dual cycle,Container,Cover,From,To,Type,Weight kg,Discharge port"
    rows = (
        [
            *(row.crane, row.bay, row.start.replace(tzinfo=None), move.start_s, move.end_s, row.kind, "yes" * row.dual),
            *(move.container, move.cover, str(move.source or ""), str(move.target or "")),
            *((row.box.type, row.box.weight_kg, row.box.pod) if row.box else ()),
        ]
        for row in report.move_rows([move for move in report.plan.moves if crane in (None, str(move.crane))])
        for move in [row.move]
    )
    return table_file(f"{report.call} {report.run} moves", kind, heading.split(","), rows)


def stacking_file(request: HttpRequest, pk: int, kind: str) -> FileResponse:
    """A yard list, stacked so that nothing is rehandled. It can be uploaded again as it is."""
    report = get_report(request, pk)
    run, plan = report.run, report.plan
    if not (listed := run.yard_list()) or not plan.yard:
        raise Http404("The schedule has no yard list.")
    yard, orders = make_yard(listed, run.stowage().work.exports, plan.settings.blocks), plan.yard.picks()
    rows = (
        [name, *bay, row, tier]
        for bay, piles in yard.bays.items()
        for row, pile in enumerate(stacked_beforehand(piles, orders.get(bay, [])), 1)
        for tier, name in enumerate(pile, 1)
    )
    return table_file(f"{report.call} stacked beforehand", kind, ["container", "block", "bay", "row", "tier"], rows)
