"""Takes the tally's events. The phone's page and the API both come here.

An event is set only against those of its own box, so it costs the same however long the call is.
"""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from django.db import transaction
from django.utils import timezone

from kutay.calls.models import Call, Revision, WorkEvent
from kutay.calls.remembered import remembered
from kutay.runs.models import Schedule
from kutay.runs.work_done import is_of_schedule
from kutay.shift.event_shape import needed, read_event
from kutay.shift.tallied import Tallied
from kutay.terminals.quay import QuayCranes
from kutay.web.clock_fields import YEARS
from solvers.engine.cached import cached_unlocked
from solvers.errors import InputError
from solvers.model.plan import Move
from solvers.shift import problems
from solvers.shift.done import COVER_KINDS, planned_as
from solvers.ship.bayplan import plain_number
from solvers.ship.call import Call as Stowage
from solvers.ship.cell import Cell

MOST_EVENTS = 500  # in one request
MOST_PER_CALL = 200_000
RECORDED, REPEATED, REFUSED = "recorded", "repeated", "refused"
MOST_AHEAD = timedelta(minutes=10)  # two clocks may differ by so much
LEAST_STEP = timedelta(minutes=1)  # of a phone's clock; a request itself may take some seconds


class Outcome(NamedTuple):
    id: str
    status: str
    message: str = ""


class PhoneClock(NamedTuple):
    """What a phone's clock read as it sent its events, and when the server last told it the time."""

    sent_at: datetime
    set_at: datetime

    def corrected(self, at: datetime, now: datetime) -> datetime:
        """If the clock has stepped since it was set, a time that it cannot have been is moved by that step."""
        step = self.sent_at - now
        is_impossible = at > now + LEAST_STEP if step > timedelta() else at < self.set_at - LEAST_STEP
        return min(now, at - step) if abs(step) > LEAST_STEP and is_impossible else at


@transaction.atomic
def record(call: Call, sent: Sequence[Any], author: Any, clock: PhoneClock | None = None) -> list[Outcome]:
    """Each event stands alone, in the order sent, so that a bad one holds up no other."""
    if len(sent) > MOST_EVENTS:
        raise InputError(f"send at most {MOST_EVENTS} events at a time")
    call.lock()  # two phones may send the same lift
    if call.events.count() >= MOST_PER_CALL:
        raise InputError(f"a call has at most {MOST_PER_CALL:,} events")
    read = [_read(data) for data in sent]
    readable = [values for values in read if not isinstance(values, Outcome)]
    tally = _Tally(call, author, clock, Tallied(call, readable))
    outcomes = []
    for values in read:
        if isinstance(values, Outcome):
            outcomes.append(values)
            continue
        try:
            outcomes.append(tally.take(values))
        except InputError as error:
            outcomes.append(Outcome(values["id"], REFUSED, str(error)))
    return outcomes


def _read(data: Any) -> dict[str, Any] | Outcome:
    """An event's values, or its refusal."""
    try:
        return read_event(data)
    except InputError as error:
        key = str(data.get("id", "") if isinstance(data, dict) else "")[: WorkEvent.MOST_KEY]
        return Outcome(key, REFUSED, str(error))


@remembered(len, key=lambda schedule: bytes(schedule.packed))
def moves_by_name(schedule: Schedule) -> dict[str, list[Move]]:
    """By box or cover."""
    found = defaultdict(list)
    for move in schedule.plan().moves:
        found[move.container or move.cover or ""].append(move)
    return dict(found)


@remembered(len, key=lambda coarri: bytes(coarri.packed))
def _discharged_by(coarri: Revision) -> frozenset[str]:
    return frozenset(each.number for each in coarri.content().handled() if each.kind == "discharge")


def crane_known_as(call: Call, name: str) -> int | None:
    """The id of the terminal's crane of that name, or else of the one that the call's events have called so."""
    named = call.vessel.terminal.cranes.filter(name=name).values_list("pk", flat=True).first()
    return named or call.events.filter(crane=name).values_list("crane_key", flat=True).first()


class _Box(NamedTuple):
    """What is known of one box or cover."""

    tallied: list[str]  # the kinds of its moves
    waiting: list[Move]  # of the working plan

    def next_move(self, kind: str) -> Move | None:
        return next((move for move in self.waiting if move.kind == kind), None)


