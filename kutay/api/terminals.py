"""Terminals, and their cranes, breaks, blocks and members."""

from functools import partial
from typing import Any

from django.db import transaction
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import exceptions, parsers, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from kutay.api import shift
from kutay.api.filtering import IdFilter, filters
from kutay.api.inputs import Id, Strict, filled, id_in, read, serializer_of, valid
from kutay.api.quay import BerthsSerializer, PeriodSerializer, berths_of
from kutay.api.resources import Resource, action, strings
from kutay.shift.timings import add_logs, adopt_timings
from kutay.terminals.access import require
from kutay.terminals.forms import GROUPS, TABLES, TerminalForm, value_fields
from kutay.terminals.history import save_with_history
from kutay.terminals.models import Change, Crane, Role, Terminal
from kutay.terminals.new_user import NewUserForm
from solvers.fleet.values import RATES, TASK_TIMES
from solvers.sequencing.timing import typical_move_s

FleetValues = serializer_of("FleetValues", value_fields(RATES | TASK_TIMES, required=False))


class TerminalSerializer(Strict, serializers.ModelSerializer[Terminal]):
    fleet_values = FleetValues(required=False)

    class Meta:
        model = Terminal
        fields = ["id", *(name for names in GROUPS.values() for name in names), "fleet_values", "archived"]


class ChangeSerializer(serializers.ModelSerializer[Change]):
    author = serializers.CharField(allow_null=True)
    lines = serializers.ListField(child=strings(), help_text="Each is what changed, from and to.")

    class Meta:
        model = Change
        fields = ["created_at", "author", "lines"]


class _RoleField(serializers.ChoiceField):
    def __init__(self) -> None:
        super().__init__([name.lower() for name in Role.names])

    def to_internal_value(self, data: Any) -> Any:
        return Role[super().to_internal_value(data).upper()].value

    def to_representation(self, value: Any) -> str:
        return Role(value).name.lower()


class NewUserSerializer(Strict):
    username = serializers.CharField(max_length=150)
    password = serializers.CharField(
        max_length=200, trim_whitespace=False, write_only=True, required=False, help_text="Left out: a user who exists."
    )
    role = _RoleField()


class Terminals(Resource):
    queryset, serializer_class = Terminal.objects.all(), TerminalSerializer
    terminal_path, writer = (), Role.ADMIN

    def create(self, request: Request) -> Response:
        """Only the installation's admin may."""
        if not getattr(request.user, "is_superuser", False):
            raise exceptions.PermissionDenied("Only the installation's admin can add a terminal.")
        return self.shown(self._save(Terminal()), 201)

    @transaction.atomic
    def partial_update(self, request: Request, pk: str) -> Response:
        return self.shown(self._save(Terminal.objects.select_for_update().get(pk=self.get_object().pk)))

    def _save(self, terminal: Terminal) -> Terminal:
        values = read(TerminalSerializer, self.request.data, instance=terminal, partial=bool(terminal.pk))
        terminal.archived = values.pop("archived", terminal.archived)
        form = filled(partial(TerminalForm, instance=terminal), values.pop("fleet_values", {}) | values)
        save_with_history(terminal, [form], self.request.user)
        return terminal

    def destroy(self, request: Request, pk: str) -> Response:
        """Only one that has no vessels."""
        self.get_object().delete_unused()
        return Response(status=204)

    @extend_schema(request=NewUserSerializer, responses={201: NewUserSerializer})
    @action("post")
    def users(self, request: Request, pk: str) -> Response:
        """Makes a user and gives them a role here."""
        terminal, values = self.get_object(), read(NewUserSerializer, request.data)
        form = filled(partial(NewUserForm, terminals=self.get_queryset()), {**values, "terminal": terminal.pk})
        member = form.save(request.user)
        return Response({"username": member.user.username, "role": Role(member.role).name.lower()}, 201)

    @extend_schema(parameters=[PeriodSerializer], responses=BerthsSerializer)
    @action()
    def quay(self, request: Request, pk: str) -> Response:
        """The berth chart's ships, and where they clash."""
        return berths_of(self.get_object(), request)

    @extend_schema(responses=shift.ProposalSerializer)
    @action()
    def timings(self, request: Request, pk: str) -> Response:
        """Those that its finished calls and uploaded COARRIs propose."""
        return shift.timings_of(self.get_object())

    @extend_schema(request=shift.TimingLogsSerializer, responses=shift.ProposalSerializer)
    @action("post", url_path="timings/uploads", parser_classes=[parsers.MultiPartParser])
    def timing_uploads(self, request: Request, pk: str) -> Response:
        terminal = self.get_object()
        add_logs(terminal, read(shift.TimingLogsSerializer, request.data)["files"])
        return shift.timings_of(terminal)

    @extend_schema(request=shift.TimingAdoptionSerializer)
    @action("post", url_path="timings/adopt")
    def adopt_timings(self, request: Request, pk: str) -> Response:
        terminal = self.get_object()
        adopt_timings(terminal, read(shift.TimingAdoptionSerializer, request.data)["with_stops"], request.user)
        return self.shown(terminal)

    @extend_schema(responses=ChangeSerializer(many=True))
    @action()
    def changes(self, request: Request, pk: str) -> Response:
        return self.paged(self.get_object().changes.select_related("author"), ChangeSerializer)


