"""How soon a worker lets go of a job that is cancelled."""

import contextlib
import tempfile
import time
from pathlib import Path

from benchmarks.common import print_table
from solvers.planning.planner import METHODS
from tests.forms import call_files
from tests.installation import ONE_MACHINE, Remote, installation
from tests.processes import Command, wait_for

TEU, LIMIT_S = 14000, 30
MOMENTS_S = (0.1, 1, 3)  # into the job


def run() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.redirect_stdout(None),  # the processes' logs
        installation(ONE_MACHINE, Path(folder)) as kutay,
        kutay.serve() as server,
        kutay.worker() as worker,
    ):
        api = Remote(server.url, server.password)
        call = api.add_call(api.add_terminal(cranes=6), call_files(teu=TEU, yard=True))
        schedule = api.ended(api.post("runs/", call=call, seconds=1)["id"])["schedule"]
        jobs = {
            **{f"Run, `{name}`": ("runs", "", {"call": call, "method": name, "seconds": LIMIT_S}) for name in METHODS},
            "Will it hold?": ("studies", "hold/", {"schedule": schedule}),
            "Truck simulation": ("studies", "simulation/", {}),
            "Fleet sizing, `nsga2`": ("studies", "fleet/", {"method": "nsga2"}),
            "Yard study": ("studies", "rows/", {}),
        }
        rows = [
            {"Job": name, **{f"Cancelled at {at_s} s": _cancel(api, worker, at_s, *job) for at_s in MOMENTS_S}}
            for name, job in jobs.items()
        ]
    print_table("From Cancel until the worker is free", rows)


def _cancel(api: Remote, worker: Command, at_s: float, resource: str, kind: str, body: dict) -> str:
    def busy() -> bool:
        log = worker.output
        return log.count(" starts\n") > log.count("Called off") + log.count("Done in")

    job = api.post(f"{resource}/{kind}", **body)["id"]
    wait_for(busy, "the job to start", 0.01)
    time.sleep(at_s)
    if not busy():
        return "done before"
    started = time.perf_counter()
    api.post(f"{resource}/{job}/cancel/")
    wait_for(lambda: not busy(), "the job to end", 0.01)
    return f"{time.perf_counter() - started:.2f} s"
