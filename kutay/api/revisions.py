"""Revisions of a call's plans and lists, and the templates for making them."""

from typing import Any

import django_filters
from django.http import FileResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from kutay.api.filtering import IdFilter
from kutay.api.inputs import Id, read
from kutay.api.resources import PLAN_FORMATS, TABLE_FORMATS, Resource, action, file_schema, format_in, strings
from kutay.calls.exports import blank_table_file, export_of, original_of
from kutay.calls.models import KINDS, Revision
from kutay.calls.uploads import restore
from kutay.formats.blank_tables import BLANK_TABLES
from solvers.ship.differences import differences


class RevisionSerializer(serializers.ModelSerializer[Revision]):
    author = serializers.CharField(allow_null=True)

    class Meta:
        model = Revision
        fields = ["id", "call", "role", "file_name", "containers", "author", "created_at", "number", "carrier"]


class ContentSerializer(serializers.Serializer[Any]):
    format = serializers.IntegerField()
    warnings = strings()
    containers = serializers.ListField(child=serializers.DictField())


class DifferenceSerializer(serializers.Serializer[Any]):
    name, what, before, after = (serializers.CharField() for _ in range(4))


class AgainstSerializer(serializers.Serializer[Any]):
    against = Id(required=False, help_text="Another revision of the same kind; by default, the one before.")


class RevisionFilter(django_filters.FilterSet):
    call = IdFilter()
    role = django_filters.ChoiceFilter(choices=list(KINDS.items()))


class Revisions(Resource):
    """Every upload and every edit is one. They never change."""

    queryset = Revision.objects.select_related("author").defer("original", "packed")
    serializer_class = RevisionSerializer
    terminal_path = ("call", "vessel", "terminal")
    filterset_class = RevisionFilter

    @extend_schema(responses=ContentSerializer)
    @action()
    def content(self, request: Request, pk: str) -> Response:
        """What was read, as `kutay inspect --json` gives it."""
        return Response(self.get_object().content().to_json())

    @extend_schema(parameters=[AgainstSerializer], responses=DifferenceSerializer(many=True))
    @action()
    def changes(self, request: Request, pk: str) -> Response:
        revision = self.get_object()
        against = read(AgainstSerializer, request.query_params).get("against")
        others = Revision.objects.filter(call=revision.call_id, role=revision.role)
        other = get_object_or_404(others, pk=against) if against else others.filter(pk__lt=revision.pk).first()
        return self.paged(differences(other.boxes() if other else {}, revision.boxes()), DifferenceSerializer)

    @extend_schema(request=None, responses={201: RevisionSerializer})
    @action("post")
    def restore(self, request: Request, pk: str) -> Response:
        """Makes it the call's current one again, as a new revision."""
        return self.shown(restore(self.get_object(), request.user), 201)

    @file_schema()
    @action()
    def original(self, request: Request, pk: str) -> FileResponse:
        return original_of(self.get_object())

    @file_schema(PLAN_FORMATS)
    @action()
    def export(self, request: Request, pk: str) -> FileResponse:
        return export_of(self.get_object(), format_in(request, PLAN_FORMATS))


class Templates(viewsets.ViewSet):
    """Spreadsheets to fill in."""

    lookup_field = "name"
    http_method_names = ["get", "head"]

    @file_schema(TABLE_FORMATS)
    @extend_schema(parameters=[OpenApiParameter("name", location="path", enum=list(BLANK_TABLES))])
    def retrieve(self, request: Request, name: str) -> FileResponse:
        return blank_table_file(name, format_in(request, TABLE_FORMATS))
