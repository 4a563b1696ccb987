import gzip
import io

import pytest
from openpyxl import Workbook

from kutay.formats.yard_list import read_yard_list, write_yard_list
from solvers.errors import InputError
from solvers.yard_list import Slot

CLEAN = "container,block,bay,row,tier\nTEST0000017,A,1,2,1\nTEST0000022,Ö2,12,6,3\n"
SLOTS = {"TEST0000017": Slot("A", 1, 2, 1), "TEST0000022": Slot("Ö2", 12, 6, 3)}


def workbook():
    book, data = Workbook(), io.BytesIO()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Yard")
    for row in (
        ["Exports"],
        [],
        ["Tier", "Row", "Bay", "Block", "Unit No."],
        [1.0, 2, "01", "A", "TEST0000017"],
        [],
        [3, 6, 12, "Ö2", "TEST0000022"],
    ):
        sheet.append(row)
    book.save(data)
    return data.getvalue()


SAME = {
    "semicolons": CLEAN.replace(",", ";").replace(";1\n", ";1,0\n"),
    "tabs and old line ends": CLEAN.replace(",", "\t").replace("\n", "\r"),
    "title and empty rows": "Yard list, North Quay\n\n" + CLEAN.replace("\n", "\n,,,,\n"),
    "other headings": CLEAN.replace("container,block,bay,row,tier", "Container No., Yard Block ,BAY,Stack,Level"),
    "typed loosely": CLEAN.replace("TEST0000017,A,1,2", '"test 000001-7",a,001,B'),
    "heading repeated": CLEAN + CLEAN,
    "utf-16": CLEAN.encode("utf-16"),
    "windows": CLEAN.encode("cp1252"),
    "stray byte": b"\xb0\n" + CLEAN.replace(",12,", ",1.2E+01,").encode(),
    "gzip": gzip.compress(CLEAN.encode()),
    "excel": workbook(),
}


@pytest.mark.parametrize("name", SAME)
def test_a_yard_list_reads_the_same_however_it_was_saved(name):
    found = read_yard_list(SAME[name] if isinstance(SAME[name], bytes) else SAME[name].encode())
    assert found.slots == read_yard_list(write_yard_list(found)).slots == SLOTS
    assert ["Windows-1252" in text for text in found.warnings] == [True] * (name in ("windows", "stray byte"))


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (CLEAN.replace(",tier", "").encode(), "has the column tier"),
        (CLEAN.replace(",6,", ",six,").encode(), "line 3: the row must be a whole number from 1 to 40, not 'six'"),
        (CLEAN.replace(",1\n", ",0\n").encode(), "line 2: the tier must be"),
        (CLEAN.splitlines()[0].encode(), "no container with a slot"),
        (workbook()[:-200], "damaged"),
        (b"\xd0\xcf\x11\xe0 old", "save it as .xlsx or CSV"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_list_names_the_place_and_the_cause(data, words):
    with pytest.raises(InputError, match=words):
        read_yard_list(data)


def test_a_box_listed_twice_or_with_no_slot_is_warned_of():
    found = read_yard_list((CLEAN + "TEST0000017,B,1,1,1\nTEST0000038,,,,\n").encode())
    assert found.slots == SLOTS
    assert [text[:26] for text in found.warnings] == ["line 4: TEST0000017 is lis", "line 5: TEST0000038 has no"]
