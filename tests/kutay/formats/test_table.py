import pytest

from kutay.formats import sheets
from kutay.formats.columns import ColumnChoices
from kutay.formats.table import Tables, write_csv, write_xlsx
from solvers.errors import InputError
from tests.workbooks import write_xls


def names_in(data):
    ((_, records),) = Tables(data, ColumnChoices({"name": "cell"})).read()
    return [record.values["cell"] for record in records]


def test_text_that_looks_like_a_formula_stays_text():
    assert write_csv(["a", "b"], [["=1+1", -2]]).decode("utf-8-sig").split() == ["a,b", "'=1+1,-2"]


@pytest.mark.parametrize("write", [write_csv, write_xlsx, write_xls])
def test_names_read_back_as_they_were_written(write):
    names = ["=1+1", "@home", "'T ZAND", "O'HARA", "007"]
    assert names_in(write(["name"], [[name] for name in names])) == names


def test_an_apostrophe_pasted_before_a_number_in_a_sheet_is_dropped():
    assert names_in(write_xlsx(["name"], [["'0020182"], ["'-18"], ["'KUTU1000013"]])) == [
        "0020182",
        "-18",
        "KUTU1000013",
    ]


@pytest.mark.parametrize("write", [write_csv, write_xlsx, write_xls])
def test_only_rows_with_something_in_them_count_towards_the_limit(write, monkeypatch):
    monkeypatch.setattr(sheets, "MOST_ROWS", 5)
    assert len(names_in(write(["name"], [["a"]] * 5 + [[""], [None]] * 100))) == 5
    with pytest.raises(InputError, match="more than the limit"):
        names_in(write(["name"], [["a"]] * 6))


@pytest.mark.parametrize("value", ["a", 1])
def test_a_workbook_far_past_the_limit_is_refused_before_it_is_parsed(value, monkeypatch):
    data = write_xlsx(["name"], [[value]] * 50)
    monkeypatch.setattr(sheets, "MOST_ROWS", 5)
    monkeypatch.delattr("openpyxl.load_workbook")
    with pytest.raises(InputError, match="more than the limit"):
        names_in(data)
