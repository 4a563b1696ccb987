"""Who may do what. A superuser is an admin of every terminal; to an outsider, a terminal does not exist."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import Http404, HttpRequest

from kutay.terminals.models import Member, Role, Terminal


def terminals_of(user: Any, least: Role = Role.VIEWER) -> QuerySet[Terminal]:
    if user.is_superuser:
        return Terminal.objects.all()
    return Terminal.objects.filter(pk__in=Member.objects.filter(user=user, role__gte=least).values("terminal"))


def has_role(user: Any, terminal: Terminal, least: Role) -> bool:
    return terminals_of(user, least).filter(pk=terminal.pk).exists()


def require(request: HttpRequest, terminal: Terminal, least: Role | None = None) -> None:
    """By default, any member may look, and a planner may change."""
    least = least or (Role.VIEWER if request.method in ("GET", "HEAD") else Role.PLANNER)
    if not has_role(request.user, terminal, least):
        if not has_role(request.user, terminal, Role.VIEWER):
            raise Http404("There is no such terminal.")
        raise PermissionDenied(f"This needs the role of {least.label.lower()} at {terminal}.")
