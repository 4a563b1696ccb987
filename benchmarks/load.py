"""Planners browsing and editing while their runs queue, on both set-ups, with one worker and with two."""

import contextlib
import json
import random
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path
from typing import NamedTuple
from urllib.error import HTTPError

import numpy as np

from benchmarks.common import print_table
from tests.forms import call_files
from tests.installation import SET_UPS, Installation, Remote, installation
from tests.processes import Session, wait_for

PLANNERS, STORED_CALLS = 20, 1000
SHIPS_TEU = (1100, 2500, 4500, 8000, 14000)
PAUSE_S = (1, 5)  # between one planner's clicks
EDIT_SHARE = 0.1
FIRST_WEIGHT_KG = 100_000  # no generated box is so heavy, so each edit can be told afterwards
PAGES = (
    *("/", "/?page=7", "/?q=ship+1", "/vessels/"),
    *(f"/calls/{{call}}/{page}" for page in ("", "bays/3/", "editor/", "scheduling/", "files/")),
    *(f"/runs/{{run}}/{page}" for page in ("report/", "schedule/", "cranes/1/", "bays/", "adjust/")),
)


class Ship(NamedTuple):
    call: int
    run: int
    boxes: list[dict]


class Planner:
    """Browses a ship of their own, and edits one that a neighbour edits too."""

    def __init__(self, number: int, session: Session, own: Ship, shared: Ship, api: Remote) -> None:
        self.session, self.own, self.shared, self.random = session, own, shared, random.Random(number)
        self.boxes = iter(shared.boxes[number % 2 :: 2])
        self.versions = api.get(f"calls/{shared.call}/")["versions"]
        self.seconds: dict[str, list[float]] = {"page": [], "save": []}
        self.saved: dict[str, int] = {}
        self.errors = self.conflicts = 0
        session.get(f"/runs/{own.run}/bays/")  # the call is open before the clock starts

    def work(self, ended: list[bool]) -> None:
        for click in count():
            time.sleep(self.random.uniform(*PAUSE_S))
            if ended:
                return
            try:
                if self.random.random() < EDIT_SHARE:
                    self.edit(FIRST_WEIGHT_KG + click)
                else:
                    with self.timed("page"):
                        self.session.get(self.random.choice(PAGES).format(**self.own._asdict()))
            except OSError as error:
                print(error, file=sys.stderr)
                self.errors += 1

    def edit(self, weight_kg: int) -> None:
        box = next(self.boxes)
        new = {key: box[key] for key in ("number", "type", "pol", "pod")}
        cell = {"cell": box["cell"], "boxes": [{**new, "origin": box["number"], "weight_kg": weight_kg}]}
        while box["number"] not in self.saved:
            body = {"versions": self.versions, "changes": {"arrival": [cell], "departure": []}}
            try:
                with self.timed("save"):
                    answer = self.session.post_json(f"/calls/{self.shared.call}/editor/save/", body)
                self.saved[box["number"]] = weight_kg
            except HTTPError as error:
                if error.code != 409:
                    raise
                answer = json.load(error)
                self.conflicts += 1
            self.versions = answer["versions"]

    @contextlib.contextmanager
    def timed(self, kind: str):
        started = time.perf_counter()
        yield
        self.seconds[kind].append(time.perf_counter() - started)


def run() -> None:
    rows = []
    for set_up in SET_UPS:
        with (
            tempfile.TemporaryDirectory() as folder,
            contextlib.redirect_stdout(None),  # the processes' logs
            installation(set_up, Path(folder)) as kutay,
        ):
            ships, password = _fill(kutay)
            rows += [{"Set-up": set_up, "Workers": n, **_measure(kutay, password, ships, n)} for n in (1, 2)]
    print_table(f"{PLANNERS} planners, {PLANNERS} runs and {STORED_CALLS:,} calls", rows)


def _arrival(api: Remote, call: int) -> list[dict]:
    return api.get(f"revisions/{api.get(f'calls/{call}/')['arrival']}/content/")["containers"]


def _fill(kutay: Installation) -> tuple[list[Ship], str]:
    with kutay.serve() as server, kutay.worker(2):
        api = Remote(server.url, server.password)
        terminal, ships = api.add_terminal(cranes=6), []
        for n in range(PLANNERS):
            call = api.add_call(terminal, call_files(f"SHIP {n}", seed=n, teu=SHIPS_TEU[n % len(SHIPS_TEU)]))
            ships.append(Ship(call, api.post("runs/", call=call, seconds=0.2)["id"], _arrival(api, call)))
        assert all(api.ended(ship.run)["status"] == "done" for ship in ships)
    kutay.shell(f"from benchmarks.load_data import multiply; multiply({STORED_CALLS}, {PLANNERS})")
    return ships, server.password


def _measure(kutay: Installation, password: str, ships: list[Ship], workers: int) -> dict[str, object]:
    with contextlib.ExitStack() as stack, ThreadPoolExecutor(PLANNERS) as threads:
        url = stack.enter_context(kutay.serve()).url
        api, ended = Remote(url, password), []
        for _ in range(workers):
            stack.enter_context(kutay.worker(1))
        for warming in [api.post("runs/", call=ships[0].call, seconds=2)["id"] for _ in range(2 * workers)]:
            api.ended(warming)
        planners = [
            Planner(n, Session(url, password, f"planner{n}"), own, ships[n - n % 2], api) for n, own in enumerate(ships)
        ]
        working = [threads.submit(planner.work, ended) for planner in planners]
        try:
            started = time.perf_counter()
            runs = [api.post("runs/", call=ship.call)["id"] for ship in ships]
            for each in runs:
                wait_for(lambda each=each: api.get(f"runs/{each}/")["status"] not in ("queued", "running"), "a run", 1)
            minutes = (time.perf_counter() - started) / 60
        finally:
            ended.append(True)
        for each in working:
            each.result()
        failed = sum(api.get(f"runs/{each}/")["status"] != "done" for each in runs)
        lost = sum(
            len(planner.saved.items() - {box["number"]: box["weight_kg"] for box in _arrival(api, call)}.items())
            for planner in planners
            for call in [planner.shared.call]
        )
    pages, saves = ([s for planner in planners for s in planner.seconds[kind]] for kind in ("page", "save"))
    return {
        "Runs a minute": f"{len(runs) / minutes:.1f}",
        "Pages": len(pages),
        "Median": _ms(pages, 50),
        "95 % under": _ms(pages, 95),
        "Edits saved": len(saves),
        "95 % of saves under": _ms(saves, 95),
        "Conflicts met": sum(planner.conflicts for planner in planners),
        "Edits lost": lost,
        "Errors": failed + sum(planner.errors for planner in planners),
    }


def _ms(seconds: list[float], percentile: int) -> str:
    return f"{1000 * np.percentile(seconds, percentile):,.0f} ms"
