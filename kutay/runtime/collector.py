"""How often Python looks for garbage. A ship makes many objects and few cycles, so the usual pace wastes time."""

import atexit
import gc

OBJECTS_PER_COLLECTION_IN_A_COMMAND = 500_000
THRESHOLDS_IN_A_SERVICE = (50_000, 20, 50)


def collect_as_a_command() -> None:
    """For a process that ends soon, and need not tidy up then."""
    gc.set_threshold(OBJECTS_PER_COLLECTION_IN_A_COMMAND)
    atexit.register(gc.freeze)


def collect_as_a_service() -> None:
    """For a server or a worker. It also starts sooner if this comes before its imports."""
    gc.set_threshold(*THRESHOLDS_IN_A_SERVICE)
    atexit.register(gc.freeze)
