"""Odd cargo and odd cells in a BAPLIE, and CASP's own files."""

import pytest

from kutay.formats import casp
from kutay.formats.any_file import read_any
from solvers.errors import InputError
from solvers.ship.bayplan import BayPlan, same_ship
from tests.messages import group, stowage

VERSION_3 = "BAPLIE:D:13B:UN:SMDG31"


def lifts(plan):
    return {name: [str(cell) for cell in box.cells] for name, box in plan.lifts().items()}


def piece(cell, leading, **values):
    return group(cell, "PIECE", "", before=[f"RFF+ET:{leading}"], kind="BB", **values)


@pytest.mark.parametrize(
    "data",
    [
        stowage(piece("0060182", "0060182"), group("0060182", "FLAT", "42P3")),
        stowage(group("0060182", "FLAT", "42P3"), piece("0060182", "0060182")),
        stowage(["LOC+147+0060182::5", "EQD+BB+PIECE", "EQD+CN+FLAT+42P3"], kind=VERSION_3),
    ],
)
def test_a_piece_is_a_lift_of_its_own_above_its_flat(data):
    plan = read_any(data)
    assert (lifts(plan), plan.warnings) == ({"FLAT": ["0060182"], "PIECE": ["0060183"]}, ())
    assert BayPlan.from_json(plan.to_json()) == plan


def test_a_piece_over_several_cells_is_one():
    covered = ["LOC+147+0060582::5", "MEA+WT++KGM:0", "RFF+ET:0060182"]
    plan = read_any(stowage(piece("0060382", "0060182", kg=0), piece("0060182", "0060182", kg=52_000), covered))
    assert (lifts(plan), plan.blocked) == ({"PIECE": ["0060182", "0060382", "0060582"]}, ())
    assert BayPlan.from_json(plan.to_json()).containers[0].weight_kg == 52_000


def test_a_piece_that_reaches_into_another_bay_is_warned_of():
    plan = read_any(stowage(piece("0060182", "0060182"), piece("0100182", "0060182")))
    assert lifts(plan) == {"PIECE": ["0060182"]}
    assert "also covers 0100182 in another bay" in plan.warnings[0]


@pytest.mark.parametrize("numbers", [("LOW", "TOP"), ("", "")])
def test_two_half_heights_in_a_cell_are_two_lifts(numbers):
    plan = read_any(stowage(*(group("0050182", number, "28U1") for number in numbers), group("0050184", "C", "22G1")))
    assert (list(lifts(plan).values()), plan.warnings) == ([["0050182"], ["0050183"], ["0050184"]], ())


def test_a_bundle_for_two_ports_is_named():
    plan = read_any(stowage(group("0060182", "A", "40FR"), group("0060182", "B", "40FR", pod="ITGOA")))
    assert plan.warnings == (
        "cell 0060182: the bundle of A holds boxes for TRMER and ITGOA; it is one lift, for TRMER",
    )


def test_a_box_that_is_attached_to_itself_is_no_bundle():
    plan = read_any(stowage(group("0060182", "A", after=["EQA+CN+A"])))
    assert (len(plan.containers), plan.warnings) == (1, ())


@pytest.mark.parametrize(
    ("size_type", "length_ft", "high_cube"),
    [
        *(("12G1", 10, False), ("2200", 20, False), ("25G1", 20, True), ("B2G1", 24, False), ("3200", 30, False)),
        *(("45G1", 40, True), ("4EG1", 40, True), ("4NG1", 40, True), ("48U1", 40, False), ("45RE", 40, True)),
        *(("LNG1", 45, True), ("9500", 45, True), ("M5G1", 48, True), ("P5G1", 53, True), ("9999", None, False)),
        *(("45HC", 45, True), ("40HC", 40, True), ("DC20", 20, False), ("PL40", 40, False)),
    ],
)
def test_lengths_and_heights(size_type, length_ft, high_cube):
    (box,) = read_any(stowage(group("0060182", "A", size_type))).containers
    assert (box.type, box.length_ft, box.high_cube) == (size_type, length_ft, high_cube)


@pytest.mark.parametrize(("other", "cell"), [("0070182", "0050182"), ("0050182", "0070182"), ("0060182", "0050182")])
def test_a_20_ft_box_in_a_40_ft_bay_takes_the_free_half(other, cell):
    plan = read_any(stowage(group("0060182", "A", "22G1"), group(other, "B", "22G1")))
    assert plan.warnings[0] == f"cell 0060182: A is 20 ft long, and is taken to lie in {cell}"
    assert sorted(lifts(plan).values()) == [["0050182"], ["0070182"]]


def test_a_range_of_temperature_marks_a_live_reefer():
    assert read_any(stowage(group("0060182", "A", before=["RNG+4+FAH:32:50"]))).containers[0].temperature_c == 5


