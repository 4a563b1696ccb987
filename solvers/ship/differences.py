"""What differs between two versions of a list of boxes."""

from collections.abc import Mapping
from typing import Any, NamedTuple


class Difference(NamedTuple):
    """One way in which a box differs between two bay plans."""

    name: str
    what: str
    before: str
    after: str


def differences(old: Mapping[str, Mapping[str, Any]], new: Mapping[str, Mapping[str, Any]]) -> list[Difference]:
    """Each box is its properties by label, with its place first."""
    found = []
    for name in sorted(old.keys() | new.keys()):
        before, after = old.get(name), new.get(name)
        if before and after:
            found += [
                Difference(name, key, str(before[key] or "–"), str(after[key] or "–"))
                for key in after
                if before[key] != after[key]
            ]
        else:
            place = str(next(iter((before or after or {}).values())))
            found.append(Difference(name, "Removed", place, "–") if before else Difference(name, "Added", "–", place))
    return found
