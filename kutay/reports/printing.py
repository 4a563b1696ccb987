"""A4 layouts for the quay."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from kutay.calls.bay_drawing import BayFrame
from kutay.charts import COLOURS
from kutay.reports.report import Report, get_report
from kutay.reports.stepping import stays_through

SPLIT_WIDTH, SPLIT_HEIGHT, AXIS_X, AXIS_Y = 760, 640, 70, 20
MOST_TICKS = 24


def print_split(request: HttpRequest, pk: int) -> HttpResponse:
    report = get_report(request, pk)
    positions, makespan_s = list(report.plan.vessel.section_at) or [1], max(report.plan.makespan_s, 1)
    pitch = (SPLIT_WIDTH - AXIS_X) / (positions[-1] - positions[0] + 1)

    def x(position: float) -> float:
        return round(AXIS_X + (position - positions[0]) * pitch, 1)

    def y(time_s: float) -> float:
        return round(AXIS_Y + time_s / makespan_s * (SPLIT_HEIGHT - AXIS_Y - 6), 1)

    step_s = 3600 * (1 + int(makespan_s / 3600 / MOST_TICKS))
    context = {
        "size": (SPLIT_WIDTH, SPLIT_HEIGHT, AXIS_X, round(pitch - 2, 1)),
        "bays": [(x(at + 0.5), report.bay_label(at)) for at in report.plan.vessel.section_at],
        "ticks": [(y(time_s), report.run.clock(time_s)) for time_s in range(0, int(makespan_s) + 1, step_s)],
        "bars": [
            (
                row,
                x(v.position),
                x(v.position + 0.5),
                y(v.start_s),
                round(y(v.end_s) - y(v.start_s), 1),
                COLOURS[v.crane - 1],
            )
            for row in report.visits
            for v in [row.visit]
        ],
    }
    return _printable(request, report, "split", context)


def print_cranes(request: HttpRequest, pk: int, number: int | None = None) -> HttpResponse:
    report = get_report(request, pk)
    lists = [
        (crane, report.move_rows([move for move in report.plan.moves if move.crane == crane.time.crane]))
        for crane in report.cranes
        if number in (None, crane.time.crane)
    ]
    return _printable(request, report, "cranes", {"lists": lists}, found=bool(lists))


def print_bays(request: HttpRequest, pk: int, position: int | None = None) -> HttpResponse:
    """Each box that moves carries the number of its move: on the left as it leaves, on the right as it comes."""
    report, sheets = get_report(request, pk), []
    stowage = report.run.stowage()
    for at, moves in report.moves_at.items():
        if position in (None, at):
            frame = BayFrame(stowage, report.plan.vessel.section_at[at])
            stays = stays_through(stowage, frame.arrival, moves)
            before, after = [s for s in stays if not s.first_step], [s for s in stays if not s.end_step]
            pairs = list(zip(frame.panels(before), frame.panels(after), strict=True))
            sheets.append((report.bay_label(at), frame, pairs, report.move_rows(moves)))
    return _printable(request, report, "bays", {"sheets": sheets}, found=bool(sheets) or position is None)


def _printable(
    request: HttpRequest, report: Report, name: str, context: dict[str, Any], found: bool = True
) -> HttpResponse:
    if not found:
        raise Http404("The schedule has no such crane or bay.")
    return render(request, f"print/{name}.html", {"report": report, "run": report.run, "call": report.call, **context})
