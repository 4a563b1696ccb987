import shutil

import pytest
from django.core.management.color import no_style
from django.db import connection

from kutay.accounts.models import Token
from kutay.calls.models import Call
from kutay.jobs.tasks import work_off_queue
from kutay.runs.models import Run
from kutay.terminals.models import Crane, Role, Terminal
from solvers.engine.search import Search
from tests.forms import CALL_FORM, PLAN_FORM, call_files

STUDY = {**PLAN_FORM, "most": 2}


@pytest.fixture(scope="session", autouse=True)
def _quick_flush():
    """Django's own flush also deletes the permissions and content types, and takes long to make them again."""

    def flush(_):
        tables = set(connection.introspection.django_table_names()) - {"auth_permission", "django_content_type"}
        connection.ops.execute_sql_flush(connection.ops.sql_flush(no_style(), tables))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("django.test.TransactionTestCase._fixture_teardown", flush)
        yield


@pytest.fixture(autouse=True)
def _fresh_rate_limits(settings):
    shutil.rmtree(settings.DATA_DIR / "rates", ignore_errors=True)


@pytest.fixture(autouse=True)
def _repeatable_searches(monkeypatch, short_rounds):
    """A brief search goes by rounds, so that its plan does not depend on what else the machine is doing."""

    def search(seconds, seed, watch):
        return Search(seconds, seed, watch=watch) if seconds > 1 else Search(None, seed, 2, watch=watch)

    monkeypatch.setattr("kutay.runs.planning.Search", search)


@pytest.fixture
def terminal(transactional_db):
    terminal = Terminal.objects.create(name="North Quay", port="TRMER", time_zone="Europe/Istanbul")
    for place in (1, 2, 3):
        Crane.objects.create(terminal=terminal, place=place, name=f"QC {place}")
    return terminal


@pytest.fixture
def planner(client, terminal, django_user_model):
    client.force_login(user := django_user_model.objects.create_user("planner"))
    terminal.members.create(user=user, role=Role.PLANNER)
    return client


@pytest.fixture
def call(planner, terminal):
    planner.post("/calls/new/", {**CALL_FORM, "terminal": terminal.pk, **call_files()})
    return Call.objects.get()


@pytest.fixture
def press_plan(planner, call, terminal):
    def press(**changes):
        cranes = [crane.pk for crane in terminal.cranes.all()[:2]]
        return planner.post(f"/calls/{call.pk}/scheduling/", {**PLAN_FORM, "cranes": cranes, **changes})

    return press


@pytest.fixture
def run(press_plan):
    """A finished run."""
    press_plan()
    work_off_queue()
    return Run.objects.get()


@pytest.fixture
def quay_run(press_plan):
    """A finished run under the quay rules."""
    press_plan(rules="quay")
    work_off_queue()
    return Run.objects.get()


@pytest.fixture
def everything(planner, terminal, call, press_plan):
    """One of each thing that an address can name, by the word for it."""
    planner.post(f"/calls/{call.pk}/files/", {"yard": call_files(yard=True)["yard"]})
    press_plan()
    planner.post(f"/calls/{call.pk}/studies/", {"kind": "cranes", **{f"cranes-{n}": v for n, v in STUDY.items()}})
    work_off_queue()
    run = Run.objects.get(in_study=False)
    things = {
        "terminals": terminal,
        "cranes": terminal.cranes.last(),
        "breaks": terminal.breaks.create(name="Lunch", starts="12:00"),
        "shifts": terminal.shifts.create(name="Day", starts="00:00", hours=24),
        "holidays": terminal.holidays.create(name="Feast", day="2026-03-02"),
        "blocks": terminal.blocks.create(name="A"),
        "members": (member := terminal.members.get()),
        "tokens": Token.issue(member.user, "own")[0],
        "vessels": call.vessel,
        "calls": call,
        "quayplans": terminal.quay_plans.create(
            from_at=call.starts_at, until_at=call.starts_at, options={}, status="failed"
        ),
        "exchanges": terminal.exchange_files.create(name="TEST SHIP.csv", outcome="asking", data=b"a,b"),
        "studies": call.studies.get(),
        **dict.fromkeys(("files", "revisions"), call.arrival),
        **dict.fromkeys(("runs", "schedules"), run),
    }
    return {word: thing.pk for word, thing in things.items()}
