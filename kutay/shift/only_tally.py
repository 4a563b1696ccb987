"""Keeps those whose only role is tally to their own pages, also where no terminal would refuse them."""

from collections.abc import Callable
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.deprecation import MiddlewareMixin
from rest_framework import permissions

from kutay.terminals.access import is_only_tally

OPEN_PAGES = {
    "tally",
    "tally-crane",
    "tally-lifts",
    "tally-events",
    "login",
    "logout",
    "password",
    "tokens",
    "token-revoke",
}
OPEN_RESOURCES = {"api-tokens", "api-events"}
REFUSAL = "The role of tally can only report work."


class OnlyTallyMiddleware(MiddlewareMixin):
    def process_view(self, request: HttpRequest, view: Callable[..., Any], *_: Any) -> HttpResponse | None:
        name = request.resolver_match and request.resolver_match.url_name
        is_page = getattr(view, "login_required", True)  # the API and the probes have their own rules
        if not is_page or name in OPEN_PAGES or not is_only_tally(request.user):
            return None
        if name == "home":
            return redirect("tally")
        raise PermissionDenied(REFUSAL)


class NotOnlyTally(permissions.BasePermission):
    message = REFUSAL

    def has_permission(self, request: Any, view: Any) -> bool:
        return getattr(view, "basename", None) in OPEN_RESOURCES or not is_only_tally(request.user)
