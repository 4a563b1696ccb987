import pytest

from kutay.calls.models import Call
from kutay.runs.models import Run
from kutay.runs.tasks import work_off_queue
from kutay.terminals.models import Crane, Role, Terminal
from tests.forms import CALL_FORM, PLAN_FORM, call_files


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
