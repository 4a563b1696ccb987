"""What takes long to unpack stays in memory, by its content, so that nothing remembered can go stale."""

from collections.abc import Callable
from threading import Condition
from typing import Any

from cachetools import LRUCache, cached

MOST_ITEMS = 400_000  # containers or moves in each store: a few dozen large ships
OVERHEAD_ITEMS = 200  # what even an empty plan takes


def remembered(items: Callable[[Any], int], **options: Any) -> Any:
    """Requests that want the same thing at once work it out only once."""
    return cached(LRUCache(MOST_ITEMS, lambda value: items(value) + OVERHEAD_ITEMS), condition=Condition(), **options)
