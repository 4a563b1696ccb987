"""One bay, sequenced by each method asked for, before any cranes are chosen."""

from collections.abc import Sequence
from dataclasses import asdict
from itertools import pairwise
from typing import Any, NamedTuple

from django import forms

from kutay.calls.models import Call
from kutay.charts import generations_chart
from kutay.reports.report import KIND_NAMES
from kutay.runs.execution import Monitor
from kutay.runs.forms import SearchForm
from kutay.runs.tuning_form import BREEDING, ParametersForm
from kutay.studies.models import Trial
from solvers.cranes.published import Tuning
from solvers.plan import Generation, Move, by_lift
from solvers.planning.one_bay import sequence_bay
from solvers.search import Search
from solvers.settings import Crane, Settings

FORMAT = 1
METHOD_NAMES = {"best": "Best", "grasp": "GRASP", "qcdc-dr-ga": "QCDC-DR-GA", "zhang-kim": "Zhang and Kim"}


class BayForm(SearchForm, ParametersForm):
    parameter_names = ("handling_weight", "grasp_threshold", "grasp_seeds", *BREEDING)
    position = forms.IntegerField(label="Bay", min_value=1, widget=forms.Select)
    methods = forms.MultipleChoiceField(
        choices=METHOD_NAMES,
        initial=list(METHOD_NAMES),
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Choose at least one method."},
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        stowage = self.call.stowage()
        boxes = stowage.boxes_by_position()
        self._labels = {position: stowage.vessel.section_at[position].label for position in sorted(boxes)}
        self.fields["position"].widget.choices = list(self._labels.items())
        self.initial.update(seconds=2, position=max(boxes, key=boxes.__getitem__, default=None))
        self.order_fields(["position"])

    def clean_position(self) -> int:
        if self.cleaned_data["position"] not in self._labels:
            raise forms.ValidationError("The call has no work there.")
        return int(self.cleaned_data["position"])

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if not self.errors:
            first = next((row.for_solver() for row in self.terminal.cranes.all()), Crane())
            settings = self.settings([Crane(first.name, *first.speeds, twin_max_kg=first.twin_max_kg)])
            shared = {
                "format": FORMAT,
                "call": self.call.pk,
                "position": data["position"],
                "bay": self._labels[data["position"]],
                "seconds": data["seconds"],
                "settings": settings.to_json(),
                "tuning": asdict(self.tuning()),
            }
            methods = [method for method in METHOD_NAMES if method in data["methods"]]
            self.cases = [{**shared, "method": method, "name": METHOD_NAMES[method]} for method in methods]
        return data


def sequence_one_bay(options: dict[str, Any], monitor: Monitor) -> dict[str, Any]:
    stowage = Call.objects.get(pk=options["call"]).stowage()
    settings, tuning = Settings.from_json(options["settings"]), Tuning.from_json(options["tuning"])
    search = Search(options["seconds"], watch=monitor.watch)
    found = sequence_bay(stowage, settings, options["position"], options["method"], search, tuning)
    return {
        "moves": [move.to_json() for move in found.moves],
        "lower_bound_s": found.lower_bound_s,
        "curve": [list(each) for each in found.curve],
        "search_s": round(search.spent_s, 3),
    }


class Sequenced(NamedTuple):
    method: str
    name: str
    seconds: float
    lifts: int
    dual_cycles: int
    search_s: float


def show_bay(trials: Sequence[Trial], query: Any) -> dict[str, Any]:
    lifts_of = {trial.options["method"]: by_lift(map(Move.from_json, trial.answer["moves"])) for trial in trials}
    rows = [_sequenced(trial, lifts_of[trial.options["method"]]) for trial in trials]
    quickest = min(rows, key=lambda row: row.seconds)
    shown = next((row for row in rows if row.method == query.get("method")), quickest)
    curves = {str(trial): [Generation(*each) for each in trial.answer["curve"]] for trial in trials}
    return {
        "bay": trials[0].options["bay"],
        "lower_bound_s": trials[0].answer["lower_bound_s"],
        "sequences": rows,
        "quickest": quickest,
        "shown": shown,
        "lifts": [(KIND_NAMES[lift[0].kind], lift) for lift in lifts_of[shown.method]],
        "chart": generations_chart({"Fitness": curves[shown.name]}, "Generation, seed or round"),
    }


def _sequenced(trial: Trial, lifts: Sequence[tuple[Move, ...]]) -> Sequenced:
    kinds = [lift[0].kind for lift in lifts]
    return Sequenced(
        method=trial.options["method"],
        name=str(trial),
        seconds=max((lift[0].end_s for lift in lifts), default=0),
        lifts=sum(bool(lift[0].container) for lift in lifts),
        dual_cycles=sum(pair == ("load", "discharge") for pair in pairwise(kinds)),
        search_s=trial.answer["search_s"],
    )
