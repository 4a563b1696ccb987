"""The work of a labour study: a front of schedules, each with its order and the chance that it holds."""

from collections.abc import Callable
from copy import copy
from dataclasses import asdict, replace
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone

from kutay.calls.models import Call
from kutay.jobs.execution import Monitor
from kutay.jobs.models import Status
from kutay.runs.calendar import noted_stops
from kutay.runs.decisions import expected_for
from kutay.runs.inputs import Inputs
from kutay.runs.models import Run
from kutay.runs.ordering import RunOrder, inputs_for
from kutay.runs.planning import schedule_of
from kutay.runs.staffing import Staffing
from kutay.runs.under_way import Start, start_of, whole_plan
from kutay.runs.work_done import luck_by_now
from kutay.studies.fleet_orders import usual_spreads
from kutay.studies.models import RESULT_FORMAT, Trial
from kutay.terminals.quay import QuayCranes
from kutay.web.filters import day_time
from solvers.analysis.labour import ShiftOrder
from solvers.analysis.luck import Wind
from solvers.analysis.obstacles import what_holds_her
from solvers.analysis.rehearsal import Conditions
from solvers.engine.search import Search
from solvers.errors import InputError
from solvers.model.plan import Plan
from solvers.planning.labour.chance import prospects
from solvers.planning.labour.duty import Offer
from solvers.planning.labour.search import SailBy
from solvers.planning.labour.trade_off import TradeOff
from solvers.planning.planner import prepared
from solvers.planning.revising.overruling import with_their_lifts

MOST_PLANS, MOST_COMPARED_PLANS = 7, 4


def order_labour(trial: Trial, monitor: Monitor) -> Callable[[], None]:
    """The times in its result are on the Unix clock."""
    options, call = trial.options, trial.study.call
    assert call
    working = call.runs.filter(working=True).with_figures().first()
    start = _start(call, working)
    inputs, offers = _inputs(call, start, working, options)
    origin_s = start.ready_at.timestamp()
    monitor.search = search = Search(options["seconds"], options["seed"], watch=monitor.watch)
    wishes = inputs.overrules, inputs.pins, inputs.first
    blank, problem = prepared(start.rest, inputs.settings, "best", search, None, start.yard_list, *wishes)
    if not problem.works:
        raise InputError("she has no work left")
    trade_off = TradeOff(blank, problem, start.rest, SailBy(options["due_s"] - origin_s, offers))
    estimates = [(origin_s + sail_s, pay) for sail_s, pay in trade_off.estimates]
    monitor.row.update(result={"format": RESULT_FORMAT, "estimates": estimates})
    luck = luck_by_now(call.vessel.terminal)
    trade_off.search(options["method"], luck)
    monitor.stage = "Checking the plans"
    rests = trade_off.plans(MOST_PLANS if options["is_own_way"] else MOST_COMPARED_PLANS)
    cranes = QuayCranes(call.vessel.terminal)
    plans = [whole_plan(start, rest, cranes) for rest in rests]
    monitor.stage = "Working each plan with bad luck"
    conditions = Conditions(1, spreads=usual_spreads(call.vessel.terminal), luck=luck)
    points = [
        _point(plan, start.draft.starts_at, options, conditions, search, offers)
        | {"shared_pay": _shared_pay(rest, offers)}
        for plan, rest in zip(plans, rests, strict=True)
    ]
    answer: dict[str, Any] = {
        "points": points,
        "obstacle": what_holds_her(rests[0]),
        "luck": asdict(replace(luck, stop_share=round(luck.stop_share_in(rests[0]), 3))),
    }
    is_comparable = working and not (start.past or working.late_s) and working.inputs.settings.landside
    if working and is_comparable and options["is_own_way"]:
        answer["working"] = _point(working.schedule.plan(), working.starts_at, options, conditions, search, {})
        answer["working"] |= {"schedule": working.pk, "shared_pay": 0}

    def save() -> None:
        for plan, point in zip(plans, points, strict=True):
            run = copy(start.draft)
            run.options = replace(
                inputs, settings=plan.settings, keeps_crews=True, has_facts=bool(plan.facts)
            ).to_json()
            run.author, run.in_study, run.status, run.progress = trial.author, True, Status.DONE, 1
            run.name = f"ready {day_time(run.clock(plan.sail_s))}"
            run.save()
            schedule_of(run, plan, run.as_given()).save()
            trial.study.runs.add(run)
            point["schedule"] = run.pk
        trial.row.update(result={"format": RESULT_FORMAT, "answer": answer, "estimates": estimates})

    return save


