"""Bay plans as people keep them in spreadsheets."""

import pytest

from kutay.formats.any_file import kind_of, read_any, tables_in
from kutay.formats.columns import ColumnChoices, column_choices
from kutay.formats.table import write_csv
from solvers.errors import InputError
from tests.workbooks import xls, xlsx


def plan_with(columns, *rows):
    """Each row gets a number and a cell."""
    placed = [[f"B{row}", f"002{row:02}82", *values] for row, values in enumerate(rows)]
    return read_any(write_csv(["Container", "Cell", *columns], placed))


def box_with(columns):
    plan = plan_with(columns, columns.values())
    assert [text for text in plan.warnings if "does not fit" not in text] == []
    return plan.containers[0]


@pytest.mark.parametrize(
    ("columns", "weight_kg", "verified"),
    [
        ({"Gross Wt. (KGS)": "21,400"}, 21_400, False),
        ({"G.W. (KG)": "21400"}, 21_400, False),
        ({"GROSSWEIGHT_MT": "21.4"}, 21_400, False),
        ({"Weight in pounds": "44,000"}, 19_958, False),
        ({"Weight": "44000 lbs"}, 19_958, False),
        ({"Weight": "44000", "Weight unit": "LBR"}, 19_958, False),
        ({"Weight": "17,600", "Verified Gross Mass": "21.4"}, 21_400, True),
        ({"VGM [t]": "21,4", "Cargo weight kg": "17600"}, 21_400, True),
        ({"VGM": "n/a", "Weight": "3900"}, 3900, False),
        ({"VGM": "0", "Weight": "3900"}, 3900, False),
        ({"VGM": "Y", "Weight": "21400"}, 21_400, True),
        ({"VGM?": "no", "Weight": "21400"}, 21_400, False),
        ({"Net weight": "17600", "Tare": "3800"}, 21_400, False),
    ],
)
def test_a_weight_is_known_by_its_words_and_units(columns, weight_kg, verified):
    box = box_with(columns)
    assert (box.weight_kg, box.verified) == (weight_kg, verified)


def test_the_weight_falls_back_box_by_box_and_says_where_it_is_only_the_cargos():
    plan = plan_with(["Cargo Weight", "VGM", "Weight"], [9000, 12_900, 12_500], [9000, "", 12_500], [9000, "?!", ""])
    assert [box.weight_kg for box in plan.containers] == [12_900, 12_500, 9000]
    assert plan.warnings == (
        "line 4: the weight must be a number, not '?!'",
        "only the cargo's weight is given, without the box's own: line 4",
    )


def test_short_forms_of_headings():
    box = read_any(b"BBBRRTT,L/Port,POD (UN/LOCODE),Shipping line,O/L\n0020182,EGPSD,TRMER,KUT,20\n").containers[0]
    assert (box.pol, box.pod, box.operator, dict(box.oversize_cm)) == (
        "EGPSD",
        "TRMER",
        "KUT",
        {"front": 10, "back": 10},
    )


def test_a_heading_that_only_looks_familiar_is_not_read():
    plan = plan_with(["Weight (short tons)", "Class", "Final POD", "IMO"], ["21", "Heavy", "CHBSL", "9000001"])
    assert plan.warnings == ("these columns are not read: Weight (short tons), Class, Final POD, IMO",)


def test_units_may_have_a_row_of_their_own():
    assert read_any(b"Cell,Weight,Temp\n,lbs,F\n20182,44000,32\n").containers[0][4:10:5] == (19_958, 0)


@pytest.mark.parametrize(
    ("columns", "size_type"),
    [
        *(({"Type": code}, "22G1") for code in ("20DV", "DC20", "20' GP", "20 ft dry", "D20", "22G1", "20")),
        *(({"Sz/Tp": code}, "45G1") for code in ("40HC", "40HQ", "HC40", "DCHC", "DC4H", "40' High Cube", "45G1")),
        *(({"Equipment type": code}, "45R1") for code in ("RFHC", "40RH", "40HR", "RF4H")),
        ({"Type": "45HC"}, "L5G1"),
        ({"Type": "45GP"}, "45GP"),
        ({"Type": "4510"}, "4510"),
        ({"Type": "FR40"}, "42P3"),
        ({"Type": "20TK"}, "22T1"),
        ({"Size": "45", "Type": "GP"}, "L5G1"),
        ({"Size": "40", "Type": "HC"}, "45G1"),
        ({"Length": "40'", "Type": "RF", "Height": "9'6\""}, "45R1"),
        ({"Type": "40HC", "ISO code": "45G0"}, "45G0"),
        ({"Type": "40OT", "ISO code": ""}, "42U1"),
    ],
)
def test_the_trades_type_codes_become_iso_codes(columns, size_type):
    assert box_with(columns).type == size_type


