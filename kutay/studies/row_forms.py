import re
from dataclasses import replace
from typing import Any

from django import forms

from kutay.calls.uploads import ReadFileField
from kutay.formats.table import whole_number
from kutay.formats.text import read_json
from kutay.runs.tuning_form import BREEDING, ParametersForm
from kutay.studies.rows import trial_options
from solvers.errors import InputError
from solvers.yard.row import LIMITS, MOST_LOADS, PAPER_SIZES, Row, random_row

SIZES = {f"{stacks}×{height}": (stacks, height) for stacks, height in PAPER_SIZES}
MOST_SECONDS, MOST_ROWS = 60, 50
_SEPARATORS = re.compile(r"[\s,;]+")


class TrialForm(ParametersForm):
    parameter_names = BREEDING
    rearrange = forms.BooleanField(label="The yard may be restacked beforehand", required=False)
    seconds = forms.FloatField(label="Time limit per method, s", min_value=0.1, max_value=MOST_SECONDS, initial=10)


class RowsForm(TrialForm):
    prefix = "rows"
    sizes = forms.MultipleChoiceField(
        label="Ship stacks × height",
        choices={size: size for size in SIZES},
        initial=list(SIZES),
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Choose at least one size."},
    )
    rows = forms.IntegerField(label="Rows of each size", min_value=2, max_value=MOST_ROWS, initial=20)

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self.initial["rearrange"] = True  # as in the paper

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        self.cases = [
            trial_options(
                f"{size}, row {n}", size, random_row(*SIZES[size], n, data["rearrange"]), data["seconds"], n, False
            )
            | {"breeding": self.given_parameters()}
            for size in SIZES
            if not self.errors and size in data["sizes"]
            for n in range(1, data["rows"] + 1)
        ]
        return data


def _number_field(name: str, label: str) -> forms.IntegerField:
    return forms.IntegerField(
        label=label, min_value=LIMITS[name][0], max_value=LIMITS[name][1], initial=getattr(Row, name)
    )


class RowForm(TrialForm):
    prefix = "row"
    unloads = forms.CharField(label="Boxes to unload, per ship stack", required=False, initial="3 2 4")
    loads = forms.CharField(label="Boxes to load, per ship stack", required=False, initial="3 3 2")
    yard = forms.CharField(
        widget=forms.Textarea({"rows": 4}),
        required=False,
        initial="1A 2C 3A\n2A 1C\n3B 1B 2B",
        help_text="A line per stack, bottom first; a dash for an empty one. 3A is the first box into ship stack 3.",
    )
    max_height = _number_field("max_height", "Yard stack height")
    single_s = _number_field("single_s", "Single cycle, s")
    dual_s = _number_field("dual_s", "Dual cycle, s")
    rehandle_s = _number_field("rehandle_s", "Rehandle, s")
    file = ReadFileField(
        lambda data: Row.from_json(read_json(data)),
        label="Or upload the row",
        required=False,
        help_text="JSON, as for “kutay solve row”. It replaces what is typed.",
    )

    def __init__(self, *args: Any, row: Row | None = None) -> None:
        """A `row` replaces what is typed, as a file does."""
        super().__init__(*args)
        self._row = row

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if not self.errors:
            try:
                row = self._row or (data["file"].content if data["file"] else self._typed())
            except InputError as error:
                raise forms.ValidationError(f"This row cannot be planned: {error}") from None
            if not any((*row.unloads, *row.loads)):
                raise forms.ValidationError("This row has nothing to unload or load.")
            row = replace(row, rearrange=row.rearrange or data["rearrange"])
            self.cases = [
                trial_options("The row", "", row, data["seconds"], 0, True) | {"breeding": self.given_parameters()}
            ]
        return data

    def _typed(self) -> Row:
        data = self.cleaned_data
        unloads, loads = (
            tuple(whole_number(word, f"each number of {name}", 0, MOST_LOADS) for word in _words(data[name]))
            for name in ("unloads", "loads")
        )
        if len(unloads) != len(loads):
            raise InputError(f"there are {len(unloads)} numbers to unload, but {len(loads)} to load")
        lines = [_words(line.upper()) for line in data["yard"].splitlines() if line.strip()]
        yard = tuple(tuple(word for word in words if word.strip("-–—")) for words in lines)
        return Row(unloads, loads, yard, **{name: data[name] for name in LIMITS})


def _words(text: str) -> list[str]:
    return [word for word in _SEPARATORS.split(text) if word]
