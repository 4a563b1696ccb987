"""The charts of a schedule. A point's `customdata` is the page that a click on it opens."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go
from django.utils import timezone
from django.utils.text import capfirst

from kutay.formats.durations import duration
from kutay.reports.report import Report
from kutay.reports.rows import VisitRow
from kutay.web.charts import COLOURS, Chart, chart, label
from kutay.web.filters import day_time
from solvers.analysis.heel import HeelCurve
from solvers.analysis.waits import held_for, why_away
from solvers.model.away import EVERYWHERE, joined
from solvers.model.plan import by_lift
from solvers.model.settings import RELEASE

INK = "#1c2630"
WORKING, TRAVELLING, WAITING, OFF = "#3d7fb8", "#4d5761", "#e9a23b", "#dde2e7"
BREAK = {"color": "#aab4be", "pattern": {"shape": "/", "fillmode": "overlay", "fgcolor": "white"}}
OUTAGE = {"color": "#b3261e", "pattern": {"shape": "x", "fillmode": "overlay", "fgcolor": "white"}}
MOVE_COLOURS = {"Discharge": "#7db8e8", "Load": "#7fd1a8", "Shift": "#f59a3c", "Cover": "#9aa5b1"}
WORK_COLOURS = {"Discharge": "#7db8e8", "Load": "#7fd1a8", "Dual cycling": "#b69be0", "Covers and shifts": "#c3cad2"}
MOST_SINGLE_MOVES = 200  # per crane
MOST_HEEL_POINTS = 1200
LEAST_HELD_S = 10  # a shorter wait for a truck is not drawn


def moment(report: Report, offset_s: float) -> float:
    """Milliseconds that Plotly shows as the terminal's clock, which is not put back or forward mid-call."""
    start = report.run.clock(0)
    zone_offset = start.utcoffset()
    return (start.timestamp() + (zone_offset.total_seconds() if zone_offset else 0) + offset_s) * 1000


def clock_axis(report: Report, until_s: float = 0, downward: bool = False) -> dict[str, Any]:
    until_s = until_s or report.plan.makespan_s
    ends = [moment(report, -until_s / 200), moment(report, until_s * 1.005)]
    title = f"Terminal time ({report.run.clock(0):%Z})"
    return {"type": "date", "title": title, "tickformat": "%a %H:%M", "range": ends[:: -1 if downward else 1]}


