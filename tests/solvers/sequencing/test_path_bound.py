"""The bound under kinematic timing, against exhaustive search and against sums worked by hand."""

from dataclasses import replace
from itertools import product
from random import Random

import pytest

from solvers.model.settings import Crane
from solvers.planning.planner import least_makespan_s
from solvers.ship.bayplan import BayPlan
from solvers.ship.call import make_call
from solvers.ship.vessel import Cover, Section, Vessel
from tests.examples import THOROUGH
from tests.ships import box, planned, settings_of
from tests.solvers.sequencing.exhaustive import STACKS, TinySection, cells_of

VESSEL = Vessel((Section(1, (1, 2, 3)),), (Cover("02-1", (1, 3), (0, 2), (0, 2)),))
USUAL = settings_of(1, "kinematic")


def call_of(arrival, departure):
    plans = (BayPlan(tuple(box(*item) for item in cells_of(stow).items())) for stow in (arrival, departure))
    return make_call(*plans, vessel=VESSEL)


def stow_of(*stacks):
    return tuple(tuple(names.split()) for names in (*stacks, "", "")[: len(STACKS)])


def random_stows(random):
    """Four or five boxes, with every row in use. Boxes that stay are likeliest beside the quay."""
    while True:
        arrival, departure = [[] for _ in STACKS], [[] for _ in STACKS]
        stacks = range(len(STACKS) if random.random() < 0.5 else 3)
        for number in range(random.choice([4, 4, 5])):
            kind = "FFIEIER"[random.randrange(2 * (number > 1), 7)]
            source = random.choice([0, 0, 1]) if kind == "F" else random.choice(stacks)
            if kind != "E":
                arrival[source].append(f"{kind}{number}")
            if kind != "I":
                departure[source if kind == "F" else random.choice(stacks)].append(f"{kind}{number}")
        if len({STACKS[at][0] for at in stacks if arrival[at] or departure[at]}) == 3:
            return tuple(map(tuple, arrival)), tuple(map(tuple, departure))


def random_settings(random):
    """With quick landings and slow drives, needless moves come nearest to paying."""
    crane = Crane(
        hoist_loaded_m_per_min=random.choice([10, 90, 200]),
        hoist_empty_m_per_min=random.choice([10, 180]),
        trolley_m_per_min=random.choice([10, 240]),
    )
    return settings_of(
        [crane],
        "kinematic",
        landing_s=random.choice([1, 5, 20, 20]),
        starts_stops_s=random.choice([0, 18, 18]),
        cover_s=random.choice([1, 240, 240]),
        dual_cycling=random.choice(["everywhere", "everywhere", "hold", "off"]),
    )


@pytest.mark.parametrize("seed", range(60 if THOROUGH else 15))
def test_no_plan_of_a_tiny_section_beats_the_bound(seed):
    random = Random(seed)
    stows, settings = random_stows(random), random_settings(random)
    plan = planned(call_of(*stows), settings)
    assert plan.lower_bound_s - 1e-6 <= TinySection(*stows, settings).quickest_s() <= plan.makespan_s + 1e-6


def one_tier_stows():
    """Every deck, and every hold, in which a stack has an import, an export, both, or a box that stays."""
    works = [("I", ""), ("", "E"), ("I", "E"), ("F", "F")]
    nothing = ("", "")
    decks = [(*deck, nothing, nothing) for deck in product(works, repeat=3)]
    holds = [(beside, nothing, nothing, *hold) for beside in works for hold in product(works[:3], repeat=2)]
    for stacks in decks + holds:
        named = [[kind and f"{kind}{at}" for kind in work] for at, work in enumerate(stacks)]
        arrival, departure = (stow_of(*side) for side in zip(*named, strict=True))
        if arrival != departure:
            yield arrival, departure


