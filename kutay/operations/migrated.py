"""Whether the database has the tables of this release."""

from functools import cache

from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder


def is_migrated() -> bool:
    return _migrations_of_this_release() <= MigrationRecorder(connection).applied_migrations().keys()


@cache
def _migrations_of_this_release() -> set[tuple[str, str]]:
    return set(MigrationLoader(None).graph.nodes)
