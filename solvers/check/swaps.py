"""Whether exports have traded cells only as the carrier's plan allows."""

from collections import Counter
from collections.abc import Iterator, Mapping

from solvers.check.violation import Violation
from solvers.ship.bayplan import Container
from solvers.ship.cell import Column
from solvers.swaps import Swaps

RULE = "swap"
Boxes = Mapping[str, Container]


def as_loaded(swaps: Swaps | None, departure: Boxes) -> dict[str, Container]:
    """The departure plan with the swaps made. It may be the carrier's, or have them already."""
    loaded = dict(departure)
    for swap in swaps.boxes if swaps else ():
        if swap.container in departure and departure[swap.container].cell == swap.planned:
            loaded[swap.container] = departure[swap.container]._replace(cell=swap.cell)
    return loaded


def check_swaps(swaps: Swaps | None, arrival: Boxes, loaded: Boxes) -> list[Violation]:
    """`loaded` is the departure plan with the swaps made."""
    if swaps is None:
        return []
    faults = list(_misplaced(swaps, arrival, loaded)) or list(_unlike(swaps, loaded))
    return [Violation(RULE, text) for text in faults]


def _misplaced(swaps: Swaps, arrival: Boxes, loaded: Boxes) -> Iterator[str]:
    given_up = Counter(swap.planned for swap in swaps.boxes)
    taken = Counter(swap.cell for swap in swaps.boxes)
    for swap in swaps.boxes:
        if swap.container not in loaded or swap.container in arrival:
            yield f"{swap.container} is no export, so it keeps its cell"
        elif loaded[swap.container].cell != swap.cell:
            yield f"the departure plan has {swap.container} in neither {swap.planned} nor {swap.cell}"
        elif given_up[swap.cell] != 1 or taken[swap.cell] != 1:
            yield f"{swap.container} takes cell {swap.cell}, which is not given up for it"


def _unlike(swaps: Swaps, loaded: Boxes) -> Iterator[str]:
    tolerance_kg = swaps.rules.swap_tolerance_kg
    planned_in = {swap.planned: loaded[swap.container] for swap in swaps.boxes}
    gains_kg: Counter[Column] = Counter()
    for swap in swaps.boxes:
        box, planned = loaded[swap.container], planned_in[swap.cell]
        gain_kg = (box.weight_kg or 0) - (planned.weight_kg or 0)
        if reason := _why_it_stays(box):
            yield f"{swap.container} must keep its cell, as {reason}"
        elif differing := [name for name, value in _traits(box).items() if value != _traits(planned)[name]]:
            yield f"{swap.container} differs in {differing[0]} from {planned.name}, whose cell it takes"
        elif abs(gain_kg) > tolerance_kg:
            yield f"{swap.container} differs by {abs(gain_kg):,} kg from {planned.name}, whose cell it takes"
        for column in swap.cell.columns:
            gains_kg[column] += gain_kg
    for (bay, row, on_deck), gain_kg in sorted(gains_kg.items()):
        if gain_kg > tolerance_kg:
            where = "on deck" if on_deck else "below deck"
            yield f"the stack {where} in bay {bay:02}, row {row:02} gains {gain_kg:,} kg, over {tolerance_kg:,.0f}"


def _why_it_stays(box: Container) -> str | None:
    reasons = {
        "it is dangerous": bool(box.dangerous),
        "it is a live reefer": box.temperature_c is not None,
        "it is out of gauge": box.out_of_gauge,
        "it is a bundle": box.bundled,
        "it is not known to be a closed box": not box.is_closed,
        "its height is not known": not box.height_mm,
        "its weight is not known": not box.weight_kg,
    }
    return next((reason for reason, holds in reasons.items() if holds), None)


def _traits(box: Container) -> dict[str, object]:
    code = box.type or ""
    return {
        "length": code[:1],
        "height": box.height_mm,
        "build": code[2:3] in ("R", "H", "3", "4"),
        "type": box.trade_code,
        "discharge port": box.pod,
        "operator": box.operator,
        "being full or empty": box.full,
    }
