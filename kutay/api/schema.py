"""What the OpenAPI schema cannot see for itself: the ways to log in, and the errors."""

from functools import cache
from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.openapi import AutoSchema
from rest_framework import serializers

ERRORS = {
    "400": "The request is wrong; the message says where",
    "401": "No valid token or login",
    "403": "The role does not allow it",
    "404": "It does not exist, or belongs to another terminal",
    "409": "Someone else has saved meanwhile",
    "415": "The body is of another media type",
    "429": "Too many requests; see Retry-After",
}


class ProblemSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    message = serializers.CharField()
    details = serializers.DictField(child=serializers.ListField(child=serializers.CharField()))


class ErrorSerializer(serializers.Serializer[Any]):
    error = ProblemSerializer()


class Schema(AutoSchema):
    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        if operation := super().get_operation(*args, **kwargs):
            content = {"application/json": {"schema": self.resolve_serializer(ErrorSerializer(), "response").ref}}
            for status, text in ERRORS.items():
                if self.method != "GET" or status not in ("409", "415"):
                    operation["responses"][status] = {"description": text, "content": content}
        return operation


class OnceGenerated(SchemaGenerator):
    """The schema is the same for everyone, and takes half a second to generate."""

    def get_schema(self, request: Any = None, public: bool = False) -> Any:
        return _public_schema()


@cache
def _public_schema() -> Any:
    return SchemaGenerator().get_schema(public=True)  # type: ignore[no-untyped-call,unused-ignore]


class TokenScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call,unused-ignore]
    target_class = "kutay.api.authentication.TokenAuthentication"
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class PasswordScheme(TokenScheme):
    target_class = "kutay.api.authentication.PasswordAuthentication"
    name = "password"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "basic"}
