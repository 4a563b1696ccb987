import base64
import io

import pytest
from django.core.management import call_command
from django.test import Client

from kutay.accounts.models import Token
from kutay.api.rate_limits import WriteThrottle


def basic(name, password):
    return {"Authorization": "Basic " + base64.b64encode(f"{name}:{password}".encode()).decode()}


def test_the_schema_validates_without_warnings():
    out = io.StringIO()
    call_command("spectacular", validate=True, fail_on_warn=True, stdout=out)
    assert "/api/v1/schedules/{id}/moves/" in out.getvalue()


def test_a_password_buys_a_token_which_works_until_it_is_revoked(client, admin_user):
    login = basic("admin", "password")
    made = client.post("/api/v1/tokens/", {"name": "TOS"}, "application/json", headers=login).json()
    bearer = {"Authorization": f"Bearer {made['token']}"}
    assert made["token"] not in str(Token.objects.values().get())
    assert client.get("/api/v1/calls/", headers=login).status_code == 401
    assert client.get("/api/v1/calls/", headers=bearer).status_code == 200
    assert client.delete(f"/api/v1/tokens/{made['id']}/", headers=bearer).status_code == 204
    assert client.get("/api/v1/calls/", headers=bearer).json()["error"]["code"] == "authentication_failed"


def test_guessing_passwords_here_locks_out_as_on_the_login_page(client, admin_user):
    statuses = [client.get("/api/v1/tokens/", headers=basic("admin", f"guess{n}")).status_code for n in range(5)]
    refused = client.get("/api/v1/tokens/", headers=basic("admin", "password"))
    assert (statuses[:4], refused.status_code, refused.json()["error"]["code"]) == ([401] * 4, 429, "throttled")
    assert client.post("/login/", {"username": "admin", "password": "password"}).status_code == 429


def test_the_token_of_a_user_who_has_left_stops_working(api, django_user_model):
    django_user_model.objects.update(is_active=False)
    assert "unknown or revoked" in api.get("calls/", 401)["error"]["message"]


def test_a_login_serves_too_but_changes_need_the_csrf_token(admin_user):
    client = Client(enforce_csrf_checks=True)
    client.force_login(admin_user)
    assert client.get("/api/v1/terminals/").status_code == 200
    assert "CSRF" in client.post("/api/v1/terminals/", {"name": "X"}, "application/json").json()["error"]["message"]


@pytest.mark.parametrize(
    ("method", "path", "body", "kind", "status", "words"),
    [
        ("get", "nothing", "", None, 404, "no such address"),
        ("get", "calls/99/", "", None, 404, "No Call"),
        ("get", "calls/99999999999999999999999/", "", None, 404, "No Call"),
        ("get", "calls/?page=7", "", None, 404, "Invalid page"),
        ("get", "runs/?status=asleep", "", None, 400, "status: Select a valid choice"),
        ("put", "calls/", "", None, 405, "not allowed"),
        ("post", "runs/", "{", "application/json", 400, "line 1, column 2"),
        ("post", "runs/", "[" * 10**5, "application/json", 400, "nested"),
        ("post", "runs/", "[]", "application/json", 400, "Expected a dictionary"),
        ("post", "runs/", "{}", "application/json", 400, "call: This field is required"),
        ("post", "runs/", "call", "text/plain", 415, "text/plain"),
        ("post", "tokens/", '{"name": "a", "nmae": "b"}', "application/json", 400, "nmae: There is no such field"),
        ("post", "tokens/", r'{"name": "a", "\ud800": "b"}', "application/json", 400, ""),
    ],
    ids=lambda value: str(value)[:20],
)
def test_every_error_has_one_shape(api, method, path, body, kind, status, words):
    response = api.client.generic(method, f"/api/v1/{path}", body, kind, headers={"Accept": "text/html"})
    error = response.json()["error"]
    assert (response.status_code, sorted(error)) == (status, ["code", "details", "message"])
    assert words in error["message"]


def test_writes_are_limited_apart_from_reads(api, monkeypatch):
    monkeypatch.setitem(WriteThrottle.THROTTLE_RATES, "write", "2/min")
    answers = [api.client.post("/api/v1/tokens/", {"name": "a"}, "application/json") for _ in range(3)]
    assert [answer.status_code for answer in answers] == [201, 201, 429]
    assert 0 < int(answers[-1]["Retry-After"]) <= 60
    assert api.get("tokens/")["count"] == 3


def test_lists_come_in_pages(api):
    first = api.get("cranes/", page_size=2)
    rest = api.client.get(first["next"]).json()
    assert [crane["name"] for crane in first["results"] + rest["results"]] == ["QC 1", "QC 2", "QC 3"]
    assert (first["count"], rest["next"]) == (3, None)
