import os
import signal
import socket
import subprocess
import sys

from tests.forms import PLAN_FORM
from tests.processes import Command, Session, alive, wait_for

LONG_SEARCH = {**PLAN_FORM, "cranes": [1, 2], "method": "grasp-ga", "seconds": 6, "stall_generations": 100_000}


def searching(session, run):
    wait_for(lambda: "best so far" in session.progress(run)["text"], "the search")


def test_ctrl_c_stops_everything_and_a_restart_keeps_the_data(tmp_path):
    with Command(tmp_path, "serve", "--port", "0") as server:
        password, session = server.password, Session(server.url, server.password)
        assert "Schedule 1" in session.get("/")
        run = session.post("/calls/2/scheduling/", LONG_SEARCH)
        searching(session, run)
        children = server.descendants()
    assert server.process.returncode == 0
    assert children
    wait_for(lambda: not any(map(alive, children)), "the worker to end")
    with Command(tmp_path, "serve", "--port", "0") as server:
        assert "with the password" not in server.output
        assert "Gantt chart" in Session(server.url, password).report(run)


def test_a_killed_worker_is_replaced_and_dies_with_its_server(tmp_path):
    with Command(tmp_path, "serve", "--port", "0") as server:
        session = Session(server.url, server.password)
        run = session.post("/calls/2/scheduling/", LONG_SEARCH)
        searching(session, run)
        for pid in server.descendants():
            if alive(pid):
                os.kill(pid, signal.SIGKILL)
        assert "Gantt chart" in session.report(run)
        children = server.descendants()
        server.process.kill()
        wait_for(lambda: not any(map(alive, children)), "the worker to end")


def test_a_port_in_use_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        command = [sys.executable, "-m", "kutay", "serve", "--port", str(taken.getsockname()[1])]
        result = subprocess.run(command, capture_output=True, text=True)
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)
    assert "choose another with --port" in result.stderr
