"""MOVINS, tables, STAF and OpenVesselDefinition."""

import json
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kutay.formats.bay_plan import departure_of, read_bay_plan, read_plan_or_instructions
from kutay.formats.plan_table import HEADING, plan_rows
from kutay.formats.profile import read_vessel
from kutay.formats.table import write_csv, write_xlsx
from solvers.check import check_plan
from solvers.errors import InputError
from solvers.generate.realistic import realistic_call
from solvers.ship.call import make_call
from tests.ships import planned, settings_of, stow

ARRIVAL = stow(I1="0020182", KEPT="0020382", MOVED="0060182")
LOADS = "HAN+LOA'LOC+147+0020182::5'LOC+11+ITGOA'EQD+CN++42G1'"


def movins(parts, ship="SAMPLE"):
    return f"UNH+1+MOVINS:D:95B'TDT+20+1++++++:103:ZZZ:{ship}'LOC+5+TRMER'{parts}UNT+9+1'".encode()


@pytest.mark.parametrize(
    "discharges", ["", "HAN+DIS'LOC+147+0020182::5'EQD+CN+I1'", "HAN+DIS'LOC+147+0020182::5'EQD+CN'"]
)
def test_a_movins_makes_the_departure_plan(discharges):
    read = read_plan_or_instructions(movins(discharges + LOADS + "HAN+SHI'LOC+147+0060382::5'EQD+CN+MOVED'"))
    work = make_call(ARRIVAL, departure_of(read, ARRIVAL, None)).work
    assert (work.imports, len(work.exports), list(work.restows), work.fixed) == ({"I1"}, 1, ["MOVED"], {"KEPT"})


def test_a_movins_is_no_arrival_plan_and_must_be_for_the_ship():
    with pytest.raises(InputError, match="only as the departure plan"):
        read_bay_plan(movins(LOADS))
    with pytest.raises(InputError, match="two different ships"):
        departure_of(read_plan_or_instructions(movins(LOADS, "OTHER")), ARRIVAL, None)


@pytest.mark.parametrize(
    "text",
    [
        "container,cell,weight kg,pod\nA1,0020482,12500,TRMER\nB2,0110002,3900,\n",
        "LUNA stowage\n\nUnit No;Position;VGM (t);POD\na1;20482;12,5;trmer\n;;;\nB2;11-00-02;3,9;\n",
        "Bay\tRow\tTier\tContainer\tWeight\tDischarge port\n2\t4\t82\tA1\t12.5\tTRMER\n11\t0\t2\tB2\t3.900\n",
        "cell,container,weight,pod\n20482,A1,12.5 t,TRMER\n110002,B2,3900 KG,\n",
        'cell,container,weight,pod\n20482.0,A1,"12,500",TRMER\n110002,B2,3900,\n',
    ],
)
def test_a_table_reads_the_same_however_it_is_laid_out(text):
    found = [(box.number, str(box.cell), box.weight_kg, box.pod) for box in read_bay_plan(text.encode()).containers]
    assert found == [("A1", "0020482", 12_500, "TRMER"), ("B2", "0110002", 3900, None)]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("20482,25\n20484,24000", "line 2 has a weight in tonnes, it seems, and line 3"),
        ("20482,heavy", "line 2: the weight"),
        ("82,1", "line 2: '82' is not a cell"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_line(rows, words):
    with pytest.raises(InputError, match=words):
        read_bay_plan(f"cell,weight\n{rows}".encode())


@pytest.mark.parametrize("write", [write_csv, write_xlsx])
def test_an_exported_table_reads_back_the_same(write):
    plan = replace(realistic_call(300)[0], vessel="=SUM(A1)")
    assert list(plan_rows(read_bay_plan(write(HEADING, plan_rows(plan))))) == list(plan_rows(plan))


def staf(lids):
    bays = (
        (1, "A", 100),
        (3, "F", 94),
        (5, "A", 86),
        (7, "F", 80),
        (9, "A", 72),
        (11, "F", 66),
        (13, "A", 40),
        (15, "F", 34),
    )
    lines = ["*SHIP", "**CLASS", "SAMPLE", "*SECTION", "**STAF BAY|LEVEL|LCG 20|PAIRED BAY"]
    lines += [f"{bay:02}|A|{lcg}|{side}" for bay, side, lcg in bays]
    lines += [
        "*STACK",
        "**STAF BAY|LEVEL|ISO STACK|TOP TIER|BOTTOM TIER",
        *(f"01|A|0{row}|86|82" for row in (1, 2, 3, 4)),
    ]
    lines += ["*LID", "**LID ID|STAF BAY|LEVEL|PORT ISO STACK|STBD ISO STACK", *lids, "*END"]
    return "\r\n".join(lines).replace("|", "\t")


STAF = staf(["XXX|01|B|02|02", "XXX|01|B|01|01", "XXX|01|A|04|02", "A2|01|A|01|03", "B1|03|B|02|02", "B2|03|B|01|01"])


def test_staf_gives_sections_a_deckhouse_and_covers_whatever_the_lids_are_called():
    vessel = read_vessel(STAF.encode())
    assert [(section.position, section.label) for section in vessel.sections] == [
        (1, "02"),
        (2, "06"),
        (3, "10"),
        (5, "14"),
    ]
    assert [(c.bays, c.hold_rows, c.deck_rows) for c in vessel.covers] == [
        ((1, 3), (2,), (4, 2)),
        ((1, 3), (1,), (1, 3)),
    ]


def test_a_profile_with_no_lids_has_them_inferred():
    vessel, arrival = read_vessel(staf([]).encode()), stow(I1="0140102")
    plan = planned(make_call(arrival, stow(), vessel=vessel), settings_of())
    assert [move.kind for move in plan.moves] == ["cover_off", "discharge", "cover_on"]
    assert check_plan(plan, arrival, stow(), vessel=vessel) == []


def test_an_open_vessel_definition_gives_the_same_kind_of_vessel():
    bays = [
        {"isoBay": "003", "pairedBay": 2, "perSlotInfo": {"0282": {}, "0104": {}}},
        {"isoBay": "005", "pairedBay": 1},
    ]
    lids = [{"portIsoRow": "02", "starboardIsoRow": "01", "startIsoBay": "003", "endIsoBay": "005"}]
    vessel = read_vessel(json.dumps({"baysData": bays, "lidData": lids}).encode())
    assert [(s.bays, s.rows, s.tiers) for s in vessel.sections] == [((3, 4, 5), (2, 1), (4, 82))]
    assert [(cover.bays, cover.hold_rows) for cover in vessel.covers] == [((3, 5), (2, 1))]


@settings(max_examples=300)
@given(st.integers(0, len(STAF)), st.integers(0, 30), st.text("\t\n*09AF-", max_size=4))
def test_a_damaged_profile_is_read_or_refused_but_never_crashes(at, length, noise):
    try:
        assert read_vessel((STAF[:at] + noise + STAF[at + length :]).encode()).sections
    except InputError as error:
        assert str(error)
