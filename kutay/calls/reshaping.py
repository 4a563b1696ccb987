"""What another profile would do to a vessel's latest call."""

from typing import NamedTuple

from kutay.calls.models import Vessel
from solvers.errors import InputError
from solvers.ship import vessel as ship
from solvers.ship.call import make_call


class Effect(NamedTuple):
    overlaps: list[str]
    call: str | None
    restows: list[str]  # with the new profile
    added: dict[str, str]  # the cell of each restow that it causes, by container
    spared: dict[str, str]


def effect_of(vessel: Vessel, profile: ship.Vessel) -> Effect:
    """Raises InputError if the call's cargo does not fit the profile."""
    call = vessel.calls.first()
    if call is None or call.arrival is None:
        return Effect(profile.overlaps(), None, [], {}, {})
    departure = call.departure.bay_plan() if call.departure else None
    after = make_call(call.arrival.bay_plan(), departure, call.ports or None, profile)
    try:
        before = call.stowage().work.restows
    except InputError:  # the present profile does not fit it
        before = {}
    restows = after.work.restows
    return Effect(
        overlaps=profile.overlaps(),
        call=str(call),
        restows=list(restows),
        added={name: str(after.arrival[name].cell) for name in restows if name not in before},
        spared={name: str(after.arrival[name].cell) for name in before if name not in restows},
    )
