"""Large documents in the database: gzipped JSON that carries its own format version."""

import gzip
import json
import re
from typing import Any

_NUMBER = re.compile(r'"number": "([^"]+)"')


def pack(document: dict[str, Any]) -> bytes:
    return gzip.compress(json.dumps(document).encode(), compresslevel=3, mtime=0)


def unpack(data: bytes) -> dict[str, Any]:
    return json.loads(gzip.decompress(data))


def numbers_in(data: bytes) -> list[str]:
    """The container numbers in a packed plan or list, as JSON writes them. Unpacking would take far longer."""
    return _NUMBER.findall(gzip.decompress(data).decode())
