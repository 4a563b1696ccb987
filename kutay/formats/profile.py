"""A vessel profile in any format: Kutay's own JSON, STAF, or OpenVesselDefinition."""

import re

from kutay.formats.hull import read_open_vessel_definition, read_staf
from kutay.formats.text import read_json, read_text
from solvers.errors import InputError
from solvers.ship.vessel import Vessel


def is_staf(text: str) -> bool:
    return bool(re.search(r"(^|[\r\n])\*(SHIP|SECTION)\b", text))


def read_vessel(data: bytes) -> Vessel:
    text = read_text(data)
    if is_staf(text):
        return read_staf(text)
    profile = read_json(data)
    if isinstance(profile, dict) and "baysData" in profile:
        return read_open_vessel_definition(profile)
    if not isinstance(profile, dict) or not profile.get("sections"):
        raise InputError('this is not a vessel profile: it lists no "sections"')
    return Vessel.from_json(profile)
