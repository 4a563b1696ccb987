"""What `kutay plan` prints for people."""

from collections.abc import Iterator
from itertools import groupby

from kutay.formats.durations import duration
from solvers.analysis.figures import Figures, Visit, crane_times, figures_of, visits_of
from solvers.analysis.heel import ship_heel, ship_heel_limit_t_m
from solvers.analysis.labour import order_of
from solvers.analysis.landside import landside_figures
from solvers.analysis.trucks import trucks_busy
from solvers.model.plan import Plan
from solvers.model.swaps import Swaps
from solvers.ship.call import Call


def summary(plan: Plan, call: Call, ship: str | None) -> str:
    visits = visits_of(plan)
    figures = figures_of(plan, call.work.restows, visits)
    work = call.work
    settings = plan.settings
    kinds = {"import": work.imports, "export": work.exports, "restow": work.restows, "cover": work.opened}
    some_quay_rules = ", with some of the quay rules" if settings.rules == "basic" and settings.has_quay_rules else ""
    lines = {
        "Vessel": (ship or "not named") + (" (sections and covers inferred)" if plan.vessel.inferred else ""),
        "Work": ", ".join(_counted(len(names), noun) for noun, names in kinds.items()),
        "Method": f"{plan.method}, {settings.timing} timing, searched for {plan.search_s:.1f} s",
        "Rules": f"{settings.rules} rules{some_quay_rules}",
        "Finish": f"{duration(plan.makespan_s)} ({plan.makespan_s:,.0f} s)",
        "Lower bound": f"{duration(plan.lower_bound_s)}; the plan is at most {figures.gap:.1%} over the best possible",
        "Handled": f"{_boxes_in_lifts(figures.container_moves, figures.lifts)}, "
        f"and {_counted(figures.cover_moves, 'cover move')}",
        "Boxes per hour": f"{figures.crane_moves_per_hour:.1f} per crane, "
        f"{figures.berth_moves_per_hour:.1f} for the berth",
        "Dual cycles": f"{figures.dual_cycles:,} ({figures.dual_cycle_share:.0%} of discharges and loads)",
        "Restows": f"{figures.restows_on_board} on board, {figures.restows_over_quay} over the quay, "
        f"{duration(figures.extra_handling_s)} of extra handling",
    }
    if settings.landside:
        lines.update(_landside_lines(plan))
    else:
        trucks = trucks_busy(plan)
        needed = f"up to {trucks.most} for no crane to wait, and {trucks.mean:.1f} on average"
        lines["Trucks"] = f"{needed}; the plan assumes that there are enough"
    if settings.has_quay_rules:
        lines.update(_quay_lines(plan, call, figures))
    if plan.swaps:
        lines.update(_loading_lines(plan.swaps, len(work.exports)))
    if (yard := plan.yard) and not settings.landside:
        lines["Rehandles"] = f"{yard.rehandles:,}; late boxes add {duration(yard.delay_s)}"
        lines["Yard ignored"] = f"{yard.plain_rehandles:,} rehandles, finish {duration(yard.plain_makespan_s)}"
        if restacking := yard.restacking:
            lines["Stacked before"] = f"{restacking.boxes:,} boxes, in at most {restacking.moves:,} yard crane moves"
    return "\n".join(f"{label:<15} {value}" for label, value in (*lines.items(), *_crane_lines(plan, visits)))


def _landside_lines(plan: Plan) -> Iterator[tuple[str, str]]:
    landside, yard = plan.settings.landside, plan.yard
    assert landside
    assert yard
    figures = landside_figures(plan)
    fleet = f"{landside.trucks}, {'each with its own crane' if landside.own_trucks else 'pooled'}"
    if yard.all_moves():
        fleet += f"; {figures.loaded_km:,.0f} km loaded and {figures.empty_km:,.0f} km empty"
        picks = len(yard.moves) - yard.rehandles
        counts = map(_counted, (picks, yard.rehandles, len(yard.stackings)), ("pick", "rehandle", "stack"))
        yield (
            "Yard",
            f"{', '.join(counts)}; {figures.busiest_yard_crane} is the busiest, at {figures.busiest_share:.0%}",
        )
    yield "Trucks", fleet
    waits = (
        f"{duration(figures.waiting_for_trucks_s)} for trucks and {duration(figures.waiting_for_yard_s)} for the yard"
    )
    yield "Cranes wait", f"{waits}, which adds {duration(yard.delay_s)} to the finish"
    yield "Labour", f"{plan.labour_cost:,.0f} for the shifts worked"
    for each in (each for each in order_of(plan) if each.machines):
        gangs, yard_cranes, trucks, _ = each.crew
        crew = _counted(gangs, "gang"), _counted(trucks, "truck"), _counted(yard_cranes, "yard crane")
        yield f"  shift {each.number + 1}", ", ".join(crew)


def _loading_lines(swaps: Swaps, exports: int) -> Iterator[tuple[str, str]]:
    if swaps.filled or swaps.empty or swaps.no_cell:
        left = f"no box for {_counted(len(swaps.empty), 'cell')}, and no cell for {len(swaps.no_cell):,}"
        yield "Filled", f"{_counted(len(swaps.filled), 'cell')}, {len(swaps.off_weight):,} off the weight; {left}"
    if swaps.boxes or not swaps.filled:
        yield "Swaps", f"{len(swaps.boxes):,} of {_counted(exports, 'export')} take another cell"


def _quay_lines(plan: Plan, call: Call, figures: Figures) -> Iterator[tuple[str, str]]:
    yield "Twin lifts", f"{figures.twin_lifts:,}, saving {duration(figures.twin_saved_s)} of crane time"
    yield "Spreader", _counted(figures.spreader_changes, "change")
    limit_t_m = ship_heel_limit_t_m(call, plan.settings)
    limit = "no limit" if limit_t_m is None else f"the limit is {limit_t_m:,.0f}"
    yield "Ship's heel", f"strays by {ship_heel(plan.moves, call, plan.settings).worst()[0]:,.0f} t·m; {limit}"
    yield "Ready to sail", f"{duration(plan.sail_s)} ({plan.sail_s:,.0f} s)"


def _crane_lines(plan: Plan, visits: list[Visit]) -> Iterator[tuple[str, str]]:
    for time in crane_times(visits, len(plan.settings.cranes)):
        bays = [plan.vessel.section_at[visit.position].label for visit in visits if visit.crane == time.crane]
        route = " ".join(bay for bay, _ in groupby(bays))
        detail = f"{_boxes_in_lifts(time.container_moves, time.lifts)}, {duration(time.on_ship_s)}, bays {route}"
        yield plan.settings.crane_name(time.crane), detail if bays else "not needed"


def _boxes_in_lifts(boxes: int, lifts: int) -> str:
    return f"{boxes:,} box{'' if boxes == 1 else 'es'} in {_counted(lifts, 'lift')}"


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