def _start(call: Call, working: Run | None) -> Start:
    """A ship that is being worked goes on from now, or from her last report."""
    now = timezone.now()
    moved = working and working.on_new_clock()
    return start_of(call, working, now if moved and moved.starts_at < now < moved.finish else call.starts_at)


def _inputs(call: Call, start: Start, working: Run | None, options: dict[str, Any]) -> tuple[Inputs, dict[int, Offer]]:
    """For her work from `start` on, with all the labour that can be ordered, and what each shift offers."""
    from_then = copy(call)
    from_then.starts_at = start.ready_at
    cranes = list(call.vessel.terminal.cranes.filter(pk__in=options["cranes"]))
    order = RunOrder(cranes, {"dual_cycling": options["dual_cycling"]}, keep_overrules=start.past is None)
    try:
        inputs = inputs_for(from_then, replace(order, seconds=options["seconds"], seed=options["seed"]))
    except ValidationError as error:
        raise InputError(error.messages[0]) from None
    settings = inputs.settings
    if settings.landside is None:
        raise InputError(f"{call.vessel.terminal} no longer plans its landside")
    if start.past:
        taken = settings.landside.taken._replace(
            bays=tuple(sorted({*settings.landside.taken.bays, *start.stacked_bays}))
        )
        settings = replace(
            settings,
            outages=(*settings.outages, *noted_stops(call, start.ready_at, settings), *start.breakdowns(settings)),
            expected=expected_for(call, start.ready_at, working),
            landside=replace(settings.landside, taken=taken),
        )
        inputs = replace(inputs, overrules=with_their_lifts(start.past))
    staffing = Staffing(call, start.ready_at, until_s=options["due_s"])
    offers = staffing.offers(settings, staffing.market.unplaced())
    return replace(inputs, settings=staffing.staffed(settings, offers)), offers


def _point(
    plan: Plan,
    starts_at: datetime,
    options: dict[str, Any],
    conditions: Conditions,
    search: Search,
    offers: dict[int, Offer],
) -> dict[str, Any]:
    origin_s = starts_at.timestamp()
    if options["wind"]:
        from_s, to_s, chance = options["wind"]
        conditions = replace(conditions, wind=Wind(from_s - origin_s, to_s - origin_s, chance))

    def row(each: ShiftOrder) -> dict[str, Any]:
        times_s = {"from_s": origin_s + each.shift.from_s, "to_s": origin_s + each.shift.to_s}
        return {"shift": each.shift.name, **times_s, **each.crew._asdict(), "pay": each.pay}

    orders = [
        {
            "pay": each.pay,
            "chance": each.chance,
            "nine_in_ten_s": origin_s + each.nine_in_ten_s,
            "shifts": list(map(row, each.order)),
        }
        for each in prospects(plan, options["due_s"] - origin_s, conditions, search, offers)
    ]
    return {"sail_s": origin_s + plan.sail_s, "heels": bool(plan.admitted_heel_t_m), "orders": orders}


def _shared_pay(plan: Plan, offers: dict[int, Offer]) -> float:
    """What the other ships' working plans already pay of her labour."""
    landside = plan.settings.landside
    assert landside
    shared = ((machine, shift) for machine, shift in plan.shifts_worked() if machine in offers.get(shift, Offer()).paid)
    return round(sum(landside.pay(kind, shift) for (kind, _), shift in shared), 2)
