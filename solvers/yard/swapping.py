"""Anneals which like box goes to which cell, so that few lie in the yard above one that is loaded sooner.

A cell has the number of the box that the carrier gave it. Those whose boxes may trade come first, by class and weight.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiled import inlined, inner, roll

NONE = -1
# Prices, in rehandles.
PAIR_PRICE = 0.1  # two boxes of a yard stack in the wrong order: it leads the search towards freeing them
CLASH_PRICE = 0.05  # two boxes asked of one yard crane at once
SWAP_PRICE = 0.01  # a box out of the carrier's cell


class Cells(NamedTuple):
    load_s: np.ndarray
    period: np.ndarray  # of a yard crane's work, in which it is loaded
    first_like: np.ndarray  # the boxes that it may take
    end_like: np.ndarray
    twin: np.ndarray  # the cell that is loaded in the same lift, or NONE
    most_twin_kg: np.ndarray
    lighter: np.ndarray  # [cell, 2]: the cells above it on deck whose boxes must stay no heavier, or NONE
    heavier: np.ndarray  # and those beneath
    limits: np.ndarray  # [cell, n]: the limits that its weight counts towards, or NONE
    shares: np.ndarray  # and with what factor
    most_imbalance_kg: float


class Boxes(NamedTuple):
    weight_kg: np.ndarray
    pile: np.ndarray  # its stack in the yard
    yard_crane: np.ndarray
    piles: np.ndarray  # [pile, tier]: boxes, bottom first; NONE for one that stays in the yard
    heights: np.ndarray


class Choice(NamedTuple):
    box_in: np.ndarray  # by cell
    cell_of: np.ndarray  # by box
    room: np.ndarray  # by limit: what it may still gain
    asked: np.ndarray  # [yard crane, period]: boxes


@inner
def anneal(cells: Cells, boxes: Boxes, choice: Choice, trials: int, heat: float, dice: np.ndarray) -> None:
    count = len(cells.first_like)
    for _ in range(trials):
        box = int(roll(dice) * count)
        there = cells.first_like[box] + int(roll(dice) * (cells.end_like[box] - cells.first_like[box]))
        here, other = choice.cell_of[box], choice.box_in[there]
        if here == there or not cells.first_like[here] <= other < cells.end_like[here]:
            continue
        _put(choice, box, there, other, here)
        allowed = _suits_neighbours(cells, boxes, choice, here) and _suits_neighbours(cells, boxes, choice, there)
        after = _price(cells, boxes, choice, box, other) if allowed else 0.0
        _put(choice, box, here, other, there)
        if not allowed:
            continue
        rise = after - _price(cells, boxes, choice, box, other)
        if rise > 10 * heat + 4 * CLASH_PRICE:
            continue
        rise += CLASH_PRICE * (
            _ask(cells, boxes, choice, box, here, there) + _ask(cells, boxes, choice, other, there, here)
        )
        heavier_kg = boxes.weight_kg[box] - boxes.weight_kg[other]
        _weigh(cells, choice, there, heavier_kg)
        _weigh(cells, choice, here, -heavier_kg)
        has_room = _has_room(cells, choice, here) and _has_room(cells, choice, there)
        if has_room and rise <= -heat * np.log(1 - roll(dice)):
            _put(choice, box, there, other, here)
        else:
            _weigh(cells, choice, there, -heavier_kg)
            _weigh(cells, choice, here, heavier_kg)
            _ask(cells, boxes, choice, box, there, here)
            _ask(cells, boxes, choice, other, here, there)


@inlined
def _put(choice: Choice, box: int, cell: int, other: int, other_cell: int) -> None:
    choice.box_in[cell], choice.cell_of[box] = box, cell
    choice.box_in[other_cell], choice.cell_of[other] = other, other_cell


@inlined
def _suits_neighbours(cells: Cells, boxes: Boxes, choice: Choice, cell: int) -> bool:
    """Whether its twin lift can still be made, and no box on deck comes to stand on a lighter one."""
    weight_kg = boxes.weight_kg[choice.box_in[cell]]
    if cells.twin[cell] != NONE:
        twin_kg = boxes.weight_kg[choice.box_in[cells.twin[cell]]]
        if weight_kg + twin_kg > cells.most_twin_kg[cell] or abs(weight_kg - twin_kg) > cells.most_imbalance_kg:
            return False
    for side in range(2):
        above, beneath = cells.lighter[cell, side], cells.heavier[cell, side]
        if above != NONE and boxes.weight_kg[choice.box_in[above]] > weight_kg:
            return False
        if beneath != NONE and boxes.weight_kg[choice.box_in[beneath]] < weight_kg:
            return False
    return True


@inlined
def _price(cells: Cells, boxes: Boxes, choice: Choice, box: int, other: int) -> float:
    """As far as these two boxes bear on it."""
    price = SWAP_PRICE * ((choice.cell_of[box] != box) + (choice.cell_of[other] != other))
    price += _pile_price(cells, boxes, choice, boxes.pile[box])
    if boxes.pile[other] != boxes.pile[box]:
        price += _pile_price(cells, boxes, choice, boxes.pile[other])
    return price


@inlined
def _pile_price(cells: Cells, boxes: Boxes, choice: Choice, pile: int) -> float:
    price = 0.0
    for tier in range(1, boxes.heights[pile]):
        box = boxes.piles[pile, tier]
        load_s = np.inf if box == NONE else cells.load_s[choice.cell_of[box]]
        buried = 0
        for lower in range(tier):
            beneath = boxes.piles[pile, lower]
            buried += beneath != NONE and cells.load_s[choice.cell_of[beneath]] < load_s
        price += (buried > 0) + PAIR_PRICE * buried
    return price


@inlined
def _ask(cells: Cells, boxes: Boxes, choice: Choice, box: int, old_cell: int, new_cell: int) -> int:
    """Asks the box's yard crane for it at the new cell's time. Returns how many more clashes that makes."""
    crane, old, new = boxes.yard_crane[box], cells.period[old_cell], cells.period[new_cell]
    choice.asked[crane, old] -= 1
    more = choice.asked[crane, new] - choice.asked[crane, old]
    choice.asked[crane, new] += 1
    return more


@inlined
def _weigh(cells: Cells, choice: Choice, cell: int, gain_kg: float) -> None:
    for index in range(cells.limits.shape[1]):
        if cells.limits[cell, index] != NONE:
            choice.room[cells.limits[cell, index]] -= cells.shares[cell, index] * gain_kg


@inlined
def _has_room(cells: Cells, choice: Choice, cell: int) -> bool:
    for index in range(cells.limits.shape[1]):
        if cells.limits[cell, index] != NONE and choice.room[cells.limits[cell, index]] < 0:
            return False
    return True
