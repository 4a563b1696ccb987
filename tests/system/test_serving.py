import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

from tests.forms import PLAN_FORM, call_files
from tests.installation import Remote, add_migrated_database, fetch
from tests.processes import Command, Session, alive, wait_for

LONG_SEARCH = {**PLAN_FORM, "cranes": [1, 2], "method": "grasp-ga", "seconds": 4, "stall_generations": 100_000}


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


def test_a_killed_worker_is_replaced_and_dies_with_its_server(one_machine):
    with one_machine.start("serve", "--port", "0", "--no-demo") as server:
        api, session = Remote(server.url, server.password), Session(server.url, server.password)
        call = api.add_call(api.add_terminal(), call_files(teu=3000))
        run = session.post(f"/calls/{call}/scheduling/", LONG_SEARCH)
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


def test_the_worker_runs_the_servers_own_code_whatever_lies_in_the_working_folder(tmp_path):
    for package in ("kutay", "solvers", "simpy"):
        (tmp_path / package).mkdir()
        (tmp_path / package / "__init__.py").write_text("raise SystemExit('another copy')")
    program = [Path(sys.executable).with_name("kutay")]
    no_zones = {"PYTHONTZPATH": ""}
    add_migrated_database(tmp_path)
    with Command(tmp_path, "serve", "--port", "0", "--no-demo", program=program, cwd=tmp_path, **no_zones) as server:
        api = Remote(server.url, server.password)
        terminal = api.add_terminal()
        api.ask("patch", f"terminals/{terminal}/", json={"time_zone": "US/Eastern"})
        call = api.add_call(terminal, starts_at="2026-07-01T06:00")
        assert api.get(f"calls/{call}/")["starts_at"] == "2026-07-01T10:00:00Z"
        assert api.ended(api.post("runs/", call=call, seconds=0.1)["id"])["status"] == "done"
        assert "another copy" not in server.output


def test_a_worker_that_cannot_start_is_not_counted_as_ready(one_machine):
    broken = {"DJANGO_SETTINGS_MODULE": "tests.system.faults", "NO_WORKER_STARTS": "1"}
    with one_machine.start("serve", "--port", "0", "--no-demo", **broken) as server:
        wait_for(lambda: "is started again" in server.output, "the worker to fail")
        report = fetch(f"{server.url}/readyz").json()
        assert (report["workers"], report["worker_processes"]) == ("starting", 0)


def connect(server):
    return socket.create_connection(("127.0.0.1", int(server.url.rpartition(":")[2])), timeout=60)


def test_idle_connections_keep_nobody_out_and_a_request_under_way_outlasts_the_signal_to_stop(one_machine):
    few_files = ("bash", "-c", 'ulimit -n 500 && exec "$@"', "-", sys.executable, "-m", "kutay")
    with one_machine.serve(program=few_files) as server, ExitStack() as connections:
        idle = [connections.enter_context(connect(server)) for _ in range(240)]
        [token] = Remote(server.url, server.password).headers.values()
        assert idle[0].recv(1) == b""  # it has made room
        idle[-1].sendall(b"GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n")
        assert b"200 OK" in idle[-1].recv(100)

        body, upload = json.dumps({"name": "East"}).encode(), connections.enter_context(connect(server))
        head = f"POST /api/v1/terminals/ HTTP/1.1\r\nHost: localhost\r\nAuthorization: {token}\r\n"
        head += f"Content-Type: application/json\r\nContent-Length: {len(body)}\r\nExpect: 100-continue\r\n\r\n"
        upload.sendall(head.encode())
        assert b"100 Continue" in upload.recv(100)
        server.process.send_signal(signal.SIGTERM)
        assert idle[-2].recv(1) == b""  # it is stopping
        upload.sendall(body)
        assert b"201 Created" in upload.recv(100)
        assert server.process.wait(60) == 0


def test_the_tallys_process_starts_for_the_first_phone_is_replaced_and_stops_with_its_server(one_machine):
    with one_machine.serve() as server:
        session = Session(server.url, server.password)
        assert not server.descendants()
        assert "Tally" in session.get("/tally/")
        [first] = server.descendants()
        os.kill(first, signal.SIGKILL)
        assert "Tally" in session.get("/tally/")
        [second] = server.descendants()
    assert second != first
    assert not alive(second)


def test_pages_are_served_while_the_solvers_compile_and_say_so(one_machine, tmp_path):
    no_kernels = {"NUMBA_CACHE_DIR": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path)}
    with one_machine.start("serve", "--port", "0", **no_kernels) as server:
        assert "Compiling the solvers" in server.output
        wait_for(lambda: "compiling its solvers" in fetch(f"{server.url}/login/").text, "the login page")
        pages = Session(server.url, server.password)
        run = Remote(server.url, server.password).post("runs/", call=1)["id"]
        assert "Waiting while the solvers are compiled" in pages.progress(f"/runs/{run}/")["text"]
        assert fetch(f"{server.url}/readyz").json()["workers"] == "compiling"
        children = server.descendants()
    wait_for(lambda: not any(map(alive, children)), "the compilers to end")
