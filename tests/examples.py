"""How many ships a slow property-based test tries."""

import os

from hypothesis import settings

THOROUGH = bool(os.environ.get("KUTAY_THOROUGH"))


def examples(count):
    """All of them in CI, and otherwise a quarter."""
    return settings(max_examples=count if THOROUGH else count // 4)
