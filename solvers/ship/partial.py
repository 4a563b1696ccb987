"""Bay plans that list only one port's boxes, made whole from the other plan."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace

from solvers.ship.bayplan import BayPlan, Container, port_codes
from solvers.ship.cell import Cell

STRAY_CLASH_SHARE = 0.02  # real plans have a few boxes in one slot


def whole_plans(arrival: BayPlan, departure: BayPlan, port: str | None) -> tuple[BayPlan, BayPlan]:
    """Either is returned as it is, if it is whole. One that gains boxes says so in a warning."""
    codes = codes_of_call(arrival, departure, port)
    if not codes:
        return arrival, departure
    return _with_cargo_aboard(arrival, departure, codes), _with_through_cargo(arrival, departure, codes)


def codes_of_call(arrival: BayPlan, departure: BayPlan, port: str | None) -> list[str]:
    """The port that is given; or else the one that the plans point to, if the arrival has cargo for it."""
    if port:
        return port_codes(port)
    aboard = {box.name for box in arrival.containers}
    loaded_at = Counter(box.pol for box in departure.containers if box.name not in aboard)
    cargo_for = dict(arrival.discharge_ports())
    likely = (departure.made_at, *(code for code, _ in loaded_at.most_common()), arrival.next_port)
    found = next((code for code in likely if code in cargo_for), None)
    if found is None and departure.made_at and departure.made_at == arrival.next_port:
        found = departure.made_at  # a call that only loads
    return [found] if found else []


def _with_through_cargo(arrival: BayPlan, departure: BayPlan, codes: list[str]) -> BayPlan:
    listed = {box.name: box.cell for box in departure.containers}
    onward = [box for box in arrival.containers if box.pod not in codes]
    missing = [box for box in onward if box.name not in listed]
    lists_through_cargo = any(listed.get(box.name) == box.cell for box in onward)
    if departure.is_partial or (listed and not lists_through_cargo):
        named = [box for box in missing if box.pod or departure.is_partial]
        staying = _with_room(named, departure.containers, lambda box: box.pod)
        what = "a part of the ship" if departure.is_partial else "this port's loads"
        text = f"the departure plan lists only {what}, so {len(staying):,} containers for other ports stay aboard"
    else:
        staying = [box for box in missing if box.name in departure.unplaced]
        text = f"{len(staying):,} containers with no cell are taken to stay where they arrived"
    return _with(departure, staying, text)


def _with_cargo_aboard(arrival: BayPlan, departure: BayPlan, codes: list[str]) -> BayPlan:
    listed = {box.name: box.cell for box in arrival.containers}
    here = {*codes, departure.made_at} if departure.made_at != arrival.made_at else {*codes}
    unlisted = [box for box in departure.containers if box.name not in listed]
    # A discharge list may hold the restows too.
    moved = {box.name for box in departure.containers if listed.get(box.name, box.cell) != box.cell}
    if arrival.is_partial or (listed and all(box.pod in codes or box.name in moved for box in arrival.containers)):
        from_elsewhere = [box for box in unlisted if box.pol and box.pol not in here]
        aboard = _with_room(from_elsewhere, arrival.containers, lambda box: box.pol)
        what = "a part of the ship" if arrival.is_partial else "this port's discharges"
        text = f"the arrival plan lists only {what}, so {len(aboard):,} containers loaded elsewhere were aboard already"
    else:
        aboard = [box for box in unlisted if box.name in arrival.unplaced]
        text = f"{len(aboard):,} containers with no cell are taken to arrive where they depart"
    return _with(arrival, aboard, text)


def _with_room(
    boxes: list[Container], others: Iterable[Container], port_of: Callable[[Container], str | None]
) -> list[Container]:
    """Less the boxes of any port whose slots the others take: that is this port, by another code."""
    taken = {slot for box in others for slot in _slots(box.cell)}
    counts = Counter(map(port_of, boxes))
    clashing = Counter(port_of(box) for box in boxes if not taken.isdisjoint(_slots(box.cell)))
    here = {code for code, count in clashing.items() if count > STRAY_CLASH_SHARE * min(counts[code], len(taken))}
    return [box for box in boxes if port_of(box) not in here]


def _slots(cell: Cell) -> list[tuple[int, int, int]]:
    return [(half, cell.row, cell.tier) for half in cell.halves]


def _with(plan: BayPlan, boxes: list[Container], warning: str) -> BayPlan:
    if not boxes:
        return plan
    return replace(plan, containers=(*boxes, *plan.containers), is_partial=False, warnings=(warning, *plan.warnings))
