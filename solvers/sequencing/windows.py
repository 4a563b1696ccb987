"""How far each export may move in a finished sequence, while all other steps stay where they are."""

import numpy as np

from solvers.sequencing.tables import COVER_OFF, LOAD, NONE, Layout


def load_windows(layout: Layout, steps: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The steps that load exports; then, by operation, the first and last step that each may take.

    A load may pass no other step in its own columns, and no move of a cover over it or under it.
    """
    operations = layout.operations
    places = operations[["fore", "aft", "lane", "on_deck", "covers"]].tolist()
    is_export = ((operations["twin"] == NONE) & ~operations["crosses"]).tolist()

    def columns(operation: int) -> list[object]:
        fore, aft, lane, on_deck, _ = places[operation]
        return [(half, lane, on_deck) for half in range(fore, aft + 1)]

    rows = list(enumerate(steps.tolist()))
    limits = np.zeros((2, len(operations)), np.int64)
    for limit, direction, open_end in ((limits[0], 1, -1), (limits[1], -1, len(rows))):
        barrier: dict[object, int] = {}
        for step, (kind, source, target) in rows[::direction]:
            if kind == LOAD and is_export[target]:
                covers = [cover for cover in range(len(layout.hold_work)) if places[target][4] >> cover & 1]
                nearest = max(direction * barrier.get(key, open_end) for key in (*columns(target), *covers))
                limit[target] = direction * (nearest + 1)
            elif kind >= COVER_OFF:
                barrier[source] = step
            else:
                barrier |= {key: step for end in (source, target) if end != NONE for key in columns(end)}
    loads = [step for step, (kind, _, target) in rows if kind == LOAD and is_export[target]]
    return np.array(loads, np.int64), limits[0], limits[1]
