"""The work of a quay plan: which ships take part, from what state, and the schedules that they get."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple

from kutay.calls.models import Call
from kutay.calls.state import state_if_reported
from kutay.jobs.execution import Monitor
from kutay.jobs.models import Status
from kutay.quay.models import FORMAT, QuayPlan
from kutay.runs.alongside import LONGEST_CALL, berth_of, stands_in, working_runs
from kutay.runs.calendar import noted_stops
from kutay.runs.decisions import Wishes, as_met, expected_for, wishes_for
from kutay.runs.inputs import Inputs
from kutay.runs.models import Run
from kutay.runs.planning import schedule_of
from kutay.runs.staffing import PLANNED_AHEAD, market_of, use_in
from kutay.runs.under_way import Start, start_of, whole_plan
from kutay.terminals.models import Terminal
from kutay.terminals.quay import QuayCranes, berth_at
from solvers.engine.search import Search
from solvers.errors import InputError, within
from solvers.model.plan import Plan
from solvers.model.settings import BREAKDOWN, Settings
from solvers.planning.revising.overruling import with_their_lifts
from solvers.planning.revising.revise import split_at
from solvers.quay.berth import Stand, stands_of
from solvers.quay.planner import plan_quay
from solvers.quay.problem import Quay, Ship

FORGOTTEN = timedelta(days=2)  # a call that should have begun so long ago, and has no working plan, is left out


class Entry(NamedTuple):
    """A call that is alongside, or expected, in a period."""

    call: Call
    working: Run | None  # on the clock of the call's present start

    @property
    def is_to_be_planned(self) -> bool:
        return self.call.berth_m is not None and not self.call.quay_locked


def entries_of(terminal: Terminal, from_at: datetime, until_at: datetime) -> list[Entry]:
    """By arrival. A ship whose reported work lags behind her plan is still there."""
    working = {run.call_id: run for run in working_runs(terminal, from_at - FORGOTTEN, until_at)}
    calls = Call.objects.filter(vessel__terminal=terminal, vessel__archived=False).select_related("vessel__terminal")
    calls = calls.filter(starts_at__gt=from_at - LONGEST_CALL, starts_at__lt=until_at).order_by("starts_at", "pk")
    entries = (
        Entry(call, working.get(call.pk))
        for call in calls
        if call.pk in working or call.starts_at > from_at - FORGOTTEN
    )
    return [entry for entry in entries if not _has_finished(entry, from_at)]


def _has_finished(entry: Entry, at: datetime) -> bool:
    if entry.call.has_reports:
        state = state_if_reported(entry.call)  # None: planning her will say what is wrong
        return state is not None and state.is_finished
    return entry.working is not None and entry.working.finish <= at


def make_quay_plan(job: QuayPlan, monitor: Monitor) -> Callable[[], None]:
    terminal, options = job.terminal, job.options
    cranes = QuayCranes(terminal)
    entries = [entry for entry in entries_of(terminal, job.from_at, job.until_at) if entry.is_to_be_planned]
    if not entries:
        raise InputError("no ship of that period has a place on the quay, work to do and no lock")
    calls = {entry.call.pk for entry in entries}
    kept = [run for run in working_runs(terminal, job.from_at, job.until_at + LONGEST_CALL) if run.call_id not in calls]
    taken = [stand for run in kept for stand in stands_in(run, cranes)]
    starts, ships = [], []
    for entry in entries:
        with within(str(entry.call)):
            starts.append(start := start_of(entry.call, entry.working, job.from_at))
            ships.append(_ship(entry, start, job.from_at, kept))
            taken += _still_holding(entry, job.from_at, cranes)
    own = cranes.for_solver()
    settings = terminal.settings([min(own, key=lambda crane: crane.gantry_m_per_min)], rules=options["rules"])
    own = [replace(settings, cranes=(crane,)).under(options["rules"]).cranes[0] for crane in own]
    settings = replace(settings, landside=terminal.landside_for(len(own), settings.blocks))
    other_plans = [(run.schedule.plan(), run.starts_at.timestamp()) for run in kept]
    first = min(job.from_at, *(start.draft.starts_at for start in starts))
    market = market_of(terminal, first, job.until_at + PLANNED_AHEAD, calls)
    if market.posts:
        uses = (use_in(entry.working, cranes) if entry.working else None for entry in entries)
        ships = [replace(ship, use=use) for ship, use in zip(ships, uses, strict=True)]
    monitor.search = search = Search(options["seconds"], options["seed"], watch=monitor.watch)
    least_pay = options.get("least_pay", False)
    plans = plan_quay(
        Quay(own, settings, ships, taken, cranes.own_reaches, other_plans, market), search, least_pay=least_pay
    )
    drafts = [start.draft for start in starts]
    wholes = [whole_plan(start, found.plan, cranes) for start, found in zip(starts, plans, strict=True)]

    def save() -> None:
        for entry, draft, found, plan in zip(entries, drafts, plans, wholes, strict=True):
            wishes = _wishes(entry.working, plan)
            inputs = Inputs(
                plan.settings,
                seconds=options["seconds"],
                seed=options["seed"],
                overrules=found.ship.overrules,
                pins=wishes.pins,
                first=wishes.first,
                notes=wishes.dropped,
                keeps_crews=least_pay,
                has_facts=bool(plan.facts),
                shows_only_the_rest=bool(plan.facts) and not options.get("whole_call", True),
            )
            draft.options = inputs.to_json()
            draft.author = job.author
            draft.name = str(job).lower()
            draft.status = Status.DONE
            draft.progress = 1
            draft.archived = True
            draft.save()
            schedule_of(draft, plan, draft.as_given()).save()
        job.runs.set(drafts)
        states = {str(each.call.pk): state_of(each.call, each.working) for each in entries}
        QuayPlan.objects.filter(pk=job.pk).update(found={"format": FORMAT, "calls": states})

    return save


def state_of(call: Call, working: Run | None) -> dict[str, object]:
    """What must be as it was, for a quay plan to be adopted."""
    return {"berth_m": call.berth_m, "working": working.pk if working else None, "locked": call.quay_locked}


def _wishes(working: Run | None, plan: Plan) -> Wishes:
    """The quay is planned with no regard to them, so they hold only where they happen to be met."""
    if working is None:
        return Wishes((), ())
    wishes = as_met(wishes_for(working, plan.settings, plan.vessel), plan, "the quay's plan gives it to another")
    labels = [plan.vessel.section_at[position].label for position in wishes.first]
    dropped = [f"bay {label} is no longer first: the quay's plan chooses the order" for label in labels]
    return Wishes(wishes.pins, (), (*wishes.dropped, *dropped))


def _ship(entry: Entry, start: Start, from_at: datetime, kept: list[Run]) -> Ship:
    call = entry.call
    stowage = start.rest
    assert call.berth_m is not None
    berth = berth_at(call.berth_m, stowage.vessel, call.berthing_side)
    ahead = [
        run
        for run in kept
        if run.call.starts_at <= call.starts_at and (other := berth_of(run)) and other.overlaps(berth)
    ]
    return Ship(
        name=str(call),
        call=stowage,
        berth=berth,
        ready_s=start.ready_at.timestamp(),
        due_s=call.due_at.timestamp() if call.due_at else None,
        not_before_s=max(moment.timestamp() for moment in (from_at, *(run.ready_to_sail for run in ahead))),
        breaks=call.vessel.terminal.breaks_from(start.ready_at, 1),
        yard_list=start.yard_list,
        overrules=with_their_lifts(start.past or entry.working.schedule.plan()) if entry.working else (),
        stacked_bays=start.stacked_bays,
        expected=expected_for(call, start.ready_at, entry.working),
    )


def _still_holding(entry: Entry, from_at: datetime, cranes: QuayCranes) -> list[Stand]:
    """Of a plan that is replaced: where its cranes end the lifts begun, any breakdown, and the noted stops."""
    if entry.working is None:
        return []
    run = entry.working
    plan = entry.working.schedule.plan()
    done = [] if entry.call.has_reports else split_at(plan, run.offset_s(from_at))[0]
    outages = [each for each in plan.settings.outages if each.reason == BREAKDOWN]
    past = replace(plan, moves=tuple(done), settings=replace(plan.settings, outages=tuple(outages)))
    origin_s = run.starts_at.timestamp()
    stands = stands_of(past, berth_of(run), cranes.numbers_in(plan.settings), origin_s, str(run.call))
    for number, crane in enumerate(cranes.for_solver(), 1):
        for stop in noted_stops(entry.call, run.starts_at, Settings((crane,))):
            stands.append(Stand(number, None, origin_s + stop.from_s, origin_s + stop.to_s, str(run.call)))
    return stands
