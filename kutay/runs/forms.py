from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Any

from django import forms

from kutay.calls.loading import load_source
from kutay.calls.models import Call
from kutay.clock_fields import LocalTimeField
from kutay.runs.alongside import on_the_quay
from kutay.runs.free_cranes import crane_offers, proposed_cranes
from kutay.runs.inputs import METHODS, Inputs
from kutay.runs.load_planning import BoxChoiceForm
from kutay.runs.models import Run
from kutay.runs.tuning_form import ParametersForm
from kutay.terminals.models import from_the_bow
from solvers.away import Away
from solvers.errors import InputError
from solvers.planning.overruling import with_their_lifts
from solvers.settings import DUAL_CYCLING_LABELS, FOR_GOOD_S, MOST_CRANES, RULES, TIMING_LABELS, Crane, Settings

MOST_SECONDS = 600
USUAL_CRANES = 4
WEEK_S = 7 * 86_400
CHOSEN_PER_RUN = ("rules", "timing", "dual_cycling")


def crane_time_name(crane_id: int, end: str) -> str:
    """Of the field that says from when, or until when, a crane is on the ship."""
    return f"crane_{crane_id}_{end}"


class SearchForm(forms.Form):
    """What every way of starting runs asks."""

    rules = forms.TypedChoiceField(choices=RULES, required=False, empty_value="basic")
    timing = forms.ChoiceField(choices=TIMING_LABELS)
    dual_cycling = forms.ChoiceField(choices=DUAL_CYCLING_LABELS)
    seconds = forms.FloatField(label="Time limit, s", min_value=0.1, max_value=MOST_SECONDS, initial=5)

    def __init__(self, *args: Any, call: Call, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.call, self.terminal = call, call.vessel.terminal
        self.initial.update({name: getattr(self.terminal, name) for name in CHOSEN_PER_RUN})

    def settings(self, cranes: list[Crane]) -> Settings:
        """`cranes` are in the quay's order."""
        side = self.call.berthing_side
        try:
            ordered = from_the_bow(cranes, side, max(self.call.stowage().vessel.section_at, default=1))
            breaks = self.terminal.breaks_from(self.call.starts_at, len(cranes))
            chosen = {name: self.cleaned_data[name] for name in CHOSEN_PER_RUN}
            return self.terminal.settings(ordered, berthing_side=side, outages=breaks, **chosen)
        except InputError as error:
            raise forms.ValidationError(f"This call cannot be planned: {error}") from None


class CraneChoiceForm(SearchForm):
    cranes: forms.ModelMultipleChoiceField = forms.ModelMultipleChoiceField(
        None, widget=forms.CheckboxSelectMultiple, error_messages={"required": "Choose at least one crane."}
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["cranes"]
        field.queryset = cranes = self.terminal.cranes.all()
        last = self.call.runs.filter(in_study=False).first()
        names = {crane.name for crane in last.inputs.settings.cranes} if last else set()
        self.initial["cranes"] = [crane for crane in cranes if crane.name in names] or list(cranes[:USUAL_CRANES])

    def clean_cranes(self) -> list[Crane]:
        cranes = self.cleaned_data["cranes"]
        if len(cranes) > MOST_CRANES:
            raise forms.ValidationError(f"Choose at most {MOST_CRANES} cranes.")
        return [crane.for_solver() for crane in cranes]


class PlanForm(CraneChoiceForm, BoxChoiceForm, ParametersForm):
    method = forms.ChoiceField(choices=METHODS, initial="best")
    keep_overrules = forms.BooleanField(label="Keep what a planner has set in the leading schedule", required=False)
    seed = forms.IntegerField(min_value=0, max_value=2**31 - 1, initial=0, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._leading = self.call.runs.latest_schedule()
        self._offer_cranes()
        self.load_source = load_source(self.call)
        self.initial["fill_cells"] = bool(self.load_source) and self._has_projected_cells()
        self.initial["swap_boxes"] = self.initial["fill_cells"] or self.call.box_wishes.exists()
        self.overruled_bays = self._overruled_bays()
        if self.overruled_bays:
            self.initial["keep_overrules"] = True
            label = f"Keep what a planner has set in {self._leading}, for bay {', '.join(self.overruled_bays)}"
            self.fields["keep_overrules"].label = label

    def _offer_cranes(self) -> None:
        """Each may be given its times on this ship. Where she has a place, those that are free are proposed."""
        field: Any = self.fields["cranes"]
        self._crane_rows = list(field.queryset)
        for crane, end in product(self._crane_rows, ("from", "until")):
            time = self.fields[crane_time_name(crane.pk, end)] = LocalTimeField(required=False)
            time.widget.attrs["aria-label"] = f"{crane.name} {end}"
            time.use_zone(self.call.zone)
        if self.call.berth_m is not None and self._crane_rows:
            with suppress(InputError):  # planning will say what is wrong
                offers = crane_offers(self.call, USUAL_CRANES)
                notes = {offer.crane.pk: offer.note for offer in offers}
                field.label_from_instance = lambda row: f"{row} ({notes[row.pk]})" if notes.get(row.pk) else str(row)
                self.initial["cranes"] = proposed_cranes(self.call, offers, USUAL_CRANES)

    def crane_times(self) -> list[tuple[str, forms.BoundField, forms.BoundField]]:
        return [
            (crane.name, self[crane_time_name(crane.pk, "from")], self[crane_time_name(crane.pk, "until")])
            for crane in self._crane_rows
        ]

    def has_crane_times(self) -> bool:
        return any(start.value() or end.value() for _, start, end in self.crane_times())

    def _with_crane_times(self, settings: Settings) -> Settings:
        number_of = {crane.name: number for number, crane in enumerate(settings.cranes, 1)}
        start_s, aways = self.call.starts_at.timestamp(), []
        for crane in (crane for crane in self._crane_rows if crane.name in number_of):
            comes, leaves = (self.cleaned_data[crane_time_name(crane.pk, end)] for end in ("from", "until"))
            if leaves and leaves <= max(filter(None, (comes, self.call.starts_at))):
                raise forms.ValidationError(f"{crane.name} must leave after it comes, and after the work starts.")
            if comes and comes.timestamp() - start_s > WEEK_S:
                raise forms.ValidationError(f"{crane.name} must come within a week of the start of work.")
            if comes and comes.timestamp() > start_s:
                aways.append(Away(number_of[crane.name], 0, comes.timestamp() - start_s))
            if leaves and leaves.timestamp() - start_s < FOR_GOOD_S:
                aways.append(Away(number_of[crane.name], leaves.timestamp() - start_s, FOR_GOOD_S))
        try:
            return on_the_quay(self.call, replace(settings, aways=tuple(aways)))
        except InputError as error:
            raise forms.ValidationError(f"This call cannot be planned: {error}.") from None

    def _has_projected_cells(self) -> bool:
        try:
            stowage = self.call.stowage()
        except InputError:  # planning will say what is wrong
            return False
        return any(stowage.departure[name].is_projected for name in stowage.work.exports)

    def _overruled_bays(self) -> list[str]:
        if not self._leading:
            return []
        plan, wishes = self._leading.schedule.plan(), self._leading.inputs.wishes
        positions = {*(each.position for each in plan.overrules), *(at for at, _ in wishes.pins), *wishes.first}
        return [plan.vessel.section_at[at].label for at in sorted(positions) if at in plan.vessel.section_at]

    def _with_overrules(self, inputs: Inputs) -> Inputs:
        """A pin holds if its crane is chosen again. Nothing holds for a bay that has another position by now."""
        assert self._leading
        plan, wishes = self._leading.schedule.plan(), self._leading.inputs.wishes
        now = self.call.stowage().vessel.section_at
        same = {at for at, section in plan.vessel.section_at.items() if at in now and now[at].label == section.label}
        number_of = {crane.name: number for number, crane in enumerate(inputs.settings.cranes, 1)}
        named = ((at, plan.settings.crane_name(crane)) for at, crane in wishes.pins if at in same)
        return replace(
            inputs,
            overrules=tuple(each for each in with_their_lifts(plan) if each.position in same),
            pins=tuple((at, number_of[name]) for at, name in named if name in number_of),
            first=tuple(at for at in wishes.first if at in same),
        )

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if not self.errors:
            tuning = self.tuning()
            if tuning.restack and (data["method"] != "qcdc-dr-ga" or not self.call.yard_id or data["swap_boxes"]):
                raise forms.ValidationError({"restack": "This needs QCDC-DR-GA and a yard list, with no swaps."})
            self.inputs = Inputs(
                self._with_crane_times(self.settings(data["cranes"])),
                data["method"],
                data["seconds"],
                data["seed"] or 0,
                tuning,
            )
            self.inputs = replace(self.inputs, boxes=self.box_choice(self.call))
            if data["keep_overrules"] and self.overruled_bays:
                self.inputs = self._with_overrules(self.inputs)
        return data


class NameForm(forms.ModelForm):
    class Meta:
        model = Run
        fields = ["name"]
