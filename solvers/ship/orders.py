"""The carrier's discharge and load orders beside the work that the bay plans ask for."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from solvers.ship.call import Call
from solvers.ship.cell import Cell
from solvers.ship.progress import Handled


class Mismatch(NamedTuple):
    """A box on which a COPRAR and the bay plans differ."""

    number: str
    cell: Cell | None
    text: str


class Comparison(NamedTuple):
    """One of the carrier's orders beside the plans: the boxes in both, and those in only one."""

    kind: str  # discharge or load
    matched: int
    only_listed: list[Mismatch]
    only_planned: list[Mismatch]
    unnumbered: int  # of the plan's boxes; they cannot be compared

    def to_json(self) -> dict[str, Any]:
        def rows(mismatches: list[Mismatch]) -> list[dict[str, Any]]:
            return [{**each._asdict(), "cell": each.cell and str(each.cell)} for each in mismatches]

        return {**self._asdict(), "only_listed": rows(self.only_listed), "only_planned": rows(self.only_planned)}


def compare_orders(call: Call, orders: Iterable[Handled]) -> list[Comparison]:
    """One comparison for each kind of move that is ordered."""
    listed: dict[str, set[str]] = {"discharge": set(), "load": set()}
    for order in (order for order in orders if order.number):
        listed[order.kind or ("discharge" if order.number in call.arrival else "load")].add(order.number)
    sides = (("discharge", call.work.imports, call.arrival), ("load", call.work.exports, call.departure))
    comparisons = []
    for kind, planned, boxes in (side for side in sides if listed[side[0]]):
        numbered = {name for name in planned if boxes[name].number}
        # A carrier may order its restows too.
        matched = listed[kind] & (numbered | call.work.restows.keys())
        only_planned = [
            Mismatch(name, boxes[name].cell, f"the plans {kind} it, but it is not ordered")
            for name in sorted(numbered - matched, key=lambda name: boxes[name].cell)
        ]
        only_listed = [_unplanned(call, kind, name) for name in sorted(listed[kind] - matched)]
        comparisons.append(Comparison(kind, len(matched), only_listed, only_planned, len(planned - numbered)))
    return comparisons


def _unplanned(call: Call, kind: str, name: str) -> Mismatch:
    box = call.arrival.get(name) or call.departure.get(name)
    if box is None:
        return Mismatch(name, None, f"the {'arrival' if kind == 'discharge' else 'departure'} plan lacks it")
    planned = {"I": "discharge it", "E": "load it"}.get(call.work.letter(name), "keep it on board")
    return Mismatch(name, box.cell, f"the plans {planned}")
