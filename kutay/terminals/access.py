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
    role = roles_of(user).get(terminal.pk)
    return user.is_superuser or (role is not None and role >= least)


def require(request: HttpRequest, terminal: Terminal, least: Role | None = None) -> None:
    """By default, any member may look, and a planner may change."""
    if least is None:
        least = Role.VIEWER if request.method in ("GET", "HEAD") else Role.PLANNER
    if not has_role(request.user, terminal, least):
        if not has_role(request.user, terminal, Role.VIEWER):
            raise Http404("There is no such terminal.")
        raise PermissionDenied(f"This needs the role of {least.label.lower()} at {terminal}.")


def tallied_by(user: Any) -> QuerySet[Terminal]:
    """The terminals at which the user may report work. A viewer, who changes nothing, may not."""
    if user.is_superuser:
        return Terminal.objects.all()
    own = Member.objects.filter(user=user).exclude(role=Role.VIEWER)
    return Terminal.objects.filter(pk__in=own.values("terminal"))


def require_tally(request: HttpRequest, terminal: Terminal) -> None:
    if not tallied_by(request.user).filter(pk=terminal.pk).exists():
        require(request, terminal, Role.PLANNER)


def roles_of(user: Any) -> dict[int, int]:
    """By terminal. They are read once for a request."""
    if not hasattr(user, "roles_by_terminal"):
        user.roles_by_terminal = dict(Member.objects.filter(user=user.pk).values_list("terminal", "role"))
    return user.roles_by_terminal


def is_only_tally(user: Any) -> bool:
    return user.is_authenticated and not user.is_superuser and set(roles_of(user).values()) == {Role.TALLY}
