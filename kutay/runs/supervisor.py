"""Keeps a Celery worker alive, says so in the database, and recovers lost runs."""

import logging
import os
import secrets
import signal
import socket
import subprocess
import sys
import threading
from contextlib import suppress

from django.db import DatabaseError, connection
from django.utils import timezone

from kutay.runs import queue
from kutay.runs.models import SILENCE, Worker

NAME_VARIABLE = "KUTAY_WORKER_NAME"
PATROL_S = 2
_MACHINE = socket.gethostname()[:70]
logger = logging.getLogger(__name__)


def runs_here() -> bool:
    return any(worker.name.rpartition("-")[0] == _MACHINE for worker in Worker.living())


def supervise(processes: int, stop: threading.Event) -> None:
    name = f"{_MACHINE}-{secrets.token_hex(4)}"
    celery = _launch(name, processes)
    try:
        while not stop.is_set():
            try:
                if celery.poll() is not None:
                    logger.error("The worker ended with status %s, and is started again", celery.returncode)
                    _kill(celery)
                    queue.give_back(worker__startswith=f"{name}/")
                    celery = _launch(name, processes)
                Worker.objects.update_or_create({"processes": processes, "seen_at": timezone.now()}, name=name)
                Worker.objects.filter(seen_at__lt=timezone.now() - SILENCE).delete()
                for job in queue.running_at(name):
                    if not _is_alive(int(job.worker.rpartition("/")[2])):
                        queue.give_back(worker=job.worker)
                queue.recover()
            except DatabaseError as error:
                logger.error("The database cannot be reached: %s", error)
                connection.close()
            stop.wait(PATROL_S)
    finally:
        # A run's row holds all that it needs, so there is nothing to wind down.
        _kill(celery)
        with suppress(DatabaseError):
            queue.give_back(counts_as_try=False, worker__startswith=f"{name}/")
            Worker.objects.filter(name=name).delete()


def _is_alive(pid: int) -> bool:
    try:
        os.kill(pid, 0)
    except OSError:
        return False
    return True


def _launch(name: str, processes: int) -> subprocess.Popen[bytes]:
    """With one process to spare; `queue.claim_next` says what for."""
    command = [
        sys.executable,
        "-m",
        "celery",
        "--app=kutay.celery",
        "--quiet",
        "worker",
        f"--concurrency={processes + 1}",
    ]
    command += [f"--hostname=kutay@{name}", "--without-gossip", "--without-mingle", "--without-heartbeat"]
    environment = {**os.environ, NAME_VARIABLE: name, "CELERY_SKIP_CHECKS": "1"}
    return subprocess.Popen(command, stdin=subprocess.PIPE, env=environment, process_group=0)


def _kill(celery: subprocess.Popen[bytes]) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(celery.pid, signal.SIGKILL)
    celery.communicate()
