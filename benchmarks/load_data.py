"""Fills an installation for the load benchmark. It runs in that installation's Django shell."""

from datetime import timedelta

from django.contrib.auth.models import User
from django.db import transaction

from kutay.calls.models import Call
from kutay.terminals.models import Terminal


@transaction.atomic
def multiply(calls: int, planners: int) -> None:
    """Copies the calls, with their plans and schedules, into the past. The planners get the admin's password."""
    admin = User.objects.get()
    terminal = Terminal.objects.get()
    originals = list(Call.objects.order_by("pk"))
    for n in range(planners):
        terminal.members.create(user=User.objects.create(username=f"planner{n}", password=admin.password))
    for n in range(len(originals), calls):
        old = originals[n % len(originals)]
        new = Call.objects.create(
            vessel=old.vessel, voyage=f"V{n}", port=old.port, starts_at=old.starts_at - timedelta(hours=8 * n)
        )
        for revision in old.revisions.all():
            setattr(new, revision.role, _copy(revision, call=new))
        new.save()
        schedule = (run := old.runs.get()).schedule
        _copy(schedule, run=_copy(run, call=new, arrival=new.arrival, departure=new.departure))


def _copy(row, **changes):
    own = {field.name: getattr(row, field.name) for field in row._meta.fields if not field.primary_key}
    return type(row).objects.create(**own | changes)
