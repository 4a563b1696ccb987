"""Size and type codes: those of ISO 6346, old and new, and the trade's own, such as 40HC or DC20."""

import re
from functools import lru_cache

UNKNOWN_TYPE = "9999"
# By the first sign. Before 1995, 9 stood for any length over 40 ft; in practice that is 45.
LENGTHS_FT = {"1": 10, "2": 20, "3": 30, "4": 40, "L": 45, "9": 45, "5": 45, "K": 45}
LENGTHS_FT |= {"A": 23, "B": 24, "C": 24, "D": 24, "E": 26, "F": 27, "G": 41, "H": 43, "M": 48, "N": 49, "P": 53}
_LENGTH_SIGNS = {"10": "1", "20": "2", "30": "3", "40": "4", "45": "L", "48": "M", "53": "P"}
_STANDARD, _HIGH, _HALF = "2", "5", "8"
_BUILDS = {
    **dict.fromkeys(("", "D", "DC", "DV", "GP", "SD", "ST", "STD", "DR", "DRY", "DRYVAN", "BX", "PW", "DH"), "G1"),
    **dict.fromkeys(("R", "RF", "RE", "RT", "RH", "HR", "RQ", "REF", "REEF", "REEFER", "NOR"), "R1"),
    **dict.fromkeys(("OT", "UT", "HT", "HO", "OH", "OPENTOP", "HARDTOP", "HH"), "U1"),
    **dict.fromkeys(("FR", "FL", "PF", "PC", "FH", "FLAT", "FLATRACK"), "P3"),
    **dict.fromkeys(("PL", "PLATFORM"), "P0"),
    **dict.fromkeys(("T", "TK", "TN", "TANK"), "T1"),
    **dict.fromkeys(("BK", "BU", "BULK"), "B0"),
    **dict.fromkeys(("VT", "VH", "VE"), "V0"),
}
_HEIGHT_OF_BUILD = {**dict.fromkeys(("DH", "RH", "HR", "RQ", "HO", "OH", "FH"), _HIGH), "HH": _HALF}
_ISO_CODE = re.compile(r"[1-59A-HK-NP][0-9CDEFLMNP]([A-Z][0-9A-Z]|[0-9]{2})?")
# 45 is also ISO's size code of a 40 ft high cube, as in 45GP and 45RE.
_ISO_45 = re.compile(r"45(GP|[RUPTVBS][A-Z]|H[RI])(?<!PW)")
_LENGTH = re.compile(r"(?<![0-9])(10|20|30|40|45|48|53|4H)(?:FT|FEET|FOOT)?(?![0-9])")
_HIGH_WORD = re.compile(r"HIGHCUBE|HICUBE|HIGH|HC|HQ|HW|^H$")


@lru_cache(maxsize=4096)
def iso_type(code: str) -> str | None:
    """The ISO code for one of the trade's, and an ISO code as it is. None if it is neither."""
    code = re.sub(r"[\W_]", "", code.upper())
    if code == UNKNOWN_TYPE:
        return None
    return _from_trade(code) or (code if _ISO_CODE.fullmatch(code) else None)


def _from_trade(code: str) -> str | None:
    if _ISO_45.fullmatch(code):
        return None
    length = _LENGTH.search(code)
    words, high_words = _HIGH_WORD.subn("", _LENGTH.sub("", code, count=1))
    # With no length, a high cube such as RFHC is one of 40 ft.
    if words not in _BUILDS or not (length or high_words):
        return None
    feet = length[1] if length else "4H"
    is_high = high_words or feet in ("4H", "45", "48", "53")
    height = _HIGH if is_high else _HEIGHT_OF_BUILD.get(words, _STANDARD)
    return _LENGTH_SIGNS.get(feet, "4") + height + _BUILDS[words]


@lru_cache(maxsize=4096)
def length_of_type_ft(size_type: str | None) -> int | None:
    code = iso_type(size_type or "")
    if code is None and size_type != UNKNOWN_TYPE and (size_type or "")[:1].isdigit():
        code = size_type  # a carrier's own code, which begins as ISO's does
    return LENGTHS_FT.get((code or "")[:1])
