"""For templates, which show nobody a button that would refuse them."""

from typing import Any

from django import template

from kutay.terminals.models import Member, Role

register = template.Library()


def _roles(user: Any) -> dict[int, int]:
    """By terminal. They are read once for a page."""
    if not hasattr(user, "roles_by_terminal"):
        user.roles_by_terminal = dict(Member.objects.filter(user=user.pk).values_list("terminal", "role"))
    return user.roles_by_terminal


@register.filter
def may_plan(user: Any, thing: Any) -> bool:
    """`thing` is a call or a vessel. With neither, as in a study of one's own, anyone may."""
    if not thing or user.is_superuser:
        return True
    return _roles(user).get(getattr(thing, "vessel", thing).terminal_id, 0) >= Role.PLANNER


@register.filter
def is_admin_anywhere(user: Any) -> bool:
    return user.is_superuser or Role.ADMIN in _roles(user).values()
