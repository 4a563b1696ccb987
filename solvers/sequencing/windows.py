"""How far each export may move in a finished sequence, while all other lifts stay where they are."""

import numpy as np

from solvers.sequencing.tables import COVER_OFF, LOAD, NONE, Layout


def load_windows(layout: Layout, lifts: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The lifts that load only exports; then, by operation, the first and last lift that each may take.

    A load may pass no other lift in its own columns, and no move of a cover over it or under it. With a deck step, nor
    may it pass a restow that is set down beside it. A twin's window stands under its first operation.
    """
    operations = layout.operations
    places = operations[["fore", "aft", "lane", "on_deck", "covers"]].tolist()
    beside = layout.lanes["beside"].tolist()
    is_export = [*((operations["restow"] == NONE) & ~operations["crosses"]).tolist(), True]  # the last is for NONE

    def columns(operation: int, with_neighbours: bool = False) -> list[object]:
        if operation == NONE:
            return []
        fore, aft, lane, on_deck, _ = places[operation]
        lanes = [lane, *beside[lane]] if with_neighbours and on_deck else [lane]
        return [(half, each, on_deck) for half in range(fore, aft + 1) for each in lanes]

    rows = list(enumerate(lifts.tolist()))
    loads = {index for index, (kind, _, on, twin, _) in rows if kind == LOAD and is_export[on] and is_export[twin]}
    limits = np.zeros((2, len(operations)), np.int64)
    for limit, direction, open_end in ((limits[0], 1, -1), (limits[1], -1, len(rows))):
        barrier: dict[object, int] = {}
        for index, (kind, source, target, twin, cover) in rows[::direction]:
            if index in loads:
                bits = places[target][4] | (0 if twin == NONE else places[twin][4])
                covers = [each for each in range(len(layout.hold_work)) if bits >> each & 1]
                keys = (*columns(target), *columns(twin), *covers)
                limit[target] = direction * (max(direction * barrier.get(key, open_end) for key in keys) + 1)
            elif kind >= COVER_OFF:
                barrier[cover] = index
            else:
                steps = layout.deck_step > 0
                keys = (*columns(source), *columns(target, steps), *columns(twin, steps and kind == LOAD))
                barrier |= dict.fromkeys(keys, index)
    return np.array(sorted(loads), np.int64), limits[0], limits[1]
