"""Deciding and handing over: two schedules side by side, print layouts, and files."""

from typing import Any, NamedTuple

from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from kutay.calls.bay_drawing import BayFrame
from kutay.charts import COLOURS
from kutay.downloads import table_file
from kutay.formats.durations import duration
from kutay.reports import charts
from kutay.reports.report import Report
from kutay.reports.stepping import stays_through
from kutay.reports.views import get_report
from kutay.runs.models import Status
from solvers.planning.yard_work import stacked_beforehand
from solvers.yard_list import make_yard

SPLIT_WIDTH, SPLIT_HEIGHT, AXIS_X, AXIS_Y = 760, 640, 70, 20
MOST_TICKS = 24


class BayChange(NamedTuple):
    bay: str
    sides: list[tuple[str, str]]  # for each schedule: the cranes, and the times
    later_s: float | None
    other_cranes: bool


def compare(request: HttpRequest, pk: int) -> HttpResponse:
    """With the schedule asked for; or else with the one that this was made from, or the latest other."""
    report = get_report(request, pk)
    others = report.call.runs.filter(status=Status.DONE).exclude(pk=pk).with_figures()
    wanted = request.GET.get("with") or str(report.run.base_id)
    context = {**report.run.page_context("compare"), "report": report, "others": others[:200]}
    if other := others.filter(pk=wanted if wanted.isdecimal() and len(wanted) < 19 else None).first() or others.first():
        pair = Report(other), report
        rows = zip(_figures(pair[0]).items(), _figures(pair[1]).values(), strict=True)
        context |= {
            "other": other,
            "figures": [(label, one, two) for (label, one), two in rows],
            "later_s": report.finish.timestamp() - pair[0].finish.timestamp(),
            "charts": [
                (each.run, charts.positions(each, max(r.plan.makespan_s for r in pair)))
                for each in pair
                if each.plan.moves
            ],
            "bays": bay_changes(*pair),
        }
    return render(request, "reports/compare.html", context)


def _figures(report: Report) -> dict[str, Any]:
    figures, yard = report.figures, report.plan.yard
    return {
        "Method": report.run.inputs.method_name,
        "Cranes": ", ".join(crane.name for crane in report.cranes),
        "Finish": f"{report.finish:%a %d %b %H:%M}",
        "Makespan": duration(figures.makespan_s),
        "Gap to the bound": f"{100 * figures.gap:.1f} %",
        "Crane moves per hour": f"{figures.crane_moves_per_hour:.1f}",
        "Dual cycles": f"{figures.dual_cycles:,}",
        "Extra handling": duration(figures.extra_handling_s),
        "Waiting, all cranes": duration(sum(crane.time.waiting_s for crane in report.cranes)),
        "Yard rehandles": f"{yard.rehandles:,}" if yard else "–",
        "Equipment cost": report.cost,
    }


def bay_changes(*pair: Report) -> list[BayChange]:
    changes = []
    for bay in sorted({row.bay for report in pair for row in report.visits}, key=int):
        visits = [[row for row in report.visits if row.bay == bay] for report in pair]
        sides = [
            (", ".join(dict.fromkeys(row.crane for row in own)), f"{own[0].start:%a %H:%M} to {own[-1].end:%a %H:%M}")
            if own
            else ("–", "–")
            for own in visits
        ]
        later_s = visits[1][-1].end.timestamp() - visits[0][-1].end.timestamp() if all(visits) else None
        changes.append(BayChange(bay, sides, later_s, sides[0][0] != sides[1][0]))
    return changes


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
