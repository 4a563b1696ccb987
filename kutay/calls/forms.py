from datetime import datetime, timedelta, tzinfo
from pathlib import PurePath
from typing import Any

from django import forms
from django.db import transaction
from django.utils import timezone

from kutay.calls.models import ROLES, SIDES, Call, Vessel
from kutay.calls.uploads import ReadFileField, add_revision
from kutay.formats.bay_plan import departure_of, read_bay_plan, read_plan_or_instructions
from kutay.formats.profile import read_vessel
from kutay.formats.yard_list import read_yard_list
from kutay.terminals.access import terminals_of
from kutay.terminals.models import Role
from solvers.errors import InputError
from solvers.ship import vessel as ship_vessel
from solvers.ship.bayplan import BayPlan, same_ship, ship_key
from solvers.ship.call import make_call

OPTIONAL = ("departure", "yard")
YEARS = range(2000, 2200)


def next_hour(zone: tzinfo) -> datetime:
    return timezone.now().astimezone(zone).replace(minute=0, second=0, microsecond=0) + timedelta(hours=1)


class LocalTimeField(forms.DateTimeField):
    """A clock time with no zone: which terminal it is for may be chosen in the same form."""

    widget = forms.DateTimeInput({"type": "datetime-local"}, format="%Y-%m-%dT%H:%M")

    def to_python(self, value: Any) -> datetime | None:
        moment = super().to_python(value)
        if moment and moment.year not in YEARS:
            raise forms.ValidationError(f"The year must be from {YEARS[0]} to {YEARS[-1]}.")
        return moment and moment.replace(tzinfo=None)


