"""Large documents in the database: gzipped JSON that carries its own format version."""

import gzip
import json
from typing import Any


def pack(document: dict[str, Any]) -> bytes:
    return gzip.compress(json.dumps(document).encode(), compresslevel=3, mtime=0)


def unpack(data: bytes) -> dict[str, Any]:
    return json.loads(gzip.decompress(data))