def now_line(report: Report, until_s: float = 0) -> dict[str, Any]:
    """Layout that marks the present, if the chart holds it."""
    now_s = report.run.offset_s(timezone.now())
    if not 0 <= now_s <= (until_s or report.plan.makespan_s):
        return {}
    x = moment(report, now_s)
    red = OUTAGE["color"]
    line = {"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1, "line": {"color": red, "width": 2}}
    note = {"x": x, "yref": "paper", "y": 0, "text": "now", "showarrow": False, "xanchor": "left", "yanchor": "bottom"}
    return {"shapes": [line], "annotations": [{**note, "font": {"color": red}, "bgcolor": "white"}]}


def _done_bars(report: Report) -> list[go.Bar]:
    """A line through the moves that are reported as done."""
    by_crane = defaultdict(list)
    for move in report.done.moves:
        by_crane[move.crane].append((move.start_s, move.end_s))
    spans = [(crane, *span) for crane, own in by_crane.items() for span in joined(own, 1)]
    bars = go.Bar(
        base=[moment(report, from_s) for _, from_s, _ in spans],
        x=[(to_s - from_s) * 1000 for _, from_s, to_s in spans],
        y=[crane for crane, _, _ in spans],
        name="Done",
        hoverinfo="skip",
        marker_color="#0a6b3d",
        width=0.14,
        offset=0.26,
    )
    return [bars] if spans else []


def _hover(row: VisitRow) -> str:
    return (
        f"<b>{label(row.crane)}, bay {row.bay}</b>"
        f"<br>{day_time(row.start)} to {day_time(row.end)}, {duration(row.seconds)}"
        f"<br>{row.boxes} boxes: {row.discharges} discharged, {row.loads} loaded, {row.shifts} shifted"
        f"<br>{row.lifts} lifts, with {row.twin_lifts} twin lifts and {row.dual_cycles} dual cycles"
        f"<br>{row.covers} cover moves"
    )


class _Pause(NamedTuple):
    crane: int
    from_s: float
    to_s: float
    text: str
    url: str | None = None


def _pauses(report: Report) -> dict[str, list[_Pause]]:
    """By kind. A wait is only the time in which the crane could have worked."""
    pauses: dict[str, list[_Pause]] = {
        "Travelling": [],
        "Waiting": [],
        "Waiting for a truck": [],
        "Waiting for the yard": [],
        "Break": [],
        "Out of order": [],
        "Elsewhere": [],
    }
    outages = [outage for outage in report.settings.outages if outage.reason != RELEASE]
    ends_s = {row.visit.crane: row.visit.end_s for row in report.visits}
    for outage in outages:
        until_s = ends_s.get(outage.crane, 0) if outage.is_break else report.plan.makespan_s
        if outage.from_s < until_s:
            what = label(outage.reason) if outage.is_break else "Out of order"
            text = f"{what}, {duration(outage.to_s - outage.from_s)}{', can be moved aside' if outage.movable else ''}"
            pause = _Pause(outage.crane, outage.from_s, min(outage.to_s, until_s), text)
            pauses["Break" if outage.is_break else "Out of order"].append(pause)
    for away in (away for away in report.settings.aways if away.closes == EVERYWHERE):
        from_s, to_s = max(0, away.from_s), min(away.to_s, report.plan.makespan_s)
        if from_s < to_s:
            text = label(capfirst(why_away(away)))
            pauses["Elsewhere"].append(_Pause(away.crane, from_s, to_s, text))
    for row in report.visits:
        visit = row.visit
        leaves_s = visit.start_s - visit.travel_s
        if visit.travel_s >= 1:
            text = f"Travelling {duration(visit.travel_s)} before bay {row.bay}"
            pauses["Travelling"].append(_Pause(visit.crane, leaves_s, visit.start_s, text, row.url))
        if visit.idle_s >= 1:
            text = f"Waiting {duration(visit.idle_s)} before bay {row.bay}, for {label(row.waits_for)}"
            from_s = leaves_s - visit.wait_s
            own = (
                each for each in outages if each.crane == visit.crane and each.to_s > from_s and each.from_s < leaves_s
            )
            for stop_s, resume_s in [*((each.from_s, each.to_s) for each in own), (leaves_s, leaves_s)]:
                if stop_s - from_s >= 1:
                    pauses["Waiting"].append(_Pause(visit.crane, from_s, stop_s, text, row.url))
                from_s = resume_s
    for lift in (lift for row in report.visits if row.visit.held_s for lift in by_lift(row.visit.moves)):
        move = lift[0]
        if move.held_s >= LEAST_HELD_S:
            to_s = move.start_s if move.kind == "load" else move.end_s
            text = f"Waiting {duration(move.held_s)} for {label(held_for(move))}"
            kind = "Waiting for the yard" if move.held_by else "Waiting for a truck"
            pauses[kind].append(_Pause(move.crane, to_s - move.held_s, to_s, text))
    return pauses


def _pause_bars(report: Report) -> list[go.Bar]:
    markers = {
        "Travelling": {"color": TRAVELLING},
        "Waiting": {"color": WAITING},
        "Waiting for a truck": {"color": "#d55e00", "line": {"width": 0}},
        "Waiting for the yard": {"color": "#7a1f5c", "line": {"width": 0}},
        "Break": BREAK,
        "Out of order": OUTAGE,
        "Elsewhere": {"color": OFF},
    }
    return [
        go.Bar(
            base=[moment(report, each.from_s) for each in pauses],
            x=[(each.to_s - each.from_s) * 1000 for each in pauses],
            y=[each.crane for each in pauses],
            hovertext=[each.text for each in pauses],
            hoverinfo="text",
            customdata=[each.url for each in pauses],
            name=name,
            marker=markers[name],
            width=0.35 if name.startswith(("Travelling", "Waiting")) else 0.6,
        )
        for name, pauses in _pauses(report).items()
        if pauses
    ]


def _visit_bars(report: Report, rows: Sequence[VisitRow], **options: Any) -> go.Bar:
    return go.Bar(
        base=[moment(report, row.visit.start_s) for row in rows],
        hovertext=[_hover(row) for row in rows],
        hoverinfo="text",
        customdata=[row.url for row in rows],
        textposition="inside",
        insidetextanchor="middle",
        textangle=0,
        textfont={"color": "white"},
        marker_line={"color": "white", "width": 1},
        **options,
    )


def _crane_axis(report: Report) -> dict[str, Any]:
    count = len(report.cranes)
    names = [label(crane.name) + " " for crane in report.cranes]
    return {"tickvals": list(range(1, count + 1)), "ticktext": names, "range": [count + 0.5, 0.5], "showgrid": False}


def gantt(report: Report) -> Chart:
    rows = report.visits
    lengths, cranes = [row.seconds * 1000 for row in rows], [row.visit.crane for row in rows]
    bays = [row.bay for row in rows]
    # Each visit is a clear frame with its bay's number, over the colours of its work.
    frames = _visit_bars(report, rows, x=lengths, y=cranes, text=bays, showlegend=False, marker_color="rgba(0,0,0,0)")
    traces = [frames.update(textfont={"color": INK, "weight": "bold"}, marker_line={"color": INK, "width": 1})]
    traces += [*_pause_bars(report), *_done_bars(report)]
    for rank, (name, colour) in enumerate(WORK_COLOURS.items()):
        phases = [(row, phase) for row in rows for phase in row.phases["work"] if phase.name == name]
        bars = go.Bar(
            base=[moment(report, phase.start_s) for _, phase in phases],
            x=[(phase.end_s - phase.start_s) * 1000 for _, phase in phases],
            y=[row.visit.crane for row, _ in phases],
            hoverinfo="skip",
            name=name,
            marker={"color": colour, "line": {"width": 0}},
            legendrank=rank,
            zorder=-1,
        )
        traces.append(bars)
    return chart(
        [trace.update(orientation="h") for trace in traces],
        90 + 44 * len(report.cranes),
        barmode="overlay",
        showlegend=True,
        uniformtext={"minsize": 10, "mode": "hide"},
        xaxis=clock_axis(report),
        yaxis=_crane_axis(report),
        **now_line(report),
    )


def single_moves(report: Report, from_ms: float, to_ms: float) -> list[Chart]:
    """Nothing while there are too many to tell apart."""
    from_s, to_s = ((end_ms - moment(report, 0)) / 1000 for end_ms in (from_ms, to_ms))
    moves = [move for move in report.plan.moves if move.end_s > from_s and move.start_s < to_s]
    rows = report.lift_rows(moves if len(moves) <= MOST_SINGLE_MOVES * len(report.cranes) else [])
    traces = []
    for kind, colour in MOVE_COLOURS.items():
        if own := [row for row in rows if row.kind.startswith(kind)]:
            bars = go.Bar(
                base=[moment(report, row.move.start_s) for row in own],
                x=[row.seconds * 1000 for row in own],
                y=[row.move.crane for row in own],
                text=[row.letter + (row.other.letter if row.other else "") for row in own],
                hovertext=[label(row.text) for row in own],
                customdata=[report.step_url(row.position, row.step) for row in own],
                marker={"color": colour, "line": {"color": "white", "width": 1}},
            )
            traces.append(
                bars.update(
                    name=kind,
                    showlegend=False,
                    orientation="h",
                    hoverinfo="text",
                    textangle=0,
                    insidetextanchor="middle",
                ).to_plotly_json()
            )
    return traces


def positions(report: Report, until_s: float = 0) -> Chart:
    """Position across and time down: the one view in which cranes can be seen to keep clear of each other."""
    traces = []
    for crane in report.cranes:
        rows = report.visits_by(crane.time.crane)
        name = label(crane.name)
        colour = COLOURS[crane.time.crane - 1]
        places = [row.visit.position for row in rows]
        path = go.Scatter(
            x=[place for place in places for _ in range(2)],
            y=[moment(report, time_s) for row in rows for time_s in (row.visit.start_s, row.visit.end_s)],
            mode="lines",
            line={"color": colour, "width": 1},
            hoverinfo="skip",
            showlegend=False,
            zorder=-1,
        )
        lengths = [row.seconds * 1000 for row in rows]
        bars = _visit_bars(report, rows, x=places, y=lengths, text=[name] * len(rows), name=name, marker_color=colour)
        traces += [path.update(legendgroup=name), bars.update(width=0.85, legendgroup=name)]
    sections = report.plan.vessel.sections
    bay_axis = {
        "title": "Bay, from the bow",
        "tickvals": [section.position for section in sections],
        "ticktext": [section.label for section in sections],
        "range": [sections[0].position - 0.6, sections[-1].position + 0.6],
    }
    text = {"minsize": 9, "mode": "hide"}
    return chart(
        traces, 560, barmode="overlay", uniformtext=text, xaxis=bay_axis, yaxis=clock_axis(report, until_s, True)
    )


def utilisation(report: Report) -> Chart:
    times = [crane.time for crane in report.cranes]
    parts = {
        "Working": ({"color": WORKING}, [time.working_s for time in times]),
        "Travelling": ({"color": TRAVELLING}, [time.travelling_s for time in times]),
        "Waiting": ({"color": WAITING}, [time.idle_s for time in times]),
        "Break": (BREAK, [time.break_s for time in times]),
        "Out of order": (OUTAGE, [time.outage_s for time in times]),
        "Not ready, or finished": ({"color": OFF}, [max(0, report.plan.makespan_s - time.on_ship_s) for time in times]),
    }
    traces = [
        go.Bar(
            x=[part_s / report.plan.makespan_s for part_s in seconds],
            y=[time.crane for time in times],
            hovertext=[f"{name}: {duration(part_s)}" for part_s in seconds],
            hoverinfo="text",
            name=name,
            orientation="h",
            marker=marker,
        )
        for name, (marker, seconds) in parts.items()
        if any(seconds)
    ]
    share_axis = {"title": "Share of the call", "tickformat": ".0%", "range": [0, 1]}
    return chart(traces, 320, barmode="stack", xaxis=share_axis, yaxis=_crane_axis(report))


def heeling_chart(curve: HeelCurve, limit_t_m: float | None) -> Chart:
    """One bay's moment, lift by lift. The two moves of a twin end at once, and only the second is drawn."""
    ends_lift = np.append(np.diff(curve.times_s) > 0, True)
    moments_t_m = [0, *curve.moments_t_m[ends_lift].round().tolist()]
    window_t_m = None if limit_t_m is None else curve.window_t_m(limit_t_m)
    return _moment_chart(list(range(len(moments_t_m))), moments_t_m, window_t_m, {"title": "Move"}, "This bay")


def ship_heel(report: Report) -> Chart:
    curve, limit_t_m = report.heel.curve, report.heel.limit_t_m
    # Each stretch keeps its highest and lowest point, so that no peak is lost.
    stretches = np.array_split(np.arange(len(curve.times_s)), min(len(curve.times_s), MOST_HEEL_POINTS // 2))
    peaks = (own[pick(curve.moments_t_m[own])] for own in stretches for pick in (np.argmin, np.argmax))
    kept = sorted({*peaks, len(curve.times_s) - 1})
    return _moment_chart(
        [moment(report, time_s) for time_s in (0, *curve.times_s[kept].tolist())],
        [0, *curve.moments_t_m[kept].round().tolist()],
        None if limit_t_m is None else curve.window_t_m(limit_t_m),
        clock_axis(report),
        "All cranes together",
    )


def _moment_chart(
    along: list[Any], moments_t_m: list[float], window_t_m: tuple[float, float] | None, axis: dict[str, Any], name: str
) -> Chart:
    traces = [go.Scatter(x=along, y=moments_t_m, name=name, mode="lines", line={"color": COLOURS[0]})]
    if window_t_m:
        least, most = window_t_m
        x, y = [along[0], along[-1], None, along[0], along[-1]], [least, least, None, most, most]
        traces.append(go.Scatter(x=x, y=y, name="Limit", mode="lines", line={"color": COLOURS[1], "dash": "dash"}))
    moment_axis = {"title": "← port · t·m · starboard →", "zeroline": True, "zerolinecolor": "#9aa5b1"}
    return chart(traces, 260, showlegend=True, xaxis=axis, yaxis=moment_axis)
