"""What the requests and answers about calls look like."""

from typing import Any

from rest_framework import serializers

from kutay.api.inputs import FormShape, Id, Strict
from kutay.api.resources import strings
from kutay.calls.forms import DETAILS, OPTIONAL, SINGLE_FILES, CallForm
from kutay.calls.intake import PLAN_ROLES
from kutay.calls.models import KINDS, Call
from kutay.calls.vessel_forms import BlankCallForm


def _versions(**options: Any) -> serializers.ListField:
    text = "The arrival's and the departure's revision, as the call last gave them."
    return serializers.ListField(child=Id(allow_null=True), min_length=2, max_length=2, help_text=text, **options)


def _form_fields(*names: str) -> dict[str, Any]:
    return {name: CallForm.base_fields[name] for name in names}


class _UploadSerializer(FormShape):
    form_fields = _form_fields(*DETAILS, "weights")
    files = serializers.ListField(
        child=serializers.FileField(allow_empty_file=True), required=False, help_text="Of any kind; the content tells."
    )
    roles = serializers.ListField(
        child=serializers.ChoiceField(["", *PLAN_ROLES]), required=False, help_text="By file, to overrule the guess."
    )
    columns = serializers.ListField(
        child=serializers.CharField(),
        required=False,
        help_text="What a spreadsheet's column holds, as HEADING=MEANING. Once saved, the terminal remembers it.",
    )

    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | {role: serializers.FileField(required=False) for role in SINGLE_FILES}


class NewCallSerializer(_UploadSerializer):
    form_fields = _form_fields(*DETAILS, "weights", "separate")
    terminal = Id()


class NewerFilesSerializer(_UploadSerializer):
    versions = _versions(required=False)


class CallChangesSerializer(FormShape):
    form_fields = _form_fields(*DETAILS, *(f"no_{role}" for role in OPTIONAL))
    quay_locked = serializers.BooleanField(required=False)


class DrawnCallSerializer(FormShape):
    form_fields = BlankCallForm.base_fields
    terminal = Id()
    name = serializers.CharField(max_length=100)


class CallSerializer(serializers.ModelSerializer[Call]):
    terminal = serializers.IntegerField(source="vessel.terminal_id")
    vessel_name = serializers.CharField(source="vessel.name")
    versions = _versions()

    class Meta:
        model = Call
        fields = ["id", "terminal", "vessel", "vessel_name", *DETAILS, "quay_locked", *KINDS, "versions"]


class SavedCallSerializer(CallSerializer):
    changes = strings(help_text="What the files changed of those before.")

    class Meta(CallSerializer.Meta):
        fields = [*CallSerializer.Meta.fields, "changes"]


class ColumnSerializer(serializers.Serializer[Any]):
    heading = serializers.CharField(source="label")
    meaning = serializers.CharField()
    samples = strings()


class LayoutSerializer(serializers.Serializer[Any]):
    columns = ColumnSerializer(many=True)


class FileSerializer(serializers.Serializer[Any]):
    name, kind, role = (serializers.CharField() for _ in range(3))
    summary = serializers.DictField(child=serializers.CharField())
    layouts = LayoutSerializer(many=True, help_text="Of a spreadsheet: what each column is taken for.")
    warnings = strings()


class BayWorkSerializer(serializers.Serializer[Any]):
    bay = serializers.CharField(source="section.label")
    position = serializers.IntegerField(source="section.position")
    imports, exports, restows, fixed, covers = (serializers.IntegerField() for _ in range(5))


class WorkSerializer(serializers.Serializer[Any]):
    imports, exports, fixed, covers_to_open = (serializers.IntegerField() for _ in range(4))
    restows = serializers.DictField(child=serializers.CharField(), help_text="Why each moves, by container.")
    covers_inferred = serializers.BooleanField()
    warnings = strings()
    bays = BayWorkSerializer(many=True)


class PreviewSerializer(serializers.Serializer[Any]):
    call = serializers.IntegerField(allow_null=True, help_text="The call that the files would be added to.")
    vessel = serializers.CharField()
    port = serializers.CharField(allow_null=True)
    files = FileSerializer(many=True)
    work = WorkSerializer()
    changes = strings()


class BoxSerializer(Strict):
    origin = serializers.CharField(default=None, help_text="The box that it was; by default, that of its number.")
    number, type, pol, pod = (serializers.CharField(default=None, allow_null=True) for _ in range(4))
    weight_kg = serializers.IntegerField(default=None, allow_null=True)
    # These three stay as they are when left out.
    dangerous = serializers.CharField(required=False, allow_null=True, help_text="As in `3 UN 1263; 8 UN 1760`.")
    temperature_c = serializers.FloatField(required=False, allow_null=True, help_text="Of a live reefer.")
    oversize = serializers.CharField(required=False, allow_null=True, help_text="In cm, as in `top 40, left 15`.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        return {**attrs, "origin": attrs["origin"] or attrs["number"]}


class CellSerializer(Strict):
    cell = serializers.RegexField(r"^[0-9]{7,8}$", help_text="BBBRRTT")
    boxes = BoxSerializer(many=True, help_text="What the cell now holds; none empties it.")


class CellsSerializer(Strict):
    arrival, departure = (CellSerializer(many=True, default=list) for _ in range(2))


class EditSerializer(Strict):
    versions = _versions()
    changes = CellsSerializer()


class FaultSerializer(serializers.Serializer[Any]):
    side, cell, text = (serializers.CharField() for _ in range(3))


class FindingsSerializer(serializers.Serializer[Any]):
    faults = FaultSerializer(many=True)
    restows = strings()
    counts = serializers.DictField(child=serializers.IntegerField())


class MismatchSerializer(serializers.Serializer[Any]):
    number = serializers.CharField()
    cell = serializers.CharField(allow_null=True)
    text = serializers.CharField()


class ComparisonSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField()
    matched = serializers.IntegerField()
    unnumbered = serializers.IntegerField()
    only_listed = MismatchSerializer(many=True)
    only_planned = MismatchSerializer(many=True)


class DoneSerializer(serializers.Serializer[Any]):
    lifted = strings()
    placed = strings()
    warnings = strings()


class ListsSerializer(serializers.Serializer[Any]):
    coprar = ComparisonSerializer(many=True)
    coarri = DoneSerializer(allow_null=True)
