from collections.abc import Iterable
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Count, Model
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.text import capfirst

from kutay.terminals.forms import BLOCK_FIELDS, CRANE_FIELDS, GROUPS, BlockFormSet, CraneFormSet, TerminalForm
from kutay.terminals.models import Block, Crane, Terminal


def terminal_list(request: HttpRequest) -> HttpResponse:
    terminals = Terminal.objects.annotate(crane_count=Count("cranes")).order_by("name")
    return render(request, "terminals/list.html", {"terminals": terminals})


def terminal_detail(request: HttpRequest, pk: int) -> HttpResponse:
    terminal = get_object_or_404(Terminal, pk=pk)
    context = {
        "terminal": terminal,
        "groups": {title: [_shown(terminal, name) for name in names] for title, names in GROUPS.items()},
        "cranes": _table(Crane(), terminal.cranes.all(), CRANE_FIELDS),
        "blocks": _table(Block(), terminal.blocks.all(), BLOCK_FIELDS),
    }
    return render(request, "terminals/detail.html", context)


def terminal_edit(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    if not request.user.is_staff:
        raise PermissionDenied("Only admins can change a terminal.")
    terminal = Terminal() if pk is None else get_object_or_404(Terminal, pk=pk)
    title = f"Edit {terminal.name}" if pk else "New terminal"
    data = request.POST if request.method == "POST" else None
    form = TerminalForm(data, instance=terminal)
    tables = {"cranes": CraneFormSet(data, instance=terminal), "blocks": BlockFormSet(data, instance=terminal)}
    if all(part.is_valid() for part in (form, *tables.values())):
        with transaction.atomic():
            for part in (form, *tables.values()):
                part.save()
        messages.success(request, f"{terminal.name} is saved. Schedules already made keep the settings they had.")
        return redirect(terminal)
    return render(request, "terminals/edit.html", {"form": form, "title": title, **tables})


def _table(blank: Model, rows: Iterable[Model], names: list[str]) -> dict[str, Any]:
    headings = [_shown(blank, name)[0] for name in names]
    return {"headings": headings, "rows": [[_shown(row, name)[1] for name in names] for row in rows]}


def _shown(row: Model, name: str) -> tuple[str, str]:
    field: Any = row._meta.get_field(name)
    value = dict(field.flatchoices).get(getattr(row, name), getattr(row, name))
    if isinstance(value, bool):
        value = "Yes" if value else "No"
    return capfirst(field.verbose_name), f"{value:,.10g}" if isinstance(value, int | float) else value or "–"
