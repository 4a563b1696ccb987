"""Finding a restow a place on deck that is out of the way.

A parked box only ever holds up boxes that belong higher in the ship than it does. None of those is needed
to make its own cell ready, so parking cannot lock a section.
"""

from solvers.compiled import inner
from solvers.sequencing.tables import LIFT, NONE, SET, SPOT, Layout, Scratch
from solvers.ship.cell import TIER_STEP


@inner
def find_spot(layout: Layout, scratch: Scratch, lift: int) -> bool:
    """Write the nearest place into the box's spot, if there is one."""
    box = layout.operations[lift]
    spot, state = layout.operations[box["spot"]], scratch.state[0]
    _survey_deck(layout, scratch)
    span, nearest = box["aft"] - box["fore"], NONE
    for lane in range(scratch.deck.shape[1]):
        heel = state["heel_t_m"] + box["weight_t"] * (layout.starboard_m[lane] - layout.starboard_m[box["lane"]])
        for half in range(scratch.deck.shape[0] - span):
            fore, aft = scratch.deck[half, lane], scratch.deck[half + span, lane]
            distance = abs(lane - box["lane"]) + abs(half - box["fore"])
            if (
                (nearest == NONE or distance < nearest)
                and fore["free"]
                and aft["free"]
                and (fore["joins_next"] if span else not fore["has_forty"])
                and fore["next_tier"] == aft["next_tier"] <= layout.highest_deck_tier
                and spot["depth"] < min(fore["depth"], aft["depth"])
                and (fore["covers"] | aft["covers"]) & (state["open"] | state["unfinished"]) == 0
                and layout.least_heel_t_m <= heel <= layout.most_heel_t_m
            ):
                nearest = distance
                spot["lane"], spot["fore"], spot["aft"] = lane, half, half + span
                spot["tier"], spot["base_m"] = fore["next_tier"], max(fore["top_m"], aft["top_m"])
    return nearest != NONE


@inner
def _survey_deck(layout: Layout, scratch: Scratch) -> None:
    """The deck as it stands now."""
    for half in range(layout.deck.shape[0]):
        for lane in range(layout.deck.shape[1]):
            scratch.deck[half, lane] = layout.deck[half, lane]
    for index in range(len(layout.operations)):
        operation = layout.operations[index]
        if not operation["on_deck"]:
            continue
        done = scratch.unmet[index] == NONE
        for half in range(operation["fore"], operation["aft"] + 1):
            column = scratch.deck[half, operation["lane"]]
            if operation["kind"] == LIFT:
                column["depth"] = column["depth"] if done else 0
            elif done:  # a box in its own cell, or a spot in use
                column["has_forty"] |= operation["fore"] != operation["aft"]
                if operation["tier"] >= column["next_tier"]:
                    column["next_tier"], column["free"] = operation["tier"] + TIER_STEP, operation["carries"]
                    column["top_m"] = operation["base_m"] + operation["height_m"]
                if operation["kind"] == SPOT:
                    column["depth"] = min(column["depth"], operation["depth"] + 1)
            elif operation["kind"] == SET:
                column["depth"] = min(column["depth"], operation["depth"])


@inner
def occupy(layout: Layout, scratch: Scratch, spot: int, change: int) -> None:
    """Park a box (change 1) or take it away (-1), holding up or freeing the work in its columns."""
    place = layout.operations[spot]
    scratch.unmet[spot] = NONE if change > 0 else 0
    for index in range(len(layout.operations)):
        other = layout.operations[index]
        in_line = other["lane"] == place["lane"] and other["fore"] <= place["aft"] and place["fore"] <= other["aft"]
        if in_line and other["on_deck"] and index != spot:
            if other["kind"] == SET and scratch.unmet[index] != NONE:
                scratch.blocked[index] += change
            elif other["kind"] == SPOT and scratch.unmet[index] == NONE:
                scratch.blocked[other["twin"]] += change
