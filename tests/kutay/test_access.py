"""Every route, as everyone. A new route fails here until ROUTES says who may use it."""

import re

import pytest
from django.db import transaction
from django.test import Client
from django.urls import URLResolver, get_resolver

from kutay.terminals.models import Role, Terminal
from tests.api import openapi

# From the least to the most trusted. The outsider is the admin of another terminal, and staff besides.
PEOPLE = ["anonymous", "outsider", "viewer", "planner", "admin"]
ROOT = "root"  # the installation's admin
# Who may read and who may change; None where the route does not do that. * is an id.
ROUTES = {
    ("anonymous", None): "/healthz /readyz /api/schema/ /api/docs/",
    ("anonymous", "anonymous"): "/login/",
    ("outsider", None): """
        / /vessels/ /terminals/ /terminals/pace/ /templates/{name}.csv /api/v1/templates/{name}/
        /api/v1/vessels/ /api/v1/revisions/ /api/v1/schedules/ /api/v1/studies/""",
    (None, "outsider"): """
        /logout/ /table/ /tokens/*/revoke/ /api/v1/tokens/*/ /api/v1/studies/rows/ /api/v1/studies/row/""",
    ("outsider", "outsider"): "/password/ /tokens/ /api/v1/tokens/ /studies/ /studies/fleet/ /studies/simulation/",
    ("outsider", "planner"): "/calls/new/ /calls/draw/ /api/v1/calls/ /api/v1/runs/",
    ("outsider", "admin"): "/api/v1/cranes/ /api/v1/breaks/ /api/v1/blocks/ /api/v1/members/",
    ("outsider", ROOT): "/api/v1/terminals/",
    ("viewer", None): """
        /terminals/*/ /files/*/ /files/*/plan.csv /calls/*/ /calls/*/bays/1/ /calls/*/departure.csv /calls/*/lists/
        /calls/*/sequencing/ /calls/*/reports/ /calls/*/yard/ /runs/*/ /runs/*/progress/
        /runs/*/report/ /runs/*/schedule/ /runs/*/cranes/1/ /runs/*/bays/ /runs/*/bays/1/ /runs/*/yard/ /runs/*/gantt/
        /runs/*/compare/ /runs/*/print/split/ /runs/*/print/cranes/ /runs/*/print/cranes/1/ /runs/*/print/bays/
        /runs/*/print/bays/1/ /runs/*/moves.csv /runs/*/stacking.csv /runs/*/plan.json /studies/*/ /studies/*/progress/
        /api/v1/terminals/*/changes/ /api/v1/calls/*/departure/ /api/v1/calls/*/lists/ /api/v1/calls/*/work/
        /api/v1/revisions/*/ /api/v1/revisions/*/changes/ /api/v1/revisions/*/content/ /api/v1/revisions/*/export/
        /api/v1/revisions/*/original/ /api/v1/runs/*/ /api/v1/schedules/*/ /api/v1/schedules/*/compare/
        /api/v1/schedules/*/export/ /api/v1/schedules/*/moves/ /api/v1/schedules/*/pieces/ /api/v1/schedules/*/plan/
        /api/v1/schedules/*/report/ /api/v1/schedules/*/stacking/ /api/v1/schedules/*/visits/
        /api/v1/schedules/*/yard-moves/ /api/v1/studies/*/ /api/v1/studies/*/results/ /api/v1/studies/*/trials/""",
    ("viewer", "planner"): """
        /vessels/*/ /vessels/*/edit/ /revisions/*/ /calls/*/files/ /calls/*/delete/ /calls/*/scheduling/
        /calls/*/studies/ /calls/*/fleet/ /calls/*/simulation/ /runs/*/adjust/ /runs/*/replan/ /runs/*/hold/
        /api/v1/vessels/*/ /api/v1/calls/*/""",
    (None, "planner"): """
        /calls/new/preview/ /calls/*/files/preview/ /calls/*/editor/check/ /calls/*/editor/save/
        /runs/*/adjust/preview/ /runs/*/working/ /runs/*/stop/ /studies/*/cancel/
        /api/v1/vessels/*/profile/ /api/v1/calls/draw/ /api/v1/calls/preview/ /api/v1/calls/*/edits/
        /api/v1/calls/*/edits/check/ /api/v1/calls/*/uploads/ /api/v1/calls/*/uploads/preview/
        /api/v1/revisions/*/restore/ /api/v1/runs/*/cancel/ /api/v1/runs/*/stop/ /api/v1/schedules/*/adjust/
        /api/v1/schedules/*/adjust/preview/ /api/v1/schedules/*/replan/ /api/v1/schedules/*/working/
        /api/v1/studies/*/cancel/ /api/v1/studies/methods/ /api/v1/studies/cranes/ /api/v1/studies/hold/
        /api/v1/studies/fleet/ /api/v1/studies/simulation/""",
    ("planner", None): "/calls/*/editor/",
    ("viewer", "admin"): """
        /api/v1/terminals/*/ /api/v1/cranes/*/ /api/v1/breaks/*/ /api/v1/blocks/*/ /api/v1/members/*/""",
    ("admin", "admin"): "/terminals/*/edit/",
    (ROOT, ROOT): "/terminals/new/",
    (ROOT, None): "/api/v1/",  # any other address there, which nobody finds
}
LEAST = {route: least for least, routes in ROUTES.items() for route in routes.split()}
SECRETS = re.compile(b"TEST SHIP|North Quay|QC 1|Lunch")


