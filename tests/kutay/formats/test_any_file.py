import gzip
import json
import tracemalloc
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydifact.segmentcollection import Interchange

from kutay.formats.any_file import kind_of, read_any, read_any_or_load_list
from kutay.formats.blank_tables import BLANK_TABLES
from kutay.formats.plan_table import HEADING, WeightUnitError, plan_rows
from kutay.formats.summary import summary_of
from kutay.formats.table import write_csv, write_xlsx
from solvers.errors import InputError
from solvers.ship.bayplan import BayPlan
from solvers.ship.call import make_call
from solvers.ship.cell import Cell
from tests.messages import coprar, message
from tests.ships import box, edi, stow, vessel_of

SAMPLES = {
    "bay plan": edi(stow(I1="0020182", X1="0020184")),
    "MOVINS": b"UNH+1+MOVINS:D:95B'HAN+LOA'LOC+147+0020198::5'EQD+CN+NEW'UNT+5+1'",
    "COPRAR": coprar(["I1"], ["E1"]),
    "COARRI": message("COARRI", 119, [("I1", "0020182")]),
    "vessel profile": json.dumps(vessel_of(1).to_json()).encode(),
    "yard list": b"container;block;bay;row;tier\nE1;A;1;1;1\n",
    "table of bay workloads": b"Bay,Discharge,Load,Restows\n1,3,4,1\n2,0,2,0\n",
}
DETAILS = {"type": "42G1", "pol": "EGPSD", "full": True}
RICH = BayPlan(
    (
        box(
            "A1",
            "0020182",
            **DETAILS,
            operator="=A+B'C:D?",
            verified=True,
            temperature_c=-18.5,
            dangerous=("3/1263", "8/"),
        ),
        box("A2", "0020184", **DETAILS, oversize_cm=(("left", 20), ("top", 75))),
        box("A3", "0020282", **DETAILS, break_bulk=True).covering([Cell(2, 4, 82)]),
        box("F1", "0060182", type="42P3"),
        box("F2", "0060182", type="42P3", weight_kg=5000, bundled=True),
        box("B1", "0060282", **DETAILS),
        box("B2", "0060282", **DETAILS, weight_kg=None, bundled=True),
        box("B3", "0060282", **DETAILS, weight_kg=700, bundled=True),
    ),
    "@O'NEIL + SØN: 1?",
    voyage="+1",
)
IN_EDIFACT = ".O'NEIL + SON: 1?"


@pytest.mark.parametrize("kind", SAMPLES)
def test_the_kind_is_told_by_the_content(kind):
    assert kind_of(read_any(SAMPLES[kind])) == kind_of(read_any(gzip.compress(SAMPLES[kind]))) == kind


@settings(max_examples=400)
@given(st.sampled_from(sorted(SAMPLES)), st.data())
def test_a_damaged_file_of_any_kind_is_read_or_refused_in_words(kind, data):
    sample = SAMPLES[kind]
    start = data.draw(st.integers(0, len(sample)))
    end = data.draw(st.sampled_from([start, start + 1, start + 9, len(sample)]))
    try:
        assert summary_of(
            read_any(sample[:start] + data.draw(st.text("'+:?,;\n\"09A{", max_size=4)).encode() + sample[end:])
        )
    except InputError as error:
        assert str(error)


@pytest.mark.parametrize("write", [write_csv, write_xlsx])
def test_each_template_reads_as_what_it_is_for(write):
    read = [read_any_or_load_list(write(heading, rows)) for heading, *rows in BLANK_TABLES.values()]
    assert [kind_of(content) for content in read] == ["bay plan", "load list", "yard list", "table of bay workloads"]
    assert [content.warnings for content in read[:3]] == [(), (), ()]


@pytest.mark.parametrize("write", [write_csv, write_xlsx, None])
def test_an_export_reads_back_the_same(write):
    read = read_any(write(HEADING, plan_rows(RICH)) if write else edi(RICH))
    assert (set(read.containers), read.voyage) == (set(RICH.containers), RICH.voyage)
    assert read.vessel == (RICH.vessel if write else IN_EDIFACT)
    assert len(read.lifts()) == 5


def test_a_blocked_cell_is_exported_as_one():
    assert read_any(edi(BayPlan(RICH.containers[:1], blocked=(Cell(2, 3, 82),)))).blocked == (Cell(2, 3, 82),)


