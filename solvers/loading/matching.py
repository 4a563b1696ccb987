"""The assignment problem of filling: which box goes to which open cell."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from solvers.engine.stopwatch import STOPWATCH
from solvers.loading.kinds import Kind, kind_of, misfit
from solvers.model.swaps import SwapRules
from solvers.ship.bayplan import Container
from solvers.ship.cell import FIRST_DECK_TIER, Cell

# Prices. A miss in weight costs its square in tonnes, and far more past the tolerance.
PAST_TOLERANCE_PRICE = 30
CHANGE_PRICE = 20  # a box leaves the cell that an earlier filling gave it
OTHER_TEMPERATURE_PRICE = 500
HELD_PRICE = 5e4  # a box that has not arrived is loaded, and one that has is left
FILL_GAIN = 1e6  # for filling a cell, and again for each box that it carries
NEEDS_CELL_GAIN = 1e10
HEAVIEST_T = 35
LOWER_TIER_T = 0.001  # of two cells planned alike, the lower is to get the heavier box


class OpenCell(NamedTuple):
    """A cell that is to get a box, with what the carrier planned for it."""

    planned: Container
    carries: int  # how many boxes would have a gap beneath them without it; one that must sail counts for many


class Candidate(NamedTuple):
    """A box that may fill an open cell."""

    box: Container
    had: Cell | None = None  # from an earlier filling
    needs_cell: bool = False  # the carrier has given it one, which a locked box has taken
    is_held: bool = False


def groups_of(cells: Sequence[Container], boxes: Sequence[Container], rules: SwapRules) -> list[tuple[list[int], ...]]:
    """Indexes of cells and of boxes, such that no box fits a cell of another group."""
    cells_of, boxes_of = _by_kind(cells, rules), _by_kind(boxes, rules)
    groups: list[tuple[set[Kind], set[Kind]]] = []
    for box_kind in boxes_of:
        own = {box_kind}, {planned for planned in cells_of if not misfit(box_kind, planned)}
        for joined in [group for group in groups if group[1] & own[1]]:
            groups.remove(joined)
            own = own[0] | joined[0], own[1] | joined[1]
        groups.append(own)
    return [
        (sorted(i for kind in planned for i in cells_of[kind]), sorted(i for kind in kinds for i in boxes_of[kind]))
        for kinds, planned in groups
        if planned
    ]


def matched(cells: Sequence[OpenCell], candidates: Sequence[Candidate], rules: SwapRules) -> dict[Cell, Container]:
    """As many cells as can be are filled, first those that carry most, and then with the nearest weights."""
    with STOPWATCH.stopped():
        from scipy.optimize import linear_sum_assignment  # slow to import, and most plans fill nothing

    if not (cells and candidates):
        return {}
    suits = _suits([each.planned for each in cells], [each.box for each in candidates], rules)
    prices = _weight_prices(cells, candidates, rules.swap_tolerance_kg / 1000)
    prices += _other_prices(cells, candidates)
    prices[~suits] = 0  # a pair that does not suit stands for leaving both out
    if suits.all() and _differ_only_in_weight(cells, candidates):
        weights_kg = [each.box.weight_kg or 0 for each in candidates]
        rows, columns = _in_order(prices, _wanted_t(cells).argsort(), np.argsort(weights_kg, kind="stable"))
    else:
        rows, columns = linear_sum_assignment(prices)
    pairs = zip(rows.tolist(), columns.tolist(), strict=True)
    return {cells[row].planned.cell: candidates[column].box for row, column in pairs if suits[row, column]}


def _differ_only_in_weight(cells: Sequence[OpenCell], candidates: Sequence[Candidate]) -> bool:
    return all(each.planned.weight_kg and each.planned.temperature_c is None for each in cells) and all(
        each.box.weight_kg and each.had is None for each in candidates
    )


def _in_order(prices: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The cheapest assignment that keeps the rows and the columns in these orders.

    The price of a miss is convex, so in order of weight that is the best of all, and takes far less time to find.
    """
    if len(rows) > len(columns):
        columns, rows = _in_order(prices.T, columns, rows)
        return rows, columns
    spare = len(columns) - len(rows)
    totals = np.zeros((len(rows) + 1, spare + 1))  # [rows assigned, columns passed over]
    for index, row in enumerate(rows):
        totals[index + 1] = np.minimum.accumulate(totals[index]) + prices[row, columns[index : index + spare + 1]]
    chosen = []
    passed = spare
    for index in reversed(range(len(rows))):
        passed = int(totals[index + 1, : passed + 1].argmin())
        chosen.append(columns[index + passed])
    return rows, np.array(chosen[::-1])


