"""The errors that a user can cause, and the readers of JSON values that raise them."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields
from itertools import islice
from typing import Any, TypeVar

T = TypeVar("T")


class InputError(ValueError):
    """Bad input. The message names the place and the cause, and is fit to show to a user."""


class UnsoundPlanError(Exception):
    """The checker refused a plan that Kutay made. This is a fault in Kutay, not in the input."""


@contextmanager
def within(place: str) -> Iterator[None]:
    """Put the place in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def number(value: Any, name: str, least: float = 0, most: float = 1e9) -> float:
    """Returns the value if it is a number within the limits. Otherwise raises InputError, which calls it `name`."""
    if isinstance(value, bool) or not isinstance(value, int | float) or value != value:
        raise InputError(f"{name} must be a number, not {value!r:.40}")
    if not least <= value <= most:
        raise InputError(f"{name} must be between {least:,.10g} and {most:,.10g}, not {value!r:.40}")
    return value


def whole(value: Any, name: str, least: int = 0, most: int = 10**9) -> int:
    """As `number`, for a whole one. 3.0 passes as 3."""
    if number(value, name, least, most) != math.floor(value):
        raise InputError(f"{name} must be a whole number, not {value}")
    return int(value)


def check_limits(values: Any, limits: Mapping[str, tuple[float, float]]) -> None:
    """For the numbers of a frozen dataclass. A whole number given as 2.0 becomes 2."""
    for item in fields(values):
        value = getattr(values, item.name)
        if item.name in limits and not (value is None and item.default is None):
            least, most = limits[item.name]
            if "int" in str(item.type):
                object.__setattr__(values, item.name, whole(value, item.name, int(least), int(most)))
            else:
                number(value, item.name, least, most)


def choice(value: Any, name: str, options: tuple[Any, ...]) -> Any:
    """Returns the value if it is one of the options. Otherwise raises InputError, which lists them."""
    if value not in options:
        raise InputError(f"{name} must be one of {', '.join(map(str, options))}, not {value!r:.40}")
    return value


def member(data: Any, key: str) -> Any:
    """What a JSON object holds under the key. Raises InputError if it is no object, or lacks the key."""
    if not isinstance(data, dict):
        raise InputError(f'expected an object with "{key}"')
    if key not in data:
        raise InputError(f'"{key}" is missing')
    return data[key]


def listed(data: Any, key: str) -> list[Any]:
    """As `member`, for a value that must be a list."""
    value = member(data, key)
    if not isinstance(value, list):
        raise InputError(f'"{key}" must be a list')
    return value


def each_in(data: Any, key: str, noun: str, read: Callable[[Any], T], required: bool = True) -> tuple[T, ...]:
    """Each item of the list under `key`, read. An error names the item, as in "move 7"."""
    if not required and isinstance(data, dict) and key not in data:
        return ()
    items = []
    for index, item in enumerate(listed(data, key), 1):
        try:  # `within` would be slow over a ship's moves
            items.append(read(item))
        except InputError as error:
            raise InputError(f"{noun} {index}: {error}") from None
    return tuple(items)


def some_of(names: Collection[str], most: int = 10) -> str:
    """For a message: the first few, and how many more there are."""
    return ", ".join(islice(names, most)) + (f" and {len(names) - most:,} more" if len(names) > most else "")