class CallForm(forms.Form):
    """Makes a call, or changes one. Nothing is saved unless the files fit together."""

    arrival = ReadFileField(read_bay_plan, label="Arrival bay plan", help_text="BAPLIE, CSV or Excel, zipped or not.")
    departure = ReadFileField(
        read_plan_or_instructions,
        label="Departure bay plan",
        required=False,
        help_text="Or a MOVINS. Without it, only the discharge is planned.",
    )
    no_departure = forms.BooleanField(label="Set the departure plan aside, and plan only the discharge", required=False)
    profile = ReadFileField(
        read_vessel,
        label="Vessel profile",
        required=False,
        help_text="Sections and covers, as STAF or JSON; kept for the ship's next call. Without it they are inferred.",
    )
    yard = ReadFileField(
        read_yard_list,
        label="Yard list",
        required=False,
        help_text="CSV or Excel: container, block, bay, row and tier.",
    )
    no_yard = forms.BooleanField(label="Set the yard list aside", required=False)
    terminal: forms.ModelChoiceField = forms.ModelChoiceField(None, empty_label=None)
    starts_at = LocalTimeField(label="Work starts", required=False, help_text="Terminal time. Empty: the next hour.")
    berthing_side = forms.ChoiceField(choices=SIDES)
    port = forms.CharField(label="Port code", max_length=10, required=False, help_text="Empty: taken from the plans.")
    voyage = forms.CharField(max_length=30, required=False, help_text="Empty: taken from the plans.")

    def __init__(self, *args: Any, user: Any, call: Call | None = None) -> None:
        super().__init__(*args)
        field: Any = self.fields["terminal"]
        field.queryset = terminals_of(user, Role.PLANNER)
        self.call = call or Call()
        for role in OPTIONAL:
            if getattr(self.call, f"{role}_id") is None:
                del self.fields[f"no_{role}"]
        if call is not None:
            del self.fields["terminal"]
            self.fields["arrival"].required = False
            self.initial = {name: getattr(call, name) for name in ("berthing_side", "port", "voyage")}
            self.initial["starts_at"] = call.clock(0).replace(tzinfo=None)
            for role in ROLES:
                if current := getattr(call, role):
                    self.fields[role].help_text = f"Now {current.file_name}. Choose a file only to replace it."

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if self.errors:
            return data
        for role in OPTIONAL:
            if data[role] and data.get(f"no_{role}"):
                raise forms.ValidationError(f"Either replace {getattr(self.call, role)} or set it aside, not both.")
        self._apply_instructions()
        arrival, departure = (
            self._bay_plan("arrival"),
            None if data.get("no_departure") else self._bay_plan("departure"),
        )
        assert arrival
        self.vessel = self._vessel(arrival, departure)
        if data["profile"]:
            self.vessel.profile = data["profile"].content.to_json()
        data["port"] = data["port"].upper()
        if not data["port"] and departure is None:
            own = self.vessel.terminal.port
            data["port"] = (own if own in dict(arrival.discharge_ports()) else arrival.likely_port() or "")[:10]
        data["voyage"] = data["voyage"] or (arrival.voyage or "")[:30]
        try:
            profile = self.vessel.profile and ship_vessel.Vessel.from_json(self.vessel.profile)
            make_call(arrival, departure, data["port"] or None, profile)
        except InputError as error:
            files = ", ".join(data[name].name for name in ("arrival", "departure", "profile") if data[name])
            raise forms.ValidationError(f"{files or 'This call'}: {error}") from None
        return data

    def _apply_instructions(self) -> None:
        """A MOVINS is stored as the departure plan that it makes of the arrival plan."""
        upload, arrival = self.cleaned_data["departure"], self._bay_plan("arrival")
        if upload and arrival:
            try:
                departure = departure_of(upload.content, arrival, self.cleaned_data["port"].upper() or None)
            except InputError as error:
                raise forms.ValidationError({"departure": f"{upload.name}: {error}"}) from None
            self.cleaned_data["departure"] = upload._replace(content=departure)

    def _bay_plan(self, role: str) -> BayPlan | None:
        upload, stored = self.cleaned_data[role], getattr(self.call, role)
        return upload.content if upload else stored and stored.bay_plan()

    def _vessel(self, arrival: BayPlan, departure: BayPlan | None) -> Vessel:
        if self.call.arrival:
            if not same_ship(arrival, self.call.arrival.bay_plan()):
                other = arrival.vessel or arrival.vessel_id
                raise forms.ValidationError(f"This is a call of {self.call.vessel}, but the new plan is for {other}.")
            return self.call.vessel
        stem = PurePath(self.cleaned_data["arrival"].name).stem
        name = (arrival.vessel or (departure and departure.vessel) or arrival.vessel_id or stem)[:100]
        known = {"terminal": self.cleaned_data["terminal"], "key": (ship_key(name) or name)[:100]}
        return Vessel.objects.filter(**known).first() or Vessel(name=name, **known)

    @transaction.atomic
    def save(self, author: Any) -> Call:
        data, call = self.cleaned_data, self.call
        if self.vessel.pk is None or data["profile"]:
            defaults = {"profile": self.vessel.profile} if data["profile"] else {}
            self.vessel, _ = Vessel.objects.update_or_create(
                defaults, {"name": self.vessel.name, **defaults}, terminal=self.vessel.terminal, key=self.vessel.key
            )
        call.vessel = self.vessel
        call.starts_at = data["starts_at"].replace(tzinfo=call.zone) if data["starts_at"] else next_hour(call.zone)
        call.berthing_side, call.port, call.voyage = data["berthing_side"], data["port"], data["voyage"]
        for role in OPTIONAL:
            if data.get(f"no_{role}"):
                setattr(call, role, None)
        call.save()
        for role in ROLES:
            if data[role]:
                add_revision(call, role, data[role], author)
        call.save()
        return call


class VesselForm(forms.ModelForm):
    new_profile = ReadFileField(
        read_vessel, label="Vessel profile", required=False, help_text="Sections and covers, as STAF or JSON."
    )
    no_profile = forms.BooleanField(label="Forget the profile, and infer sections and covers", required=False)

    class Meta:
        model = Vessel
        fields = ["name"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not self.instance.profile:
            del self.fields["no_profile"]

    def clean_new_profile(self) -> Any:
        upload, call = self.cleaned_data["new_profile"], self.instance.calls.first()
        if upload and call:
            try:
                departure = call.departure and call.departure.bay_plan()
                make_call(call.arrival.bay_plan(), departure, call.port or None, upload.content)
            except InputError as error:
                raise forms.ValidationError(f"{upload.name}: {error}") from None
        return upload

    def save(self, commit: bool = True) -> Vessel:
        if upload := self.cleaned_data["new_profile"]:
            self.instance.profile = upload.content.to_json()
        elif self.cleaned_data.get("no_profile"):
            self.instance.profile = None
        return super().save(commit)