class Rows(Resource):
    """Some rules span the rows of a table, so each change is checked with all the others."""

    table: str
    writer = Role.ADMIN
    filterset_class = filters(terminal=IdFilter())

    def create(self, request: Request) -> Response:
        require(request._request, terminal := get_object_or_404(Terminal, pk=id_in(request, "terminal")), self.writer)
        return self.shown(self._save(terminal.pk, None, read(self.serializer_class, request.data)), 201)

    def partial_update(self, request: Request, pk: str) -> Response:
        row = self.get_object()
        values = read(self.serializer_class, request.data, partial=True)
        if values.get("terminal_id", row.terminal_id) != row.terminal_id:
            raise serializers.ValidationError({"terminal": ["This cannot move to another terminal."]})
        return self.shown(self._save(row.terminal_id, row, values))

    def destroy(self, request: Request, pk: str) -> Response:
        row = self.get_object()
        self._save(row.terminal_id, row, {"DELETE": True})
        return Response(status=204)

    def shown(self, row: Any, status: int = 200) -> Response:
        return Response(self.get_serializer(row).data, status)  # an admin may just have given its place away

    @transaction.atomic
    def _save(self, terminal_id: int, row: Any, values: dict[str, Any]) -> Any:
        terminal = Terminal.objects.select_for_update().get(pk=terminal_id)
        blank = TABLES[self.table].formset(instance=terminal)
        rows = [*blank.forms, *([] if row else [blank.empty_form])]
        index = next((n for n, form in enumerate(blank.forms) if form.instance == row), len(blank.forms))
        data = {f"{n}-{field.name}": field.value() for n, form in enumerate(rows) for field in form}
        data |= {f"{index}-{name}": value for name, value in values.items()}
        data |= {"TOTAL_FORMS": len(rows), "INITIAL_FORMS": len(blank.forms)}
        sent = {f"{blank.prefix}-{name}": value for name, value in data.items()}
        formset = TABLES[self.table].formset(sent, instance=terminal)
        if index >= len(formset.forms):
            raise exceptions.NotFound
        form = formset.forms[index]
        form.empty_permitted = False
        if "DELETE" not in values:
            valid(form)
        if not formset.is_valid():
            others = (text for errors in formset.errors for texts in errors.values() for text in texts)
            raise serializers.ValidationError([str(text) for text in (*formset.non_form_errors(), *others)])
        save_with_history(terminal, [formset], self.request.user)
        return form.instance


@extend_schema_field({"type": "string", "pattern": "^([01][0-9]|2[0-3]):[0-5][0-9]$", "description": "Terminal time"})
class _TimeOfDay(serializers.TimeField):
    """OpenAPI's own `time` has an offset."""

    def __init__(self) -> None:
        super().__init__("%H:%M", ["%H:%M", "%H:%M:%S"])


def _moves_per_hour(_: Any, crane: Crane) -> float:
    solver_crane = crane.for_solver()
    return round(3600 / typical_move_s(crane.terminal.settings([solver_crane], blocks=()), solver_crane), 1)


def _rows(table: str, related: tuple[str, ...] = (), **own: Any) -> type[Rows]:
    model, names = TABLES[table].model, TABLES[table].names
    more = [name for name in own if name not in names and not name.startswith("get_")]
    meta = type("Meta", (), {"model": model, "fields": ["id", "terminal", *names, *more]})
    fields = {"Meta": meta, "terminal": Id(source="terminal_id"), **own}
    serializer = type(f"{model.__name__}Serializer", (Strict, serializers.ModelSerializer), fields)
    rows = model.objects.select_related("terminal", *related).order_by("terminal_id", *model._meta.ordering)
    options = {"__doc__": TABLES[table].help, "table": table, "queryset": rows, "serializer_class": serializer}
    return type(table.title(), (Rows,), options)


ROWS = {
    "cranes": _rows("cranes", moves_per_hour=serializers.SerializerMethodField(), get_moves_per_hour=_moves_per_hour),
    "breaks": _rows("breaks", starts=_TimeOfDay()),
    "blocks": _rows("blocks"),
    "members": _rows("members", ("user",), user=serializers.CharField(max_length=150), role=_RoleField()),
}
