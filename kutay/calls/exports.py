"""A call's files, to download."""

from dataclasses import replace
from io import BytesIO

from django.http import FileResponse, Http404
from django.utils import timezone
from django.utils.text import slugify

from kutay.calls.models import Call, Revision
from kutay.downloads import table_file
from kutay.formats.baplie_writer import write_baplie
from kutay.formats.blank_tables import BLANK_TABLES
from kutay.formats.plan_table import HEADING, plan_rows
from solvers.ship.bayplan import BayPlan


def original_of(revision: Revision) -> FileResponse:
    data = BytesIO(revision.original)
    return FileResponse(data, as_attachment=True, filename=revision.file_name, content_type="application/octet-stream")


def export_of(revision: Revision, kind: str) -> FileResponse:
    if revision.role not in ("arrival", "departure"):
        raise Http404("This revision is not a bay plan.")
    return _plan_file(f"{revision.call} {revision.role}", revision.bay_plan(), kind)


def departure_file(call: Call, kind: str) -> FileResponse:
    """Also of a call that only discharges, where Kutay has worked the departure out."""
    return _plan_file(f"{call} departure", call.departure.bay_plan() if call.departure else _sailing(call), kind)


def _sailing(call: Call) -> BayPlan:
    assert call.arrival
    arrival, cells = call.arrival.bay_plan(), {name: box.cell for name, box in call.stowage().departure.items()}
    staying, cell = [], None
    for box in arrival.containers:
        cell = cell if box.bundled else cells.get(box.name)
        staying += [box._replace(cell=cell)] if cell else []
    return replace(arrival, containers=tuple(staying), made_at=call.port, next_port=None)


def _plan_file(name: str, plan: BayPlan, kind: str) -> FileResponse:
    if kind != "edi":
        return table_file(name, kind, HEADING, plan_rows(plan))
    return FileResponse(
        BytesIO(write_baplie(plan, timezone.now())), as_attachment=True, filename=f"{slugify(name)}.edi"
    )


def blank_table_file(name: str, kind: str) -> FileResponse:
    if name not in BLANK_TABLES:
        raise Http404("There is no such template.")
    heading, *rows = BLANK_TABLES[name]
    return table_file(name, kind, heading, rows)
