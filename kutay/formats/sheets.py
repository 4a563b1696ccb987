"""The rows of CSV and Excel files as text, however they were saved."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any, NamedTuple

from kutay.formats.text import OLD_OFFICE, check_size, read_text
from solvers.errors import InputError

MOST_ROWS, MOST_COLUMNS = 200_000, 200
MOST_LINE_LENGTH, MOST_SHEET_ROWS = 1_000_000, 1_048_576
MOST_SHEETS = 100
HEADER_WITHIN_ROWS = 30
MOST_UNPACKED_FACTOR = 4  # a sheet's XML is wordy, so it may pass the limit on files by this much
SEPARATORS = ",;\t|"
_LINE = re.compile(r"(?!\Z)[^\r\n]*+(?:\r\n?|\n|\Z)")
# An apostrophe that only keeps a value as text. In a sheet, one before a letter belongs to a name, as in 'T ZAND.
_MARK_IN_CSV, _MARK_IN_SHEET = re.compile("'"), re.compile(r"'(?:[-+]?|[A-Z]{4})\d")
_VALUE = re.compile(rb"<[vt](?: [^>]{0,80})?>[^<]")  # in a sheet's XML
# Zero-width spaces go, and the full-width signs of East Asian keyboards become plain ones.
_PLAIN_SIGNS = {0x200B: None, **{code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}}
_MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|table|meta|style)", re.IGNORECASE)

Rows = Iterator[tuple[int, list[str]]]  # those that are not empty, each with its number


class NoHeadingError(InputError):
    pass


class Sheet(NamedTuple):
    name: str  # empty in a text file
    readings: list[Rows]  # one of a sheet; of a text, one for each likely separator
    is_hidden: bool = False

    def place(self, row: int) -> str:
        return f"sheet {self.name}, row {row}" if self.name else f"line {row}"


def is_workbook(data: bytes) -> bool:
    """Of data that is already unpacked."""
    return data.startswith((b"PK\x03\x04", OLD_OFFICE))


def check_rows(count: int) -> None:
    if count > MOST_ROWS:
        raise InputError(f"the table has more than the limit of {MOST_ROWS:,} rows")


def sheets_of(data: bytes) -> list[Sheet]:
    """Of data that is already unpacked."""
    if is_workbook(data):
        return _old_sheets(data) if data.startswith(OLD_OFFICE) else _new_sheets(data)
    text = read_text(data)
    if _MARKUP.match(text):
        raise InputError("this is a web page or XML; if it holds a table, open it in Excel and save it as .xlsx or CSV")
    if (lines := max(text.count("\n"), text.count("\r"))) > MOST_SHEET_ROWS + 1:
        check_rows(lines)
    return [Sheet("", [_lines(text, separator) for separator in SEPARATORS])]


def _lines(text: str, separator: str) -> Rows:
    reader = csv.reader(map(_short, _LINE.finditer(text)), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            if cells := _cleaned(cells, _MARK_IN_CSV):
                yield reader.line_num, cells
    except csv.Error as error:
        raise NoHeadingError(f"line {reader.line_num} cannot be split into columns ({error})") from None


def _short(line: re.Match[str]) -> str:
    if line.end() - line.start() > MOST_LINE_LENGTH:
        raise csv.Error(f"it is longer than {MOST_LINE_LENGTH:,} characters")
    return line[0].rstrip("\r\n") + "\n"


def _check_workbook(sheets: int, rows: int) -> None:
    if sheets > MOST_SHEETS:
        raise InputError(f"the workbook has more than the limit of {MOST_SHEETS} sheets")
    check_rows(rows - HEADER_WITHIN_ROWS * sheets)


def _new_sheets(data: bytes) -> list[Sheet]:
    import openpyxl  # slow to import, and most files do not need it

    archive = zipfile.ZipFile(io.BytesIO(data))
    check_size(sum(item.file_size for item in archive.infolist()) // MOST_UNPACKED_FACTOR)
    names = [name for name in archive.namelist() if name.startswith("xl/worksheets/") and name.endswith(".xml")]
    with _damage_named():
        rows = sum(_filled_rows(archive, name) for name in names)
    _check_workbook(len(names), rows)
    with warnings.catch_warnings(action="ignore"), _damage_named():
        sheets = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets
    return [Sheet(sheet.title, [_new_rows(sheet)], sheet.sheet_state != "visible") for sheet in sheets]


def _filled_rows(archive: zipfile.ZipFile, name: str) -> int:
    """At least so many. Counted in the raw XML, since openpyxl would take many seconds to reach the limit."""
    count = 0
    with archive.open(name) as xml:
        while chunk := xml.read(1 << 20):
            count += sum(map(bool, map(_VALUE.search, chunk.split(b"</row>")[:-1])))
    return count


def _new_rows(sheet: Any) -> Rows:
    sheet.reset_dimensions()  # some programs write a wrong size
    with _damage_named():
        for number, values in enumerate(islice(sheet.iter_rows(values_only=True), MOST_SHEET_ROWS), 1):
            if cells := _cleaned(values, _MARK_IN_SHEET):
                yield number, cells


def _old_sheets(data: bytes) -> list[Sheet]:
    import xlrd

    with _damage_named():
        book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), on_demand=True, ragged_rows=True)
    _check_workbook(book.nsheets, 0)
    sheets = []
    rows = 0
    for index in range(book.nsheets):
        with _damage_named():
            sheet = book.sheet_by_index(index)
        rows += sum(any(sheet.row_types(row)) for row in range(sheet.nrows))
        _check_workbook(index + 1, rows)
        sheets.append(Sheet(sheet.name, [_old_rows(sheet)], bool(sheet.visibility)))
    return sheets


def _old_rows(sheet: Any) -> Rows:
    for index in range(sheet.nrows):
        if cells := _cleaned(map(_old_value, sheet.row(index)), _MARK_IN_SHEET):
            yield index + 1, cells


def _old_value(cell: Any) -> Any:
    """The old format keeps every number as a fraction, and an error as its code."""
    import xlrd

    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#N/A")
    return int(cell.value) if isinstance(cell.value, float) and cell.value.is_integer() else cell.value


@contextmanager
def _damage_named() -> Iterator[None]:
    try:
        yield
    except Exception as error:  # the libraries let through whatever their zip, XML and record readers raise
        raise InputError(
            f"this is not an Excel workbook, or it is damaged or locked ({error!r:.100}); "
            "save it as .xlsx or CSV, with no password"
        ) from None


def _cleaned(values: Iterable[Any], mark: re.Pattern[str]) -> list[str]:
    """Text without padding, or without the marks that keep a spreadsheet from changing it. Empty if all is.

    Of the columns past the limit, one value is kept to show that there were some.
    """
    cells = []
    values = iter(values)
    for value in islice(values, MOST_COLUMNS):
        text = "" if value is None else str(value)
        if not text.isascii():
            text = unicodedata.normalize("NFC", text).translate(_PLAIN_SIGNS)
        text = " ".join(text.split())
        if text.startswith('="') and text.endswith('"'):
            text = text[2:-1]
        elif mark.match(text):
            text = text[1:]
        cells.append(text)
    cells += map(str, islice(filter(None, values), 1))
    return cells if any(cells) else []