@pytest.mark.parametrize(
    ("heading", "text", "degrees_c"),
    [
        *(
            ("Temp", text, -18)
            for text in ("-18", "−18", "–18,0", "18-", "- 18", "(18)", "-18 °C", "minus 18", "-0.4F")
        ),
        ("Reefer temp. (°F)", "35", 1.7),
        ("Set point °F", "2 C", 2),
        ("Reefer", "+2 to +6", 4),
        ("Temperature", "-18/-20", -19),
        ("Temperature", "0", 0),
        ("Temperature", "NOR", None),
    ],
)
def test_temperatures(heading, text, degrees_c):
    assert box_with({heading: text}).temperature_c == degrees_c


@pytest.mark.parametrize(
    ("columns", "goods"),
    [
        *(({"IMDG": text}, ("3/1170",)) for text in ("3/1170", "3 / 1170", "Class 3 UN 1170", "UN1170, cl 3, PG II")),
        ({"DG": "3(8) UN 2924"}, ("3/2924",)),
        ({"IMO Class": "2,1", "UN No": "1950.0"}, ("2.1/1950",)),
        ({"Hazard class": "3, 6.1", "UNNO": "1170/2810"}, ("3/1170", "6.1/2810")),
        ({"Class": "1.4S", "UN": "12"}, ("1.4S/0012",)),
        ({"Hazardous": "Y", "Class": "9"}, ("9/",)),
        ({"UN number": "UN 3077"}, ("unknown/3077",)),
        ({"DG": "\uff13", "UN": "1170"}, ("3/1170",)),
        ({"DG": "yes"}, ("unknown/",)),
        *(({"DG": text}, ()) for text in ("N/A", "No", "-", "NON-HAZ", "0")),
    ],
)
def test_dangerous_goods(columns, goods):
    assert box_with(columns).dangerous == goods


@pytest.mark.parametrize(
    ("columns", "overhangs"),
    [
        *(({"OOG": text}, {"top": 45}) for text in ("45", "OH 45", "O/H: 45cm", "45 cm over height", "0.45 m")),
        ({"Out of gauge": "OH45 OWL 10, OWR 20"}, {"top": 45, "left": 10, "right": 20}),
        ({"Over Height (m)": "0,45", "OW": "30"}, {"top": 45, "left": 15, "right": 15}),
        ({"OOG": "Y", "Over length aft (in)": "10"}, {"back": 25}),
        ({"OOG": "OOG"}, {"top": 1}),
        *(({"OOG": text}, {}) for text in ("N", "0", "in gauge")),
    ],
)
def test_overhangs(columns, overhangs):
    assert dict(box_with(columns).oversize_cm) == overhangs


def test_what_is_not_understood_is_named_and_taken_on_the_safe_side():
    columns = ["Temp", "IMDG", "OOG", "F/E", "Type", "Seal No", "Max gross weight", "Notes"]
    plan = plan_with(columns, ["cold", "paint", "see plan", "half", "BIG", "S1", "30480", "", "stray"])
    box = plan.containers[0]
    assert (box.temperature_c, box.weight_kg, bool(box.dangerous), box.out_of_gauge) == (None, None, True, True)
    assert plan.warnings[0] == "these columns are not read: Seal No, Max gross weight, column 11"
    for word in ("cold", "paint", "see plan", "half", "BIG"):
        assert sum(word in text for text in plan.warnings) == 1