def all_routes(patterns, prefix="/"):
    for each in patterns:
        route = prefix + str(each.pattern).strip("^$")
        for parameter, word in (("pk", "*"), ("name", "{name}"), ("kind", "csv"), (r"\w+", "1")):
            route = re.sub(rf"\(\?P<{parameter}>[^)]*\)|<(\w+:)?{parameter}>", word, route)
        yield from all_routes(each.url_patterns, route) if isinstance(each, URLResolver) else [route]


@pytest.fixture
def users(everything, terminal, django_user_model):
    made = {name: django_user_model.objects.get_or_create(username=name, is_staff=False)[0] for name in PEOPLE[1:]}
    django_user_model.objects.update(is_staff=True)
    Terminal.objects.create(name="Elsewhere").members.create(user=made["outsider"], role=Role.ADMIN)
    for name in ("viewer", "admin"):
        terminal.members.create(user=made[name], role=Role[name.upper()])
    return made


def ask(user, method, route, ids):
    """Every request finds the same data."""
    url = route.format(name="yard-list")
    if "*" in url:
        url = url.replace("*", str(ids[re.search(r"(\w+)/\*", url)[1]]))
    body = {word: ids[f"{word}s"] for word in ("terminal", "call", "schedule")}
    as_json = url.startswith("/api/") and not re.search("uploads|profile|calls/preview", url)
    with transaction.atomic():
        client = Client()
        if user:
            client.force_login(user)
        if method == "get":
            response = client.get(url)
        else:
            response = getattr(client, method)(url, body, **{"content_type": "application/json"} if as_json else {})
        response.body = response.getvalue()
        transaction.set_rollback(True)
    return response


def refused(response):
    if "terminal" in getattr(response.context and response.context.get("form"), "errors", ()):
        return True  # it is not among those to choose from
    return response.status_code in (401, 403, 404) or re.match("(/admin)?/login/[?]", response.get("Location", ""))


def ways_to_change(route):
    operations = openapi()["paths"].get(route.replace("*", "{id}"), ["post"])
    return [method for method in operations if method != "get"]


def test_every_route_as_everyone(everything, users):
    routes = set(all_routes(get_resolver().url_patterns))
    of_admin = {route for route in routes if route.startswith("/admin/")} - {"/admin/login/", "/admin/logout/"}
    assert {route for route in routes if not route.startswith("/admin/")} == LEAST.keys()
    wrong = []
    for route, (reader, writer) in (LEAST | dict.fromkeys(of_admin, (ROOT, ROOT))).items():
        assert writer or not route.startswith("/api/v1/") or route == "/api/v1/" or not ways_to_change(route), route
        asked = [("get", reader)] * bool(reader) + [(method, writer) for method in ways_to_change(route) if writer]
        for (method, least), name in ((pair, name) for pair in asked for name in PEOPLE):
            may = least != ROOT and PEOPLE.index(name) >= PEOPLE.index(least)
            if "tokens/*" in route:
                may = name == "planner"  # whose token it is
            response = ask(users.get(name), method, route, everything)
            seen = name in PEOPLE[:2] and SECRETS.search(response.body)
            # An outsider must not learn even that a thing exists.
            told = name == "outsider" and "*" in route and response.status_code == 403
            if may == bool(refused(response)) or seen or told:
                wrong.append(f"{name} {method} {route}: {response.status_code}")
    assert "\n".join(wrong) == ""


def test_an_outsiders_lists_are_empty(everything, users):
    lists = [route for route, (reader, _) in LEAST.items() if re.fullmatch(r"/api/v1/\w+/", route)]
    counts = {route: ask(users["outsider"], "get", route, everything).json()["count"] for route in lists}
    assert {route: count for route, count in counts.items() if count} == {
        "/api/v1/terminals/": 1,
        "/api/v1/members/": 1,
    }
