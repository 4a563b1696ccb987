"""A4 layouts for the quay."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from typing import Any, NamedTuple

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from kutay.calls.bay_drawing import BayFrame
from kutay.reports.report import Report, get_report
from kutay.reports.rows import VisitRow
from kutay.reports.stepping import cells_of_facts, stays_through
from kutay.web.charts import COLOURS
from solvers.planning.revising.facts import with_strangers

SPLIT_WIDTH, SPLIT_HEIGHT, AXIS_X, AXIS_Y = 760, 640, 70, 20
MOST_TICKS = 24
SUMMED = ("discharges", "loads", "shifts", "covers", "twin_lifts")
LEVEL_OPACITY = {"Deck": 0.08, "Deck and hold": 0.28, "Hold": 0.5}


class Bar(NamedTuple):
    """A visit on the printed crane split."""

    row: VisitRow
    x: float
    middle: float
    y: float
    height: float
    colour: str
    levels: list[tuple[float, float, float]]  # each stretch's y, height and opacity


def print_split(request: HttpRequest, pk: int) -> HttpResponse:
    report = get_report(request, pk)
    positions = list(report.plan.vessel.section_at) or [1]
    makespan_s = max(report.plan.makespan_s, 1)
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
            Bar(
                row,
                x=x(row.visit.position),
                middle=x(row.visit.position + 0.5),
                y=y(row.visit.start_s),
                height=round(y(row.visit.end_s) - y(row.visit.start_s), 1),
                colour=COLOURS[row.visit.crane - 1],
                levels=[
                    (y(phase.start_s), round(y(phase.end_s) - y(phase.start_s), 1), LEVEL_OPACITY[phase.name])
                    for phase in row.phases["level"]
                ],
            )
            for row in report.visits
        ],
        "level_opacity": LEVEL_OPACITY,
        "by_bay": sorted(_stays(report), key=lambda row: (row.visit.position, row.visit.start_s)),
    }
    return _printable(request, report, "split", context)


def _stays(report: Report) -> Iterator[VisitRow]:
    """Each time that a crane comes to a bay, however often it pauses there."""
    for crane in report.cranes:
        for _, visits in groupby(report.visits_by(crane.time.crane), key=lambda row: row.visit.position):
            own = list(visits)
            totals: dict[str, Any] = {name: sum(getattr(row, name) for row in own) for name in SUMMED}
            yield own[0]._replace(
                end=own[-1].end,
                levels=sum((row.levels for row in own), Counter()),
                special=report.special_among(move for row in own for move in row.visit.moves),
                **totals,
            )


def print_lashing(request: HttpRequest, pk: int) -> HttpResponse:
    return _printable(request, get_report(request, pk), "lashing", {})


def print_cranes(request: HttpRequest, pk: int, number: int | None = None) -> HttpResponse:
    report = get_report(request, pk)
    lists = [
        (
            crane,
            report.work_list(crane.time.crane, [move for move in report.plan.moves if move.crane == crane.time.crane]),
        )
        for crane in report.cranes
        if number in (None, crane.time.crane)
    ]
    return _printable(request, report, "cranes", {"lists": lists}, found=bool(lists))


def print_bays(request: HttpRequest, pk: int, position: int | None = None) -> HttpResponse:
    """Each box that moves carries the number of its move: on the left as it leaves, on the right as it comes."""
    report = get_report(request, pk)
    sheets = []
    stowage = report.run.stowage()
    for at, moves in report.moves_at.items():
        if position in (None, at):
            frame = BayFrame(stowage, report.plan.vessel.section_at[at], cells_of_facts(moves))
            stays = stays_through(with_strangers(stowage, report.plan), frame.arrival, moves)
            before, after = [s for s in stays if not s.first_step], [s for s in stays if not s.end_step]
            pairs = list(zip(frame.panels(before), frame.panels(after), strict=True))
            sheets.append((report.bay_label(at), frame, pairs, report.lift_rows(moves), report.counts_in(at)))
    return _printable(request, report, "bays", {"sheets": sheets}, found=bool(sheets) or position is None)


def _printable(
    request: HttpRequest, report: Report, name: str, context: dict[str, Any], found: bool = True
) -> HttpResponse:
    if not found:
        raise Http404("The schedule has no such crane or bay.")
    return render(request, f"print/{name}.html", {"report": report, "run": report.run, "call": report.call, **context})
