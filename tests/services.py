"""Real Redis and PostgreSQL servers, on free ports of this machine."""

import os
import shutil
import signal
import subprocess
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import psycopg
import pytest

from tests.processes import descendants_of, free_port, state_of, wait_for


def program(*names):
    folders = [os.environ["PATH"], *map(str, sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True))]
    for name in names:
        if path := shutil.which(name, path=os.pathsep.join(folders)):
            return path
    pytest.skip(f"{names[0]} is not installed")


class Redis:
    """It keeps nothing over a restart."""

    def __init__(self, folder, *options):
        self._port = free_port()
        self._command = [program("redis-server"), "--bind", "127.0.0.1", "--port", str(self._port), "--save", ""]
        self._command += options
        self._log, self.url = folder / "redis.log", f"redis://127.0.0.1:{self._port}/0"

    def frozen(self):
        return frozen([self._process.pid])

    def start(self):
        with self._log.open("w") as log:
            self._process = subprocess.Popen(self._command, stdout=log, cwd=self._log.parent)
        wait_for(lambda: "eady to accept" in self._log.read_text(), "Redis")

    def stop(self):
        self._process.kill()
        self._process.wait()


@contextmanager
def frozen(pids):
    send(signal.SIGSTOP, pids)
    try:
        wait_for(lambda: all(state_of(pid)[:1] in ("T", "Z", "") for pid in pids), "the processes to stop")
        yield
    finally:
        send(signal.SIGCONT, pids)


def send(number, pids):
    for pid in pids:
        with suppress(ProcessLookupError):
            os.kill(pid, number)


class Postgres:
    def __init__(self, url, pid):
        self.url, self._pid = url, pid

    def sql(self, statement):
        with psycopg.connect(self.url, autocommit=True) as connection:
            cursor = connection.execute(statement)
            return cursor.description and cursor.fetchall()

    @contextmanager
    def frozen(self):
        with frozen([self._pid]), frozen(descendants_of(self._pid)):
            yield


@contextmanager
def postgres():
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
            pid = int(Path(folder, "data/postmaster.pid").read_text().split()[0])
            yield Postgres(f"postgres://kutay@127.0.0.1:{port}/postgres", pid)
        finally:
            run(control, "stop", "--mode=immediate")
