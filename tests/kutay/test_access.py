"""Every route, as everyone."""

import re
from copy import deepcopy
from http.cookies import SimpleCookie

import pytest
from django.db import transaction
from django.test import Client
from django.urls import get_resolver

from kutay.terminals.models import Role, Terminal
from tests.api import openapi
from tests.routes import LEAST, PEOPLE, ROOT, address, all_routes

CLIENT = Client()
SECRETS = re.compile(b"TEST SHIP|North Quay|QC 1|Lunch")


@pytest.fixture
def users(everything, terminal, django_user_model):
    made = {name: django_user_model.objects.get_or_create(username=name, is_staff=False)[0] for name in PEOPLE[1:]}
    django_user_model.objects.update(is_staff=True)
    Terminal.objects.create(name="Elsewhere").members.create(user=made["outsider"], role=Role.ADMIN)
    for name in ("viewer", "admin"):
        terminal.members.create(user=made[name], role=Role[name.upper()])
    return made


def cookies_of(user):
    """Each logs in once. That login outlasts the requests, as they are rolled back."""
    if user and not hasattr(user, "cookies"):
        (client := Client()).force_login(user)
        user.cookies = client.cookies
    return user.cookies if user else SimpleCookie()


def ask(user, method, route, ids):
    """Every request finds the same data."""
    url = address(route, ids)
    body = {word: ids[f"{word}s"] for word in ("terminal", "call", "schedule")}
    as_json = url.startswith("/api/") and not re.search("uploads|profile|calls/preview", url)
    CLIENT.cookies = deepcopy(cookies_of(user))
    with transaction.atomic():
        if method == "get":
            response = CLIENT.get(url)
        else:
            response = getattr(CLIENT, method)(url, body, **{"content_type": "application/json"} if as_json else {})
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
            if least == "admin of any":
                may = name in ("outsider", "admin")
            else:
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
    lists.remove("/api/v1/containers/")  # a search, with a test of its own
    counts = {route: ask(users["outsider"], "get", route, everything).json()["count"] for route in lists}
    assert {route: count for route, count in counts.items() if count} == {
        "/api/v1/terminals/": 1,
        "/api/v1/members/": 1,
    }


def test_a_viewer_is_shown_no_link_or_button_that_would_be_refused(everything, users):
    (viewer := Client()).force_login(users["viewer"])
    waiting, seen, buttons = ["/"], set(), set()
    while waiting:
        url = waiting.pop()
        response = viewer.get(url, follow=True)
        assert response.status_code == 200, url
        if response["Content-Type"].startswith("text/html"):
            page = response.content.decode()
            forms = re.findall(r'<form method="post".*?</form>', page, re.DOTALL)
            buttons |= {(url, form) for form in forms if "<button" in form and "logout" not in form}
            for link in re.findall(r'<a [^>]*href="(/[^"#?]*)', page):
                if (route := re.sub(r"\d+", "*", link)) not in seen:
                    seen.add(route)
                    waiting.append(link)
    assert {"/runs/*/cranes/*/", "/calls/*/files/", "/studies/*/", "/vessels/*/"} <= seen
    assert {url for url, _ in buttons if re.search(r"\d", url)} == set()  # the others are the viewer's own


def test_tally_can_report_work_and_nothing_more(everything, terminal, django_user_model):
    terminal.members.create(user=(tally := django_user_model.objects.create_user("tally")), role=Role.TALLY)
    allowed = set()
    for route, (reader, writer) in LEAST.items():
        for method in ["get"] * bool(reader) + ways_to_change(route) * bool(writer):
            if not refused(ask(tally, method, route, everything)):
                allowed.add(route)
    public = {route for route, (reader, _) in LEAST.items() if reader == "anonymous"}
    own_login = {"/", "/logout/", "/password/", "/tokens/", "/api/v1/tokens/"}
    reporting = {"/tally/", "/calls/*/tally/", "/calls/*/tally/lifts/", "/calls/*/tally/events/", "/api/v1/events/"}
    assert allowed - public - own_login == reporting
    assert ask(tally, "get", "/", everything)["Location"] == "/tally/"
