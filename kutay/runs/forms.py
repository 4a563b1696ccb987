from dataclasses import fields
from typing import Any

from django import forms

from kutay.calls.models import Call
from kutay.runs.inputs import METHODS, Inputs
from kutay.terminals.models import from_the_bow
from solvers.cranes.ga import SELECTIONS
from solvers.cranes.published import LIMITS, PRESETS, Tuning
from solvers.errors import InputError
from solvers.settings import DUAL_CYCLING_LABELS, MOST_CRANES, RULES, TIMING_LABELS, Crane, Settings

MOST_SECONDS = 600
USUAL_CRANES = 4
CHOSEN_PER_RUN = ("rules", "timing", "dual_cycling")
PARAMETERS = {
    "GRASP-GA and ant colony": {"replications": "Replications"},
    "GRASP": {"grasp_threshold": "Threshold r", "grasp_seeds": "Seeds per bay"},
    "Genetic algorithms": {
        "population": "Population",
        "elite_percent": "Elite, %",
        "crossover_percent": "Crossover, %",
        "selection": "Selection",
        "mutation_percent": "Mutation, %",
        "decay_percent": "Mutation decay, %",
        "swaps": "Swaps per mutation",
        "stall_generations": "Stop after idle generations",
    },
    "Ant colony": {
        "ants": "Ants",
        "deposit": "Deposit Δ",
        "evaporation": "Evaporation ρ",
        "stall_rounds": "Stop after idle rounds",
    },
}


def tuning_fields() -> dict[str, forms.Field]:
    labels = {name: label for group in PARAMETERS.values() for name, label in group.items()}
    made: dict[str, forms.Field] = {}
    for item in (item for item in fields(Tuning) if item.name in LIMITS):
        kind: Any = forms.IntegerField if "int" in str(item.type) else forms.FloatField
        least, most = LIMITS[item.name]
        made[item.name] = kind(label=labels[item.name], min_value=least, max_value=most, required=False)
        made[item.name].widget.attrs["placeholder"] = item.default or "preset"
    return made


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


class PlanForm(CraneChoiceForm):
    method = forms.ChoiceField(choices=METHODS, initial="best")
    seed = forms.IntegerField(min_value=0, max_value=2**31 - 1, initial=0, required=False)
    preset = forms.ChoiceField(choices={"": "By the ship's size", **{p: p.title() for p in PRESETS}}, required=False)
    selection = forms.ChoiceField(choices={"": "preset", **{name: name for name in SELECTIONS}}, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields |= tuning_fields()

    def parameters(self) -> dict[str, list[forms.BoundField]]:
        return {title: [self[name] for name in group] for title, group in PARAMETERS.items()}

    def has_parameters(self) -> bool:
        return any(field.value() for group in self.parameters().values() for field in group)

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if not self.errors:
            tuning = Tuning(
                **{item.name: data[item.name] for item in fields(Tuning) if data[item.name] not in (None, "")}
            )
            self.inputs = Inputs(
                self.settings(data["cranes"]), data["method"], data["seconds"], data["seed"] or 0, tuning
            )
        return data
