"""What the commands that use the database share."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import django
from django.core.exceptions import ImproperlyConfigured
from django.db import OperationalError

from solvers.errors import InputError, whole

MOST_DEFAULT_PROCESSES = 4


@contextmanager
def django_site() -> Iterator[None]:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "kutay.settings")
    try:
        django.setup()
        yield
    except (ImproperlyConfigured, OperationalError) as error:
        source = "DATABASE_URL" if os.environ.get("DATABASE_URL") else "KUTAY_DATA_DIR, and the room on its disk"
        raise InputError(f"the database cannot be used ({' '.join(str(error).split())}); check {source}") from None


def worker_processes(asked: int | None) -> int:
    if asked is None:
        return min(MOST_DEFAULT_PROCESSES, max(2, os.cpu_count() or 1))
    return whole(asked, "--processes", 1, 64)


def stop_signal() -> threading.Event:
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            # From a thread of its own, since the handler may interrupt one that holds the event's lock.
            signal.signal(number, lambda *_: threading.Thread(target=stop.set).start())
    return stop
