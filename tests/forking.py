"""Runs `python -m ...` in a process that is forked with the libraries already imported, which saves a second each."""

import gc
import multiprocessing
import os
import runpy
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

# None of these reads the environment, or Django's settings, when it is imported.
IMPORTED_ONCE = [
    *("solvers.warm_up", "kutay.formats.any_file", "tests.forking"),
    *("django.contrib.admin", "django.core.management", "django.db.migrations", "django.test"),
    *("celery.app.base", "plotly.graph_objs._figure", "plotly.graph_objs.layout._template"),
    *("psycopg", "redis", "requests", "waitress"),
]
NOTHING = Path(os.devnull)
_context = multiprocessing.get_context("forkserver")
_context.set_forkserver_preload(IMPORTED_ONCE)


def start_process(command, environment, cwd, stdout, stderr, stdin=NOTHING):
    """The last three are paths. Another program, or any that a benchmark starts, is started as usual."""
    if list(command[:2]) == [sys.executable, "-m"] and "PYTEST_CURRENT_TEST" in os.environ:
        return Forked(command[2:], environment, cwd or Path.cwd(), (stdin, stdout, stderr))
    with stdin.open() as given, stdout.open("a") as output, stderr.open("a") as errors:
        return subprocess.Popen(command, env=environment, cwd=cwd, stdin=given, stdout=output, stderr=errors)


class Forked:
    """Has what the tests use of a `subprocess.Popen`."""

    def __init__(self, *arguments):
        self._process = _context.Process(target=_run_module, args=arguments)
        self._process.start()
        self.pid = self._process.pid

    @property
    def returncode(self):
        return self._process.exitcode

    def poll(self):
        return self.returncode

    def wait(self, timeout=None):
        self._process.join(timeout)
        assert self.returncode is not None, "the process has not ended"
        return self.returncode

    def send_signal(self, number):
        if self.returncode is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def kill(self):
        self._process.kill()


def _run_module(arguments, environment, cwd, paths):
    from django.conf import settings

    assert not settings.configured
    gc.freeze()
    os.environ.clear()
    os.environ.update(environment)
    os.chdir(cwd)
    for number, (name, path) in enumerate(zip(("stdin", "stdout", "stderr"), paths, strict=True)):
        mode = "r" if name == "stdin" else "a"
        with path.open(mode) as file:
            os.dup2(file.fileno(), number)
        setattr(sys, name, os.fdopen(number, mode, buffering=1, closefd=False))
    sys.argv = list(arguments)
    runpy.run_module(arguments[0], run_name="__main__", alter_sys=True)
