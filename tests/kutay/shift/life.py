"""One call through a shift, worked from the pages as a planner and a tally would."""

import json
import re
import sqlite3
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import count

from django.contrib.auth.models import User
from django.db import connection
from django.test import Client

from kutay.calls.models import Call
from kutay.calls.state import state_of
from kutay.jobs.tasks import work_off_queue
from kutay.runs.models import Run
from kutay.runs.work_done import WorkDone
from kutay.terminals.models import Block, Crane, Role, Terminal
from solvers.generate.yard import BLOCKS
from solvers.model.plan import by_lift
from tests.api import Api
from tests.forms import CALL_FORM, PLAN_FORM, call_files, text_of, upload
from tests.ships import edi

_numbers = count(1)
_databases = {}  # by the kind of call: a copy of the database as it was when she had just been planned


def typed(moment):
    return f"{moment:%Y-%m-%dT%H:%M:%S}"


class Life:
    """A terminal of three cranes, with a working plan for two of them."""

    def __init__(self, seed=1, landside=False, yard=False, teu=600, breaks=True, cranes=(1, 2)):
        kind = seed, landside, yard, teu, breaks, cranes
        is_first = not (User.objects.exists() or Terminal.objects.exists())
        if is_first and kind in _databases:
            _databases[kind].backup(connection.connection)
            self._log_in(Terminal.objects.get())
            self.pk = Call.objects.get().pk
        else:
            self._begin(*kind)
            if is_first:
                _databases[kind] = sqlite3.connect(":memory:")
                connection.connection.backup(_databases[kind])
        self.api = Api(self.terminal.members.get().user)
        self.ids = (f"event {n}" for n in count(1))

    def _begin(self, seed, landside, yard, teu, breaks, cranes):
        number = next(_numbers)
        terminal = Terminal(name=f"Quay {number}", port="TRMER", time_zone="Europe/Istanbul", quay_length_m=900)
        if landside:
            terminal.adopt_landside()
        terminal.save()
        for place in (1, 2, 3):
            Crane.objects.create(terminal=terminal, place=place, name=f"QC {place}")
        for index, name in enumerate(BLOCKS if landside else ()):
            Block.objects.create(terminal=terminal, name=name, along_m=540 * (index % 2), import_bays="general 21-40")
        if breaks:
            terminal.breaks.create(name="Breakfast", starts="07:00", minutes=30)
        user = User.objects.create_user(f"planner {number}")
        terminal.members.create(user=user, role=Role.ADMIN)
        self._log_in(terminal)
        self.pk = self.new_call("TEST SHIP", seed, teu, yard, berth_m=200).pk
        self.plan_call(self.call, cranes)

    def _log_in(self, terminal):
        self.terminal, self.pages = terminal, Client()
        self.pages.force_login(terminal.members.get().user)

    def new_call(self, name, seed=1, teu=600, yard=False, **details):
        files = call_files(name, seed=seed, teu=teu, yard=yard)
        self.pages.post("/calls/new/", {**CALL_FORM, "terminal": self.terminal.pk, **details, **files})
        return Call.objects.latest("pk")

    def plan_call(self, call, places):
        chosen = list(self.terminal.cranes.filter(place__in=places).values_list("pk", flat=True))
        form = {**PLAN_FORM, "rules": "quay", "cranes": chosen}
        return self.worked_to(self.pages.post(f"/calls/{call.pk}/scheduling/", form))

    @property
    def call(self):
        return Call.objects.get(pk=self.pk)

    @property
    def run(self):
        return Run.objects.get(call=self.pk, working=True)

    @property
    def plan(self):
        return self.run.schedule.plan()

    @property
    def state(self):
        return state_of(self.call)

    def text(self, url):
        page = self.pages.get(url, follow=True)
        assert page.status_code == 200, url
        return text_of(page)

    def made(self, response):
        """The run that a page has started, once it has ended."""
        assert response.status_code == 302, text_of(response)[-1500:]
        work_off_queue()
        return Run.objects.get(pk=re.search(r"/runs/(\d+)/", response.url)[1])

    def worked_to(self, response):
        run = self.made(response)
        assert (run.status, run.error) == ("done", "")
        return self.work_to(run)

    def work_to(self, run):
        if run.is_proposal:
            self.pages.post(f"/runs/{run.pk}/load/accept/", {"confirm_special": ""})
        self.pages.post(f"/runs/{run.pk}/working/")
        return Run.objects.get(pk=run.pk, working=True)

    def ask_replan(self, **changes):
        """With what the page proposes."""
        url = f"/runs/{self.run.pk}/replan/"
        initial = self.pages.get(url).context["form"].initial
        form = {"until": typed(initial["until"]), "seconds": 0.2} | (
            {"by_coarri": "on"} if "by_coarri" in initial else {}
        )
        return self.pages.post(url, {name: value for name, value in (form | changes).items() if value is not None})

    def replan(self, **changes):
        return self.worked_to(self.ask_replan(**changes))

    def ask_adjust(self, change, solve=False):
        """`change` is given the page's columns, and returns the arrangement."""
        url = f"/runs/{self.run.pk}/adjust/"
        columns = [pieces for _, pieces in self.pages.get(url).context["columns"]]
        order = [[piece["index"] for piece in pieces] for pieces in columns]
        pins = [[each["position"], crane] for crane, own in enumerate(columns, 1) for each in own if each["pinned"]]
        sent = {"order": order, "pins": pins, "first": []}
        change(columns, sent)
        return self.pages.post(url, {"arrangement": json.dumps(sent)} | ({"solve": ""} if solve else {}))

    def send(self, *events):
        sent = [{"id": next(self.ids), **event} for event in events]
        url = f"/calls/{self.pk}/tally/events/"
        batches = ({"events": sent[first : first + 500]} for first in range(0, len(sent), 500))
        answers = [self.pages.post(url, batch, content_type="application/json") for batch in batches]
        return [outcome for answer in answers for outcome in answer.json()["outcomes"]]

    def tell(self, *events):
        outcomes = self.send(*events)
        assert {each["status"] for each in outcomes} <= {"recorded"}, outcomes
        return [each["id"] for each in outcomes]

    def phone(self, crane="QC 1"):
        return self.pages.get(f"/calls/{self.pk}/tally/lifts/", {"crane": crane}).json()

    def lifts_left(self):
        """Those of the working plan that nobody has reported, in its order."""
        done, _, dropped = WorkDone(self.run).marked
        aside = self.state.set_aside
        lifts = (
            [m for m in lift if m not in done and m not in dropped and m.container not in aside]
            for lift in by_lift(self.plan.moves)
        )
        return [lift for lift in lifts if lift]

    def tap(self, lift, at, **more):
        """The event for a lift that has ended then."""
        move = lift[0]
        names = {"cover": move.cover, "container": move.container, "twin": lift[1].container if lift[1:] else None}
        event = {"type": "done", "kind": move.kind, "at": at.isoformat(), "to": move.target and str(move.target)}
        return {name: value for name, value in (event | names | more).items() if value}

    def work(self, lifts, pace=1, later_s=0):
        """Report these lifts at their planned times, stretched by the pace from where the working plan goes on."""
        run = self.run
        from_s = run.schedule.plan().kept_until_s
        ends_s = (later_s + from_s + pace * (lift[0].end_s - from_s) for lift in lifts)
        return self.tell(*(self.tap(lift, run.clock(end_s)) for lift, end_s in zip(lifts, ends_s, strict=True)))

    def work_until(self, until_s, pace=1):
        return self.work([lift for lift in self.lifts_left() if lift[0].end_s <= until_s], pace)

    def now(self):
        """Just after the last report, or else where the working plan goes on."""
        run = self.run
        times_s = [run.clock(run.schedule.plan().kept_until_s).timestamp(), self.state.last_report_s or 0]
        return datetime.fromtimestamp(max(times_s), self.call.zone) + timedelta(seconds=30)

    def answer(self, key, way, **more):
        return text_of(self.pages.post(f"/calls/{self.pk}/exceptions/", {"key": key, "way": way, **more}, follow=True))

    def upload_departure_without(self, *names):
        plan = self.call.departure.bay_plan()
        newer = replace(plan, containers=tuple(box for box in plan.containers if box.name not in names))
        self.pages.post(f"/calls/{self.pk}/files/", {"departure": upload("newer.edi", edi(newer))})

    def plan_the_quay(self, from_at):
        form = {
            "from_at": typed(from_at),
            "until_at": typed(from_at + timedelta(days=1)),
            "rules": "quay",
            "seconds": 0.3,
        }
        self.pages.post(f"/terminals/{self.terminal.pk}/quay/", form)
        work_off_queue()
        return self.terminal.quay_plans.latest("pk")

    def adopt(self, job):
        return text_of(self.pages.post(job.get_absolute_url(), {"adopt": ""}, follow=True))

    def rename(self, place, name):
        self.api.patch(f"cranes/{self.terminal.cranes.get(place=place).pk}/", name=name)

    def finish(self):
        """By the API."""
        return datetime.fromisoformat(self.api.get(f"schedules/{self.run.pk}/")["expected"]["finish"]).astimezone(
            self.call.zone
        )
