from functools import cache
from itertools import pairwise
from typing import Any
from zoneinfo import available_timezones

from django import forms

from kutay.terminals.models import Block, Crane, Terminal

MOST_CRANES_ON_QUAY, MOST_BLOCKS = 40, 150
GROUPS = {
    "Terminal": ["name", "port", "time_zone"],
    "Operating rules": ["dual_cycling", "safety_bays", "heel_limit_t_m", "one_hatch_open", "parking"],
    "Timing": ["timing", "travel_s", "cover_s", "transfer_s"],
    "Fixed timing": ["single_s", "dual_s", "shift_s"],
    "Kinematic timing": [
        *("row_pitch_m", "box_height_m", "high_cube_height_m", "hold_tier_m", "lane_m", "truck_bed_m"),
        *("clearance_m", "deck_m", "starts_stops_s", "landing_s"),
    ],
    "Yard timing": ["pick_s", "rehandle_s", "truck_m_per_min", "yard_lead_s"],
}
BLOCK_FIELDS = ["name", "bays", "rows", "max_height", "distance_m", "yard_cranes"]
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


class RowForm(forms.ModelForm):
    """A row of a table, whose headings stand in for its labels."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            field.widget.attrs["aria-label"] = field.label


class BlockForm(RowForm):
    def clean_name(self) -> str:
        return " ".join(self.cleaned_data["name"].upper().split())  # as yard lists are read


class CraneForm(RowForm):
    def clean(self) -> dict[str, Any] | None:
        order = [self.cleaned_data.get(f"{name}_position") for name in ("first", "start", "last")]
        given = [position for position in order if position is not None]
        if given != sorted(given):
            raise forms.ValidationError(
                "The reach must run from a lower position to a higher, with the start inside it."
            )
        return super().clean()


class RowFormSet(forms.BaseInlineFormSet):
    distinct: tuple[str, ...] = ("name",)

    def kept_rows(self) -> list[dict[str, Any]]:
        rows = [] if any(self.errors) else [form.cleaned_data for form in self.forms]
        return [row for row in rows if row and not row["DELETE"]]

    def clean(self) -> None:
        super().clean()
        for key in self.distinct:
            values = [row[key] for row in self.kept_rows()]
            if twice := [value for value in values if values.count(value) > 1]:
                raise forms.ValidationError(f"Two {self.prefix} have the {key} {twice[0]}.")


class BaseCraneFormSet(RowFormSet):
    distinct = ("place", "name")

    def clean(self) -> None:
        super().clean()
        rows = self.kept_rows()
        placed = sorted((row for row in rows if row["start_position"] is not None), key=lambda row: row["place"])
        for fore, aft in pairwise(placed):
            if aft["start_position"] <= fore["start_position"]:
                raise forms.ValidationError(f"{aft['name']} must start beyond {fore['name']}: cranes cannot cross.")


def _table(model: Any, form: Any, formset: Any, names: list[str], most: int) -> Any:
    options: dict[str, Any] = {"extra": 0, "max_num": most, "validate_max": True, "formfield_callback": _plain_numbers}
    return forms.inlineformset_factory(Terminal, model, form, formset, fields=[*names], **options)


CraneFormSet = _table(Crane, CraneForm, BaseCraneFormSet, CRANE_FIELDS, MOST_CRANES_ON_QUAY)
BlockFormSet = _table(Block, BlockForm, RowFormSet, BLOCK_FIELDS, MOST_BLOCKS)
