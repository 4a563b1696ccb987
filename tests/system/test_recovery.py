"""Nothing is lost, and nothing happens twice: with real processes, in both set-ups."""

import os
import re
import signal

import pytest
import requests

from tests.forms import call_files
from tests.installation import SET_UPS, Remote, installation
from tests.processes import Session, alive, wait_for

FAULTS = {"DJANGO_SETTINGS_MODULE": "tests.system.faults"}
LONG = {"method": "grasp-ga", "seconds": 600, "stall_generations": 100_000}
LET_THE_SILENCE_PASS = """
from django.db.models import F
from kutay.jobs.models import SILENCE
Worker.objects.update(seen_at=F("seen_at") - SILENCE)
Run.objects.update(heartbeat_at=F("heartbeat_at") - SILENCE)
"""
pytestmark = pytest.mark.services


@pytest.fixture(scope="module", params=[pytest.param(name, marks=pytest.mark.xdist_group(name)) for name in SET_UPS])
def kutay(request, tmp_path_factory):
    with installation(request.param, tmp_path_factory.mktemp("kutay")) as made, made.serve() as server:
        made.password, made.api = server.password, Remote(server.url, server.password)
        made.server, made.terminal = server, made.api.add_terminal()
        yield made


@pytest.fixture
def api(kutay):
    return kutay.api


@pytest.fixture
def plan(kutay, api):
    call = api.add_call(kutay.terminal, call_files(teu=3000))  # enough bays for a search that does not run dry
    return lambda **options: api.post("runs/", **{"call": call, "seconds": 0.2, **options})["id"]


def happened_once(api, run, *workers):
    ended = api.ended(run)
    done = re.compile(rf"\[run={run}\]: Done")
    wait_for(lambda: any(done.search(worker.output) for worker in workers), "the log")
    assert (ended["status"], api.get(f"schedules/{run}/")["id"]) == ("done", run)
    assert sum(len(done.findall(worker.output)) for worker in workers) == 1
    return ended


def test_a_worker_killed_in_mid_solve_is_missed_and_its_run_finishes_after_a_restart(kutay, api, plan):
    with kutay.worker() as killed:
        api.searching(run := plan(**LONG))
        processes = [killed.process.pid, *killed.descendants()]
        for pid in processes:
            os.kill(pid, signal.SIGKILL)
        wait_for(lambda: not any(map(alive, processes)), "the worker to die")
    pages = Session(api.url, kutay.password)
    kutay.shell(LET_THE_SILENCE_PASS)
    assert "No worker is running" in pages.get(f"/runs/{run}/")
    assert "No worker is running" in pages.get("/")
    assert kutay.kutay("worker", "--check").returncode == 1
    api.post(f"runs/{run}/stop/")
    with kutay.worker() as worker:
        assert happened_once(api, run, killed, worker)["tries"] == 2
        assert kutay.kutay("worker", "--check").returncode == 0


def test_a_message_that_arrives_many_times_runs_once(kutay, api, plan):
    run = plan(**LONG | {"seconds": 3})
    kutay.shell("from kutay.jobs.broker import wake; wake(9)")
    with kutay.worker(2) as one, kutay.worker(2) as other:
        assert happened_once(api, run, one, other)["tries"] == 1


def test_a_queue_that_is_emptied_or_down_loses_no_run(kutay, api, plan):
    emptied = plan()
    kutay.queue.stop()
    kutay.queue.start()
    with kutay.worker() as worker:
        assert happened_once(api, emptied, worker)["tries"] == 1
        kutay.queue.stop()
        unsent = plan()
        assert "The queue cannot be reached" in kutay.server.output
        kutay.queue.start()
        assert happened_once(api, unsent, worker)["tries"] == 1


def test_a_job_that_always_crashes_fails_with_its_reason_and_the_next_one_runs(kutay, api, plan):
    with kutay.worker(**FAULTS) as worker:
        ended = api.ended(plan(seed=13))
        assert (ended["status"], ended["tries"], ended["schedule"]) == ("failed", 3, None)
        assert "the worker died during this run 3 times" in ended["error"]
        assert kutay.shell(f"print(Schedule.objects.filter(pk={ended['id']}).count())") == "0"
        happened_once(api, plan(), worker)


def test_cancel_frees_the_process_and_a_study_holds_up_no_planner(kutay, api, plan):
    with kutay.worker() as worker:
        call = api.searching(long := plan(**LONG))["call"]
        waiting = plan()
        assert api.post(f"runs/{long}/cancel/")["status"] == "cancelled"
        happened_once(api, waiting, worker)
        assert f"[run={long}]: Called off" in worker.output
        study = api.post("studies/methods/", call=call, methods=["best"], replications=6, seconds=600)["id"]
        wait_for(lambda: api.get("runs/", study=study, status="running")["count"], "the study")
        happened_once(api, plan(), worker)
        assert api.get(f"studies/{study}/results/")["progress"] < 0.5
        api.post(f"studies/{study}/cancel/")


def test_replications_fan_out_over_the_workers(kutay, api, plan):
    with kutay.worker() as one, kutay.worker() as other:
        api.ended(run := plan())
        study = api.post("studies/hold/", schedule=run, replications=1000)["id"]
        wait_for(lambda: all("[trial=" in worker.output for worker in (one, other)), "both workers to take part")
        api.post(f"studies/{study}/cancel/")


def test_a_server_killed_during_an_import_leaves_nothing_half_saved(kutay, api):
    count = "print([model.objects.count() for model in (Vessel, Call, Revision)])"
    before, files = kutay.shell(count), call_files("NEW SHIP")
    files["departure"].name = "doomed.edi"
    with kutay.serve(**FAULTS) as server:
        with pytest.raises(requests.ConnectionError):
            Remote(server.url, kutay.password).add_call(kutay.terminal, files)
        assert server.process.wait() == -signal.SIGKILL
    assert kutay.shell(count) == before
    assert api.get(f"calls/{api.add_call(kutay.terminal, call_files('NEW SHIP'))}/work/")["imports"] > 0
