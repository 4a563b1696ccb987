"""A client of the API that holds every answer against the OpenAPI schema."""

import json
from functools import cache

import schemathesis
from django.test import Client

from kutay.accounts.models import Token


@cache
def openapi():
    return json.loads(Client().get("/api/schema/?format=json").content)


@cache
def _operations():
    return schemathesis.openapi.from_dict(openapi())


class Api:
    def __init__(self, user):
        self.secret = Token.issue(user, "tests")[1]
        self.client = Client(headers={"Authorization": f"Bearer {self.secret}"}, enforce_csrf_checks=True)

    def ask(self, method, path, status, **options):
        response = getattr(self.client, method)(f"/api/v1/{path}", **options)
        assert response.status_code == status, response.getvalue()
        if response.streaming or status == 204:
            return response.getvalue()
        operation = _operations().find_operation_by_path(method, f"/api/v1/{path}")
        request = type("Request", (), {"method": method})
        headers = {"content-type": [response["Content-Type"]]}
        operation.validate_response(schemathesis.Response(status, headers, response.content, request, 0, True))
        return response.json()

    def get(self, path, status=200, /, **query):
        return self.ask("get", path, status, data=query)

    def post(self, path, status=201, /, **body):
        return self.ask("post", path, status, data=body, content_type="application/json")

    def upload(self, path, status=201, **body):
        return self.ask("post", path, status, data=body)

    def patch(self, path, status=200, **body):
        return self.ask("patch", path, status, data=body, content_type="application/json")

    def delete(self, path, status=204):
        return self.ask("delete", path, status)
