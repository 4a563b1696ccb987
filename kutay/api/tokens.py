from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, viewsets
from rest_framework.authentication import SessionAuthentication
from rest_framework.request import Request
from rest_framework.response import Response

from kutay.accounts.models import Token
from kutay.api.authentication import PasswordAuthentication, TokenAuthentication
from kutay.api.inputs import Strict, read
from kutay.api.resources import Resource


class TokenSerializer(Strict, serializers.ModelSerializer[Token]):
    class Meta:
        model = Token
        fields = ["id", "name", "created_at", "used_at"]
        read_only_fields = ["used_at"]


class NewTokenSerializer(TokenSerializer):
    token = serializers.CharField(help_text="It is not shown again.")

    class Meta(TokenSerializer.Meta):
        fields = [*TokenSerializer.Meta.fields, "token"]


class Tokens(mixins.ListModelMixin, mixins.DestroyModelMixin, viewsets.GenericViewSet[Token]):
    """Your own tokens. Only here will a user name and password do instead of one."""

    authentication_classes = [TokenAuthentication, PasswordAuthentication, SessionAuthentication]
    queryset = Token.objects.none()
    serializer_class = TokenSerializer
    lookup_value_regex = Resource.lookup_value_regex
    http_method_names = Resource.http_method_names

    def get_queryset(self) -> Any:
        return Token.objects.filter(user=self.request.user.pk)

    @extend_schema(responses={201: NewTokenSerializer})
    def create(self, request: Request) -> Response:
        token, secret = Token.issue(request.user, read(TokenSerializer, request.data)["name"])
        return Response({**TokenSerializer(token).data, "token": secret}, 201, headers={"Cache-Control": "no-store"})
