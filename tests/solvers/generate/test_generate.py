import pytest

from solvers.generate.realistic import realistic_call
from solvers.generate.scenarios import scenario_call
from solvers.ship.call import make_call
from solvers.ship.faults import faults


@pytest.mark.parametrize(
    ("scenario", "counts"),
    [
        (1, (25, 25, 15, 30, 407)),
        (2, (34, 3352, 2920, 496, 562)),
        (3, (34, 2972, 4107, 695, 659)),
        (4, (44, 10_277, 9806, 2110, 1531)),
    ],
)
def test_a_scenario_has_the_papers_counts(scenario, counts):
    arrival, departure, vessel = scenario_call(scenario)
    work = make_call(arrival, departure, vessel=vessel).work
    assert tuple(map(len, (vessel.sections, work.imports, work.exports, work.restows, work.fixed))) == counts
    assert faults(arrival) == faults(departure) == []


@pytest.mark.parametrize("teu", [800, 9000])
def test_a_realistic_ship_is_sound_and_of_about_its_size(teu):
    arrival, departure, _ = realistic_call(teu, seed=2)
    assert faults(arrival) == faults(departure) == []
    assert 0.6 * teu < sum(len(box.cell.halves) for box in arrival.containers) < 1.2 * teu
    assert {box.length_ft for box in arrival.containers} == {20, 40, 45}


def test_a_seed_fixes_the_ship():
    assert realistic_call(500, seed=1) == realistic_call(500, seed=1) != realistic_call(500, seed=2)
