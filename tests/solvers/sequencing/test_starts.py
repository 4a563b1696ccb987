"""What `best` starts from under kinematic timing."""

from solvers.sequencing.best import BestSequence
from solvers.sequencing.candidate import Candidate, ranked
from solvers.sequencing.section import section_works
from solvers.sequencing.starts import stack_orders
from solvers.sequencing.timing import mean_pace
from solvers.ship.call import make_call
from tests.ships import generated_call, settings_of, stow, vessel_of

SETTINGS = settings_of(1, "kinematic")
PACE = mean_pace(SETTINGS)


def order_of(arrival, departure, **style):
    (work,) = section_works(make_call(arrival, departure, vessel=vessel_of()), SETTINGS)
    choices = ranked(work, work.stacks, work.stacks, 0)
    for name, value in style.items():
        choices.style[name] = value
    return [step.container for (step,) in Candidate(work, PACE, [choices]).sequence().steps()]


def test_a_deck_load_can_wait_until_few_boxes_have_to_clear_it():
    plans = stow(I1="0020382", I2="0020182", I3="0020282"), stow(E1="0020382")  # row 03 lies nearest the quay
    assert order_of(*plans) == ["I1", "E1", "I2", "I3"]
    assert order_of(*plans, most_beyond=1) == ["I1", "I2", "E1", "I3"]
    assert order_of(*plans, most_beyond=0) == ["I1", "I2", "I3", "E1"]


def test_the_crane_can_look_ahead_for_a_box_in_the_same_half():
    plans = stow(I1="0010382", I2="0030382", I3="0010182", I4="0030182"), stow()
    assert order_of(*plans) == ["I1", "I2", "I3", "I4"]
    assert order_of(*plans, keep_half=0.06) == ["I1", "I2", "I4", "I3"]


def test_out_and_back_beats_the_orders_of_the_stack_model_on_a_full_ship():
    works = section_works(generated_call(6000, exchange=1, restow_share=0), SETTINGS)
    by_stack_model_s = sum(Candidate(work, PACE, stack_orders(work)).cost_s for work in works)
    assert sum(BestSequence(work, PACE).cost_s for work in works) < 0.97 * by_stack_model_s