@pytest.mark.parametrize(
    ("odd", "words"),
    [
        (group("00601X2", "B"), "'00601X2' is not a cell: expected bay, row and tier as BBBRRTT; left out: B"),
        (group("0000000", "B"), "no cell is given; left out: B"),
        (group("020030401::87", "B"), "ro-ro deck, where no quay crane works; left out: B"),
        (["TMP+2+COLD:CEL"], "the temperature COLD cannot be read"),
        (["DIM+9+CMT:::HIGH"], "the overhang HIGH cannot be read"),
        (["XYZ+1", "XYZ+2"], "these segments are not understood: XYZ (2)"),
    ],
)
def test_what_cannot_be_used_is_named_and_the_rest_is_read(odd, words):
    plan = read_any(stowage(group("0020182", "A"), odd))
    assert (list(lifts(plan)), [words in text for text in plan.warnings]) == (["A"], [True])


@pytest.mark.parametrize(("code", "order"), [("0058203", "hatch, tier and row"), ("0050382", "bay, row and tier")])
def test_a_senders_own_cell_format_is_told_by_its_numbers(code, order):
    plan = read_any(stowage(group(f"{code}::ZZZ", "A", "22G1")))
    assert (lifts(plan), plan.warnings[0].endswith(order)) == ({"A": ["0050382"]}, True)


@pytest.mark.parametrize(
    ("syntax", "encoding", "name"),
    [
        ("D", "iso8859-2", "ŁÓDŹ"),
        ("E", "iso8859-5", "ВОЛГА"),
        ("F", "iso8859-7", "ΑΙΓΑΙΟ"),
        ("K", "iso8859-9", "IŞIĞI"),
    ],
)
def test_the_declared_character_set_is_used_unless_the_file_was_saved_again(syntax, encoding, name):
    text = f"UNB+UNO{syntax}:3+A+B+260101:0000+1'{stowage(group('0020182'), ship=name).decode()}UNZ+1+1'"
    assert read_any(text.encode(encoding)).vessel == read_any(text.encode()).vessel == name


@pytest.mark.parametrize(("end", "words"), [(b"", "ends before its UNZ"), (b"UNZ+2+1'", "UNZ counts 2 messages")])
def test_an_interchange_that_may_lack_messages_says_so(end, words):
    (warning,) = read_any(b"UNB+UNOA:2+A+B+260101:0000+1'" + stowage(group("0020182")) + end).warnings
    assert words in warning


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        (("ANATOLIAN MERCHAN",), ("MV Anatolian Merchant II",), True),
        (("ANATOLIA",), ("ANATOLIAN MERCHANT",), False),
        (("ANATOLIAN MERCHAN", "TCA1"), ("ANATOLIAN MERCHANT", "TCB2"), False),
        (("ANATOLIAN MERCHAN", "TCA1"), ("ANATOLIAN MERCHANT", "9000001"), True),
    ],
)
def test_a_name_that_is_cut_off_is_of_the_same_ship(one, other, same):
    assert same_ship(BayPlan((), *one), BayPlan((), *other)) == same


def casp_line(cell, number, unit, remarks="", kg="", ports=""):
    return f"{cell} {number:<11} KUT     PSDMER{'':11}{unit}{remarks:<35}{kg:<5}{'':96}{ports}"


CASP = "\r\n".join(
    [
        "$604LUNA/LUNA STAR           /0007N       /            /POD:MER/260302  /RECORD=0004/",
        "$600PORT ROTATION/",
        casp_line("050182", "CASP1", "DC20022E", kg="02240", ports="EGPSDTRMER"),
        casp_line("100182", "CASP2", "RF4H264F", "   -185C", "26400", "EGPSDITGOA"),
        casp_line("140182", "", "FR40190F", "   AK 000045"),
        casp_line("1X0182", "CASP3", "DC40100F"),
        "000010",
        "***Refer to the following remark.",
        "0001 KEEP DRY",
    ]
)


def test_a_casp_file():
    plan = read_any(CASP.encode())
    assert (plan.vessel, plan.voyage) == ("LUNA STAR", "0007N")
    assert [(str(box.cell), *box[1:10]) for box in plan.containers] == [
        ("0050182", "CASP1", "22G1", 20, 2240, "EGPSD", "TRMER", False, "KUT", None),
        ("0100182", "CASP2", "45R1", 40, 26_400, "EGPSD", "ITGOA", True, "KUT", -18.5),
        ("0140182", None, "42P3", 40, 19_000, "PSD", "MER", True, "KUT", None),
    ]
    assert plan.containers[2].out_of_gauge
    for text, words in zip(plan.warnings, ("CASP3 is left out", "KEEP DRY", "(000045)"), strict=True):
        assert words in text


def test_a_casp_file_that_is_short_or_too_long_says_so(monkeypatch):
    assert "counts 9 records" in read_any(CASP.replace("=0004", "=0009").encode()).warnings[-1]
    monkeypatch.setattr(casp, "MOST_LINES", 5)
    with pytest.raises(InputError, match="more than the limit"):
        read_any(CASP.encode())
