"""The work of a run."""

from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any

from kutay.calls.packed import pack
from kutay.runs.execution import Monitor
from kutay.runs.inputs import Inputs
from kutay.runs.models import Run, Schedule
from solvers.errors import InputError
from solvers.planning.figures import figures_of
from solvers.planning.planner import plan_call
from solvers.planning.revise import revise_plan
from solvers.search import Search
from solvers.ship.call import Call
from solvers.yard_list import YardList

COMPARISON_SHARE = 0.25  # of the search time, spent again on the single-cycling plan
LEAST_COMPARISON_S = 0.5


def make_schedule(run: Run, monitor: Monitor) -> Callable[[], None]:
    inputs, call, yard_list = run.inputs, run.stowage(), run.yard_list()
    monitor.search = search = Search(inputs.seconds, inputs.seed, watch=monitor.watch)
    if run.base and inputs.changes:
        plan = revise_plan(call, run.base.schedule.plan(), inputs.changes, search, yard_list)
    else:
        plan = plan_call(call, inputs.settings, inputs.method, search, inputs.tuning, yard_list)
    single_cycling_s = None
    if not run.in_study and not run.base and inputs.settings.dual_cycling != "off":
        monitor.stage = "Planning with single cycles, for comparison"
        seconds = max(LEAST_COMPARISON_S, 0 if search.stopped else COMPARISON_SHARE * plan.search_s)
        single_cycling_s = _single_cycling_s(call, inputs, Search(seconds, inputs.seed, watch=monitor.watch), yard_list)
    figures = asdict(figures_of(plan, call.work.restows))
    summary: dict[str, Any] = {"format": Schedule.FORMAT, "figures": figures, "single_cycling_s": single_cycling_s}
    summary["rehandles"] = plan.yard and plan.yard.rehandles
    return Schedule(run_id=run.pk, packed=pack(plan.to_json()), summary=summary).save


def _single_cycling_s(call: Call, inputs: Inputs, search: Search, yard_list: YardList | None) -> float | None:
    settings = replace(inputs.settings, dual_cycling="off")
    try:
        return plan_call(call, settings, inputs.method, search, inputs.tuning, yard_list).makespan_s
    except InputError:  # no order within the heeling limit; the plan itself stands
        return None
