from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.rivals import bay_by_cp_sat
from solvers.errors import InputError
from solvers.sequencing.bay import Hatch, best_order, cycles_of, hatches_from_json
from solvers.sequencing.stacks import Job, count_cycles
from solvers.sequencing.zhang_kim import by_head_and_tail, jobs_of, zhang_kim_order

# The example of Zhang and Kim (2009).
EXAMPLE = [
    Hatch([Job(4, 3, "A"), Job(2, 0, "B"), Job(5, 7, "C")], [Job(8, 6, "D"), Job(4, 6, "E")]),
    Hatch([Job(5, 5, "F"), Job(8, 2, "G")], [Job(2, 6, "H"), Job(6, 3, "I")]),
    Hatch([Job(6, 5, "J"), Job(1, 5, "K")], [Job(9, 3, "L"), Job(5, 7, "M"), Job(8, 6, "N")]),
]


@st.composite
def bays(draw):
    level = st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), max_size=3)
    sizes = draw(st.lists(st.tuples(level, level), max_size=3))
    return [
        Hatch(*([Job(*size, (h, deck, n)) for n, size in enumerate(stacks)] for deck, stacks in enumerate(levels)))
        for h, levels in enumerate(sizes)
    ]


def assert_workable(hatches, sequence):
    stacks = [job for hatch in hatches for job in (*hatch.deck, *hatch.hold)]
    for side, size in enumerate(("load", "unload")):
        done = Counter(cycle[side] for cycle in sequence if cycle[side] is not None)
        assert done == +Counter({job.label: getattr(job, size) for job in stacks})

    def moments(jobs, sides):
        labels = [job.label for job in jobs]
        return [(index, side) for index, cycle in enumerate(sequence) for side in sides if cycle[side] in labels]

    orders = [(moments([job], [1]), moments([job], [0])) for job in stacks]
    for deck, hold in hatches:
        orders += [(moments(deck, [1]), moments(hold, [0, 1])), (moments(hold, [0, 1]), moments(deck, [0]))]
    assert all(max(first) < min(then) for first, then in orders if first and then)


def test_the_papers_example_gives_its_figures():
    assert count_cycles(zhang_kim_order(EXAMPLE[:1])) == 39
    assert [EXAMPLE.index(h) + 1 for b in by_head_and_tail(EXAMPLE) for h in EXAMPLE if h.hold[0] in b.jobs] == [
        3,
        1,
        2,
    ]
    assert count_cycles(jobs_of(by_head_and_tail(EXAMPLE))) == 84
    assert count_cycles(zhang_kim_order(EXAMPLE)) == count_cycles(best_order(EXAMPLE)) == 83


@settings(max_examples=60)
@given(bays())
def test_best_is_optimal_and_both_methods_can_be_worked(hatches):
    best, published = cycles_of(best_order(hatches)), cycles_of(zhang_kim_order(hatches))
    assert_workable(hatches, best)
    assert_workable(hatches, published)
    assert bay_by_cp_sat(hatches) == len(best) <= len(published)


def test_a_bad_stack_is_named():
    with pytest.raises(InputError, match="hatch 1: hold stack 1: load must be between 0 and 500, not -1"):
        hatches_from_json({"hatches": [{"deck": [], "hold": [{"name": "A", "unload": 1, "load": -1}]}]})
