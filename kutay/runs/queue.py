"""The life of a run. Every change of status is one conditional UPDATE, so it happens once however many try."""

import logging
from functools import partial
from typing import Any

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from kutay.calls.models import Call
from kutay.celery import app
from kutay.runs.inputs import Inputs
from kutay.runs.models import SILENCE, Run, RunQuerySet, Status, Worker

MOST_TRIES = 3
WAKE_TASK = "kutay.work_off_queue"
logger = logging.getLogger(__name__)


def start(call: Call, inputs: Inputs, author: Any, in_study: bool = False) -> Run:
    run = record(call, inputs, author, in_study)
    transaction.on_commit(partial(wake, 1))
    return run


def record(call: Call, inputs: Inputs, author: Any, in_study: bool = False) -> Run:
    assert call.arrival_id
    return Run.objects.create(
        call=call,
        arrival_id=call.arrival_id,
        departure_id=call.departure_id,
        port=call.port,
        profile=call.vessel.profile,
        options=inputs.to_json(),
        in_study=in_study,
        author=author,
    )


def wake(processes: int) -> None:
    try:
        for _ in range(processes):
            app.send_task(WAKE_TASK, ignore_result=True)
    except Exception as error:  # each transport has its own; the run is stored, and `recover` tries again
        logger.warning("The queue cannot be reached: %s", error)


def claim_next(worker: str) -> Run | None:
    """A planner's own run goes before those of studies."""
    while run := Run.objects.filter(status=Status.QUEUED).order_by("in_study", "pk").first():
        if claim(run, worker):
            return run
    return None


def claim(run: Run, worker: str) -> bool:
    claimed = Run.objects.filter(pk=run.pk, status=Status.QUEUED, tries=run.tries).update(
        status=Status.RUNNING, tries=F("tries") + 1, worker=worker, heartbeat_at=timezone.now()
    )
    run.tries += claimed
    return bool(claimed)


def cancel(runs: RunQuerySet) -> None:
    runs.active().update(status=Status.CANCELLED)


def stop_early(runs: RunQuerySet) -> None:
    runs.active().update(stop_early=True)


def give_back(runs: RunQuerySet, counts_as_try: bool = True) -> None:
    """For runs whose process has gone."""
    running = runs.filter(status=Status.RUNNING)
    if counts_as_try:
        error = f"The worker died during this run {MOST_TRIES} times. It may have run out of memory."
        running.filter(tries__gte=MOST_TRIES).update(status=Status.FAILED, error=error)
    running.update(status=Status.QUEUED, tries=F("tries") - int(not counts_as_try), stage="", progress=0, history=[])


def recover() -> None:
    """Queue again what has fallen silent, and make up for lost messages."""
    give_back(Run.objects.filter(heartbeat_at__lt=timezone.now() - SILENCE))
    idle = Worker.capacity() - Run.objects.filter(status=Status.RUNNING).count()
    wake(min(idle, Run.objects.filter(status=Status.QUEUED).count()))
