"""What a call's events already say of a batch of new ones, in a few queries however long the batch is."""

from collections.abc import Collection, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from kutay.calls.models import Call, WorkEvent

NAMING_FIELDS = ("container", "twin", "cover", "instead_of")


class TalliedLift(NamedTuple):
    at: datetime
    pk: int
    kind: str
    created_at: datetime


class Tallied:
    """It holds while the call is locked, and must be told of each event that is saved meanwhile."""

    def __init__(self, call: Call, batch: Sequence[dict[str, Any]]) -> None:
        self._call = call
        keys = [values["id"] for values in batch]
        self._keys = set(call.events.filter(key__in=keys).values_list("key", flat=True))
        self._lifts = self._read({values[field] for values in batch for field in NAMING_FIELDS if field in values})

    def has_key(self, key: str) -> bool:
        """Whether an event of the batch has been stored."""
        return key in self._keys

    def lifts_of(self, name: str) -> list[TalliedLift]:
        """Those of a box or a cover that have not been undone, the earliest first."""
        if name not in self._lifts:
            self._lifts |= self._read([name])
        return sorted(self._lifts[name])

    def add(self, event: WorkEvent) -> None:
        self._keys.add(event.key)
        if event.type == WorkEvent.UNDO:
            self._lifts.clear()
        elif event.type == WorkEvent.DONE:
            for name in {event.subject, event.twin} & self._lifts.keys():
                self._lifts[name].append(TalliedLift(event.at, event.pk, event.kind, event.created_at))

    def _read(self, names: Collection[str]) -> dict[str, list[TalliedLift]]:
        found: dict[str, list[TalliedLift]] = {name: [] for name in names}
        standing = self._call.standing_events().filter(type=WorkEvent.DONE).order_by()
        for field in ("subject", "twin"):  # apart, so that each uses its index
            for name, *values in standing.filter(**{f"{field}__in": names}).values_list(field, *TalliedLift._fields):
                found[name].append(TalliedLift(*values))
        return found
