"""The bay plan with which the ship sails."""

from dataclasses import replace

from solvers.ship.bayplan import BayPlan, Container, port_codes
from solvers.ship.call import Call
from solvers.ship.cell import TIER_STEP, Cell


def sailing_plan(call: Call, arrival: BayPlan, departure: BayPlan | None) -> BayPlan:
    """The departure plan with each box where the call has it; or, with none, what stays of the arrival plan."""
    port = next(iter(port_codes(call.port)), None)
    boxes: list[Container] = []
    cell = None
    for box in (departure or arrival).containers:
        if not box.bundled:
            lift = call.departure.get(box.name)
            cell = lift.cell if lift else box.cell if departure else None
        if cell:
            boxes.append(box if cell == box.cell else _moved(box, cell))
    if departure:
        return replace(departure, containers=tuple(boxes), made_at=departure.made_at or port)
    return replace(arrival, containers=tuple(boxes), made_at=port, next_port=None, warnings=())


def _moved(box: Container, cell: Cell) -> Container:
    """Back from the odd tier that a lift has in the upper half of a cell."""
    stays = cell == box.cell._replace(tier=box.cell.tier + box.on_top)
    if not (box.number or box.bundled or stays):
        box = box._replace(number=box.name)  # its stand-in name would change with its cell
    if not box.bundled and not box.on_top:
        return box._replace(cell=cell)
    above = cell.tier % TIER_STEP
    return box._replace(cell=cell._replace(tier=cell.tier - above), on_top=box.on_top and bool(above))
