"""Tables in CSV and Excel, however they were saved. Columns are found by their usual names."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import Any, NamedTuple

from kutay.formats.text import check_size, read_text, unpack
from solvers.errors import InputError

MOST_ROWS, MOST_COLUMNS = 200_000, 200
MOST_LINE_LENGTH, MOST_SHEET_ROWS = 1_000_000, 1_048_576
HEADER_WITHIN_ROWS = 30
MOST_UNPACKED_FACTOR = 4  # a sheet's XML is wordy, so it may pass the limit on files by this much
CONTAINER_NAMES = (
    *(
        word + tail
        for word in ("container", "cntr", "unit", "equipment")
        for tail in ("", "no", "nr", "nbr", "number", "id")
    ),
    *("box", "number"),
)
SEPARATORS = ",;\t|"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_LINE = re.compile(r"(?!\Z)[^\r\n]*+(?:\r\n?|\n|\Z)")
# An apostrophe that only keeps a value as text. In a sheet, one before a letter belongs to a name, as in 'T ZAND.
_MARK_IN_CSV, _MARK_IN_SHEET = re.compile("'"), re.compile(r"'(?:[-+]?|[A-Z]{4})\d")
_VALUE = re.compile(rb"<[vt](?: [^>]{0,80})?>[^<]")  # in a sheet's XML
_TOO_LONG = f"the table has more than the limit of {MOST_ROWS:,} rows"
_Rows = Iterator[tuple[int, list[str]]]


class NoHeadingError(InputError):
    pass


class Record(NamedTuple):
    place: str  # as in "line 7" or "sheet Yard, row 7"
    values: dict[str, str]  # by column; empty where the table has nothing


def read_table(data: bytes, names: Mapping[str, Sequence[str]], *needed: Sequence[str]) -> list[Record]:
    """`names` gives each column's usual headings, the surest first, in lower case and with only letters and digits.

    The heading must have all the columns of one of `needed`.
    """
    missing = list(needed[0])
    for place, rows in _readings(unpack(data, keep_office=True)):
        for _, cells in islice(rows, HEADER_WITHIN_ROWS):
            columns = _columns(cells, names)
            missing = min(missing, *([name for name in own if name not in columns] for own in needed), key=len)
            if not missing:
                return _records(place, rows, columns, cells)
    raise NoHeadingError(f"no heading in the first {HEADER_WITHIN_ROWS} rows has the column {', '.join(missing)}")


def is_workbook(data: bytes) -> bool:
    """Of data that is already unpacked."""
    return data.startswith((b"PK\x03\x04", _OLD_EXCEL))


def _readings(data: bytes) -> Iterator[tuple[str, _Rows]]:
    """Each sheet of a workbook, or the text split at each likely separator."""
    if data.startswith(_OLD_EXCEL):
        raise InputError("this is an old or locked Excel file; save it as .xlsx or CSV, with no password")
    if is_workbook(data):
        yield from _sheets(data)
        return
    text = read_text(data)
    if max(text.count("\n"), text.count("\r")) > MOST_SHEET_ROWS + 1:
        raise InputError(_TOO_LONG)
    for separator in SEPARATORS:
        yield "line", _lines(text, separator)


def _lines(text: str, separator: str) -> _Rows:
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


def _sheets(data: bytes) -> Iterator[tuple[str, _Rows]]:
    import openpyxl  # slow to import, and most files do not need it

    archive = zipfile.ZipFile(io.BytesIO(data))
    check_size(sum(item.file_size for item in archive.infolist()) // MOST_UNPACKED_FACTOR)
    with _damage_named():
        rows = [_filled_rows(archive, name) for name in archive.namelist() if name.startswith("xl/worksheets/")]
    if max(rows, default=0) > MOST_ROWS + HEADER_WITHIN_ROWS:
        raise InputError(_TOO_LONG)
    with warnings.catch_warnings(action="ignore"), _damage_named():
        sheets = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets
    for sheet in sheets:
        yield f"sheet {sheet.title}, row", _sheet_rows(sheet)


def _filled_rows(archive: zipfile.ZipFile, name: str) -> int:
    """At least so many. Counted in the raw XML, since openpyxl would take many seconds to reach the limit."""
    count = 0
    with archive.open(name) as xml:
        while chunk := xml.read(1 << 20):
            count += sum(map(bool, map(_VALUE.search, chunk.split(b"</row>")[:-1])))
    return count


def _sheet_rows(sheet: Any) -> _Rows:
    sheet.reset_dimensions()  # some programs write a wrong size
    with _damage_named():
        for number, values in enumerate(islice(sheet.iter_rows(values_only=True), MOST_SHEET_ROWS), 1):
            if cells := _cleaned(values, _MARK_IN_SHEET):
                yield number, cells


@contextmanager
def _damage_named() -> Iterator[None]:
    try:
        yield
    except Exception as error:  # openpyxl lets through whatever its zip and XML readers raise
        raise InputError(f"this is not an Excel workbook, or it is damaged ({error!r:.100})") from None


def _cleaned(values: Iterable[Any], mark: re.Pattern[str]) -> list[str]:
    """Text without padding, or without the marks that keep a spreadsheet from changing it. Empty if all is."""
    cells = []
    for value in islice(values, MOST_COLUMNS):
        text = "" if value is None else " ".join(unicodedata.normalize("NFC", str(value)).replace("\u200b", "").split())
        if text.startswith('="') and text.endswith('"'):
            text = text[2:-1]
        elif mark.match(text):
            text = text[1:]
        cells.append(text)
    return cells if any(cells) else []


def _columns(cells: list[str], names: Mapping[str, Sequence[str]]) -> dict[str, int]:
    headings = [re.sub(r"[\W_]", "", cell.casefold().replace("ı", "i")) for cell in cells]
    found = {name: next((headings.index(h) for h in usual if h in headings), None) for name, usual in names.items()}
    return {name: index for name, index in found.items() if index is not None}


def _records(place: str, rows: _Rows, columns: dict[str, int], heading: list[str]) -> list[Record]:
    records: list[Record] = []
    for number, cells in rows:
        if len(records) == MOST_ROWS:
            raise InputError(_TOO_LONG)
        if cells != heading:  # repeated at the top of each printed page
            values = {name: cells[index] if index < len(cells) else "" for name, index in columns.items()}
            records.append(Record(f"{place} {number}", values))
    return records


def whole_number(text: str, name: str, least: int, most: int) -> int:
    """Also as a spreadsheet writes it: 07, 7.0, 7,00 or 7E+00."""
    value = float(text.replace(",", ".")) if re.fullmatch(r"\+?\d{1,12}([.,]\d{0,2})?([eE]\+?\d\d?)?", text) else None
    if value is None or not (value.is_integer() and least <= value <= most):
        raise InputError(f"{name} must be a whole number from {least:,} to {most:,}, not {text!r:.30}")
    return int(value)


def write_csv(heading: Sequence[str], rows: Iterable[Sequence[Any]]) -> bytes:
    """With a byte-order mark for Excel, and an apostrophe before text that it would run as a formula."""
    text = io.StringIO()
    csv.writer(text).writerows(
        ["'" + value if isinstance(value, str) and value.startswith(tuple("=+-@\t\r'")) else value for value in row]
        for row in (heading, *rows)
    )
    return text.getvalue().encode("utf-8-sig")


def write_xlsx(heading: Sequence[str], rows: Iterable[Sequence[Any]]) -> bytes:
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    book, data = openpyxl.Workbook(write_only=True), io.BytesIO()
    sheet = book.create_sheet("Kutay")
    sheet.freeze_panes = "A2"
    for letter in map(openpyxl.utils.get_column_letter, range(1, len(heading) + 1)):
        sheet.column_dimensions[letter].width = 18

    def as_text(value: str) -> Any:
        cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", value))
        cell.data_type = "s"  # never a formula
        return cell

    for row in (heading, *rows):
        sheet.append([as_text(value) if isinstance(value, str) else value for value in row])
    book.save(data)
    return data.getvalue()
