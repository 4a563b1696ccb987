"""Load planning: like exports trade cells, so that the yard has little to dig.

Like boxes are of one size, so a swap changes no lift's time. The call is planned first, and the boxes chosen after.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from solvers.check import check_swaps
from solvers.cranes.published import Tuning
from solvers.errors import InputError, UnsoundPlanError, some_of
from solvers.plan import Plan
from solvers.planning.heel import bay_heels, ship_heel, ship_heel_limit_t_m
from solvers.planning.planner import finish_plan, plan_call
from solvers.planning.swap_tables import Leeway, SwapTables
from solvers.planning.yard_work import work_yard
from solvers.search import Search
from solvers.settings import Settings
from solvers.ship.call import Call
from solvers.swaps import Swap, SwapRules, Swaps
from solvers.yard.swapping import anneal
from solvers.yard_list import Yard, YardList, make_yard
from solvers.yard_plan import YardPlan

PLANNING_SHARE, SWAPPING_SHARE = 0.7, 0.85  # of the time that is left
HOT, COLD = 0.25, 0.02  # temperatures, in rehandles
TRIALS_PER_BOX = 100  # in a round
LEAST_ROUNDS, MOST_ROUNDS = 8, 1000  # the least are made even when the time is up
HEEL_PLANNED = 0.95  # of the limit on the ship's heel: the rest is left for the swaps
HEEL_PER_PERIOD = 1 / 6  # of what is left
TOLERANCE_SHARES = (1, 0.25, 0)  # tried in turn until the heel keeps its limits, which equal weights always do


def plan_with_swaps(
    call: Call,
    settings: Settings,
    yard_list: YardList | None,
    rules: SwapRules | None = None,
    method: str = "best",
    search: Search | None = None,
    tuning: Tuning | None = None,
    locked: Collection[str] = (),
) -> tuple[Plan, Call]:
    """The plan, and the call with each export in its new cell. `locked` boxes keep theirs."""
    rules, search = rules or SwapRules(), search or Search()
    if unknown := sorted(set(locked) - call.departure.keys()):
        raise InputError(f"cannot lock what the departure plan does not have: {some_of(unknown)}")
    if yard_list is None:
        plan = plan_call(call, settings, method, search, tuning)
        warning = "no box is swapped, as there is no yard list to go by"
        return replace(plan, swaps=Swaps(rules, ()), warnings=(*plan.warnings, warning)), call
    yard = make_yard(yard_list, call.work.exports, settings.blocks)
    cautious = replace(settings, ship_heel_m=settings.ship_heel_m and HEEL_PLANNED * settings.ship_heel_m)
    with search.portion(PLANNING_SHARE):
        plan = plan_call(call, cautious, method, search, tuning)
    said = plan.warnings[:-1] if plan.admitted_heel_t_m else plan.warnings  # the heel is judged anew
    plan = replace(plan, settings=settings, warnings=said)

    heel_t_m = _heel_to_spare_t_m(plan, call)
    for share in TOLERANCE_SHARES:
        leeway = Leeway(share * rules.swap_tolerance_kg, heel_t_m and HEEL_PER_PERIOD * heel_t_m, locked)
        stand_ins = _chosen(SwapTables(call, plan, yard, leeway), search)
        swapped, swapped_call = _with_stand_ins(plan, call, stand_ins, rules)
        if _is_as_upright(swapped, swapped_call, heel_t_m):
            break
    if broken := check_swaps(swapped.swaps, call.arrival, swapped_call.departure):
        raise UnsoundPlanError(f"the plan failed its own check, and was discarded: {broken[0]}")
    return _with_yard(swapped, swapped_call, plan, yard, search), swapped_call


def with_swaps(call: Call, swaps: Swaps) -> Call:
    """The call with each swapped export in its new cell. Its departure plan may be the carrier's, or the filled one."""
    departure = dict(call.departure)
    for swap in swaps.boxes:
        box = departure.get(swap.container)
        if box is None or box.cell not in (swap.planned, swap.cell):
            raise InputError(
                f"the plan swaps {swap.container}, which this departure plan does not have in {swap.planned}"
            )
        departure[swap.container] = box._replace(cell=swap.cell)
    return replace(call, departure=departure)


def _heel_to_spare_t_m(plan: Plan, call: Call) -> float | None:
    limit_t_m = ship_heel_limit_t_m(call, plan.settings)
    return None if limit_t_m is None else max(0, limit_t_m - ship_heel(plan.moves, call, plan.settings).worst()[0])


def _is_as_upright(plan: Plan, call: Call, spare_before_t_m: float | None) -> bool:
    """Whether it keeps each limit on the heel that the plan kept before the swaps."""
    if spare_before_t_m and not _heel_to_spare_t_m(plan, call):
        return False
    limit_t_m = plan.settings.heel_limit_t_m
    bays = bay_heels(plan.moves, call, plan.settings).values() if limit_t_m else ()
    return all(curve.worst()[0] <= (limit_t_m or 0) for curve in bays)


def _chosen(tables: SwapTables, search: Search) -> dict[str, str]:
    dice = np.full(1, search.draw_seed(), np.uint64)
    cooled = 0.0

    def run_round(cooled: float) -> None:
        heat = HOT * (COLD / HOT) ** cooled if cooled < 1 else 0.0
        anneal(tables.cells, tables.boxes, tables.choice, TRIALS_PER_BOX * tables.free_count, heat, dice)

    for done in search.rounds("Swapping like boxes", SWAPPING_SHARE):
        cooled = max(search.fraction, done / MOST_ROUNDS)
        if cooled >= 1:
            break
        run_round(cooled)
    for step in np.linspace(min(cooled, 1), 1, LEAST_ROUNDS):
        run_round(float(step))
    return tables.stand_ins()


def _with_stand_ins(plan: Plan, call: Call, stand_ins: Mapping[str, str], rules: SwapRules) -> tuple[Plan, Call]:
    """`stand_ins` gives, for a box of the carrier's plan, the one that takes its cell."""
    carriers = call.departure
    boxes = sorted(Swap(new, carriers[new].cell, carriers[old].cell) for old, new in stand_ins.items())
    swaps = Swaps(rules, tuple(boxes))
    moves = tuple(
        move._replace(
            container=stand_ins.get(move.container or "", move.container),
            twin=stand_ins.get(move.twin or "", move.twin),
        )
        for move in plan.moves
    )
    return replace(plan, moves=moves, swaps=swaps), with_swaps(call, swaps)


def _with_yard(plan: Plan, call: Call, unswapped: Plan, yard: Yard, search: Search) -> Plan:
    worked = work_yard(plan.moves, yard, call.vessel, plan.settings, search)
    plain = work_yard(unswapped.moves, yard, call.vessel, plan.settings, None)
    yard_plan = YardPlan(worked.yard_moves, worked.no_room, worked.delay_s, plain.rehandles, plain.makespan_s)
    return finish_plan(replace(plan, yard=yard_plan), worked, call, search, yard)
