"""Reads a vessel profile."""

from kutay.formats.text import read_json
from solvers.errors import InputError
from solvers.ship.vessel import Vessel


def read_vessel(data: bytes) -> Vessel:
    profile = read_json(data)
    if not isinstance(profile, dict) or not profile.get("sections"):
        raise InputError('this is not a vessel profile: it lists no "sections"')
    return Vessel.from_json(profile)
