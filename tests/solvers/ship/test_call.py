from dataclasses import replace

import pytest

from solvers.errors import InputError
from solvers.ship.bayplan import BayPlan
from solvers.ship.call import make_call
from solvers.ship.cell import Cell, rows_abreast
from solvers.ship.faults import faults
from solvers.ship.infer import infer_sections
from solvers.ship.vessel import Vessel
from tests.ships import HERE, box, generated_call, stow, vessel_of


def work_of(arrival, departure):
    return make_call(stow(**arrival), stow(**departure), vessel=vessel_of()).work


def test_a_cell_reads_with_or_without_its_zeros():
    assert Cell.parse("0020482") == Cell.parse("20482") == Cell(2, 4, 82)
    assert (Cell(2, 4, 82).halves, Cell(3, 4, 2).halves) == ((1, 3), (3,))
    assert rows_abreast(2, centre_row=True) == [4, 2, 0, 1, 3]


@pytest.mark.parametrize("code", ["", "002", "00A0482", "0000482", "١٢٣٤٥٦٧"])
def test_what_is_no_cell_is_refused(code):
    with pytest.raises(InputError, match="is not a cell"):
        Cell.parse(code)


def test_boxes_are_told_apart_by_where_they_go():
    work = work_of({"I1": "0020182", "F": "0020382", "R": "0060182"}, {"E": "0020182", "F": "0020382", "R": "0100182"})
    assert (work.imports, work.exports, work.fixed, work.restows) == ({"I1"}, {"E"}, {"F"}, {"R": "replanned"})


def test_a_box_above_work_is_restowed_and_a_forty_frees_both_halves():
    staying = {"A": "0030182", "B": "0020184", "C": "0020186"}
    work = work_of({"I1": "0010182", **staying}, {"E": "0010182", **staying})
    assert (work.restows, work.fixed) == ({"B": "box", "C": "box"}, {"A"})


def test_a_cover_forces_off_what_stands_on_it_and_no_more():
    deck = {"ON": "0020382", "BESIDE": "0020282", "ELSEWHERE": "0060182"}
    work = work_of({"I1": "0020102", **deck}, deck)
    assert (work.restows, work.opened) == ({"ON": "cover"}, {"02-2"})


def test_with_a_port_alone_restows_drop_into_supported_cells():
    call = make_call(stow(I1="0020182", A="0020184", B="0020186"), port=HERE)
    assert {name: str(item.cell) for name, item in call.departure.items()} == {"A": "0020182", "B": "0020184"}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({}, "the port of call is needed"),
        ({"port": "NLRTM"}, r"no container is for NLRTM.*TRMER \(1\)"),
        ({"departure": replace(stow(), vessel="OTHER")}, "two different ships: SAMPLE arrives, but OTHER departs"),
        ({"port": HERE, "vessel": vessel_of(1)}, "cell 0060182 lies in no section"),
    ],
)
def test_what_does_not_fit_together_is_refused(arguments, words):
    with pytest.raises(InputError, match=words):
        make_call(stow(I1="0060182"), **arguments)


def test_a_name_written_another_way_is_the_same_ship():
    assert make_call(stow(I1="0020182"), replace(stow(), vessel="M/V Sample")).work.imports == {"I1"}


def test_plans_the_wrong_way_round_are_warned_of():
    assert "right way round" in make_call(stow(E="0020182"), stow(I1="0020182"), HERE).warnings[-1]


def test_sections_follow_the_forty_foot_bays():
    assert [section.bays for section in infer_sections({1, 4, 9})] == [(1,), (3, 4, 5), (7, 8, 9)]


@pytest.mark.parametrize("seed", range(3))
def test_inferred_covers_force_no_more_restows_than_the_true_ones(seed):
    true = generated_call(3000, 0.5, 0.02, seed)
    inferred = make_call(BayPlan(tuple(true.arrival.values())), BayPlan(tuple(true.departure.values())))
    assert inferred.vessel.inferred
    assert len(inferred.work.restows) <= len(true.work.restows)


def test_faults_in_a_plan_are_named_by_cell():
    plan = stow(A="0020182", B="0010182", C="0020382", D="0010384", E="0060182", G="0060186", MSKU1234560="0100182")
    plan = replace(plan, containers=(*plan.containers, box("H", "0140182", length_ft=20)))
    assert faults(plan) == [
        "cell 0010182: B clashes with A",
        "cell 0010384: the 20 ft box D stands on a 40 ft one",
        "cell 0060186: G has a gap beneath it",
        "cell 0100182: MSKU1234560 has a wrong check digit",
        "cell 0140182: H is 20 ft long, which does not fit bay 14",
    ]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ({"sections": [{"position": 1}]}, 'section 1: "bays" is missing'),
        ({"sections": [{"position": 1, "bays": [1]}, {"position": 2, "bays": [1]}]}, "bay 1 is listed 2 times"),
        ({"sections": [], "covers": [{"id": "x", "bays": [1], "hold_rows": [], "deck_rows": []}]}, "cover x must lie"),
    ],
)
def test_a_bad_profile_names_its_fault(data, words):
    with pytest.raises(InputError, match=words):
        Vessel.from_json(data)