def _by_kind(boxes: Sequence[Container], rules: SwapRules) -> Mapping[Kind, list[int]]:
    indexes = defaultdict(list)
    for index, box in enumerate(boxes):
        indexes[kind_of(box, rules)].append(index)
    return indexes


def _suits(cells: Sequence[Container], boxes: Sequence[Container], rules: SwapRules) -> np.ndarray:
    """[cell, box]"""
    suits = np.zeros((len(cells), len(boxes)), bool)
    boxes_of = _by_kind(boxes, rules)
    for planned, rows in _by_kind(cells, rules).items():
        columns = [index for kind, own in boxes_of.items() if not misfit(kind, planned) for index in own]
        suits[np.ix_(rows, columns)] = True
    return suits


def _wanted_t(cells: Sequence[OpenCell]) -> np.ndarray:
    """Where the plan gives no weights, the heavy boxes go low."""
    tiers = np.array([_height_in_tiers(each.planned.cell) for each in cells])
    planned_t = np.array([each.planned.weight_kg or 0 for each in cells]) / 1000
    return np.where(planned_t > 0, planned_t - LOWER_TIER_T * tiers, HEAVIEST_T - tiers)


def _weight_prices(cells: Sequence[OpenCell], candidates: Sequence[Candidate], tolerance_t: float) -> np.ndarray:
    """[cell, box]"""
    planned_t = np.array([each.planned.weight_kg or 0 for each in cells]) / 1000
    weights_t = np.array([each.box.weight_kg or 0 for each in candidates]) / 1000
    misses_t = np.abs(_wanted_t(cells)[:, None] - weights_t).clip(0, HEAVIEST_T)
    prices = misses_t**2 + PAST_TOLERANCE_PRICE * (misses_t - tolerance_t).clip(0) ** 2
    prices[planned_t == 0] = misses_t[planned_t == 0] ** 2 / HEAVIEST_T
    prices[:, weights_t == 0] = tolerance_t**2
    row_of = {each.planned.cell: row for row, each in enumerate(cells)}
    for column, each in enumerate(candidates):
        if each.had in row_of:
            row = row_of[each.had]
            kept = 0 if misses_t[row, column] <= tolerance_t or not planned_t[row] else prices[row, column]
            prices[:, column] += CHANGE_PRICE
            prices[row, column] = kept
    return prices


def _other_prices(cells: Sequence[OpenCell], candidates: Sequence[Candidate]) -> np.ndarray:
    by_cell = np.array([-FILL_GAIN * (1 + each.carries) for each in cells])
    by_box = np.array([HELD_PRICE * each.is_held - NEEDS_CELL_GAIN * each.needs_cell for each in candidates])
    prices = by_cell[:, None] + by_box
    if any(each.planned.temperature_c is not None for each in cells):
        set_c = np.array([each.planned.temperature_c for each in cells], float)
        own_c = np.array([each.box.temperature_c for each in candidates], float)
        prices += OTHER_TEMPERATURE_PRICE * (set_c[:, None] != own_c)
    return prices


def _height_in_tiers(cell: Cell) -> float:
    """Roughly, from the bottom of the hold."""
    return (cell.tier - FIRST_DECK_TIER if cell.on_deck else cell.tier) / 2
