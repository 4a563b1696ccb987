from functools import cache
from itertools import pairwise
from typing import Any
from zoneinfo import available_timezones

from django import forms

from kutay.terminals.models import Crane, Terminal

MOST_CRANES_ON_QUAY = 40
GROUPS = {
    "Terminal": ["name", "port", "time_zone"],
    "Operating rules": ["dual_cycling", "safety_bays", "heel_limit_t_m", "one_hatch_open", "parking"],
    "Timing": ["timing", "travel_s", "cover_s", "transfer_s"],
    "Fixed timing": ["single_s", "dual_s", "shift_s"],
    "Kinematic timing": [
        *("row_pitch_m", "box_height_m", "high_cube_height_m", "hold_tier_m", "lane_m", "truck_bed_m"),
        *("clearance_m", "deck_m", "starts_stops_s", "landing_s"),
    ],
}
CRANE_FIELDS = [
    *("place", "name", "hoist_loaded_m_per_min", "hoist_empty_m_per_min", "trolley_m_per_min", "gantry_m_per_min"),
    *("ready_s", "start_position", "first_position", "last_position"),
]


@cache
def _zones() -> list[tuple[str, str]]:
    return [(name, name) for name in sorted(available_timezones() | {"UTC"})]


class PlainNumber(forms.NumberInput):
    def format_value(self, value: Any) -> str | None:
        return f"{value:.10g}" if isinstance(value, float) else super().format_value(value)


def _plain_numbers(field: Any, **options: Any) -> Any:
    if field.get_internal_type() == "FloatField":
        options["widget"] = PlainNumber
    return field.formfield(**options)


class TerminalForm(forms.ModelForm):
    time_zone = forms.ChoiceField(choices=_zones, initial="UTC")

    class Meta:
        model = Terminal
        fields = [name for names in GROUPS.values() for name in names]
        formfield_callback = _plain_numbers

    def groups(self) -> list[tuple[str, list[forms.BoundField]]]:
        return [(title, [self[name] for name in names]) for title, names in GROUPS.items()]

    def clean_port(self) -> str:
        return self.cleaned_data["port"].upper()

    def clean_dual_s(self) -> float:
        dual_s, single_s = self.cleaned_data["dual_s"], self.cleaned_data.get("single_s")
        if single_s and not single_s <= dual_s <= 2 * single_s:
            raise forms.ValidationError(
                f"A dual cycle takes one to two single cycles: {single_s:g} to {2 * single_s:g} s."
            )
        return dual_s


class CraneForm(forms.ModelForm):
    class Meta:
        model = Crane
        fields = [*CRANE_FIELDS]  # a copy, since the formset adds to it
        formfield_callback = _plain_numbers

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            field.widget.attrs["aria-label"] = field.label

    def clean(self) -> dict[str, Any] | None:
        order = [self.cleaned_data.get(f"{name}_position") for name in ("first", "start", "last")]
        given = [position for position in order if position is not None]
        if given != sorted(given):
            raise forms.ValidationError(
                "The reach must run from a lower position to a higher, with the start inside it."
            )
        return super().clean()


class BaseCraneFormSet(forms.BaseInlineFormSet):
    def clean(self) -> None:
        super().clean()
        if any(self.errors):
            return
        rows = [form.cleaned_data for form in self.forms if form.cleaned_data and not form.cleaned_data["DELETE"]]
        for key in ("place", "name"):
            values = [row[key] for row in rows]
            if twice := [value for value in values if values.count(value) > 1]:
                raise forms.ValidationError(f"Two cranes have the {key} {twice[0]}.")
        placed = sorted((row for row in rows if row["start_position"] is not None), key=lambda row: row["place"])
        for fore, aft in pairwise(placed):
            if aft["start_position"] <= fore["start_position"]:
                raise forms.ValidationError(f"{aft['name']} must start beyond {fore['name']}: cranes cannot cross.")


CraneFormSet = forms.inlineformset_factory(
    Terminal, Crane, CraneForm, BaseCraneFormSet, extra=0, max_num=MOST_CRANES_ON_QUAY, validate_max=True
)
