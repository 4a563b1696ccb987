from dataclasses import replace
from typing import Any

from django import forms

from kutay.runs.forms import CraneChoiceForm, SearchForm
from kutay.runs.inputs import Inputs
from kutay.runs.tuning_form import LABELS, ParametersForm
from solvers.cranes.published import Tuning
from solvers.planning.methods import METHOD_LABELS
from solvers.settings import MOST_CRANES, Crane

MOST_REPLICATIONS = 20
MOST_SEARCH_S = 3600
HANDLING_WEIGHTS = (0, 0.5, 2, 5, 20)


def _within_limit(cases: list[Inputs]) -> list[Inputs]:
    total_s = sum(case.seconds for case in cases)
    if total_s > MOST_SEARCH_S:
        raise forms.ValidationError(
            f"These {len(cases)} runs would search for {total_s:,.0f} s; the limit is {MOST_SEARCH_S:,} s."
        )
    return cases


class MethodsForm(CraneChoiceForm, ParametersForm):
    # Its own replications are whole runs.
    parameter_names = tuple(name for name in LABELS if name not in ("replications", "restack"))
    prefix = "methods"
    methods = forms.MultipleChoiceField(
        choices=METHOD_LABELS,
        initial=[name for name in METHOD_LABELS if name != "zhang-kim"],
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Choose at least one method."},
    )
    replications = forms.IntegerField(min_value=1, max_value=MOST_REPLICATIONS, initial=3)

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if not self.errors:
            settings = self.settings_with_cranes()
            methods = [name for name in METHOD_LABELS if name in data["methods"]]
            seeds = range(1, data["replications"] + 1)
            self.cases = _within_limit(
                [Inputs(settings, name, data["seconds"], seed, self.tuning()) for seed in seeds for name in methods]
            )
        return data


class CranesForm(SearchForm):
    prefix = "cranes"
    most = forms.IntegerField(label="From one crane up to", min_value=2, max_value=MOST_CRANES, initial=8)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["seconds"] = 2

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if not self.errors:
            # The question is what the ship can take, so the cranes bring their speeds and twins but not their places.
            cranes = [crane.for_solver() for crane in self.terminal.cranes.all()]
            own = [Crane(crane.name, *crane.speeds, twin_max_kg=crane.twin_max_kg) for crane in cranes]
            extra = [replace(own[-1] if own else Crane(), name=f"Extra {n}") for n in range(1, MOST_CRANES + 1)]
            fleets = [(own + extra)[:count] for count in range(1, data["most"] + 1)]
            self.cases = _within_limit([Inputs(self.settings(fleet), seconds=data["seconds"]) for fleet in fleets])
        return data


class HandlingForm(CraneChoiceForm):
    prefix = "handling"
    method = forms.ChoiceField(choices={name: METHOD_LABELS[name] for name in ("best", "grasp-ga", "qcdc-dr-ga")})

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if not self.errors:
            inputs = Inputs(self.settings_with_cranes(), data["method"], data["seconds"])
            tunings = (Tuning(handling_weight=weight) for weight in HANDLING_WEIGHTS)
            self.cases = _within_limit([replace(inputs, tuning=tuning) for tuning in tunings])
        return data
