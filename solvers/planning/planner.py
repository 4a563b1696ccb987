"""From a call to a plan that the checker has replayed."""

import math
from collections.abc import Sequence

import numpy as np

from solvers.check import check_moves
from solvers.check.operating import heeling, peak_heel_t_m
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

METHODS = ("best", "grasp-ga", "aco", "classical")


class UnsoundPlanError(Exception):
    """The checker refused a plan that Kutay made. This is a fault in Kutay, not in the input."""


def plan_call(
    call: Call, settings: Settings, method: str = "best", search: Search | None = None, tuning: Tuning | None = None
) -> Plan:
    choice(method, "method", METHODS)
    search = search or Search()
    works = section_works(call, settings)
    if not works:
        warnings = (*call.warnings, "the two plans are the same, so there is nothing to do")
        return Plan(call.vessel, settings, (), 0, 0, method, search.seed, port=call.port, warnings=warnings)
    bounds_s = _section_bounds_s(works, settings)
    if method == "best":
        sequenced, pieces = methods.best(works, bounds_s, settings, search)
    else:
        sequenced, pieces = methods.published(works, settings, method, search, tuning or Tuning())
    search_s = round(search.elapsed_s, 3)
    moves = sequenced.moves(pieces)
    if settings.heel_limit_t_m is not None:
        _require_upright(call, settings, moves, settings.heel_limit_t_m)
    bound = split_bound(sequenced.problem, {w.section.position: s for w, s in zip(works, bounds_s, strict=True)})
    plan = Plan(
        call.vessel,
        settings,
        moves,
        makespan_s=max(move.end_s for move in moves),
        lower_bound_s=math.floor(bound.value * 10 + 1e-6) / 10,
        method=method,
        seed=search.seed,
        search_s=search_s,
        port=call.port,
        history=tuple(search.history),
        warnings=call.warnings,
    )
    if broken := check_moves(plan, call.arrival, call.departure, call.vessel):
        raise UnsoundPlanError(f"the plan failed its own check, and was discarded: {broken[0]}")
    return plan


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
