"""Pieces on flats and over several cells, and half-heights that share a cell."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers.check import check_plan
from solvers.ship.bayplan import BayPlan
from solvers.ship.call import make_call
from solvers.ship.cell import Cell
from tests.examples import examples
from tests.ships import box, planned, settings_of, ships, stow, vessel_of


def on_two_flats(letter, *others):
    """The piece lies across two hatch covers."""
    flats = [box(f"{letter}F{row}", Cell(2, row, 82), type="42P3") for row in (2, 1)]
    piece = box(f"{letter}P", "0020282", break_bulk=True, on_top=True).covering([Cell(2, 1, 82)])
    return BayPlan((*flats, piece, *others))


@pytest.mark.parametrize("rules", ["basic", "quay"])
def test_a_piece_comes_off_before_all_its_flats_and_goes_on_after_them(rules):
    arrival, departure = on_two_flats("I"), on_two_flats("E")
    plan = planned(make_call(arrival, departure, vessel=vessel_of()), settings_of().under(rules))
    first, *_, last = plan.moves
    assert (len(plan.moves), first.container, last.container) == (6, "IP", "EP")
    assert first.end_s - first.start_s >= plan.settings.break_bulk_s
    assert check_plan(plan, arrival, departure) == []


def test_the_checker_refuses_a_flat_from_under_the_far_end_of_a_piece():
    arrival = on_two_flats("I")
    plan = planned(make_call(arrival, stow(), vessel=vessel_of()), settings_of())
    flat = next(move for move in plan.moves if move.container == "IF1")
    early = [move._replace(start_s=-200, end_s=-95) if move is flat else move for move in plan.moves]
    shifted = tuple(move._replace(start_s=move.start_s + 200, end_s=move.end_s + 200) for move in early)
    assert "IP stands above IF1" in str(check_plan(replace(plan, moves=shifted), arrival, stow())[0])


def test_a_piece_is_restowed_when_the_cover_under_its_far_end_opens():
    arrival = on_two_flats("X", box("I1", "0020102"))
    call = make_call(arrival, port="TRMER", vessel=vessel_of())
    assert set(call.work.restows) == {"XP", "XF1"}
    assert check_plan(planned(call, settings_of()), arrival, port="TRMER") == []


def test_half_heights_that_stay_are_fixed_in_whichever_order_they_are_listed():
    def pair(low, top):
        return BayPlan((box(low, "0010182", type="28U1"), box(top, "0010182", type="28U1", on_top=True)))

    assert make_call(pair("A", "B"), pair("B", "A")).work.fixed == {"A", "B"}


def with_odd_cargo(plan, letter, random):
    """On some of the stacks' tops: a piece that may reach over the next row, or a second half-height."""
    tops = {
        column: box for box in sorted(plan.containers, key=lambda box: box.cell.tier) for column in box.cell.columns
    }
    free = [each for each in dict.fromkeys(tops.values()) if all(tops[column] is each for column in each.cell.columns)]
    added = []
    while free and random.random() < 0.8:
        base = free.pop(random.randrange(len(free)))
        level = [each for each in free if (each.cell.bay, each.cell.tier) == (base.cell.bay, base.cell.tier)][:1]
        free = [each for each in free if each not in level]
        odd = box(f"{letter}{len(added)}-ODD", base.cell, on_top=True, break_bulk=bool(level) or random.random() < 0.5)
        added.append(odd.covering(each.cell for each in level))
    return replace(plan, containers=(*plan.containers, *added))


@examples(120)
@given(
    ships(),
    st.randoms(use_true_random=True),
    st.sampled_from(["basic", "quay"]),
    st.sampled_from(["fixed", "kinematic"]),
)
def test_random_ships_with_odd_cargo_get_sound_plans(ship, random, rules, timing):
    arrival, departure = with_odd_cargo(ship[0], "I", random), with_odd_cargo(ship[1], "E", random)
    chosen = settings_of(2, timing, one_hatch_open=random.random() < 0.3).under(rules)
    plan = planned(make_call(arrival, departure, vessel=ship[2]), chosen, rounds=2)
    assert check_plan(plan, arrival, departure, vessel=ship[2]) == []
    assert plan.lower_bound_s <= plan.makespan_s
