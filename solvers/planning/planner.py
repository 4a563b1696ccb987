"""From a call to a plan that the checker has replayed."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solvers.check import check_moves
from solvers.check.operating import heeling, peak_heel_t_m
from solvers.check.yard import check_yard
from solvers.cranes.bounds import split_bound
from solvers.cranes.problem import SplitProblem, Task
from solvers.cranes.published import Tuning
from solvers.errors import InputError, UnsoundPlanError, choice
from solvers.plan import Move, Plan
from solvers.planning import methods
from solvers.planning.assemble import gantries_of
from solvers.planning.yard_work import YardWork, work_yard
from solvers.search import Search
from solvers.sequencing.bounds import section_bounds_s
from solvers.sequencing.section import SectionWork, section_works
from solvers.settings import Settings
from solvers.ship.call import Call
from solvers.yard_list import Yard, YardList, make_yard
from solvers.yard_plan import YardPlan

METHODS = ("best", "grasp-ga", "aco", "classical", "qcdc-dr-ga")


def plan_call(
    call: Call,
    settings: Settings,
    method: str = "best",
    search: Search | None = None,
    tuning: Tuning | None = None,
    yard_list: YardList | None = None,
) -> Plan:
    choice(method, "method", METHODS)
    search = search or Search()
    yard = make_yard(yard_list, call.work.exports, settings.blocks) if yard_list else None
    plan = Plan(call.vessel, settings, (), 0, 0, method, search.seed, port=call.port, warnings=call.warnings)
    if works := section_works(call, settings):
        worked, yard_plan = methods.solve(
            methods.Task(works, call.vessel, settings, search, tuning or Tuning()), method, yard
        )
    else:
        worked, yard_plan = (
            work_yard((), None, call.vessel, settings, None),
            YardPlan((), (), 0, 0, 0) if yard else None,
        )
        plan = replace(plan, warnings=(*call.warnings, "the two plans are the same, so there is nothing to do"))
    return finish_plan(replace(plan, yard=yard_plan), worked, call, works, search, yard)


def finish_plan(
    plan: Plan, worked: YardWork, call: Call, works: Sequence[SectionWork], search: Search, yard: Yard | None
) -> Plan:
    """Give a plan its moves, figures and bound, and have the checker replay it."""
    search_s = round(search.spent_s, 3)
    settings = replace(plan.settings, outages=worked.outages, blocks=tuple(yard.blocks.values()) if yard else ())
    no_room = [
        f"block {block}, bay {bay}: there is no room to dig, so its exports are left out of the yard plan"
        for block, bay in worked.no_room
    ]
    plan = replace(
        plan,
        settings=settings,
        moves=worked.moves,
        makespan_s=worked.makespan_s,
        lower_bound_s=_lower_bound_s(works, settings),
        search_s=search_s,
        history=tuple(search.history),
        warnings=(*plan.warnings, *(yard.warnings if yard else ()), *no_room),
    )
    if settings.heel_limit_t_m is not None:
        _require_upright(call, settings, plan.moves, settings.heel_limit_t_m)
    broken = check_moves(plan, call.arrival, call.departure, call.vessel)
    if broken := [*broken, *(check_yard(plan, yard) if yard else ())]:
        raise UnsoundPlanError(f"the plan failed its own check, and was discarded: {broken[0]}")
    return plan


def _lower_bound_s(works: Sequence[SectionWork], settings: Settings) -> float:
    least_s = zip(works, section_bounds_s(works, settings), strict=True)
    tasks = [Task(work.section.position, np.full((len(settings.cranes), 1), time_s)) for work, time_s in least_s]
    bound = split_bound(SplitProblem(tasks, gantries_of(settings), settings.travel_s, settings.safety_bays))
    return math.floor(bound * 10 + 1e-6) / 10


def _require_upright(call: Call, settings: Settings, moves: Sequence[Move], limit_t_m: float) -> None:
    timeline = [(move, move.position(call.vessel)) for move in moves]
    curves = heeling(timeline, call.arrival, call.departure, call.vessel, settings)
    peaks = {call.vessel.section_at[at].label: peak_heel_t_m(curve) for at, curve in sorted(curves.items())}
    if over := [f"bay {bay} ({math.ceil(peak):,} t·m)" for bay, peak in peaks.items() if peak > limit_t_m + 0.001]:
        raise InputError(
            f"the best order of work found for {', '.join(over)} passes the heeling limit of {limit_t_m:,.10g} t·m; "
            "raise the limit, or search for longer"
        )
