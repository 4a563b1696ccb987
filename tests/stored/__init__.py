"""Databases as releases left them, each an SQLite dump. Add one when the stored formats change; never remake one."""

import gzip
import sqlite3
from contextlib import closing
from pathlib import Path

DUMPS = sorted(Path(__file__).parent.glob("*.sql.gz"))


def install(dump, data_dir):
    data_dir.mkdir(parents=True, exist_ok=True)
    with closing(sqlite3.connect(data_dir / "kutay.sqlite3")) as database:
        database.executescript(gzip.decompress(dump.read_bytes()).decode())
