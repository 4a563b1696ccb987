"""What the resources share: who sees them, and files as answers."""

from collections.abc import Callable, Sequence
from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import decorators, mixins, serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from kutay.api.inputs import value_in
from kutay.terminals.access import require, terminals_of
from kutay.terminals.models import Role

TABLE_FORMATS, PLAN_FORMATS = ("csv", "xlsx"), ("edi", "csv", "xlsx")


def action(method: str = "get", detail: bool = True, **options: Any) -> Any:
    """The filters are those of the list, and not of what is done with one of its items."""
    return decorators.action([method], detail, **{"filter_backends": [], **options})  # type: ignore[list-item]


class Resource(mixins.ListModelMixin, mixins.RetrieveModelMixin, viewsets.GenericViewSet[Any]):
    """Members read it, and those of `writer`'s role change it. To others it does not exist."""

    terminal_path: tuple[str, ...] = ("terminal",)
    writer = Role.PLANNER
    lookup_value_regex = r"[0-9]+"
    http_method_names = ["get", "head", "post", "patch", "delete"]

    def get_queryset(self) -> Any:
        rows = super().get_queryset()
        if getattr(self, "swagger_fake_view", False):
            return rows.none()
        return rows.filter(**{"__".join((*(self.terminal_path or ["pk"]), "in")): terminals_of(self.request.user)})

    def check_object_permissions(self, request: Request, obj: Any) -> None:
        if request.method not in ("GET", "HEAD"):
            for name in self.terminal_path:
                obj = getattr(obj, name)
            require(request._request, obj, self.writer)

    def shown(self, row: Any, status: int = 200) -> Response:
        return Response(self.get_serializer(self.get_queryset().get(pk=row.pk)).data, status)

    def paged(self, items: Any, serializer: Any, convert: Callable[[Any], Any] = list) -> Response:
        return self.get_paginated_response(serializer(convert(self.paginate_queryset(items)), many=True).data)


def file_schema(formats: Sequence[str] = ()) -> Any:
    choice = [OpenApiParameter("format", enum=list(formats), default=formats[0])] if formats else []
    return extend_schema(parameters=choice, responses={(200, "*/*"): OpenApiTypes.BINARY})


def format_in(request: Request, formats: Sequence[str]) -> str:
    return value_in(request.query_params, "format", serializers.ChoiceField(formats, default=formats[0]))


def strings(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), **options)
