"""For templates, which show nobody a button that would refuse them."""

from typing import Any

from django import template

from kutay.terminals.access import is_only_tally, roles_of
from kutay.terminals.models import Role

register = template.Library()
register.filter(is_only_tally)


@register.filter
def may_plan(user: Any, thing: Any) -> bool:
    """`thing` is a call or a vessel. With neither, as in a study of one's own, anyone may."""
    if not thing or user.is_superuser:
        return True
    return roles_of(user).get(getattr(thing, "vessel", thing).terminal_id, 0) >= Role.PLANNER


@register.filter
def is_admin_anywhere(user: Any) -> bool:
    return user.is_superuser or Role.ADMIN in roles_of(user).values()


@register.filter
def may_tally(user: Any) -> bool:
    return user.is_superuser or bool(set(roles_of(user).values()) - {Role.VIEWER})
