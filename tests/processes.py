"""Kutay as it is really run: its own processes, reached over HTTP."""

import json
import os
import re
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from http.cookiejar import CookieJar
from itertools import count
from pathlib import Path
from random import SystemRandom
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener

from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from tests.forking import start_process

PATIENCE_S = 240  # covers compiling the solvers on a slow machine
_numbers = count(1)
_ports = SystemRandom()


def wait_for(condition, what, every_s=0.2):
    deadline = time.monotonic() + PATIENCE_S
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(every_s)
    return value


def free_port():
    """Below those that the system hands out, so that no other test's connection takes it meanwhile."""
    while True:
        with suppress(OSError), socket.create_server(("127.0.0.1", _ports.randrange(10_000, 30_000))) as listener:
            return listener.getsockname()[1]


def environment_for(folder, own):
    inherited = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
    return {**inherited, "KUTAY_DATA_DIR": str(folder / "data"), **own}


def run_python(folder, arguments, environment, input=b"", text=False, check=False):
    """As `subprocess.run`, with the output captured."""
    command = [sys.executable, *arguments]
    with tempfile.TemporaryDirectory() as scratch:
        output, errors, given = (Path(scratch, name) for name in ("output", "errors", "input"))
        given.write_bytes(input)
        status = start_process(command, environment_for(folder, environment), None, output, errors, given).wait()
        printed = [path.read_text() if text else path.read_bytes() for path in (output, errors)]
    assert not (check and status), printed
    return subprocess.CompletedProcess(command, status, *printed)


def migrate(folder, **environment):
    arguments = ["-m", "django", "migrate", "--settings=kutay.settings", "--skip-checks", "-v0"]
    run_python(folder, arguments, environment, check=True)


class Command:
    """A `kutay` command that runs until it is stopped."""

    def __init__(self, folder, *arguments, program=(sys.executable, "-m", "kutay"), cwd=None, **environment):
        folder.mkdir(exist_ok=True)
        self._log = folder / f"{arguments[0]}-{next(_numbers)}.log"
        self._log.touch()
        command = [*program, *arguments]
        self.process = start_process(command, environment_for(folder, environment), cwd, self._log, self._log)

    def __enter__(self):
        try:
            wait_for(lambda: "Ctrl-C" in self.output or self.process.poll() is not None, "the command to start")
            assert self.process.poll() is None, self.output
        except BaseException:
            self.process.kill()
            raise
        return self

    def __exit__(self, *_):
        self.process.send_signal(signal.SIGINT)
        self.process.wait(60)
        print(self.output)

    @property
    def output(self):
        return self._log.read_text()

    @property
    def url(self):
        return re.search(r"(http://\S+)/", self.output)[1]

    @property
    def password(self):
        return re.search(r"with the password (\S+)", self.output)[1]

    def descendants(self):
        return descendants_of(self.process.pid)


def descendants_of(ancestor):
    rows = subprocess.check_output(["ps", "-A", "-o", "pid=,ppid="], text=True).splitlines()
    found = [ancestor]
    for parent in found:
        found += [int(pid) for pid, ppid in map(str.split, rows) if int(ppid) == parent]
    return found[1:]


def state_of(pid):
    """As `ps` gives it, and empty for a process that has gone."""
    return subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout.strip()


def alive(pid):
    return state_of(pid)[:1] not in ("", "Z")


class Session:
    def __init__(self, url, password, user="admin"):
        self.url, self._cookies = url, CookieJar()
        self._opener = build_opener(ProxyHandler({}), HTTPCookieProcessor(self._cookies))
        self.get("/login/")
        login = urlencode({"username": user, "password": password}).encode()
        with self._send("/login/", login, "application/x-www-form-urlencoded") as response:
            assert response.url == f"{url}/"

    @property
    def cookies(self):
        return [(cookie.name, cookie.value) for cookie in self._cookies]

    def get(self, path):
        with self._opener.open(self.url + path) as response:
            return response.read().decode()

    def post(self, path, data):
        """Returns the path that the answer leads to."""
        with self._send(path, encode_multipart(BOUNDARY, data), MULTIPART_CONTENT) as response:
            return response.url.removeprefix(self.url)

    def post_json(self, path, data):
        with self._send(path, json.dumps(data).encode(), "application/json") as response:
            return json.load(response)

    def _send(self, path, body, kind):
        token = next(cookie.value for cookie in self._cookies if cookie.name == "csrftoken")
        return self._opener.open(Request(self.url + path, body, {"Content-Type": kind, "X-CSRFToken": token}))

    def progress(self, run):
        return json.loads(self.get(f"{run.removesuffix('report/')}progress/"))

    def report(self, run):
        wait_for(lambda: not self.progress(run)["active"], "the run to end")
        return self.get(run)
