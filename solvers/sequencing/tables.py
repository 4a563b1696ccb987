"""The arrays that the compiled sequencer works on."""

from typing import NamedTuple

import numpy as np

# Kinds of operation: a box comes off its cell, or goes on its cell. A gate only joins precedences, and a spot is
# where a restow may be parked.
OFF, ON, GATE, SPOT = range(4)
# Kinds of lift, in the order of plan.KINDS.
DISCHARGE, LOAD, SHIFT, COVER_OFF, COVER_ON = range(5)
# How a box is routed, as bits. A restow whose own cell is not ready may wait, or park on deck or below. A box that
# goes alone is not twinned.
WAITS, PARKS, ALONE, PARKS_BELOW = 1, 2, 4, 8

NONE = -1

OPERATION = np.dtype(
    [
        ("kind", np.int32),
        ("lane", np.int32),  # the row, counted from the quay
        ("fore", np.int32),  # the 20 ft halves that it takes up, counted from the bow
        ("aft", np.int32),
        ("tier", np.int32),
        ("group", np.int32),  # operations of one kind in one bay, row and level are ranked together
        ("restow", np.int32),  # the other operation of a restow that stays in the section
        ("twin", np.int32),  # the operation that may share its lift
        ("spot", np.int32),  # of both operations of a restow that may be parked
        ("needs", np.int32),  # how many operations come directly before it
        ("depth", np.int32),  # a box is set down only after boxes of lesser depth
        ("on_deck", np.bool_),
        ("may_dual", np.bool_),  # may be half of a dual cycle
        ("carries", np.bool_),  # a box may be parked on it
        ("lends_cell", np.bool_),  # a box may be parked in its hold cell before it comes
        ("crosses", np.bool_),  # a restow to or from another section
        ("covers", np.int64),  # bits of the covers to be opened that lie over it or under it
        ("hatch", np.int64),  # below deck: bits of all covers of its hatch
        ("base_m", np.float64),  # its underside, above the quay
        ("height_m", np.float64),
        ("weight_t", np.float64),
        ("twin_kg", np.float64),  # with its twin
        ("least_s", np.float64),  # of an out-of-gauge or break-bulk lift; otherwise 0
    ],
    align=True,
)

LIFT = np.dtype(
    [
        ("kind", np.int32),
        ("source", np.int32),  # the operation that picks on board, or NONE
        ("target", np.int32),  # the operation that drops on board, or NONE
        ("twin", np.int32),  # the operation of the second box, or NONE
        ("cover", np.int32),
    ],
    align=True,
)

# A 20 ft footprint on deck, with its fixed boxes.
DECK_COLUMN = np.dtype(
    [
        ("next_tier", np.int32),
        ("top_tier", np.int32),  # of its highest box; one below the ship's lowest deck tier if it has none
        ("depth", np.int32),  # only a box of lesser depth may be parked here
        ("free", np.bool_),
        ("has_forty", np.bool_),
        ("joins_next", np.bool_),  # a 40 ft box fits on this half and the next
        ("covers", np.int64),
        ("top_m", np.float64),
    ],
    align=True,
)

LANE = np.dtype(
    [
        ("inboard_m", np.float64),  # from the ship's side
        ("starboard_m", np.float64),  # from the centre line
        ("heel_arm_m", np.float64),  # as the ship's heel counts it
        ("beside", np.int64, (2,)),  # the lanes of its neighbours on deck, or NONE
    ],
    align=True,
)


class Place(NamedTuple):
    """Where the spreader picks or drops."""

    fore: int  # NONE: nowhere, as before the first lift and after a cover
    aft: int
    lane: int
    base_m: float
    is_twin: bool


NOWHERE = Place(NONE, NONE, NONE, 0.0, False)


class Layout(NamedTuple):
    """One section's work. Never changed, but for the spots, which hold the last sequence's parking."""

    operations: np.ndarray  # all that come off, from the top down; all that go on, from the bottom up; gates; spots
    first_follower: np.ndarray  # followers[first_follower[i]:first_follower[i + 1]] need operation i
    followers: np.ndarray
    hold_work: np.ndarray  # operations under each cover
    deck: np.ndarray  # [half, lane]
    arrival_top_m: np.ndarray  # [half, lane]
    lanes: np.ndarray
    # The least and most that this section may add to the ship's heel, in t·m, for equal parts of its time.
    room_t_m: np.ndarray  # [part, 2]; empty: no limit
    heel_s_per_t_m: float  # the price of each lift that ends outside that room
    tidiness: float  # how much it counts that the sequence is easy to read
    handling_weight: float  # what a second spent on a restow costs, beyond that second
    boxes: int  # the operations that come off or go on
    highest_deck_tier: int
    deck_step: int  # 0: none
    one_hatch_open: bool
    by_tier: bool  # it is sequenced for a foreman to read
    changes_cost: bool  # whether a spreader change takes time
    least_heel_t_m: float  # by the limit per bay
    most_heel_t_m: float
    # In mid-call, as the last lift left them:
    covers_off: int
    spreader: Place
    over_ship: bool


