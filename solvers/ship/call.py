"""One call of one ship: both stowages, the vessel, and the work between them."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from solvers.errors import InputError, some_of
from solvers.ship.bayplan import BayPlan, port_codes
from solvers.ship.cell import Cell
from solvers.ship.infer import infer_covers, infer_vessel
from solvers.ship.outset import ON_ARRIVAL, Outset
from solvers.ship.pairing import pair_plans
from solvers.ship.settle import settle
from solvers.ship.stack_weights import overweight_stacks
from solvers.ship.stow import Lifts, Stow
from solvers.ship.vessel import Vessel
from solvers.ship.work import Work, find_work

_TOO_HEAVY = "on departure, stacks weigh more than the profile allows"


@dataclass(frozen=True, eq=False)
class Call:
    """What the solvers plan. `arrival` and `departure` hold the boxes by name; `make_call` makes one."""

    arrival: Lifts
    departure: Lifts
    vessel: Vessel
    work: Work
    port: str | None
    discharge_only: bool  # no departure plan was given, so the restows' cells are Kutay's choice
    warnings: tuple[str, ...]
    covers_off: frozenset[str] = frozenset()  # at the start, where that lies in mid-call
    outset: Outset = ON_ARRIVAL

    @cached_property
    def arrival_stow(self) -> Stow:
        """Shared by all who ask, so nothing may be put into it."""
        return Stow(self.arrival)

    @cached_property
    def departure_stow(self) -> Stow:
        """Shared as `arrival_stow` is."""
        return Stow(self.departure)

    def boxes_by_position(self) -> Counter[int]:
        """How many are lifted or set down at each position that has work."""
        cells = [self.arrival[name].cell for name in self.work.lifted]
        cells += [self.departure[name].cell for name in self.work.placed]
        return Counter(self.vessel.position_of[cell.bay] for cell in cells)


def make_call(
    arrival: BayPlan, departure: BayPlan | None = None, port: str | None = None, vessel: Vessel | None = None
) -> Call:
    """Without a departure plan, discharge all for `port`, which may list aliases. Without a vessel, infer it."""
    before, after, warnings = pair_plans(arrival, departure)
    if departure is None:
        _require_cargo_for(arrival, port)
        codes = port_codes(port)
        after = {name: box for name, box in before.items() if box.pod not in codes}
    if vessel is None:
        vessel = infer_vessel(before, after, arrival.vessel)
    else:
        if vessel.lacks_covers and all(vessel.holds(box.cell) for box in (*before.values(), *after.values())):
            vessel = replace(vessel, covers=infer_covers(before, after, vessel.sections))
        warnings += _misfits(vessel, before, after)
    if departure is None:
        after = settle(before, after, vessel)
    work = find_work(before, after, vessel)
    if departure is not None:
        warnings += _port_warnings(before, after, work, port)
        warnings += _diverted(before, after)
    warnings += _too_heavy(after, vessel)
    return Call(before, after, vessel, work, port, departure is None, tuple(warnings))


def with_departure(call: Call, departure: Lifts) -> Call:
    """The same call, for a ship that is to sail with other boxes or cells."""
    work = find_work(call.arrival, departure, call.vessel)
    waiting = work.exports & call.outset.on_quay
    work = replace(work, exports=work.exports - waiting, waiting=waiting, opened=work.opened | call.covers_off)
    warnings = [text for text in call.warnings if not text.startswith(_TOO_HEAVY)]
    return replace(call, departure=departure, work=work, warnings=(*warnings, *_too_heavy(departure, call.vessel)))


def _require_cargo_for(arrival: BayPlan, port: str | None) -> None:
    ports = dict(arrival.discharge_ports())
    if ports.keys().isdisjoint(port_codes(port)):
        cause = f"no container is for {port}" if port else "with no departure plan, the port of call is needed"
        known = ", ".join(f"{code} ({count})" for code, count in list(ports.items())[:12]) or "none"
        raise InputError(f"{cause}; discharge ports in the arrival plan: {known}")


def require_inside(vessel: Vessel, cells: Iterable[Cell]) -> None:
    for cell in {cell.bay: cell for cell in cells}.values():
        if not vessel.holds(cell):
            raise InputError(f"cell {cell} lies in no section of the vessel profile; is it this ship's profile?")


def _misfits(vessel: Vessel, before: Lifts, after: Lifts) -> list[str]:
    stacks = {(box.cell.bay, box.cell.row, box.cell.on_deck): box.cell for box in (*before.values(), *after.values())}
    require_inside(vessel, stacks.values())
    open_bays = sorted({cell.bay for cell in stacks.values() if not cell.on_deck and not vessel.covers_of(cell)})
    names = ", ".join(f"{bay:02}" for bay in open_bays)
    return [f"the vessel profile has no cover over some hold cells of bay {names}"] if open_bays else []


def _too_heavy(after: Lifts, vessel: Vessel) -> list[str]:
    tops = [str(cell) for cell, _ in overweight_stacks(after.values(), vessel)]
    return [f"{_TOO_HEAVY}, up to cell {some_of(tops)}"] if tops else []


def _diverted(before: Lifts, after: Lifts) -> list[str]:
    """Boxes that stay aboard, but for another port than they came with."""
    by_ports = defaultdict(list)
    for name, box in after.items():
        if name in before and box.pod and before[name].pod not in (None, box.pod):
            by_ports[before[name].pod, box.pod].append(name)
    return [
        f"arrived for {old}, but for {new} in the departure plan: {some_of(names)}"
        for (old, new), names in by_ports.items()
    ]


def _port_warnings(before: Lifts, after: Lifts, work: Work, port: str | None) -> list[str]:
    """Signs that the two plans are swapped, or are not of the same call."""
    leaving = Counter(before[name].pod for name in sorted(work.imports))
    port = port or next((code for code, _ in leaving.most_common() if code), None)
    if port is None:
        return []
    warnings, codes = [], [port, *port_codes(port)]
    elsewhere = {code: count for code, count in leaving.most_common() if code not in (*codes, None)}
    if elsewhere:
        ports = ", ".join(f"{code} ({count})" for code, count in elsewhere.items())
        warnings.append(
            f"containers for ports other than {port} are discharged because the departure plan lacks them: {ports}"
        )
    carried_on = sum(box.pod in codes for box in after.values())
    if carried_on:
        warnings.append(f"the departure plan still has {carried_on} for {port}; are the two plans the right way round?")
    return warnings
