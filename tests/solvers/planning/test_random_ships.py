import json
from dataclasses import replace

from hypothesis import assume, given
from hypothesis import strategies as st

from solvers.check import check_plan
from solvers.errors import InputError
from solvers.plan import Plan
from solvers.planning.planner import METHODS
from solvers.ship.call import make_call
from tests.examples import examples
from tests.ships import HERE, planned, ships, terminals


def stored(plan):
    return Plan.from_json(json.loads(json.dumps(plan.to_json())))


@examples(250)
@given(ships(), terminals(), st.sampled_from(METHODS), st.booleans())
def test_any_ship_gets_a_plan_that_the_checker_passes(ship, terminal, method, infer):
    arrival, departure, vessel = ship
    vessel = None if infer else vessel
    call = make_call(arrival, departure, vessel=vessel)
    plan = stored(planned(call, terminal, method, rounds=1))
    assert check_plan(plan, arrival, departure, vessel=vessel) == []
    assert plan.lower_bound_s <= plan.makespan_s
    assert {move.container for move in plan.moves} - {None} == call.work.lifted | call.work.placed


@examples(80)
@given(ships(), terminals())
def test_any_ship_can_be_discharged_for_a_port_alone(ship, terminal):
    arrival, _, vessel = ship
    assume(HERE in dict(arrival.discharge_ports()))
    try:
        call = make_call(arrival, port=HERE, vessel=vessel)
    except InputError as error:
        assert "no stack can carry it" in str(error)
        return
    plan = stored(planned(call, terminal, rounds=1))
    assert check_plan(plan, arrival, port=HERE, vessel=vessel) == []
    assert call.departure.keys() == {box.name for box in arrival.containers if box.pod != HERE}


@examples(60)
@given(ships(), terminals(), st.data())
def test_starts_and_reaches_are_honoured_or_refused(ship, terminal, data):
    arrival, departure, vessel = ship
    cranes, spacing = [], terminal.safety_bays + 1
    for index, crane in enumerate(terminal.cranes[:3]):
        start = 1 + index * spacing + data.draw(st.integers(0, 1)) * (index == len(terminal.cranes[:3]) - 1)
        first, last = (
            data.draw(st.none() | st.integers(0, 8).map(lambda n, s=sign, at=start: at + s * n)) for sign in (-1, 1)
        )
        cranes.append(replace(crane, start_position=start, first_position=first, last_position=last))
    call, terminal = make_call(arrival, departure, vessel=vessel), replace(terminal, cranes=tuple(cranes))
    try:
        plan = planned(call, terminal, data.draw(st.sampled_from(METHODS)), rounds=1)
    except InputError as error:
        assert "no crane can reach" in str(error)
        return
    assert check_plan(plan, arrival, departure, vessel=vessel) == []
