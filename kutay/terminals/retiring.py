"""What the Archive, Bring back and Delete buttons do, for a terminal or a vessel."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from solvers.errors import InputError


def archive_or_delete(request: HttpRequest, record: Any, list_page: str) -> HttpResponse:
    """`list_page` names the page to show once the record is gone."""
    if "delete" not in request.POST:
        type(record).objects.filter(pk=record.pk).update(archived="archive" in request.POST)
        return redirect(record)
    try:
        record.delete_unused()
    except InputError as error:
        messages.error(request, f"{error}.")
        return redirect(record)
    messages.success(request, f"{record} is deleted.")
    return redirect(list_page)