# How the dispatcher chooses. The first four are in ranks, and all but the last two count only when it works by tier.
STYLE = np.dtype(
    [
        ("keep_stance_off", np.float64),  # how far it looks ahead for a discharge that needs no spreader change
        ("keep_stance_on", np.float64),
        ("keep_level", np.float64),  # likewise for a load on the last load's side of the covers
        ("keep_upright", np.float64),  # likewise for a lift that stays in the room for the ship's heel
        ("changes_for_dual", np.int64),  # the most spreader changes that it makes for a dual cycle
        ("singles_together", np.bool_),  # single 20 ft loads go in batches, once no other load suits a dual cycle
        ("off_to_water", np.bool_),  # a tier is discharged from the quay side outwards
        ("on_to_water", np.bool_),
        # A deck load waits while more boxes than this are to be moved beyond it, as they would have to clear it.
        ("most_beyond", np.float64),
        ("keep_half", np.float64),  # by stack: how many ranks it looks ahead for a lift that needs no gantrying
    ],
    align=True,
)


class Choices(NamedTuple):
    """What a search varies. Any values give a valid sequence."""

    rank: np.ndarray  # by group, those that come off and then those that go on; the lowest goes first
    routing: np.ndarray  # by operation
    style: np.ndarray  # one STYLE

    def copy(self) -> "Choices":
        return Choices(*(array.copy() for array in self))


class Scratch(NamedTuple):
    """Working memory, so that the inner loops allocate nothing."""

    lifts: np.ndarray
    seconds: np.ndarray  # by lift
    turn: np.ndarray  # by operation: the lowest goes first
    twin: np.ndarray  # by operation: its twin, if the two are to go together
    stance: np.ndarray  # by operation: of the spreader; NONE where changes cost nothing
    unmet: np.ndarray  # needs left, by operation; NONE once it is done
    blocked: np.ndarray  # parked boxes in the way, by operation
    ready: np.ndarray  # [OFF or ON, operations with no need left], the first by turn at the end
    hold_left: np.ndarray
    left_in_lane: np.ndarray  # operations
    deck: np.ndarray
    top_m: np.ndarray
    state: np.ndarray  # one STATE


STATE = np.dtype(
    [
        ("lifts", np.int64),
        ("boxes", np.int64),  # operations done
        ("parked", np.int64),
        ("ready", np.int64, (2,)),
        ("open", np.int64),  # bits of the covers that are off
        ("unfinished", np.int64),  # bits of the covers with work left beneath
        ("stance", np.int64),  # of the spreader; NONE after a cover
        ("last_load", np.int64),
        ("along", np.int64),  # where the crane stands in the section: the sum of the last box's halves
        ("clear_lane", np.int64),  # from this lane outwards, a deck load is in the way of few enough boxes
        ("beyond", np.int64),  # the operations left beyond that lane
        ("heel_t_m", np.float64),  # by the limit per bay
        ("ship_heel_t_m", np.float64),
    ],
    align=True,
)


def make_scratch(layout: Layout) -> Scratch:
    count = len(layout.operations)
    # At worst every operation closes one hatch and opens another.
    widest_hatch = max(int(bits).bit_count() for bits in np.unique(layout.operations["hatch"]))
    most_lifts = count * (1 + 2 * widest_hatch * layout.one_hatch_open) + 3 * len(layout.hold_work)
    return Scratch(
        lifts=np.zeros(most_lifts, LIFT),
        seconds=np.zeros(most_lifts),
        turn=np.zeros(count),
        twin=np.full(count, NONE, np.int32),
        stance=np.full(count, NONE, np.int32),
        unmet=np.zeros(count, np.int32),
        blocked=np.zeros(count, np.int32),
        ready=np.zeros((2, count), np.int32),
        hold_left=layout.hold_work.copy(),
        left_in_lane=np.zeros(len(layout.lanes), np.int32),
        deck=layout.deck.copy(),
        top_m=layout.arrival_top_m.copy(),
        state=np.zeros(1, STATE),
    )
