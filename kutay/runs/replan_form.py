"""Re-planning in mid-call: from when, with which cranes, and what becomes of boxes that a newer plan does not want."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from django import forms
from django.db import transaction

from kutay.calls.editing import plans_of, save_departure
from kutay.calls.models import progress_in
from kutay.clock_fields import LocalTimeField, LocalTimeInput
from kutay.clocks import written
from kutay.runs import successors
from kutay.runs.alongside import Surroundings
from kutay.runs.forms import MOST_SECONDS
from kutay.runs.load_planning import BoxChoiceForm
from kutay.runs.models import Run
from kutay.terminals.models import Crane, from_the_bow
from solvers.errors import InputError, some_of
from solvers.planning.rest import Spare
from solvers.planning.revise import Changes, fault_in_past, require_room_for, split_at
from solvers.planning.spares import new_numbers
from solvers.settings import FOR_GOOD_S, LIMITS, MOST_CRANES, RELEASE, Outage
from solvers.settings import Crane as QuayCrane
from solvers.ship.aboard import Aboard, Discrepancy, aboard_after, leaving_aboard
from solvers.ship.bayplan import BayPlan

MOST_HOURS_OFF = 240
LEAVE, TAKE_OFF = "leave", "take_off"


class Question(NamedTuple):
    """About one box. Its answer comes in the field `name`."""

    box: Discrepancy
    name: str
    answer: str | None


def answer_name(container: str) -> str:
    return f"box:{container}"


class ReplanForm(BoxChoiceForm):
    until = LocalTimeField(
        label="Keep all that starts before",
        widget=LocalTimeInput({"step": "any"}),
        help_text="The start of work keeps nothing.",
    )
    by_coarri = forms.BooleanField(
        label="Go by the COARRI and the tally, not the clock",
        required=False,
        help_text="What they report is done, and all else is planned from that moment.",
    )
    crane = forms.TypedChoiceField(label="Crane that stops", coerce=int, required=False, empty_value=None)
    off_from = LocalTimeField(label="It stops at", required=False, help_text="Empty: at that same moment.")
    hours = forms.FloatField(label="For, hours", min_value=0.05, max_value=MOST_HOURS_OFF, initial=4, required=False)
    movable = forms.BooleanField(
        label="It can still be moved aside", required=False, help_text="Otherwise it stands in the others' way."
    )
    call_in: forms.ModelMultipleChoiceField = forms.ModelMultipleChoiceField(
        None, label="Cranes to call in", widget=forms.CheckboxSelectMultiple, required=False
    )
    call_in_at = LocalTimeField(label="They are ready at", required=False, help_text="Empty: at that same moment.")
    release = forms.TypedMultipleChoiceField(
        label="Cranes to release",
        coerce=int,
        widget=forms.CheckboxSelectMultiple,
        required=False,
        help_text="Each finishes its cycle, and then only gives way.",
    )
    seconds = forms.FloatField(label="Time limit, s", min_value=0.1, max_value=MOST_SECONDS, initial=5)

    def __init__(self, *args: Any, run: Run) -> None:
        super().__init__(*args)
        self._run = run
        self._clock = run.on_new_clock()
        self._plan = run.schedule.plan()
        self.questions: list[Question] = []
        self._departure: BayPlan | None = None  # with the boxes that are to stay
        self._aboard: Aboard | None = None  # only where the bay plans have changed
        self._offer_cranes()
        for field in self.fields.values():
            if isinstance(field, LocalTimeField):
                field.use_zone(run.call.zone)
        self.initial["until"] = self._clock.clock(math.ceil(self._plan.kept_until_s))
        self._by_coarri = bool(self["by_coarri"].data)
        if run.call.has_reports:
            times_s = (
                math.ceil(done.at_s) - self._clock.starts_at.timestamp() for done in run.call.done() if done.at_s
            )
            last_s = max((time_s for time_s in times_s if self._allows(time_s, by_coarri=True)), default=None)
            self.initial.update(
                by_coarri=True, until=self.initial["until"] if last_s is None else self._clock.clock(last_s)
            )
            self.fields["until"].label = "Plan the rest from"
            self.fields["until"].help_text = ""
        elif not self._by_coarri:
            del self.fields["by_coarri"]

    def _offer_cranes(self) -> None:
        settings = self._plan.settings
        fields: dict[str, Any] = self.fields
        released = {outage.crane for outage in settings.outages if outage.reason == RELEASE}
        numbers = (number for number in range(1, len(settings.cranes) + 1) if number not in released)
        fields["release"].choices = at_work = [(number, settings.crane_name(number)) for number in numbers]
        fields["crane"].choices = [("", "None"), *at_work]
        names = [crane.name for crane in settings.cranes]
        fields["call_in"].queryset = self._run.call.vessel.terminal.cranes.exclude(name__in=names)

    def _allows(self, offset_s: float, by_coarri: bool) -> bool:
        """The real work may have begun sooner than planned, or run past the finish."""
        margin_s = 3600 * MOST_HOURS_OFF * by_coarri
        return -margin_s <= offset_s <= self._plan.makespan_s + margin_s

    def clean_by_coarri(self) -> bool:
        try:
            if self._by_coarri and not self._run.call.progress():
                raise InputError("the call has no COARRI, and nothing is tallied")
        except InputError as error:
            raise forms.ValidationError(f"The work that is done is not known: {error}.") from None
        return self._by_coarri

    def clean_until(self) -> float:
        until_s = self._clock.offset_s(self.cleaned_data["until"])
        if not self._allows(until_s, self._by_coarri):
            start, finish = (written(moment, "%a %d %b %H:%M") for moment in (self._clock.clock(0), self._clock.finish))
            raise forms.ValidationError(f"The work runs from {start} to {finish}.")
        return until_s

    def clean(self) -> dict[str, Any]:
        if not self.errors:
            self._read_changes()
            self._boxes = self.box_choice(self._run.call)
            try:
                self._ask_about_boxes()
                if self.changes.spares and not self._by_coarri:
                    require_room_for(self.changes, self._run.stowage(), self._plan)
            except InputError as error:
                raise forms.ValidationError(f"This cannot be planned: {error}.") from None
        return self.cleaned_data

    @property
    def _origin_s(self) -> float:
        """Outages and spares count from here. By a COARRI, the work may have begun before the schedule's start."""
        return min(0, self.cleaned_data["until"])

    def _read_changes(self) -> None:
        data = self.cleaned_data
        until_s = data["until"] - self._origin_s
        spares = self._spares()
        numbers = new_numbers(len(self._plan.settings.cranes), spares)
        outages = [Outage(numbers[each], until_s, FOR_GOOD_S, RELEASE, movable=True) for each in data["release"]]
        if data["crane"]:
            from_s = self._from_then(
                "off_from", "The crane must stop after the work that is kept, and before the finish."
            )
            if not data["hours"]:
                raise forms.ValidationError({"hours": "Say for how long the crane stops."})
            outages.append(
                Outage(numbers[data["crane"]], from_s, from_s + 3600 * data["hours"], movable=data["movable"])
            )
        if len(data["release"]) == len(self.fields["release"].choices) and not spares:  # type: ignore[attr-defined]
            raise forms.ValidationError({"release": "At least one crane must stay to finish the work."})
        wishes = self._run.inputs.wishes
        pins = () if outages or spares else wishes.pins  # they could leave a bay to a crane that is gone
        self.changes = Changes(data["until"], tuple(outages), pins, wishes.first, spares=spares)

    def _from_then(self, name: str, refusal: str) -> float:
        data = self.cleaned_data
        time_s = self._clock.offset_s(data[name]) if data[name] else data["until"]
        if time_s < data["until"] or not self._allows(time_s, self._by_coarri):
            raise forms.ValidationError({name: refusal})
        return time_s - self._origin_s

    def _spares(self) -> tuple[Spare, ...]:
        """Each takes its place along the quay."""
        chosen: list[Crane] = list(self.cleaned_data["call_in"])
        settings = self._plan.settings
        terminal = self._run.call.vessel.terminal
        if not chosen:
            return ()
        if len(chosen) + len(settings.cranes) > MOST_CRANES:
            raise forms.ValidationError({"call_in": f"A schedule has at most {MOST_CRANES} cranes."})
        ready_s = self._from_then(
            "call_in_at", "They must be ready after the work that is kept, and before the finish."
        )
        if ready_s > LIMITS["ready_s"][1]:
            raise forms.ValidationError({"call_in_at": "A crane can be called in up to a week after the start."})
        last_position = max(self._plan.vessel.section_at, default=1)
        along_quay = from_the_bow(
            [each.for_solver() for each in terminal.cranes.all()], settings.berthing_side, last_position
        )
        working = [crane.name for crane in settings.cranes]
        spares: list[Spare] = []
        ahead = 0  # of the schedule's cranes
        for crane in along_quay:
            if crane.name in working:
                ahead = max(ahead, working.index(crane.name) + 1)
            elif any(crane.name == each.name for each in chosen):
                twin_max_kg = crane.twin_max_kg if settings.rules == "quay" else None
                own = replace(crane, ready_s=ready_s, start_position=None, twin_max_kg=twin_max_kg)
                spares.append(Spare(ahead + len(spares) + 1, self._placed(own)))
        return tuple(spares)

    def _placed(self, crane: QuayCrane) -> QuayCrane:
        call = self._run.call
        try:
            around = None if call.berth_m is None else Surroundings(call, call.starts_at)
            return around.placed(crane, self._plan.settings.safety_bays) if around else crane
        except InputError as error:
            raise forms.ValidationError({"call_in": f"This cannot be planned: {error}."}) from None

    def _ask_about_boxes(self) -> None:
        run = self._run
        call = self._run.call
        draft = successors.draft_from(run, call_as_now=True)
        now = draft.whole_call()
        if self._by_coarri:
            if call.coarri and not call.is_tallied:
                with suppress(InputError):
                    progress_in(now, bytes(call.coarri.packed))
                    return  # the plans explain it, and the run can go by the COARRI itself
            progress = call.progress()
            self._aboard = progress.aboard if progress else None
        elif call.versions != [run.arrival_id, run.departure_id] or call.ports != run.port:
            start = run.aboard_at_start() or Aboard(now.arrival, frozenset(), frozenset())
            self._aboard = aboard_after(start, split_at(self._plan, self.changes.until_s)[0], run.stowage())
        if not self._aboard:
            return
        self._aboard.rest_of(now)  # refused now, and not by a run that fails
        self.questions = [self._question(box) for box in self._aboard.discrepancies(now.departure)]
        if unanswered := [each.box.name for each in self.questions if each.box.now and not each.answer]:
            raise forms.ValidationError(
                f"Say whether to leave or take off what is loaded but no longer planned so: {some_of(unanswered)}.",
                code="boxes",
            )
        if staying := [each.box.name for each in self.questions if each.box.now and each.answer == LEAVE]:
            self._departure = leaving_aboard(plans_of(call)["departure"], self._aboard, staying)

    def _question(self, box: Discrepancy) -> Question:
        answer = self.data.get(answer_name(box.name))
        return Question(box, answer_name(box.name), answer if answer in (LEAVE, TAKE_OFF) else None)

    @transaction.atomic
    def save(self, author: Any) -> Run:
        run = self._run
        changes = self.changes
        seconds = self.cleaned_data["seconds"]
        if self._departure:
            run.call = save_departure(run.call, self._departure, author)
        if self._by_coarri or not self._past_still_fits():
            return successors.plan_the_rest(run, changes, seconds, author, self._by_coarri, self._aboard, self._boxes)
        return successors.revise(run, changes, seconds, author, call_as_now=True, boxes=self._boxes)

    def _past_still_fits(self) -> bool:
        """If so, the new schedule holds the work done too."""
        if not self._aboard:
            return True
        try:
            stowage = successors.draft_from(self._run, call_as_now=True).stowage()
        except InputError:
            return False
        return not fault_in_past(stowage, self._plan, self.changes.until_s)


class MoveForm(forms.Form):
    starts_at = LocalTimeField(label="Work starts", help_text="Terminal time.")

    def __init__(self, *args: Any, run: Run) -> None:
        super().__init__(*args)
        self.initial["starts_at"] = run.call.clock(0)
        field: Any = self.fields["starts_at"]
        field.use_zone(run.call.zone)
