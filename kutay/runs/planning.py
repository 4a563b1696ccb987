"""The work of a run."""

import logging
from collections.abc import Callable
from dataclasses import replace

from django.db import connection

from kutay.calls.packed import unpack
from kutay.jobs.execution import LOST, Monitor
from kutay.runs.load_planning import loading_for
from kutay.runs.models import Run, Schedule
from kutay.runs.relief import relief_for
from kutay.terminals.quay import QuayCranes
from solvers.engine.search import Search
from solvers.errors import InputError
from solvers.model.plan import Plan
from solvers.model.settings import Settings
from solvers.planning.one_more import gains_of_one_more_s
from solvers.planning.revising.cutting import with_cut
from solvers.planning.solve import Afresh, Request, Revision, solve
from solvers.planning.swapping import with_swaps
from solvers.ship.call import Call

COMPARISON_SHARE = 0.25  # of the search time, spent again on each plan to compare with
LEAST_COMPARISON_S = 0.5
LEAST_RELIEF_S = 1.5
logger = logging.getLogger(__name__)


def make_schedule(run: Run, monitor: Monitor) -> Callable[[], None]:
    inputs = run.inputs
    call = run.as_given()
    yard_list = run.yard_list()
    settings = inputs.settings
    loading = loading_for(run) if inputs.boxes else None
    monitor.search = search = Search(inputs.seconds, inputs.seed, watch=monitor.watch)
    wanted: Afresh | Revision = Afresh(
        settings, inputs.method, inputs.tuning, inputs.overrules, inputs.pins, inputs.first
    )
    if inputs.changes:
        base, call = _base_of(run, call, is_cut_anew=bool(inputs.changes.cut or loading))
        wanted = Revision(base, inputs.changes, is_untimed=bool(run.in_hand))
    plan, call = solve(Request(call, wanted, yard_list, loading, search))
    compared_yard = None if loading and loading.swaps else yard_list  # the boxes were chosen for this plan's order

    def brief_search(stage: str) -> Search:
        monitor.stage = f"Planning {stage}, for comparison"
        least_s = min(LEAST_COMPARISON_S, inputs.seconds)
        seconds = max(least_s, 0 if search.stopped else COMPARISON_SHARE * plan.search_s)
        return Search(seconds, inputs.seed, watch=monitor.watch)

    def makespan_with(other: Settings, stage: str) -> float | None:
        """The ship's heel is left free, as there is too little time to right her."""
        if run.in_study or run.base:
            return None
        compared = Afresh(replace(other, ship_heel_m=0), inputs.method, inputs.tuning)
        try:
            return solve(Request(call, compared, compared_yard, search=brief_search(stage))).plan.makespan_s
        except InputError:  # no order within the heeling limit per bay; the plan itself stands
            return None

    schedule = schedule_of(run, plan, call)
    summary = schedule.summary
    if settings.dual_cycling != "off":
        summary["single_cycling_s"] = makespan_with(replace(settings, dual_cycling="off"), "with single cycles")
    if schedule.figures.twin_lifts:
        cranes = tuple(replace(crane, twin_max_kg=0) for crane in settings.cranes)
        summary["without_twins_s"] = makespan_with(replace(settings, cranes=cranes), "without twin lifts")
    if settings.landside and plan.moves and not (run.in_study or run.base or search.stopped):
        summary["one_more_s"] = gains_of_one_more_s(
            plan, call, yard_list, lambda what: brief_search(f"with one more {what}")
        )

    def relieving_search() -> Search:
        monitor.stage = "Trying one more shift"
        return Search(max(LEAST_RELIEF_S, plan.search_s / 2), inputs.seed, watch=monitor.watch)

    is_free = not (run.in_study or search.stopped or (inputs.changes and inputs.changes.order))
    try:
        relief = relief_for(run, plan, call, yard_list, relieving_search) if is_free else None
    except LOST as error:  # the plan is worth more than the advice
        logger.warning("One more shift is not tried, as the database is away: %s", error)
        connection.close()
        relief = None

    def save() -> None:
        if relief:
            relieved = _saved_beside(run, relief.plan, call)
            summary["relief"] = {"schedule": relieved.pk, "shift": relief.shift._asdict()}
        schedule.save()
        Run.objects.filter(pk=run.pk).update(in_hand=None)

    return save


def schedule_of(run: Run, plan: Plan, call: Call) -> Schedule:
    """Not yet saved, and not compared with other ways of working."""
    schedule = Schedule.of(plan, call.work.restows)
    schedule.run_id = run.pk
    return schedule


def _saved_beside(run: Run, plan: Plan, call: Call) -> Run:
    """Another schedule for the same inputs, which stays out of the lists until a planner takes it."""
    other = Run.objects.get(pk=run.pk)
    other.pk, other._state.adding = None, True
    other.options = replace(run.inputs, keeps_crews=True).to_json()
    other.name, other.archived, other.working, other.in_hand = "with one more shift", True, False, None
    other.save()
    schedule_of(other, plan, call).save()
    return other


def _base_of(run: Run, call: Call, is_cut_anew: bool) -> tuple[Plan, Call]:
    """The base's choice of boxes, and its cut, hold for as long as the departure plan is the one it was made for."""
    assert run.base
    base = Plan.from_json(unpack(bytes(run.in_hand))) if run.in_hand else run.base.schedule.plan()
    base = replace(base, settings=QuayCranes(run.call.vessel.terminal).as_now_named(base.settings))
    if run.departure_id != run.base.departure_id:
        return replace(base, swaps=None, cut=None), call
    call = with_swaps(call, base.swaps) if base.swaps else call
    if base.cut and not is_cut_anew:
        return base, with_cut(call, base.cut)
    return replace(base, cut=None), call
