"""Pages do not slow down as the data grows."""

from django.db import connection
from django.test.utils import CaptureQueriesContext

from kutay.accounts.models import Token
from kutay.calls.models import Call, Vessel
from kutay.jobs.tasks import work_off_queue
from kutay.runs.models import Run
from kutay.terminals.models import Role, Terminal
from tests.api import Api
from tests.forms import call_files, text_of
from tests.routes import readable


def add_one_of_everything(n, terminal, call, users):
    user = users.objects.create_superuser(f"user {n}")
    Token.issue(user, "more")
    Terminal.objects.create(name=f"Quay {n}")
    terminal.members.create(user=user, role=Role.PLANNER)
    api = Api(user)
    api.post("cranes/", terminal=terminal.pk, place=10 + n, name=f"QC 1{n}")
    api.post("blocks/", terminal=terminal.pk, name=f"Z{n}")
    api.post("breaks/", terminal=terminal.pk, name=f"Tea {n}", starts=f"0{n}:00")
    other = api.upload("calls/", terminal=terminal.pk, **call_files(f"SHIP {n}", teu=200))["id"]
    api.post(f"revisions/{call.arrival_id}/restore/")
    api.post(f"schedules/{call.runs.latest_schedule().pk}/replan/", seconds=0.1)
    api.post("studies/cranes/", call=call.pk, most=2, seconds=0.1)
    api.post("runs/", call=other, seconds=0.1)
    work_off_queue()
    api.post("runs/", call=other, seconds=0.1)
    Run.objects.filter(status="queued").update(status="running")  # so that it stays under way


def test_the_number_of_queries_of_no_page_grows_with_the_data(
    everything, terminal, call, admin_client, django_user_model
):
    def queries():
        counts = {}
        for url in readable(everything):
            with CaptureQueriesContext(connection) as captured:
                admin_client.get(url).getvalue()
            counts[url] = len(captured)
        return counts

    add_one_of_everything(1, terminal, call, django_user_model)
    few = queries()
    for n in (2, 3, 4):
        add_one_of_everything(n, terminal, call, django_user_model)
    assert queries() == few


def test_long_lists_come_in_pages_with_few_links(planner, terminal):
    vessels = Vessel.objects.bulk_create(Vessel(terminal=terminal, name=f"SHIP {n:04}", key=n) for n in range(1000))
    Call.objects.bulk_create(Call(vessel=vessel, starts_at="2026-03-02T06:00Z") for vessel in vessels)
    for url in ("/", "/vessels/"):
        page = text_of(planner.get(url, {"page": 10}))
        assert (page.count("SHIP"), "Page 1 2 … 7 8 9 10 11 12 13 … 19 20" in page) == (50, True)
    assert text_of(planner.get("/vessels/", {"q": "ship 099"})).count("SHIP") == 10


def test_a_page_leaves_the_uploaded_files_in_the_database(planner, run):
    with CaptureQueriesContext(connection) as captured:
        for url in (f"/calls/{run.call_id}/", f"/runs/{run.pk}/report/"):
            assert planner.get(url).status_code == 200
    of_revisions = [query["sql"] for query in captured if '"calls_revision"."packed"' in query["sql"]]
    assert of_revisions
    assert [sql for sql in of_revisions if '"original"' in sql] == []
    assert bytes(Run.objects.get().arrival.original).startswith(b"UN")