def test_the_bound_meets_but_never_passes_the_optimum_of_sections_of_one_tier():
    """Random sections leave the bound slack. Here a leg that is counted too many shows."""
    shares = [
        least_makespan_s(call_of(*stows), USUAL) / TinySection(*stows, USUAL).quickest_s() for stows in one_tier_stows()
    ]
    assert max(shares) <= 1 + 1e-9
    assert sum(share > 0.99 for share in shares) > len(shares) / 5


def test_every_lift_clears_the_boxes_that_stay_aboard():
    stows = stow_of("F1 F2", "I1", "I2"), stow_of("F1 F2", "", "")
    # At 16.7 m: up 6.7 m, down 15.2 m, and 3.75 or 6.25 m over the ship; loaded and empty.
    by_hand_s = 2 * (40 + 36 + 21.9 / 1.5 + 21.9 / 3) + 2 * (3.75 + 6.25) / 4
    assert TinySection(*stows, USUAL).quickest_s() == pytest.approx(by_hand_s)
    assert least_makespan_s(call_of(*stows), USUAL) == pytest.approx(by_hand_s, abs=0.1)


def test_a_wall_that_pays_to_move_does_not_count_in_full():
    slow = Crane(hoist_loaded_m_per_min=10)
    settings = settings_of([slow], "kinematic", landing_s=1, starts_stops_s=0, clearance_m=0)
    behind = least_makespan_s(call_of(stow_of("F1", "I1", "I2"), stow_of("F1", "", "")), settings)
    lowest_path_s = (settings.deck_m - settings.truck_bed_m) * 6
    assert behind < 2 * lowest_path_s + 2 * 2.6 * 6


def test_a_dual_cycle_pays_the_trolley_between_its_rows():
    settings = settings_of([Crane(trolley_m_per_min=30)], "kinematic", landing_s=60)
    near, far = (
        least_makespan_s(call_of(stow_of(*arrival), stow_of(*departure)), settings)
        for arrival, departure in ((("", "F1", "I1"), ("E1", "F1", "")), (("F1", "", "I1"), ("F1", "E1", "")))
    )
    assert near <= TinySection(stow_of("", "F1", "I1"), stow_of("E1", "F1", ""), settings).quickest_s()
    assert far > near


def test_a_cover_spares_no_leg_where_a_load_follows_it():
    stows = stow_of("F1", "", ""), stow_of("F1", "E1", "E2", "E3", "E4")
    optimum_s = TinySection(*stows, USUAL).quickest_s()
    assert optimum_s - USUAL.starts_stops_s < least_makespan_s(call_of(*stows), USUAL) <= optimum_s


def test_a_stack_makes_no_dual_cycle_with_itself_however_far_from_the_quay():
    """The far stack's load can only pair with a nearer discharge, so the trolley must come back a row or two."""
    settings = settings_of([Crane(trolley_m_per_min=10)], "kinematic", landing_s=200, cover_s=600)
    stows = stow_of("I1", "I2", "I3"), stow_of("E1", "E2", "E3")
    row_s = settings.row_pitch_m / (10 / 60)
    optimum_s = TinySection(*stows, settings).quickest_s()
    assert optimum_s - row_s < least_makespan_s(call_of(*stows), settings) <= optimum_s


def test_a_restow_that_cannot_go_in_one_shift_pays_for_going_loaded_over_the_quay():
    stows = stow_of("I1 R1", "I2", "I3"), stow_of("E1 R1", "", "")
    low, high = (replace(USUAL, truck_bed_m=bed_m, lane_m=0) for bed_m in (5, 0))
    without_restow = stow_of("I1", "I2", "I3"), stow_of("E1", "", "")
    added_s = [
        least_makespan_s(call_of(*stows), each) - least_makespan_s(call_of(*without_restow), each)
        for each in (low, high)
    ]
    # Both ways, 5 m more at 1.5 m/s, where an empty spreader would do 3 m/s.
    assert added_s[1] - added_s[0] == pytest.approx(2 * (5 / 1.5 - 5 / 3), abs=0.2)
    assert least_makespan_s(call_of(*stows), high) <= TinySection(*stows, high).quickest_s()
