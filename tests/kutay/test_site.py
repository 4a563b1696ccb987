import json
import re
from io import BytesIO

from django.core.management import call_command
from django.urls import URLResolver, get_resolver
from openpyxl import load_workbook

from kutay.calls.models import Call
from kutay.demo import load_demo
from kutay.runs.models import Schedule
from kutay.studies.models import start_study
from kutay.terminals.models import Role
from tests.forms import text_of


def routes(patterns, prefix="/"):
    for pattern in patterns:
        if not isinstance(pattern, URLResolver):
            yield prefix + str(pattern.pattern)
        elif pattern.app_name != "admin":
            yield from routes(pattern.url_patterns, prefix + str(pattern.pattern))


def test_only_login_and_health_are_public(client, db):
    public = []
    for route in routes(get_resolver().url_patterns):
        response = client.get(re.sub("<.*?>", "1", route))
        if not (response.status_code == 302 and response.url.startswith("/login/")):
            public.append(route)
    assert public == ["/healthz", "/login/"]


def test_an_outsider_finds_nothing_and_a_viewer_changes_nothing(planner, terminal, call, run):
    study = start_study(call, "cranes", [], None)
    ids = {"terminals": terminal, "vessels": call.vessel, "calls": call, "runs": run, "studies": study}
    ids |= {"files": call.arrival, "revisions": call.arrival}
    urls = [
        re.sub("<.*?>", "1", route.replace("<int:pk>", str(ids[route.split("/")[1]].pk)))
        for route in routes(get_resolver().url_patterns)
        if "<int:pk>" in route
    ]
    terminal.members.update(role=Role.VIEWER)
    assert {planner.post(url).status_code for url in urls} == {403}
    assert planner.get(run.get_absolute_url()).status_code == 200
    terminal.members.all().delete()
    assert {ask(url).status_code for url in urls for ask in (planner.get, planner.post)} == {404, 405}
    for url in ("/", "/vessels/", "/terminals/", "/calls/draw/"):
        assert not re.search("TEST SHIP|North Quay", text_of(planner.get(url)))


def test_any_table_downloads_with_numbers_as_numbers_and_text_as_text(planner):
    rows = json.dumps([["Cell", "Moves", "Name"], ["0020482", "1,069", "=1+1"]])
    csv, xlsx = (planner.post("/table/", {"rows": rows, "kind": kind, "name": "a/b"}) for kind in ("csv", "xlsx"))
    assert csv.getvalue().decode("utf-8-sig").split() == ["Cell,Moves,Name", "0020482,1069,'=1+1"]
    cells = list(load_workbook(BytesIO(xlsx.getvalue())).active.rows)[1]
    assert [(cell.value, cell.data_type) for cell in cells] == [("0020482", "s"), (1069, "n"), ("=1+1", "s")]


def test_the_migrations_match_the_models(db, capsys):
    call_command("makemigrations", check=True, dry_run=True)
    assert "No changes detected" in capsys.readouterr().out


def test_the_demo_has_one_planned_call_and_loads_once(admin_client, transactional_db):
    load_demo()
    load_demo()
    assert (Call.objects.count(), Schedule.objects.count()) == (3, 1)
    assert text_of(admin_client.get("/")).count("plan it") == 2
    assert "DEMO PANAMAX" not in text_of(admin_client.get("/?q=feeder"))


def test_an_empty_installation_says_what_to_do(admin_client):
    assert "adding a terminal" in text_of(admin_client.get("/calls/new/", follow=True))
