"""Loads the inner loops that planning a quay adds to those of one call."""

from functools import cache

from solvers.generate.realistic import realistic_call
from solvers.quay.berth import Berth
from solvers.quay.planner import plan_quay
from solvers.quay.problem import Quay, Ship
from solvers.search import Search
from solvers.settings import Crane, Settings
from solvers.ship.call import make_call


@cache
def warm_up_quay() -> None:
    arrival, departure, vessel = realistic_call(100, exchange=0.5)
    ship = Ship("", make_call(arrival, departure, vessel=vessel), Berth(0, max(vessel.section_at), "starboard"), 0)
    plan_quay(Quay([Crane()] * 2, Settings(), [ship]), Search(seconds=None, iterations=1))
