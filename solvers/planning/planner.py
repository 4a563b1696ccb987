"""From a call to a plan that the checker has replayed."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solvers.check import check_moves
from solvers.check.operating import heeling, peak_heel_t_m
from solvers.check.yard import check_yard
from solvers.cranes.bounds import split_bound
from solvers.cranes.published import Tuning
from solvers.errors import InputError, choice
from solvers.plan import Move, Plan
from solvers.planning import methods
from solvers.search import Search
from solvers.sequencing.bounds import section_bound_s
from solvers.sequencing.section import SectionWork, section_works
from solvers.sequencing.timing import pace_of
from solvers.settings import Crane, Settings
from solvers.ship.call import Call
from solvers.yard_list import Yard, YardList, make_yard
from solvers.yard_plan import YardPlan

METHODS = ("best", "grasp-ga", "aco", "classical", "qcdc-dr-ga")


class UnsoundPlanError(Exception):
    """The checker refused a plan that Kutay made. This is a fault in Kutay, not in the input."""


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
    settings = replace(settings, blocks=tuple(yard.blocks.values()) if yard else ())
    plan = Plan(call.vessel, settings, (), 0, 0, method, search.seed, port=call.port, warnings=call.warnings)
    if works := section_works(call, settings):
        plan = _solve(plan, works, search, tuning or Tuning(), yard)
    else:
        warnings = (*call.warnings, "the two plans are the same, so there is nothing to do")
        plan = replace(plan, warnings=warnings, yard=YardPlan((), (), 0, 0, 0) if yard else None)
    if settings.heel_limit_t_m is not None:
        _require_upright(call, settings, plan.moves, settings.heel_limit_t_m)
    if broken := [
        *check_moves(plan, call.arrival, call.departure, call.vessel),
        *(check_yard(plan, yard) if yard else ()),
    ]:
        raise UnsoundPlanError(f"the plan failed its own check, and was discarded: {broken[0]}")
    return plan


def _solve(plan: Plan, works: Sequence[SectionWork], search: Search, tuning: Tuning, yard: Yard | None) -> Plan:
    bounds_s = _section_bounds_s(works, plan.settings)
    task = methods.Task(works, bounds_s, plan.vessel, plan.settings, search, tuning)
    sequenced, moves, yard_plan = methods.solve(task, plan.method, yard)
    bound = split_bound(sequenced.problem, {w.section.position: s for w, s in zip(works, bounds_s, strict=True)})
    no_room = [
        f"block {block}, bay {bay}: there is no room to dig, so its exports are left out of the yard plan"
        for block, bay in (yard_plan.no_room if yard_plan else ())
    ]
    return replace(
        plan,
        moves=moves,
        makespan_s=max(move.end_s for move in moves),
        lower_bound_s=math.floor(bound.value * 10 + 1e-6) / 10,
        search_s=round(search.elapsed_s, 3),
        history=tuple(search.history),
        warnings=(*plan.warnings, *(yard.warnings if yard else ()), *no_room),
        yard=yard_plan,
    )


def _require_upright(call: Call, settings: Settings, moves: Sequence[Move], limit_t_m: float) -> None:
    timeline = [(move, move.position(call.vessel)) for move in moves]
    curves = heeling(timeline, call.arrival, call.departure, call.vessel, settings)
    peaks = {call.vessel.section_at[at].label: peak_heel_t_m(curve) for at, curve in sorted(curves.items())}
    if over := [f"bay {bay} ({math.ceil(peak):,} t·m)" for bay, peak in peaks.items() if peak > limit_t_m + 0.001]:
        raise InputError(
            f"the best order of work found for {', '.join(over)} passes the heeling limit of {limit_t_m:,.10g} t·m; "
            "raise the limit, or search for longer"
        )


def _section_bounds_s(works: Sequence[SectionWork], settings: Settings) -> list[float]:
    fastest = Crane("", *np.max([crane.speeds for crane in settings.cranes], axis=0).tolist())
    return [section_bound_s(work, pace_of(settings, fastest)) for work in works]
