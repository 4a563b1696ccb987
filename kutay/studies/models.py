from collections.abc import Sequence
from functools import partial
from typing import Any

from django.db import models, transaction
from django.urls import reverse

from kutay.calls.models import Call
from kutay.runs import queue
from kutay.runs.inputs import Inputs
from kutay.runs.models import Run, Worker

KINDS = {"methods": "Methods compared", "cranes": "How many cranes?"}


class Study(models.Model):
    call = models.ForeignKey(Call, models.CASCADE, related_name="studies")
    kind = models.CharField(max_length=20, choices=KINDS)
    runs = models.ManyToManyField(Run, related_name="studies")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return KINDS[self.kind]

    def get_absolute_url(self) -> str:
        return reverse("study", args=[self.pk])


@transaction.atomic
def start_study(call: Call, kind: str, cases: Sequence[Inputs], author: Any) -> Study:
    study = Study.objects.create(call=call, kind=kind)
    study.runs.set([queue.record(call, inputs, author, in_study=True) for inputs in cases])
    transaction.on_commit(partial(queue.wake, min(len(cases), max(1, Worker.capacity()))))
    return study
