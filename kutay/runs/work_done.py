"""A schedule beside the state of its call: the moves that are done or in doubt, and when she will really finish."""

from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from django.db import DatabaseError, transaction
from django.utils import timezone

from kutay.calls.models import Call
from kutay.calls.remembered import remembered
from kutay.calls.state import state_if_reported
from kutay.runs.calendar import by_crane, now_s
from kutay.runs.models import Run
from kutay.terminals.models import Terminal
from kutay.terminals.quay import QuayCranes
from solvers.analysis.luck import Luck
from solvers.engine.cached import cached_unlocked
from solvers.model.facts import PRESUMED
from solvers.model.plan import Move
from solvers.model.settings import Settings
from solvers.shift.done import COVER_KINDS, Delay, Done, covers_needed, done_in, moves_made, of_finished_bays
from solvers.shift.forecast import Forecast, forecast
from solvers.shift.luck_seen import LuckSeen, fitted_luck, luck_seen
from solvers.shift.state import CallState

FORECAST_FORMAT = 2  # of one that is stored; a later release that forecasts otherwise counts on from it
CALLS_FITTED_TO = 30
AT_REST_AFTER = timedelta(hours=1)


class Marked(NamedTuple):
    """A schedule's moves by what has become of them."""

    done: dict[Move, float | None]  # each with when it ended on the schedule's clock, if that is known
    in_doubt: frozenset[Move]
    dropped: frozenset[Move]  # their boxes have been rolled, or were never aboard


NOTHING_MARKED = Marked({}, frozenset(), frozenset())


class WorkDone:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.plan = run.schedule.plan()
        self.origin_s = run.starts_at.timestamp()

    @cached_unlocked
    def state(self) -> CallState | None:
        return state_if_reported(self.run.call)

    @cached_unlocked
    def reported(self) -> tuple[Done, ...]:
        """Of the whole call, with the cranes named as in the schedule."""
        return with_cranes_named(self.state, self.run.call, self.plan.settings).done if self.state else ()

    @cached_unlocked
    def delays(self) -> list[Delay]:
        has_any = self.state and self.state.records.stops
        return by_crane(self.state.delays(now_s()), self.run.call, self.plan.settings) if self.state and has_any else []

    @cached_unlocked
    def marked(self) -> Marked:
        return _marked(self.run, self.state) if self.state else NOTHING_MARKED

    @property
    def moves(self) -> dict[Move, float | None]:
        """Those that are done."""
        return self.marked.done

    @cached_unlocked
    def forecast(self) -> Forecast | None:
        if not (self.state and self.moves):
            return None
        numbers = {self.plan.settings.crane_name(n): n for n in range(1, len(self.plan.settings.cranes) + 1)}
        by_end = sorted(self.delays, key=lambda delay: delay.to_s)
        resumes_s = {numbers[each.crane]: each.to_s - self.origin_s for each in by_end if each.crane in numbers}
        return _forecast(self.run, self.state, tuple(resumes_s.items()), luck_of(self.run.call.vessel.terminal))


def _key(run: Run, state: CallState, *more: Any) -> tuple[Any, ...]:
    return bytes(run.schedule.packed), run.starts_at.timestamp(), state, *more


def is_of_schedule(run: Run, kind: str, at_s: float | None, recorded_s: float) -> bool:
    """A cover or a parked box may move again, and a schedule of only the rest does not hold the first time."""
    may_recur = kind in (*COVER_KINDS, "shift") and run.holds_only_the_rest
    return not may_recur or (at_s or 0) > run.starts_at.timestamp() or recorded_s > run.created_at.timestamp()


# The state that each is remembered by is counted too.
@remembered(lambda marked: 4 * len(marked.done), key=_key)
def _marked(run: Run, state: CallState) -> Marked:
    plan = run.schedule.plan()
    own = (done for done in state.done if is_of_schedule(run, done.kind, done.at_s, done.recorded_s))
    done = done_in(plan, own, run.starts_at.timestamp())
    behind = [move for move in moves_made(plan, state.progress) if move not in done]
    in_doubt = frozenset(move for move in behind if move.container in state.in_doubt)
    # A restow that is reported in its new cell has left the old one.
    done = dict.fromkeys(move for move in behind if move not in in_doubt) | done
    done = dict.fromkeys(covers_needed(plan, {*done, *in_doubt})) | done
    if not all(each.is_tallied for each in state.done):  # a COARRI has no covers
        done = dict.fromkeys(move for move in of_finished_bays(plan, {*done, *in_doubt}) if move.cover) | done
    done = dict.fromkeys(move for move in plan.moves if move.cover and move.fact == PRESUMED and state.done) | done
    gone = state.rolled | state.never_aboard
    dropped = frozenset(
        move
        for move in plan.moves
        if move.container in gone and move not in done and (move.target or move.container not in state.call.arrival)
    )
    return Marked(done, in_doubt, dropped)


