from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import django_filters
from drf_spectacular.utils import extend_schema
from rest_framework import parsers, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from kutay.api.filtering import IdFilter, TextFilter
from kutay.api.inputs import Strict, read
from kutay.api.resources import Resource, action, strings
from kutay.calls.models import Vessel
from kutay.calls.reshaping import effect_of
from kutay.calls.uploads import read_upload
from kutay.calls.vessel_forms import require_fit
from kutay.formats.profile import read_vessel
from solvers.errors import InputError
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


class VesselFilter(django_filters.FilterSet):
    terminal = IdFilter()
    name = TextFilter()


class Vessels(Resource):
    """A vessel is made by its first call."""

    queryset = Vessel.objects.order_by("name", "pk")
    serializer_class = VesselSerializer
    filterset_class = VesselFilter

    def partial_update(self, request: Request, pk: str) -> Response:
        vessel = self.get_object()
        values = read(VesselSerializer, request.data, partial=True)
        vessel.name = values.get("name", vessel.name)
        vessel.archived = values.get("archived", vessel.archived)
        if values.get("profile") is not None:
            with _blamed_on("profile"):
                _set_profile(vessel, ship.Vessel.from_json(values["profile"]))
        elif "profile" in values:
            vessel.profile = None
        vessel.save()
        return self.shown(vessel)

    @extend_schema(request=ProfileFileSerializer)
    @action("post", parser_classes=[parsers.MultiPartParser])
    def profile(self, request: Request, pk: str) -> Response:
        vessel = self.get_object()
        file = read(ProfileFileSerializer, request.data)["file"]
        with _blamed_on(file.name):
            _set_profile(vessel, read_upload(file, read_vessel).content)
        vessel.save()
        return self.shown(vessel)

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


def _set_profile(vessel: Vessel, profile: ship.Vessel) -> None:
    require_fit(vessel, profile)
    vessel.profile = profile.to_json()


@contextmanager
def _blamed_on(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise serializers.ValidationError({"new_profile": [f"{name}: {error}"]}) from None
