import json
from functools import partial
from typing import Any

from django.core.files.uploadedfile import SimpleUploadedFile
from drf_spectacular.utils import extend_schema
from rest_framework import parsers, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from kutay.api.filtering import IdFilter, TextFilter, filters
from kutay.api.inputs import Strict, filled, read
from kutay.api.resources import Resource, action, strings
from kutay.calls.models import Vessel
from kutay.calls.reshaping import effect_of
from kutay.calls.vessel_forms import VesselForm
from solvers.ship import vessel as ship


class VesselSerializer(Strict, serializers.ModelSerializer[Vessel]):
    profile = serializers.DictField(allow_null=True, help_text="Sections and covers. Null: each call infers its own.")

    class Meta:
        model = Vessel
        fields = ["id", "terminal", "name", "profile", "archived"]
        read_only_fields = ["terminal"]


class ProfileFileSerializer(Strict):
    file = serializers.FileField(help_text="STAF, OpenVesselDefinition, or Kutay's JSON.")


class ProfileSerializer(Strict):
    profile = serializers.DictField()


class EffectSerializer(serializers.Serializer[Any]):
    overlaps = strings()
    call = serializers.CharField(allow_null=True)
    restows = strings()
    added = serializers.DictField(child=serializers.CharField(), help_text="By container, its cell.")
    spared = serializers.DictField(child=serializers.CharField())


class Vessels(Resource):
    """A vessel is made by its first call."""

    queryset, serializer_class = Vessel.objects.order_by("name", "pk"), VesselSerializer
    filterset_class = filters(terminal=IdFilter(), name=TextFilter())

    def partial_update(self, request: Request, pk: str) -> Response:
        vessel, values = self.get_object(), read(VesselSerializer, request.data, partial=True)
        vessel.archived = values.pop("archived", vessel.archived)
        profile = values.get("profile")
        file = None if profile is None else SimpleUploadedFile("profile", json.dumps(profile).encode())
        return self._save(vessel, {**values, "no_profile": "profile" in values and profile is None}, file)

    @extend_schema(request=ProfileFileSerializer)
    @action("post", parser_classes=[parsers.MultiPartParser])
    def profile(self, request: Request, pk: str) -> Response:
        return self._save(self.get_object(), {}, read(ProfileFileSerializer, request.data)["file"])

    @extend_schema(request=ProfileSerializer, responses=EffectSerializer)
    @action("post", url_path="profile/preview")
    def profile_preview(self, request: Request, pk: str) -> Response:
        """The restows that a profile would cause in the ship's latest call, and its overlaps. Nothing is saved."""
        vessel = self.get_object()
        profile = ship.Vessel.from_json(read(ProfileSerializer, request.data)["profile"])
        return Response(effect_of(vessel, profile)._asdict())

    def destroy(self, request: Request, pk: str) -> Response:
        """Only one that has no calls."""
        self.get_object().delete_unused()
        return Response(status=204)

    def _save(self, vessel: Vessel, values: dict[str, Any], file: Any) -> Response:
        return self.shown(filled(partial(VesselForm, instance=vessel), values, files={"new_profile": file}).save())
