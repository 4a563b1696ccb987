from typing import Any

from rest_framework import authentication, exceptions
from rest_framework.request import Request

from kutay.accounts.models import Token


class TokenAuthentication(authentication.BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[Any, Token] | None:
        scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() not in ("bearer", "token"):
            return None
        if not (token := Token.use(secret.strip())):
            raise exceptions.AuthenticationFailed("This token is unknown or revoked.")
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class PasswordAuthentication(authentication.BasicAuthentication):
    """Failures count towards the same lock-out as those of the login page."""

    def authenticate_credentials(self, userid: str, password: str, request: Any = None) -> tuple[Any, None]:
        if "\0" in userid:
            raise exceptions.AuthenticationFailed("Invalid username/password.")
        try:
            return super().authenticate_credentials(userid, password, request._request)
        except exceptions.AuthenticationFailed:
            if getattr(request._request, "axes_locked_out", False):
                raise exceptions.Throttled(detail="Too many failed logins; try again later.") from None
            raise