def test_a_box_with_a_bad_cell_is_named_and_the_rest_is_read():
    plan = read_any(
        b"Unit,Bay,Row,Tier,Stowage\nA,2,1,82,0\nB,,,,0\nC,,,,6x182\nD,6,,,0284\nE,,,,060286\nF,,,,060288\n"
    )
    assert [(box.number, str(box.cell)) for box in plan.containers] == [
        ("A", "0020182"),
        ("D", "0060284"),
        ("E", "0060286"),
        ("F", "0060288"),
    ]
    assert [text[:18] for text in plan.warnings] == ["line 3: B has no c", "line 4: '6x182' is"]
    assert plan.unplaced == ("B", "C")


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("Container,Bay,Stack,Level\nA,2,0,82", "bay plan"),
        ("Container,Stowage,Block,Bay,Row,Tier\nA,20082,A,3,2,1", "bay plan"),
        ("Container,Bay,Row,Tier,Yard block,Yard bay,Yard row,Yard tier\nA,2,0,82,A,3,2,1", "bay plan"),
        ("Container,Location\nA,020082", "bay plan"),
        ("Container,Location\nA,A-03-02-1", "yard list"),
        ("Container,Block,Bay,Stack,Level\nA,A,3,2,1", "yard list"),
        ("Stowage of LUNA, cell by cell\nNo.;CNTRNO;Stow Pos.\n1;A;020082", "bay plan"),
    ],
)
def test_the_kind_of_table_is_told_by_its_columns_and_values(text, kind):
    content = read_any(text.encode())
    assert kind_of(content) == kind
    if kind == "bay plan":
        assert [(box.number, str(box.cell)) for box in content.containers] == [("A", "0020082")]


@pytest.mark.parametrize("workbook", [xlsx, xls])
def test_all_visible_sheets_that_fit_are_read_and_the_others_are_named(workbook):
    sheets = {
        "Old": [["Container", "Cell"], ["X", 20182]],
        "Notes": [["Ask the mate"]],
        "Deck": [["Container", "Cell", "Weight"], ["A", 20182, 21.4]],
        "Blank": [],
        "Hold": [["LUNA"], ["Bay", "Row", "Tier", "Unit"], [2, 1, 2, "B"]],
        "Yard": [["Container", "Block", "Bay", "Row", "Tier"], ["C", "A", 1, 1, 1]],
    }
    plan = read_any(workbook(hidden=["Old"], **sheets))
    assert [(box.number, str(box.cell), box.weight_kg) for box in plan.containers] == [
        ("A", "0020182", 21_400),
        ("B", "0020102", None),
    ]
    assert plan.warnings == (
        "sheet Old is hidden, and is not read",
        "sheet Notes is not read: it has no heading of a bay plan",
        "sheet Yard is not read: it holds a yard list",
    )


def test_a_damaged_old_workbook_is_refused_in_words():
    whole = xls(Plan=[["Cell"], [20182]])
    with pytest.raises(InputError, match="damaged or locked"):
        read_any(whole[:600])


TURKISH = "Yükleme listesi\nKonteyner;Hücre;Ağırlık\nA;020182;44000\nB;020184;8800\n".encode()


def test_headings_in_another_language_are_shown_and_can_be_given_meanings():
    with pytest.raises(InputError, match=r"has the column cell; .*--column"):
        read_any(TURKISH)
    (layout,) = (table.layout for table in tables_in(TURKISH))
    assert [(each.label, each.meaning, each.samples) for each in layout.columns][1] == (
        "Hücre",
        "none",
        ("020182", "020184"),
    )
    by_heading = column_choices(["konteyner=container", "Hücre=cell", "Ağırlık=vgm_lb"])
    for choices in (ColumnChoices(by_heading), ColumnChoices(by_layout={layout.key: by_heading})):
        plan = read_any(TURKISH, columns=choices)
        assert [(box.number, box.weight_kg, box.verified) for box in plan.containers] == [
            ("A", 19_958, True),
            ("B", 3992, True),
        ]


def test_a_choice_goes_before_a_guess():
    table = b"Cell,Weight,Weight,POD,Next\n20182,100,9000,TRMER,ITGOA\n"
    box = read_any(table, columns=ColumnChoices({"Weight": "none", "Next": "pod"})).containers[0]
    assert (box.weight_kg, box.pod) == (9000, "ITGOA")
    with pytest.raises(InputError, match="must be HEADING=MEANING"):
        column_choices(["Weight=heaviness"])
