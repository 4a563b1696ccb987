"""Real Redis and PostgreSQL servers, on free ports of this machine."""

import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.processes import free_port, wait_for


def program(*names):
    folders = [os.environ["PATH"], *map(str, sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True))]
    for name in names:
        if path := shutil.which(name, path=os.pathsep.join(folders)):
            return path
    pytest.skip(f"{names[0]} is not installed")


class Redis:
    """It keeps nothing over a restart."""

    def __init__(self, folder):
        self._port = free_port()
        self._command = [program("redis-server"), "--bind", "127.0.0.1", "--port", str(self._port), "--save", ""]
        self._log, self.url = folder / "redis.log", f"redis://127.0.0.1:{self._port}/0"

    def start(self):
        with self._log.open("w") as log:
            self._process = subprocess.Popen(self._command, stdout=log, cwd=self._log.parent)
        wait_for(lambda: "eady to accept" in self._log.read_text(), "Redis")

    def stop(self):
        self._process.kill()
        self._process.wait()


@contextmanager
def postgres():
    """Yields its URL."""
    initdb, control, port = program("initdb"), program("pg_ctl"), free_port()
    user = "nobody" if os.geteuid() == 0 else None  # PostgreSQL refuses to run as root
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)

        def run(*command):
            subprocess.run([*command, "-D", "data"], user=user, cwd=folder, check=True, stdout=subprocess.DEVNULL)

        run(initdb, "--username=kutay", "--auth=trust", "--encoding=UTF8", "--locale=C", "--no-sync")
        run(control, "start", "--wait", "--log=log", "-o", f"-p {port} -h 127.0.0.1 -k {folder}")
        try:
            yield f"postgres://kutay@127.0.0.1:{port}/postgres"
        finally:
            run(control, "stop", "--mode=immediate")