class _Tally:
    def __init__(self, call: Call, author: Any, clock: PhoneClock | None, tallied: Tallied) -> None:
        self._call = call
        self._tallied = tallied
        self._author = author
        self._clock = clock
        self._working = call.runs.filter(working=True).defer("in_hand").first()
        self._planned = moves_by_name(self._working.schedule) if self._working else {}

    @cached_unlocked
    def _stowage(self) -> Stowage:
        return self._call.stowage()

    @cached_unlocked
    def _plans_cranes(self) -> list[tuple[str, int | None]]:
        """Each one's name in the working plan, and its id."""
        if not self._working:
            return []
        settings = self._working.schedule.plan().settings
        ids = QuayCranes(self._call.vessel.terminal).ids_in(settings)
        return [(settings.crane_name(number), crane_id) for number, crane_id in enumerate(ids, 1)]

    @cached_unlocked
    def _crane_ids(self) -> dict[str, int | None]:
        """By name. The phone goes by the working plan's, which may be older than the terminal's."""
        return dict(self._call.vessel.terminal.cranes.values_list("name", "pk")) | dict(self._plans_cranes)

    def take(self, values: dict[str, Any]) -> Outcome:
        key = values["id"]
        if self._tallied.has_key(key):
            return Outcome(key, REPEATED)
        event = WorkEvent(call=self._call, key=key, type=values["type"], at=self._time(values), author=self._author)
        event.crane = values.get("crane", "")
        event.note = values.get("note", "")
        if event.crane and event.crane not in self._crane_ids:
            if (crane_id := crane_known_as(self._call, event.crane)) is None:
                raise InputError(f"the terminal has no crane {event.crane}")
            self._crane_ids[event.crane] = crane_id
        if event.type == WorkEvent.DONE:
            if repeated := self._fill_in_lift(event, values):
                return Outcome(key, REPEATED, f"{repeated} was marked as done already")
        elif event.type == WorkEvent.EXCEPTION:
            self._fill_in_exception(event, values)
        elif event.type == WorkEvent.DELAY:
            event.crane, event.reason, event.minutes = (needed(values, name) for name in ("crane", "reason", "minutes"))
        elif event.type == WorkEvent.STOP:
            event.reason, event.minutes = values.get("reason", "other"), values.get("minutes", 0)
        elif event.type == WorkEvent.UNDO:
            event.undoes = needed(values, "undoes")
            undoable = set(WorkEvent.TYPES) - {WorkEvent.UNDO}
            if not self._call.events.filter(key=event.undoes, type__in=undoable).exists():
                raise InputError(f"there is no lift or delay with the id {event.undoes}")
        event.crane_key = self._crane_ids[event.crane] if event.crane else None
        event.save()
        self._tallied.add(event)
        return Outcome(key, RECORDED)

    def _time(self, values: dict[str, Any]) -> datetime:
        now = timezone.now()
        at = values.get("at") or now
        at = at if at.tzinfo else at.replace(tzinfo=self._call.zone)
        if self._clock and at.year in range(2, 9999):
            # A delay that has just ended is dated back by its length.
            back = timedelta(minutes=values.get("minutes", 0) if at < self._clock.set_at else 0)
            at = self._clock.corrected(at + back, now) - back
        if at.year not in YEARS:
            raise InputError(f"the year must be from {YEARS[0]} to {YEARS[-1]}")
        if at > now + MOST_AHEAD and values["type"] != WorkEvent.UNDO:
            raise InputError(f"its time, {at.astimezone(self._call.zone):%d %b %Y %H:%M}, is still to come")
        return at

    def _box(self, name: str) -> _Box:
        lifts = self._tallied.lifts_of(name)
        planned = self._planned.get(name, [])
        made = [
            (lift.kind, name)
            for lift in lifts
            if self._working
            and is_of_schedule(self._working, lift.kind, lift.at.timestamp(), lift.created_at.timestamp())
        ]
        matched = set(planned_as(planned, made))
        return _Box([lift.kind for lift in lifts], [move for move in planned if move not in matched])

    def _number(self, text: str) -> str:
        is_known = text in self._stowage.arrival or text in self._stowage.departure or text in self._planned
        if not (number := text if is_known else plain_number(text)):
            raise InputError("a container's number needs letters or digits")
        return number

    def _next_kind(self, name: str, box: _Box, is_cover: bool = False) -> str:
        by_coarri = self._call.coarri is not None and name in _discharged_by(self._call.coarri)
        if waiting := [move for move in box.waiting if not (by_coarri and move.kind == "discharge")] or box.waiting:
            return waiting[0].kind
        if is_cover:
            raise InputError(f"the working plan has no move left for cover {name:.40}; give the kind")
        is_landed_restow = "discharge" in box.tallied and name in self._stowage.departure
        return "discharge" if name in self._stowage.arrival and not is_landed_restow else "load"

    def _fill_in_lift(self, event: WorkEvent, values: dict[str, Any]) -> str | None:
        """Returns the name of its box or cover if that move is known already."""
        is_cover = "cover" in values
        name = values["cover"] if is_cover else self._number(needed(values, "container"))
        names = dict.fromkeys([name, *([self._number(values["twin"])] if "twin" in values and not is_cover else [])])
        boxes = {each: self._box(each) for each in names}
        event.problem = values.get("problem", "")
        if event.problem and (is_cover or event.problem not in problems.OF_A_LIFT):
            raise InputError(f"{event.problem} is not said of a box that was lifted")
        in_place_of = name
        if event.problem == problems.OTHER_BOX:
            event.instead_of = in_place_of = self._number(needed(values, "instead_of"))
        elif event.problem == problems.OTHER_CELL:
            needed(values, "to")
        planned_box = boxes.get(in_place_of) or self._box(in_place_of)
        usual_kind = "discharge" if event.problem == problems.OVERLANDED else None
        event.kind = kind = values.get("kind") or usual_kind or self._next_kind(in_place_of, planned_box, is_cover)
        if (kind in COVER_KINDS) != is_cover:
            raise InputError(f"a move of the kind {kind} needs a {'container' if is_cover else 'cover'}")
        fresh = [each for each, box in boxes.items() if box.next_move(kind) or kind not in box.tallied]
        if not fresh:
            return name
        to = Cell.parse(values["to"]) if "to" in values else None
        cells = {each: self._cell(each, kind, boxes[each].next_move(kind), None) for each in fresh if each != name}
        if name in fresh:
            cells[name] = self._cell_of_first(event, name, boxes[name], planned_box, to)
        event.with_moves([(each, cells[each]) for each in fresh])
        self._fill_in_crane(event, boxes[fresh[0]].next_move(kind) or planned_box.next_move(kind))
        return None

    def _cell_of_first(self, event: WorkEvent, name: str, box: _Box, planned: _Box, to: Cell | None) -> Cell | None:
        """Another box than the planned one goes to that one's cell, and an overlanded one may have none."""
        is_known = event.kind == "discharge" and name in self._stowage.arrival
        if event.instead_of and not is_known:
            return self._cell(event.instead_of, event.kind, planned.next_move(event.kind), to)
        if event.problem == problems.OVERLANDED and event.kind == "discharge" and not is_known:
            return None
        return self._cell(name, event.kind, box.next_move(event.kind), to)

    def _fill_in_exception(self, event: WorkEvent, values: dict[str, Any]) -> None:
        event.problem = needed(values, "problem")
        if event.problem not in problems.WITH_NO_LIFT:
            raise InputError(f"{event.problem} is said of a lift that was made, so its type is {WorkEvent.DONE}")
        name = self._number(needed(values, "container"))
        box = self._box(name)
        if event.problem in (problems.PLUGGED, problems.UNPLUGGED):
            known = self._stowage.arrival.get(name) or self._stowage.departure.get(name)
            if known is None:
                raise InputError(f"neither bay plan has {name:.40}")
            event.with_moves([(name, known.cell)])
            return
        event.kind = values.get("kind") or self._next_kind(name, box)
        if event.kind in COVER_KINDS:
            raise InputError(f"a move of the kind {event.kind} needs a cover")
        event.with_moves([(name, self._cell(name, event.kind, box.next_move(event.kind), None))])
        self._fill_in_crane(event, box.next_move(event.kind))

    def _fill_in_crane(self, event: WorkEvent, planned: Move | None) -> None:
        if planned and not event.crane:
            event.crane = self._plans_cranes[planned.crane - 1][0]

    def _cell(self, name: str, kind: str, planned: Move | None, to: Cell | None) -> Cell | None:
        """Where a box was set down, or else lifted."""
        stowage = self._stowage
        if kind in COVER_KINDS:
            if name not in stowage.vessel.cover_named and not planned:
                raise InputError(f"the ship has no cover {name:.40}")
            return None
        if to and not stowage.vessel.holds(to):
            raise InputError(f"cell {to} lies in no section of the ship")
        box = (stowage.departure if kind == "load" else stowage.arrival).get(name)
        if kind == "discharge":
            cell = planned.source if planned else box and box.cell
        else:
            wanted = stowage.departure.get(name) if box else None
            usual = planned.target if planned else wanted and wanted.cell
            if to and usual and to.is_twenty != usual.is_twenty:
                raise InputError(f"cell {to} is not of the length of {name:.40}, which is planned for {usual}")
            cell = (to if box or planned or kind == "load" else None) or usual
        if cell is None:
            raise InputError(f"the {'departure' if kind == 'load' else 'arrival'} plan does not have {name:.40}")
        return cell
