"""Carries out a claimed run."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace

from django.db import DatabaseError, connection, transaction
from django.utils import timezone

from kutay.calls.packed import pack
from kutay.runs.inputs import Inputs
from kutay.runs.models import Run, Schedule, Status
from solvers.errors import InputError
from solvers.plan import Sample
from solvers.planning.figures import figures_of
from solvers.planning.planner import UnsoundPlanError, plan_call
from solvers.search import Search
from solvers.ship.call import Call

BEAT_S = 0.4
COMPARISON_SHARE = 0.25  # of the search time, spent again on the single-cycling plan
LEAST_COMPARISON_S = 0.5
logger = logging.getLogger(__name__)


class _TakenAwayError(Exception):
    """The run was cancelled, deleted, or given to another worker."""


class Monitor:
    """Between the search and the run's row: progress goes one way, and requests to stop the other."""

    def __init__(self, run: Run) -> None:
        self.row = Run.objects.filter(pk=run.pk, status=Status.RUNNING, tries=run.tries)
        self.search: Search | None = None
        self.stage: str | None = "Reading the bay plans"  # None: the search's own
        self._stop_early, self._taken_away = run.stop_early, False

    @property
    def history(self) -> list[Sample]:
        return list(self.search.history) if self.search else []

    def watch(self, search: Search) -> bool:
        if self._taken_away:
            raise _TakenAwayError
        return self._stop_early and search is self.search

    @contextmanager
    def beating(self) -> Iterator[None]:
        finished = threading.Event()

        def keep_beating() -> None:
            while not finished.wait(BEAT_S):
                try:
                    self.beat()
                except DatabaseError:
                    logger.exception("A heartbeat was missed")
                    connection.close()
            connection.close()

        thread = threading.Thread(target=keep_beating, daemon=True)
        thread.start()
        try:
            yield
        finally:
            finished.set()
            thread.join()

    def beat(self) -> None:
        search = self.search
        self.row.update(
            heartbeat_at=timezone.now(),
            stage=self.stage or (search.stage if search else ""),
            progress=min(1, search.elapsed_s / search.seconds) if search and search.seconds else 0,
            history=self.history,
        )
        stop_early = self.row.values_list("stop_early", flat=True).first()
        self._stop_early, self._taken_away = bool(stop_early), stop_early is None


def execute(run: Run) -> None:
    monitor = Monitor(run)
    try:
        with monitor.beating():
            schedule = _schedule(run, monitor)
        with transaction.atomic():
            if monitor.row.update(status=Status.DONE, stage="", progress=1, history=monitor.history):
                schedule.save(force_insert=True)
    except _TakenAwayError:
        logger.info("Run %s was called off", run.pk)
    except (InputError, UnsoundPlanError) as error:
        logger.info("Run %s failed: %s", run.pk, error)
        monitor.row.update(status=Status.FAILED, error=str(error))
    except Exception as error:
        logger.exception("Run %s failed", run.pk)
        monitor.row.update(status=Status.FAILED, error=f"a fault in Kutay ({error!r:.300}); the worker's log has more")


def _schedule(run: Run, monitor: Monitor) -> Schedule:
    inputs, call = run.inputs, run.stowage()
    monitor.search = search = Search(inputs.seconds, inputs.seed, watch=monitor.watch)
    monitor.stage = None
    plan = plan_call(call, inputs.settings, inputs.method, search, inputs.tuning)
    single_cycling_s = None
    if not run.in_study and inputs.settings.dual_cycling != "off":
        monitor.stage = "Planning with single cycles, for comparison"
        seconds = max(LEAST_COMPARISON_S, 0 if search.stopped else COMPARISON_SHARE * plan.search_s)
        single_cycling_s = _single_cycling_s(call, inputs, Search(seconds, inputs.seed, watch=monitor.watch))
    figures = asdict(figures_of(plan, call.work.restows))
    summary = {"format": Schedule.FORMAT, "figures": figures, "single_cycling_s": single_cycling_s}
    return Schedule(run_id=run.pk, packed=pack(plan.to_json()), summary=summary)


def _single_cycling_s(call: Call, inputs: Inputs, search: Search) -> float | None:
    settings = replace(inputs.settings, dual_cycling="off")
    try:
        return plan_call(call, settings, inputs.method, search, inputs.tuning).makespan_s
    except InputError:  # no order within the heeling limit; the plan itself stands
        return None