def test_pydifact_parses_the_baplie():
    with warnings.catch_warnings(action="ignore"):  # it has no directory of segments to validate by
        (parsed,) = Interchange.from_str(edi(RICH).decode()).get_messages()
        assert parsed.get_segment("TDT")[7][3] == IN_EDIFACT
        assert parsed.get_segment("NAD")[1][0] == "=A+B'C:D?"
        assert [segment[1] for segment in parsed.get_segments("EQD")] == [
            "A1",
            "A2",
            "A3",
            "A3",
            "F1",
            "F2",
            "B1",
            "B3",
        ]


def test_weights_of_no_clear_unit_are_asked_about():
    table = b"cell,weight\n0020182,21.5\n0020184,18000\n0020186,4 t\n"
    with pytest.raises(WeightUnitError, match=r"line 2 .* line 3"):
        read_any(table)
    read = {unit: [box.weight_kg for box in read_any(table, unit).containers] for unit in ("kg", "mixed")}
    assert read == {"kg": [22, 18_000, 4000], "mixed": [21_500, 18_000, 4000]}


@pytest.mark.parametrize(("bays", "positions"), [((1, 2, 5), [1, 2, 5]), ((2, 6, 14), [1, 2, 4])])
def test_workloads_become_a_call_with_those_counts(bays, positions):
    rows = [[bays[0], 30, 45, 3, 10], [bays[1], 0, "12,0", "-", ""], [bays[2], 7, 0, 1, 300], ["Total", 37, 57, 4, 310]]
    table = write_xlsx(["Work per bay"], [[], ["BAY", "Imports", "Exports", "Reshuffles", "Fixed"], *rows])
    arrival, departure, vessel = read_any(table).call("SAMPLE")
    work = make_call(arrival, departure, vessel=vessel).work
    assert [len(names) for names in (work.imports, work.exports, work.restows, work.fixed)] == [37, 57, 4, 310]
    assert list(vessel.section_at) == positions


@pytest.mark.parametrize(
    ("rows", "words"),
    [("1,2,3\n1,4,5", "line 3: bay 1 is listed twice"), ("1,-2,3", "line 2: imports must be"), ("1,0,0", "no bay has")],
)
def test_bad_workloads_are_refused_by_their_line(rows, words):
    with pytest.raises(InputError, match=words):
        read_any(f"bay,imports,exports\n{rows}".encode())


@pytest.mark.parametrize(
    ("head", "unit", "count", "words"),
    [
        (b"UNH+1+BAPLIE'", b"LOC+147+0020182'", 150_001, "150,000 containers"),
        (b"UNH+1+BAPLIE'", b"A'", 2_000_001, "2,000,000 segments"),
        (b"UNH+1+BAPLIE'", b"?++", 1_000_000, "cut off"),
        (b"cell\n", b"1\n", 2_000_000, "200,000 rows"),
        (b"cell", b",", 3_000_000, "longer than"),
        (b'{"sections":[', b"[],", 2_000_000, "JSON values"),
        (b'{"sections":', b"[", 1_000_000, "nested too deeply"),
    ],
)
def test_too_much_is_refused_in_memory_of_a_few_times_its_size(head, unit, count, words):
    data = head + unit * count
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=words):
            read_any(data)
        assert tracemalloc.get_traced_memory()[1] < 8 * len(data)
    finally:
        tracemalloc.stop()


def test_units_and_remarks_among_workloads_are_named_and_left_out():
    read = read_any(b"bay,imports,exports\n-,boxes,boxes\n2,5,6\nPrinted 02/03/2026,,\n")
    assert [workload[:2] for workload in read.by_position.values()] == [(5, 6)]
    assert [text[:6] for text in read.warnings if "left out" in text] == ["line 2", "line 4"]


def test_accents_in_a_workbook_read_the_same_however_they_are_stored():
    assert read_any(write_xlsx(["cell", "vessel"], [["0020182", "ANDRE\u0301"]])).vessel == "ANDR\u00c9"


@pytest.mark.parametrize("before", ["// exported\n", "```json\r\n", "# one\n\n/* two */\n"])
def test_json_after_a_comment_is_not_taken_for_an_empty_bay_plan(before):
    profile = '{"name": "X", "sections": [{"position": 1, "bays": [1, 2, 3], "rows": [], "tiers": []}]}'
    with pytest.raises(InputError, match="line 1, column 1: not valid JSON"):
        read_any((before + profile).encode())
