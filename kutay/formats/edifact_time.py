"""Times in EDIFACT, with or without their zone."""

import re
from datetime import datetime, timedelta, timezone

from kutay.formats.edifact import Segment
from solvers.errors import InputError

_LAYOUTS = {12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S", 10: "%y%m%d%H%M", 8: "%Y%m%d"}  # by the number of digits
_SHORT_YEAR_WITH_SECONDS = ("202", "302")  # formats that also have twelve digits
_TIME = re.compile(r"([0-9]{8,14})\s*(.{0,9})")
_OFFSET = re.compile(r"(?:UTC|GMT)?([-+])([0-9]{1,2}):?([0-9]{2})?")
# Only names that stand for one offset.
_HOURS = {"Z": 0, "UT": 0, "UTC": 0, "GMT": 0, "WET": 0, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "MSK": 3, "TRT": 3}
_HOURS |= {"SGT": 8, "HKT": 8, "JST": 9, "KST": 9, "EST": -5, "EDT": -4, "PST": -8, "PDT": -7}


def time_in(segment: Segment) -> datetime | None:
    """Of a DTM. With no zone it is on the terminal's clock. Raises InputError for one that cannot be read."""
    text = segment.value(1, 1)
    if not text.strip("0"):
        return None
    try:
        digits, zone = _TIME.fullmatch(text.upper()).groups()  # type: ignore[union-attr]
        short_year = len(digits) == 12 and segment.value(1, 2) in _SHORT_YEAR_WITH_SECONDS
        time = datetime.strptime(digits, "%y%m%d%H%M%S" if short_year else _LAYOUTS[len(digits)])
        return time if zone in ("", "LT") else time.replace(tzinfo=timezone(_offset(zone)))
    except (AttributeError, KeyError, ValueError):
        raise InputError(f"the time {text:.30} cannot be read") from None


def _offset(zone: str) -> timedelta:
    if found := _OFFSET.fullmatch(zone):
        return (-1 if found[1] == "-" else 1) * timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
    return timedelta(hours=_HOURS[zone])
