from dataclasses import replace
from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kutay.formats.as_sent import Sent
from kutay.formats.baplie_writer import write_baplie
from kutay.formats.bay_plan import read_bay_plan
from kutay.formats.edifact_writer import Partners
from solvers.ship.bayplan import BayPlan, Container, same_ship
from solvers.ship.cell import Cell
from tests.messages import group, stowage
from tests.ships import box, edi, stow
from tests.strict_baplie import require_strict, segments_of

MADE = datetime(2026, 3, 2, 10, 15)
REEFER = [
    *("LOC+147+0060182::5", "GDS+05", "FTX+HAN+++KC", "MEA+WT++KGM:18000", "MEA+VGM++KGM:18350", "TMP+2+-01.5:CEL"),
    *("RNG+4+CEL:-02:00", "LOC+9+EGPSD:139:6", "LOC+11+ITGOA:139:6+PSA", "LOC+83+CHBSL", "RFF+BN:77?+A"),
    *("EQD+CN+TEST 0000017+45R1++2+5", "EQA+RG+GEN1", "NAD+CA+KUT:172:20", "DGS+IMD+3+1170+018:CEL+2+F-ES-D"),
    *("FTX+AAD+++ETHANOL", "DGS+IMD+8+1805"),
]


def exported(data, change=lambda box: box, *others):
    plan = read_bay_plan(data)
    plan = replace(plan, containers=tuple(map(change, plan.containers)))
    require_strict(written := write_baplie(plan, MADE, sent=[Sent(each) for each in (data, *others)]))
    lines = [line.removesuffix("'") for line in written.decode().splitlines()]
    return lines[next(index for index, line in enumerate(lines) if line.startswith("LOC+147")) : -2]


def test_all_that_came_with_a_box_goes_out_again():
    assert exported(stowage(REEFER)) == REEFER


def test_it_follows_a_box_that_moves_or_has_its_number_corrected():
    assert exported(stowage(REEFER), lambda box: box._replace(cell=Cell(2, 1, 82)))[1:] == REEFER[1:]
    renamed = exported(stowage(REEFER), lambda box: box._replace(number="TEST0000022"))
    assert set(renamed) ^ set(REEFER) == {"EQD+CN+TEST 0000017+45R1++2+5", "EQD+CN+TEST0000022+45R1++2+5"}


def test_an_edit_replaces_only_what_it_changed_and_a_typed_weight_is_no_vgm():
    lines = exported(stowage(REEFER), lambda box: box._replace(weight_kg=19_000, verified=False, pod="ESVLC"))
    assert set(REEFER) - set(lines) == {"MEA+WT++KGM:18000", "MEA+VGM++KGM:18350", "LOC+11+ITGOA:139:6+PSA"}
    assert set(lines) - set(REEFER) == {"MEA+WT++KGM:19000", "LOC+11+ESVLC"}


def test_a_departure_plan_that_says_less_is_filled_from_the_arrival():
    departure = stowage(group("0060182", "TEST0000017", "45R1", pod="ITGOA", kg=18_350))
    kept = {"MEA+VGM++KGM:18350", "TMP+2+-01.5:CEL", "LOC+83+CHBSL", "DGS+IMD+8+1805", "FTX+AAD+++ETHANOL"}
    assert kept < set(exported(departure, lambda box: box, stowage(REEFER)))


def test_versions_1_and_3_go_out_as_version_2():
    old = ["LOC+147+0060182::5", "MEA+WT++KGM:900", "LOC+6+EGPSD", "LOC+12+ITGOA", "LOC+83+CHBSL", "EQD+CN+A+4200+++5"]
    assert exported(stowage(old, kind="BAPLIE:1:911:UN:SMDG15"))[2:5] == ["LOC+9+EGPSD", "LOC+11+ITGOA", "LOC+83+CHBSL"]
    new = [
        *("LOC+147+0060182:9711:5", "EQD+CN+A:6346:5+42U1:6346:5+++5", "NAD+CF+KUT:LINES:306", "MEA+AAE+VGM+KGM:9000"),
        *("MEA+AAE+T+KGM:3900", "HAN+ODT:HANDLING:306", "DIM+13+CMT:::45", "LOC+11+ITGOA", "DGS+IMD+9+3077"),
        *("ATT+26+PSN+:::RESIN", "CNT+8:1"),
    ]
    assert exported(stowage(new, kind="BAPLIE:D:13B:UN:SMDG31")) == [
        *("LOC+147+0060182::5", "FTX+AAI+++MEA AAE T KGM 3900", "FTX+HAN+++ODT", "MEA+VGM++KGM:9000"),
        *("DIM+9+CMT:::45", "LOC+11+ITGOA", "RFF+BM:1", "EQD+CN+A+42U1+++5", "NAD+CA+KUT:172:20", "DGS+IMD+9+3077"),
        "FTX+AAC+++ATT 26 PSN RESIN",
    ]


