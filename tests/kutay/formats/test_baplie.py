import gzip
import io
import zipfile
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kutay.formats.bay_plan import read_bay_plan
from solvers.errors import InputError
from solvers.generate.realistic import realistic_call
from solvers.ship.bayplan import BayPlan
from tests.ships import box, edi


def message(header, *segments):
    body = [f"UNH+1+{header}", *segments]
    return "".join(
        f"{text}'\n" for text in ["UNB+UNOA:2+A+B+260101:0000+1", *body, f"UNT+{len(body) + 1}+1", "UNZ+1+1"]
    )


def version_2(*cells, ship="KÖRFEZ"):
    return message(
        "BAPLIE:D:95B:UN:SMDG22", f"TDT+20+7N+++KUT:172:20+++TCXY:103:ZZZ:{ship}", "LOC+5+EGPSD:139:6", *cells
    )


TWENTY = ("LOC+147+0050204::5", "MEA+WT++KGM:12500", "LOC+9+EGPSD", "LOC+11+TRMER", "EQD+CN+TEST 0000017+22G1+++5")
FORTY = ("LOC+147+0060386::5", "MEA+WT++KGM:3900", "LOC+9+GRPIR", "LOC+11+ITGOA", "EQD+CN+TEST0000022+L5G1+++4")
CLEAN = version_2(*TWENTY, *FORTY)
EXPECTED = [
    ("TEST0000017", "0050204", 20, 12500, "EGPSD", "TRMER", True),
    ("TEST0000022", "0060386", 45, 3900, "GRPIR", "ITGOA", False),
]


def found(data):
    plan = read_bay_plan(data if isinstance(data, bytes) else data.encode())
    return [(b.number, str(b.cell), b.length_ft, b.weight_kg, b.pol, b.pod, b.full) for b in plan.containers]


def zipped(*files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for index, text in enumerate(files):
            archive.writestr(f"plan{index}.edi", text)
    return data.getvalue()


FLAT = CLEAN.replace("\n", "")
SAME = {
    "clean": CLEAN,
    "one line": FLAT,
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "wrapped": "\n".join(FLAT[at : at + 37] for at in range(0, len(FLAT), 37)),
    "padded": CLEAN.replace("\n", "     \n") + "\x1a",
    "in a mail": f"Dear planner,\nhere's the plan.\n\n{CLEAN}\nRegards",
    "own separators": "UNA|*.? ~" + CLEAN.translate(str.maketrans(":+'", "|*~")),
    "no envelope": CLEAN[CLEAN.index("UNH") : CLEAN.index("UNZ")],
    "two messages": version_2(*TWENTY) + version_2(*FORTY),
    "short cells": CLEAN.replace("+0050204", "+050204"),
    "pounds and tonnes": CLEAN.replace("KGM:12500", "LBR:27558").replace("KGM:3900", "TNE:3,9"),
    "verified mass": CLEAN.replace("MEA+WT++KGM:12500", "MEA+WT++KGM:11000'MEA+VGM++KGM:12500"),
    "gzip": gzip.compress(CLEAN.encode()),
    "zip": zipped(CLEAN),
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")},
    "version 1.5": message(
        "BAPLIE:1:911:UN:SMDG15",
        "TDT+20+7N++TCXY:103::KÖRFEZ",
        *(text.replace("LOC+9", "LOC+6").replace("LOC+11", "LOC+12") for text in (*TWENTY, *FORTY)),
    ),
    "version 3.1": message(
        "BAPLIE:D:13B:UN:SMDG31",
        "TDT+20+7N+++KUT:LINES:306+++TCXY:CALLSIGN:306:KÖRFEZ",
        *("LOC+147+0050204:9711:5", "EQD+CN+TEST0000017:6346:5+22G1:6346:5+++5", "MEA+AAE+VGM+KGM:12500", *TWENTY[2:4]),
        *("LOC+147+0060386:9711:5", "EQD+CN+TEST0000022:6346:5+L5G1:6346:5+++4", "MEA+AAE+AET+KGM:3900", *FORTY[2:4]),
    ),
}


@pytest.mark.parametrize("name", SAME)
def test_a_plan_reads_the_same_however_it_was_saved(name):
    data = SAME[name] if isinstance(SAME[name], bytes) else SAME[name].encode()
    assert found(data) == EXPECTED
    assert (read_bay_plan(data).vessel, read_bay_plan(data).voyage) == ("KÖRFEZ", "7N")


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "the file is empty"),
        (b"%PDF-1.7 \x00\x01\xff", "not a bay plan"),
        (CLEAN[:-70].encode(), r"segment \d+: the file is cut off"),
        (gzip.compress(CLEAN.encode())[:-20], "damaged, cut off"),
        (message("IFTMIN:D:95B:UN").encode(), "this is a IFTMIN message"),
        (version_2(*TWENTY[1:], *FORTY[1:]).encode(), "its 2 containers have no cells"),
        (CLEAN[CLEAN.index("TDT") :].encode(), "EDIFACT whose beginning is cut off"),
        ((CLEAN[CLEAN.index("TDT") :] + CLEAN).encode(), "EDIFACT whose beginning is cut off"),
        (b"00:BAPLIE:BAYPLAN:9:A:B:2601010800'99:1'", "a flat-file BAPLIE"),
        (CLEAN.replace("0000022", "0000017").encode(), "TEST0000017 is listed twice, in cells 0050204 and 0060386"),
        (
            (version_2(*TWENTY) + version_2(*FORTY, ship="OTHER").replace("TCXY", "9HAB")).encode(),
            "two different ships",
        ),
        (zipped(CLEAN, CLEAN), "holds 2 files"),
        (gzip.compress(b" " * 50_000_001, 1), "larger than the limit of 50 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_refused_with_the_cause(data, words):
    with pytest.raises(InputError, match=words):
        read_bay_plan(data)


def test_what_the_file_does_not_say_is_none_and_a_stand_in_name_is_stable():
    text = version_2("LOC+147+0020182::5", "EQD+CN")
    assert found(text) == [(None, "0020182", None, None, None, None, None)]
    assert list(read_bay_plan(text.encode()).lifts()) == list(read_bay_plan(text.encode("utf-16")).lifts())


def test_a_bundle_is_one_lift_and_a_blocked_cell_none():
    plan = read_bay_plan(version_2(*FORTY, "EQA+CN+TEST0000038", "LOC+147+0060388::5").encode())
    assert (len(plan.containers), len(plan.lifts()), len(plan.blocked)) == (2, 1, 1)


def test_what_is_written_reads_back_the_same():
    special = box("X1", "0980182", type="42P1", temperature_c=-18.5, dangerous=("3/1203",), oversize_cm=(("top", 40),))
    plan = realistic_call(300)[0]
    plan = replace(plan, containers=(*plan.containers, special), vessel="A+B: 'C'?", voyage="1")
    again = read_bay_plan(edi(plan))
    assert (again.vessel, set(again.containers)) == (plan.vessel, set(plan.containers))
    assert BayPlan.from_json(again.to_json()) == again


@settings(max_examples=300)
@given(st.integers(0, len(CLEAN)), st.integers(0, 12), st.text("'+:?019AUNHT -\n", max_size=6))
def test_a_damaged_file_is_read_or_refused_but_never_crashes(at, length, noise):
    try:
        assert len(found(CLEAN[:at] + noise + CLEAN[at + length :])) <= 2
    except InputError as error:
        assert str(error)
