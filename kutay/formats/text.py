"""Bytes to text, however the file was packed or encoded."""

import codecs
import gzip
import io
import json
import re
import unicodedata
import zipfile
import zlib
from contextlib import suppress
from typing import Any

from solvers.errors import InputError

MOST_BYTES = 50_000_000  # packed or unpacked; the largest ship's bay plan is about 4 MB
MOST_NESTING = 3
OLD_OFFICE = b"\xd0\xcf\x11\xe0"  # how an .xls file begins
MOST_JSON_VALUES = 3_000_000

# UTF-32's mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NO_CHARACTER = re.compile(r"\\u(0000|[dD][89a-fA-F])")  # no database takes these, unless paired
# An EDIFACT interchange names its character set, as in UNB+UNOK. Windows-1252 serves for the others.
_SYNTAX = re.compile(rb"UNB\WUNO([A-Z])")
_CHARACTER_SETS = {
    **{b"D": "iso8859-2", b"E": "iso8859-5", b"F": "iso8859-7", b"G": "iso8859-3"},
    **{b"H": "iso8859-4", b"I": "iso8859-6", b"J": "iso8859-8", b"K": "iso8859-9"},
}
_AS_WINDOWS = "kutay-as-windows-1252"


def _as_windows(error: Any) -> tuple[str, int]:
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_AS_WINDOWS, _as_windows)


def check_size(size_bytes: int) -> None:
    if size_bytes > MOST_BYTES:
        raise InputError(f"the file is larger than the limit of {MOST_BYTES // 1_000_000} MB, packed or unpacked")


def unpack(data: bytes, keep_office: bool = False) -> bytes:
    """The content of a gzip file or of a zip with one file in it; anything else as it is."""
    for _ in range(MOST_NESTING + 1):
        check_size(len(data))
        try:
            if data.startswith(b"\x1f\x8b"):
                data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MOST_BYTES + 1)
            elif data.startswith(b"PK\x03\x04"):
                archive = zipfile.ZipFile(io.BytesIO(data))
                if "[Content_Types].xml" not in archive.namelist():
                    data = _only_member(archive)
                elif keep_office:
                    return data
                else:
                    raise InputError("this is an Office document, where EDIFACT or JSON is expected")
            else:
                return data
        except InputError:
            raise
        except (OSError, EOFError, ValueError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
            raise InputError(f"the compressed file is damaged, cut off or locked ({error})") from None
    raise InputError(f"the file is compressed more than {MOST_NESTING} times over")


def _only_member(archive: zipfile.ZipFile) -> bytes:
    files = [item for item in archive.infolist() if not item.is_dir() and not item.filename.startswith("__MACOSX/")]
    if len(files) != 1:
        raise InputError(f"the zip file holds {len(files)} files; unpack it and give one at a time")
    with archive.open(files[0]) as member:
        return member.read(MOST_BYTES + 1)


def read_text(data: bytes) -> str:
    data = unpack(data)
    text = _decode(data).replace("\ufeff", "").replace("\x1a", "").replace("\0", "")
    if not text.strip():
        raise InputError("the file is empty")
    return unicodedata.normalize("NFC", text)


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if abs(even - odd) > len(data[:400]) / 4:  # UTF-16 without its mark
        return data.decode("utf-16-be" if even > odd else "utf-16-le", errors="replace")
    declared = _SYNTAX.search(data, 0, 10_000)
    if declared and declared[1] in _CHARACTER_SETS:
        with suppress(UnicodeDecodeError):
            return data.decode()  # it has been saved again since
        return data.decode(_CHARACTER_SETS[declared[1]], errors="replace")
    return data.decode(errors=_AS_WINDOWS)


def encoding_warnings(data: bytes) -> list[str]:
    """No file says which code page it is in, so the guess is made known."""
    data = unpack(data, keep_office=True)
    if data.startswith((b"PK", OLD_OFFICE)) or b"\0" in data[:400] or _decode(data) == data.decode(errors="replace"):
        return []
    return ["the text is not UTF-8 and is read as Windows-1252; if letters look wrong, save it as UTF-8"]


def read_json(data: bytes) -> Any:
    values = read_json_lines(data)
    if len(values) > 1:
        raise InputError(f"line {values[1][0]}: expected one JSON value, but another starts here")
    return values[0][1]


def read_json_lines(data: bytes) -> list[tuple[int, Any]]:
    """Each JSON value in the file, with the line on which it starts."""
    text = read_text(data).replace("\r\n", "\n").replace("\r", "\n").rstrip()
    if sum(map(text.count, ",[{\n")) > MOST_JSON_VALUES:
        raise InputError(f"the file has more than the limit of {MOST_JSON_VALUES:,} JSON values")
    decoder = json.JSONDecoder()
    values = []
    offset = 0
    line = 1
    while offset < len(text):
        if text[offset].isspace():
            line += text[offset] == "\n"
            offset += 1
            continue
        try:
            value, end = decoder.raw_decode(text, offset)
        except json.JSONDecodeError as error:
            raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON ({error.msg})") from None
        except (RecursionError, ValueError):
            raise InputError(f"line {line}: the JSON is nested too deeply or holds too long a number") from None
        if _NO_CHARACTER.search(text, offset, end) and re.search(
            "[\ud800-\udfff]|\\\\u0000", json.dumps(value, ensure_ascii=False)
        ):
            raise InputError(f"line {line}: the JSON holds an escape that stands for no character")
        values.append((line, value))
        line += text.count("\n", offset, end)
        offset = end
    return values
