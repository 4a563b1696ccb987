from typing import Any

from django.urls import include, path, re_path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework import exceptions, routers, views
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.request import Request

from kutay.api import (
    calls,
    containers,
    exchange,
    quay,
    revisions,
    rows,
    runs,
    schedules,
    shift,
    studies,
    terminals,
    tokens,
    vessels,
)
from kutay.api.schema import OnceGenerated

RESOURCES: dict[str, Any] = {
    "tokens": tokens.Tokens,
    "terminals": terminals.Terminals,
    "cranes": rows.Cranes,
    "breaks": rows.Breaks,
    "shifts": rows.Shifts,
    "holidays": rows.Holidays,
    "blocks": rows.Blocks,
    "members": rows.Members,
    "vessels": vessels.Vessels,
    "calls": calls.Calls,
    "revisions": revisions.Revisions,
    "templates": revisions.Templates,
    "runs": runs.Runs,
    "schedules": schedules.Schedules,
    "events": shift.Events,
    "exchanges": exchange.Exchanges,
    "quayplans": quay.QuayPlans,
    "studies": studies.Studies,
}


class Unknown(views.APIView):
    schema = None

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        raise exceptions.NotFound("There is no such address. Each ends with a slash, and /api/docs/ lists them.")


router = routers.SimpleRouter()
for prefix, resource in RESOURCES.items():
    router.register(prefix, resource, f"api-{prefix}")

_PUBLIC: dict[str, Any] = {"authentication_classes": [], "content_negotiation_class": DefaultContentNegotiation}
urlpatterns = [
    path("schema/", SpectacularAPIView.as_view(generator_class=OnceGenerated, **_PUBLIC), name="api-schema"),
    path("docs/", SpectacularSwaggerSplitView.as_view(url_name="api-schema", **_PUBLIC), name="api-reference"),
    path("v1/containers/", containers.Containers.as_view()),
    path("v1/", include(router.urls)),
    re_path("^v1/", Unknown.as_view()),
]
