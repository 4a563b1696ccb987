import re

from django.core.management import call_command
from django.urls import URLResolver, get_resolver

from kutay.calls.models import Call
from kutay.demo import load_demo
from kutay.runs.models import Schedule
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


def test_the_migrations_match_the_models(db, capsys):
    call_command("makemigrations", check=True, dry_run=True)
    assert "No changes detected" in capsys.readouterr().out


def test_the_demo_has_one_planned_call_and_loads_once(planner):
    load_demo()
    load_demo()
    assert (Call.objects.count(), Schedule.objects.count()) == (3, 1)
    assert text_of(planner.get("/")).count("plan it") == 2
    assert "DEMO PANAMAX" not in text_of(planner.get("/?q=feeder"))


def test_an_empty_installation_says_what_to_do(admin_client):
    assert "adding a terminal" in text_of(admin_client.get("/calls/new/", follow=True))
