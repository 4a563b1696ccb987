"""What runs inside Celery."""

import os
import signal
import sys
import threading
from typing import Any

from celery.signals import worker_init

from kutay.celery import app
from kutay.runs import queue
from kutay.runs.execution import execute
from kutay.runs.supervisor import NAME_VARIABLE
from solvers.planning.warm_up import warm_up, warm_up_yard

NICENESS = 5  # where pages and searches share the cores, pages come first


@app.task(name=queue.WAKE_TASK)
def work_off_queue() -> None:
    while job := queue.claim_next(f"{os.environ.get(NAME_VARIABLE, '')}/{os.getpid()}"):
        execute(job)


@worker_init.connect
def _prepare(**_: Any) -> None:
    if NAME_VARIABLE in os.environ:
        os.nice(NICENESS)
        threading.Thread(target=_die_with_supervisor, daemon=True).start()
    warm_up_yard()
    warm_up()  # before the fork, so that every process starts warm


def _die_with_supervisor() -> None:
    """The supervisor holds the other end of standard input, and never writes."""
    os.read(sys.stdin.fileno(), 1)
    os.killpg(0, signal.SIGKILL)
