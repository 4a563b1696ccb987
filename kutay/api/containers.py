"""The search for a container."""

from drf_spectacular.utils import extend_schema
from rest_framework import views
from rest_framework.request import Request
from rest_framework.response import Response

from kutay.api.inputs import read
from kutay.api.schedule_shapes import FoundSerializer, SoughtSerializer
from kutay.reports.whereabouts import find_containers


class Containers(views.APIView):
    @extend_schema(parameters=[SoughtSerializer], responses=FoundSerializer)
    def get(self, request: Request) -> Response:
        """A container's call, cell and yard slot, and when which crane moves it. The latest calls come first."""
        found = find_containers(request.user, read(SoughtSerializer, request.query_params)["q"])
        return Response(FoundSerializer(found).data)
