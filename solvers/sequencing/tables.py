"""The arrays that the compiled sequencer works on."""

from typing import NamedTuple

import numpy as np

# Kinds of operation. A gate only joins precedences; a spot is where a restow may be parked.
LIFT, SET, GATE, SPOT = range(4)
# Kinds of step, in the order of plan.KINDS.
DISCHARGE, LOAD, SHIFT, COVER_OFF, COVER_ON = range(5)
# Habits of a restow whose own cell is not ready when its turn comes.
WAITS, PARKS = 1, 2

NONE = -1

OPERATION = np.dtype(
    [
        ("kind", np.int32),
        ("lane", np.int32),  # the row, counted from the quay
        ("fore", np.int32),  # the 20 ft halves that it takes up, counted from the bow
        ("aft", np.int32),
        ("tier", np.int32),
        ("group", np.int32),  # operations in one bay, row and level are ranked together
        ("twin", np.int32),  # the other operation of a restow that stays in the section
        ("spot", np.int32),  # of both operations of a restow that may be parked
        ("needs", np.int32),  # how many operations come directly before it
        ("depth", np.int32),  # a box is set down only after boxes of lesser depth
        ("on_deck", np.bool_),
        ("may_pair", np.bool_),  # may be half of a dual cycle
        ("carries", np.bool_),  # a box may be parked on it
        ("crosses", np.bool_),  # a restow to or from another section
        ("covers", np.int64),  # bits of the covers to be opened that lie over it or under it
        ("hatch", np.int64),  # below deck: bits of all covers of its hatch
        ("base_m", np.float64),  # its underside, above the quay
        ("height_m", np.float64),
        ("weight_t", np.float64),
        ("least_s", np.float64),  # of an out-of-gauge or break-bulk lift; otherwise 0
    ],
    align=True,
)

# A 20 ft footprint on deck, with its fixed boxes.
DECK_COLUMN = np.dtype(
    [
        ("next_tier", np.int32),
        ("depth", np.int32),  # only a box of lesser depth may be parked here
        ("free", np.bool_),
        ("has_forty", np.bool_),
        ("joins_next", np.bool_),  # a 40 ft box fits on this half and the next
        ("covers", np.int64),
        ("top_m", np.float64),
    ],
    align=True,
)


class Layout(NamedTuple):
    """One section's work. Never changed, but for the spots, which hold the last sequence's parking."""

    operations: np.ndarray
    first_follower: np.ndarray  # followers[first_follower[i]:first_follower[i + 1]] need operation i
    followers: np.ndarray
    hold_work: np.ndarray  # operations under each cover
    deck: np.ndarray  # [half, lane]
    arrival_top_m: np.ndarray  # [half, lane]
    inboard_m: np.ndarray  # by lane, from the ship's side
    starboard_m: np.ndarray  # by lane, from the centre line
    highest_deck_tier: int
    one_hatch_open: bool
    least_heel_t_m: float
    most_heel_t_m: float


class Choices(NamedTuple):
    """What a search varies. Any values give a valid sequence."""

    lift_rank: np.ndarray  # by group; the lowest goes first
    set_rank: np.ndarray
    habit: np.ndarray  # by operation

    def copy(self) -> "Choices":
        return Choices(*(array.copy() for array in self))


class Scratch(NamedTuple):
    """Working memory, so that the inner loops allocate nothing."""

    steps: np.ndarray  # [step, (kind, source operation or cover, target operation)]
    seconds: np.ndarray  # by step
    unmet: np.ndarray  # needs left, by operation; NONE once it is done
    blocked: np.ndarray  # parked boxes in the way, by operation
    ready: np.ndarray  # [LIFT or SET, operations with no need left]
    hold_left: np.ndarray
    deck: np.ndarray
    top_m: np.ndarray
    state: np.ndarray  # one STATE


STATE = np.dtype(
    [
        ("steps", np.int64),
        ("ready", np.int64, (2,)),
        ("open", np.int64),  # bits of the covers that are off
        ("unfinished", np.int64),  # bits of the covers with work left beneath
        ("heel_t_m", np.float64),
        ("excess_t_m", np.float64),  # beyond the limit, summed over the steps
    ],
    align=True,
)


def make_scratch(layout: Layout) -> Scratch:
    count = len(layout.operations)
    # At worst every operation closes one hatch and opens another.
    widest_hatch = max(int(bits).bit_count() for bits in np.unique(layout.operations["hatch"]))
    most_steps = count * (1 + 2 * widest_hatch * layout.one_hatch_open) + 2 * len(layout.hold_work)
    return Scratch(
        steps=np.zeros((most_steps, 3), np.int32),
        seconds=np.zeros(most_steps),
        unmet=np.zeros(count, np.int32),
        blocked=np.zeros(count, np.int32),
        ready=np.zeros((2, count), np.int32),
        hold_left=layout.hold_work.copy(),
        deck=layout.deck.copy(),
        top_m=layout.arrival_top_m.copy(),
        state=np.zeros(1, STATE),
    )
