from datetime import datetime, timedelta
from typing import Any

from django import forms
from django.db import transaction
from django.utils import timezone

from kutay.calls.models import Call
from kutay.clock_fields import LocalTimeField
from kutay.quay.models import FORMAT, QuayPlan
from kutay.runs.forms import MOST_SECONDS
from kutay.runs.queue import wake_after_commit
from kutay.terminals.models import MOST_QUAY_M, Terminal
from kutay.terminals.quay import require_on_quay
from solvers.errors import InputError
from solvers.settings import RULES

USUAL_PERIOD, LONGEST_PERIOD = timedelta(days=3), timedelta(days=14)


class QuayPlanForm(forms.Form):
    from_at = LocalTimeField(label="From", help_text="What starts before this stays as it is.")
    until_at = LocalTimeField(label="Ships that are ready before")
    rules = forms.ChoiceField(choices=RULES)
    seconds = forms.FloatField(label="Time limit, s", min_value=0.1, max_value=MOST_SECONDS, initial=10)
    seed = forms.IntegerField(min_value=0, max_value=2**31 - 1, initial=0, required=False)

    def __init__(self, *args: Any, terminal: Terminal) -> None:
        super().__init__(*args)
        self._terminal = terminal
        now = timezone.now().replace(second=0, microsecond=0)
        self.initial.update(from_at=now, until_at=now + USUAL_PERIOD, rules=terminal.rules)
        for field in self.fields.values():
            if isinstance(field, LocalTimeField):
                field.use_zone(terminal.zone)

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if not (self._terminal.quay_length_m and self._terminal.cranes.exists()):
            raise forms.ValidationError(f"{self._terminal} needs a quay length and cranes. An admin can add them.")
        if not self.errors and not timedelta() < data["until_at"] - data["from_at"] <= LONGEST_PERIOD:
            self.add_error("until_at", f"The period must end after it starts, and within {LONGEST_PERIOD.days} days.")
        return data

    @transaction.atomic
    def save(self, author: Any) -> QuayPlan:
        data = self.cleaned_data
        options = {"format": FORMAT, "rules": data["rules"], "seconds": data["seconds"], "seed": data["seed"] or 0}
        wake_after_commit(1)
        return QuayPlan.objects.create(
            terminal=self._terminal, from_at=data["from_at"], until_at=data["until_at"], options=options, author=author
        )


class PlaceForm(forms.Form):
    """A ship that is moved on the berth chart."""

    berth_m = forms.IntegerField(min_value=0, max_value=MOST_QUAY_M)
    later_min = forms.IntegerField(min_value=-20_000, max_value=20_000)

    def save(self, call: Call) -> datetime:
        """Returns her new start. Raises InputError if she cannot lie there, or has begun."""
        berth_m, later = self.cleaned_data["berth_m"], timedelta(minutes=self.cleaned_data["later_min"])
        require_on_quay(call.vessel.terminal, call.stowage().vessel, berth_m)
        if later and call.has_reports:
            raise InputError("work on her has been reported, so her start cannot move")
        Call.objects.filter(pk=call.pk).update(berth_m=berth_m, starts_at=call.starts_at + later)
        return call.starts_at + later