def test_a_senders_slips_are_put_right():
    lines = exported(stowage(["LOC+147+0060182::5", "GDS+REEF", "MEA+WT++KGS:900", "DIM+9+CM:::45", "EQD+CN+A"]))
    assert lines[1:4] == ["FTX+AAA+++REEF", "MEA+WT++KGM:900", "DIM+9+CMT:::45"]


def test_a_piece_goes_out_in_each_of_its_cells():
    lead = group("0060182", "P1", "", kg=52_000, before=["DIM+1+CMT:800:450:300", "RFF+ET:0060182"], kind="BB")
    lines = exported(stowage(["LOC+147+0060382::5", "MEA+WT++KGM:0", "RFF+ET:0060182", "EQD+BB+P1"], lead))
    assert set(lead) < set(lines)
    assert lines[-4:] == ["LOC+147+0060382::5", "MEA+WT++KGM:0", "RFF+ET:0060182", "EQD+BB+P1"]


@pytest.mark.parametrize(("ship_id", "code_list"), [("9000001", "146"), ("TCXY", "103")])
def test_the_heading_names_partners_carrier_and_ship(ship_id, code_list):
    plan = BayPlan((box("A", "0020182", operator="KUT"),), "Şile Yıldızı", ship_id, "7n", "TRMER")
    require_strict(data := write_baplie(plan, MADE, Partners("mip", "LINE1")))
    found = dict(reversed(segments_of(data)))
    assert found["UNB"][1:4] == [["MIP"], ["LINE1"], ["260302", "1015"]]
    assert (found["TDT"][4][0], found["TDT"][7][:2], found["TDT"][7][3]) == (
        "KUT",
        [ship_id, code_list],
        "SILE YILDIZI",
    )
    assert same_ship(replace(read_bay_plan(data), vessel_id=None), plan)


def test_no_reference_is_used_twice():
    exports = [(stow(A="0020182"), MADE), (stow(B="0020182"), MADE), (stow(A="0020182"), MADE.replace(microsecond=1))]
    assert len({segments_of(write_baplie(*each))[0][1][4][0] for each in exports}) == 3


def test_a_ship_of_more_than_9999_cells_takes_several_messages():
    cells = [Cell(bay, row, tier) for bay in range(2, 202, 4) for row in range(20) for tier in range(2, 24, 2)]
    plan = BayPlan(tuple(Container(cell, f"B{number}", weight_kg=9000) for number, cell in enumerate(cells)), "LUNA")
    require_strict(data := edi(plan))
    assert (data.count(b"UNH+"), read_bay_plan(data).containers) == (2, plan.containers)


TEXTS = st.none() | st.text(min_size=1, max_size=45).filter(str.strip)


@settings(max_examples=150)
@given(st.lists(TEXTS, min_size=8, max_size=8), st.none() | st.floats(-99, 99), st.integers(0, 12), st.booleans())
def test_whatever_a_planner_types_is_written_strictly(texts, temperature_c, riders, is_piece):
    number, size_type, pol, pod, operator, *ship = texts
    base = Container(Cell(2, 1, 82), number, size_type, None, None, pol, pod, None, operator, temperature_c)
    bundle = [base._replace(number=f"R{index}", bundled=True) for index in range(riders)]
    require_strict(edi(BayPlan((base._replace(break_bulk=is_piece), *bundle), *ship, blocked=(Cell(2, 2, 82),))))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b"MEA+WT++KGM:20000'\n", b"FTX+AAA+++X'\n"),
        (b"+A'", b"+A+42G1X'"),
        (b"SAMPLE", b"Sample"),
        (b"UNKNOWN:172:20", b""),
        (b"RFF+BM:1'\nEQD+CN+A'", b"EQD+CN+A'\nRFF+BM:1'"),
        (b"UNZ+1", b"UNZ+2"),
    ],
)
def test_the_strict_check_can_fail(old, new):
    require_strict(data := edi(stow(A="0020182")))
    with pytest.raises(AssertionError):
        require_strict(data.replace(old, new))
