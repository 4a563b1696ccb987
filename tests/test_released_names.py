"""What a release's commands and benchmarks imported from `solvers` and `kutay.formats` stays where it was."""

from pathlib import Path
from pkgutil import resolve_name

STORED = Path(__file__).with_name("stored")


def is_there(name):
    try:
        resolve_name(name.replace(":", "."))
    except (ImportError, AttributeError):
        return False
    return True


def test_every_released_name_can_still_be_imported():
    names = [name for path in STORED.glob("imports-*.txt") for name in path.read_text().split()]
    assert len(names) > 50
    assert [name for name in names if not is_there(name)] == []
