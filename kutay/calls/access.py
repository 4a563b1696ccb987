"""A call or vessel by its number, if the user may have it."""

from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from kutay.calls.models import Call, Vessel
from kutay.terminals.access import require


def get_call(request: HttpRequest, pk: int) -> Call:
    call = get_object_or_404(Call.objects.select_related("vessel__terminal"), pk=pk)
    require(request, call.vessel.terminal)
    return call


def get_vessel(request: HttpRequest, pk: int) -> Vessel:
    require(request, (vessel := get_object_or_404(Vessel, pk=pk)).terminal)
    return vessel
