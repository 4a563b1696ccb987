"""The time that searches go by. It stands still while a kernel or a library is loaded, which is no search."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event


class Stopwatch(event.Listener):
    """Numba tells it when any thread starts on a kernel, and when it is done."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._under_way = 0
        self._stopped_at_s = 0.0
        self._lost_s = 0.0

    def now_s(self) -> float:
        with self._lock:
            return (self._stopped_at_s if self._under_way else time.perf_counter()) - self._lost_s

    @contextmanager
    def stopped(self) -> Iterator[None]:
        self.on_start(None)
        try:
            yield
        finally:
            self.on_end(None)

    def on_start(self, _: Any) -> None:
        with self._lock:
            if not self._under_way:
                self._stopped_at_s = time.perf_counter()
            self._under_way += 1

    def on_end(self, _: Any) -> None:
        with self._lock:
            self._under_way -= 1
            if not self._under_way:
                self._lost_s += time.perf_counter() - self._stopped_at_s


STOPWATCH = Stopwatch()
event.register("numba:compiler_lock", STOPWATCH)
