"""The work of a run."""

from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any

from kutay.calls.packed import pack
from kutay.runs.execution import Monitor
from kutay.runs.models import Run, Schedule
from solvers.errors import InputError
from solvers.planning.figures import figures_of
from solvers.planning.planner import plan_call
from solvers.planning.revise import revise_plan
from solvers.search import Search
from solvers.settings import Settings

COMPARISON_SHARE = 0.25  # of the search time, spent again on each plan to compare with
LEAST_COMPARISON_S = 0.5


def make_schedule(run: Run, monitor: Monitor) -> Callable[[], None]:
    inputs, call, yard_list = run.inputs, run.stowage(), run.yard_list()
    settings = inputs.settings
    monitor.search = search = Search(inputs.seconds, inputs.seed, watch=monitor.watch)
    if run.base and inputs.changes:
        plan = revise_plan(call, run.base.schedule.plan(), inputs.changes, search, yard_list)
    else:
        plan = plan_call(
            call, settings, inputs.method, search, inputs.tuning, yard_list, inputs.overrules, inputs.pins, inputs.first
        )
    figures = figures_of(plan, call.work.restows)

    def makespan_with(other: Settings, stage: str) -> float | None:
        """The ship's heel is left free, as there is too little time to right her."""
        if run.in_study or run.base:
            return None
        monitor.stage = f"Planning {stage}, for comparison"
        seconds = max(LEAST_COMPARISON_S, 0 if search.stopped else COMPARISON_SHARE * plan.search_s)
        brief = Search(seconds, inputs.seed, watch=monitor.watch)
        try:
            return plan_call(
                call, replace(other, ship_heel_m=0), inputs.method, brief, inputs.tuning, yard_list
            ).makespan_s
        except InputError:  # no order within the heeling limit per bay; the plan itself stands
            return None

    summary: dict[str, Any] = {
        "format": Schedule.FORMAT,
        "figures": asdict(figures),
        "rehandles": plan.yard and plan.yard.rehandles,
        "single_cycling_s": None,
        "without_twins_s": None,
    }
    if settings.dual_cycling != "off":
        summary["single_cycling_s"] = makespan_with(replace(settings, dual_cycling="off"), "with single cycles")
    if figures.twin_lifts:
        cranes = tuple(replace(crane, twin_max_kg=0) for crane in settings.cranes)
        summary["without_twins_s"] = makespan_with(replace(settings, cranes=cranes), "without twin lifts")
    return Schedule(run_id=run.pk, packed=pack(plan.to_json()), summary=summary).save
