"""Schemathesis sends each operation requests that it makes up, valid and not."""

import os

import pytest
import schemathesis
from django.core.handlers.wsgi import WSGIHandler
from django.db import transaction
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import response_schema_conformance, status_code_conformance

from kutay.api.rate_limits import ReadThrottle
from tests.api import openapi
from tests.examples import THOROUGH

EXAMPLES = int(os.environ.get("KUTAY_API_EXAMPLES", 6 if THOROUGH else 3))
CHECKS = [not_a_server_error, response_schema_conformance, status_code_conformance]


def aimed(case, ids):
    """At things that exist: otherwise nearly every answer is a 404."""
    if "id" in (case.path_parameters or {}):
        case.path_parameters["id"] = ids[case.path.split("/")[3]]
    for name in ("terminal", "call", "schedule") if isinstance(case.body, dict) else ():
        if isinstance(case.body.get(name), int):
            case.body[name] = ids[f"{name}s"]
    return case


@pytest.mark.parametrize("mode", list(schemathesis.GenerationMode))
def test_no_request_meets_a_fault_or_an_undocumented_answer(root, everything, monkeypatch, mode):
    monkeypatch.setattr(ReadThrottle, "THROTTLE_RATES", {"read": None, "write": None})
    monkeypatch.setattr("django.db.backends.base.base.BaseDatabaseWrapper.close", lambda _: None)
    schema, statuses = schemathesis.openapi.from_dict(openapi()), set()
    schema.app = WSGIHandler()
    for operation in (result.ok() for result in schema.get_all_operations()):

        @settings(max_examples=EXAMPLES, phases=[Phase.generate])
        @given(operation.as_strategy(generation_mode=mode) | st.just(None))
        def ask(case):
            if case:
                with transaction.atomic():
                    headers = {"Authorization": f"Bearer {root.secret}"}
                    statuses.add(aimed(case, everything).call_and_validate(headers=headers, checks=CHECKS).status_code)
                    transaction.set_rollback(True)

        ask()
    assert statuses >= ({400} if mode.is_negative else {200, 201, 204, 400, 409})
