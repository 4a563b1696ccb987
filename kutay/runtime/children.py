"""Kutay's own child processes. Each runs the same code as its parent, and ends with it."""

import os
import signal
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from pkgutil import resolve_name

from kutay.runtime.collector import collect_as_a_service

Child = subprocess.Popen[bytes]


def start_child(function: str, *arguments: object, shared_files: Sequence[int] = ()) -> Child:
    """Calls `function`, written as module:name, with the arguments as text."""
    # With -P and the parent's own path, a checkout in the working folder cannot take the installed package's place.
    command = [sys.executable, "-P", "-m", "kutay.runtime.children", function, *map(str, arguments)]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(folder or os.curdir for folder in sys.path)}
    return subprocess.Popen(command, stdin=subprocess.PIPE, env=environment, pass_fds=shared_files, process_group=0)


def kill(child: Child) -> None:
    """With the processes that it has forked."""
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(child.pid, signal.SIGKILL)
    child.wait()
    assert child.stdin
    child.stdin.close()


def _die_with_parent() -> None:
    """The parent holds the other end of standard input, and never writes."""
    os.read(sys.stdin.fileno(), 1)
    os.killpg(0, signal.SIGKILL)


if __name__ == "__main__":
    threading.Thread(target=_die_with_parent, daemon=True).start()
    collect_as_a_service()
    resolve_name(sys.argv[1])(*sys.argv[2:])