@remembered(lambda _: 20_000, key=_key)
def _forecast(run: Run, state: CallState, resumes_s: tuple[tuple[int, float], ...], luck: Luck) -> Forecast | None:
    """What is in doubt or dropped is no work to come."""
    done, in_doubt, dropped = _marked(run, state)
    return forecast(run.schedule.plan(), dict.fromkeys(in_doubt | dropped) | done, dict(resumes_s), luck)


def luck_of(terminal: Terminal) -> Luck:
    """Fitted to its latest finished calls, each of which is stored with its luck once its forecast has come to rest."""
    finished = Run.objects.filter(call__vessel__terminal=terminal, working=True, last_forecast__has_key="luck")
    kept = finished.order_by("-starts_at").values_list("last_forecast", flat=True)[:CALLS_FITTED_TO]
    return fitted_luck([LuckSeen(**each["luck"]) for each in kept if each])


def luck_by_now(terminal: Terminal) -> Luck:
    """As `luck_of`, with any finished calls that no page has looked at since."""
    runs = Run.objects.filter(call__vessel__terminal=terminal, working=True, starts_at__lt=timezone.now())
    for run in runs.select_related("call__vessel__terminal").with_figures().order_by("-starts_at")[:CALLS_FITTED_TO]:
        expectation_of(run)
    return luck_of(terminal)


def with_cranes_named(state: CallState, call: Call, settings: Settings) -> CallState:
    """The same state, with each report's crane named as these settings name it."""
    ids = QuayCranes(call.vessel.terminal).ids_in(settings)
    names = {crane_id: settings.crane_name(number) for number, crane_id in enumerate(ids, 1) if crane_id}
    done = tuple(each._replace(crane=names.get(each.crane_id or 0, each.crane)) for each in state.records.done)
    return state if done == state.records.done else CallState(state.call, replace(state.records, done=done))


class Expectation(NamedTuple):
    """When a schedule ends: by the forecast once work is reported, and until then as planned."""

    finish: datetime
    ready_to_sail: datetime
    is_forecast: bool = False
    is_finished: bool = False

    def late_s(self, due_at: datetime | None) -> float:
        """How long after her due time she is ready to sail; 0 if she is in time, or has none."""
        return max(0, self.ready_to_sail.timestamp() - due_at.timestamp()) if due_at else 0


def expectation_of(run: Run) -> Expectation:
    """The one answer that every page and the API give."""
    found = _kept_forecast(run)
    if found is None:
        moved = run.on_new_clock()
        return Expectation(moved.finish, moved.ready_to_sail)
    return Expectation(run.clock(found.finish_s), run.clock(found.sail_s), True, found.is_finished)


def last_event_of(run: Run) -> int | None:
    """The number of its call's latest event. A run from a list has brought that along."""
    return run.last_event if hasattr(run, "last_event") else run.call.events.values_list("pk", flat=True).last()


def _kept_forecast(run: Run) -> Forecast | None:
    """A list of old calls cannot work out the state of each, so a forecast that has come to rest is stored."""
    call = run.call
    last_event = last_event_of(run)
    if last_event is None and call.coarri_id is None:
        return None
    made_from = [FORECAST_FORMAT, last_event, call.coarri_id, *call.versions, run.starts_at.timestamp()]
    if run.last_forecast and run.last_forecast["made_from"] == made_from:
        return run.last_forecast["forecast"] and Forecast(**run.last_forecast["forecast"])
    work = WorkDone(run)
    found = work.forecast
    is_quiet = not call.events.filter(created_at__gt=timezone.now() - AT_REST_AFTER).exists()
    if is_quiet and not (work.state and work.state.open_stop):
        kept: dict[str, Any] = {"made_from": made_from, "forecast": found and found._asdict()}
        if found and found.is_finished:
            kept["luck"] = luck_seen(work.plan, work.moves).to_json()
        with suppress(DatabaseError), transaction.atomic():  # the page does not depend on it
            Run.objects.filter(pk=run.pk).update(last_forecast=kept)
    return found
