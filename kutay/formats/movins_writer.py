"""Writes the MOVINS that leads from one bay plan to another, as a carrier would. The demo's comes from here."""

from datetime import datetime
from itertools import chain

from kutay.formats.baplie_writer import heading_of
from kutay.formats.box_segments import box_segments, cell_segment
from kutay.formats.edifact_writer import Partners, interchange, reference_for, segment
from solvers.ship.bayplan import BayPlan, Container

KIND = ("MOVINS", "D", "95B", "UN", "SMDG20")


def write_movins(arrival: BayPlan, departure: BayPlan, carrier: str, made: datetime) -> bytes:
    """For plans with no bundles and no break-bulk."""
    before, after = arrival.lifts(), departure.lifts()
    restows = [box for name, box in before.items() if name in after and after[name].cell != box.cell]
    parts = {
        "DIS": [_group(box) for name, box in before.items() if name not in after],
        "LOA": [_group(box) for name, box in after.items() if name not in before],
        "RES": [_group(box, f"RFF+DSI:{after[box.name].cell}") for box in restows],
    }
    cargo = [text for code, groups in parts.items() if groups for text in (f"HAN+{code}", *chain(*groups))]
    reference = reference_for(made, "".join(cargo))
    body = [segment("BGM", "", reference, "9"), *heading_of(departure, made, carrier), *cargo]
    return interchange(KIND, [body], Partners(carrier, departure.made_at or ""), made, reference)


def _group(box: Container, reference: str | None = None) -> list[str]:
    own = box_segments(box, (), ())
    return [cell_segment(box.cell), *(reference if reference and text.startswith("RFF") else text for text in own)]
