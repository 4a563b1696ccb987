"""Local search on the ranks behind a section's sequence."""

import numpy as np

from solvers.compiled import inner, kernel, pick
from solvers.sequencing.dispatch import dispatch
from solvers.sequencing.tables import DISCHARGE, LOAD, Choices, Layout, Scratch
from solvers.sequencing.timing import Pace, time_steps

HEEL_S_PER_T_M = 1000.0  # any breach of the limit outweighs a saving in time
# Restows between sections leave early and arrive late where that costs next to nothing: it frees the crane split.
CROSSING_WEIGHT = 0.003
MOST_CHANGES = 3


@inner
def cost_s(layout: Layout, pace: Pace, choices: Choices, scratch: Scratch) -> float:
    """The sequence's time, with penalties."""
    steps = scratch.steps[: dispatch(layout, choices, scratch)]
    time_steps(layout, pace, steps, scratch.top_m, scratch.seconds)
    total_s, last_out_s, first_in_s = 0.0, 0.0, np.inf
    for step in range(len(steps)):
        if steps[step, 0] == LOAD and layout.operations[steps[step, 2]]["crosses"]:
            first_in_s = min(first_in_s, total_s)
        total_s += scratch.seconds[step]
        if steps[step, 0] == DISCHARGE and layout.operations[steps[step, 1]]["crosses"]:
            last_out_s = total_s
    crossing_s = last_out_s + max(0.0, total_s - first_in_s)
    return total_s + CROSSING_WEIGHT * crossing_s + HEEL_S_PER_T_M * scratch.state[0]["excess_t_m"]


@kernel
def climb(
    layout: Layout,
    pace: Pace,
    choices: Choices,
    scratch: Scratch,
    blocks: np.ndarray,
    restows: np.ndarray,
    trials: int,
    seed: int,
) -> float:
    """Try random changes to `choices`, keeping each that does no harm. Returns the cost reached.

    A row of `blocks` marks groups that move as one: a stack, or a hatch. `restows` may change their habit.
    """
    np.random.seed(seed)
    trial = Choices(choices.lift_rank.copy(), choices.set_rank.copy(), choices.habit.copy())
    best_s = cost_s(layout, pace, choices, scratch)
    for _ in range(trials):
        for _ in range(1 if np.random.random() < 0.6 else 2 + pick(MOST_CHANGES - 1)):
            _change(layout, trial, blocks, restows)
        trial_s = cost_s(layout, pace, trial, scratch)
        if trial_s <= best_s + 1e-9:
            best_s = trial_s
            _copy(trial, choices)
        else:
            _copy(choices, trial)
    return best_s


@inner
def _change(layout: Layout, choices: Choices, blocks: np.ndarray, restows: np.ndarray) -> None:
    if len(restows) and np.random.random() < min(0.4, 0.05 * len(restows)):
        lift = restows[pick(len(restows))]
        choices.habit[lift] = pick(4)
        if np.random.random() < 0.5:  # and get its cell ready first
            target = layout.operations[layout.operations[lift]["twin"]]["group"]
            choices.set_rank[target] = -1 - np.random.random()
            choices.lift_rank[target] = min(
                choices.lift_rank[target],
                choices.lift_rank[layout.operations[lift]["group"]] - 0.01 * np.random.random(),
            )
    elif len(blocks):
        block, beside, draw = pick(len(blocks)), pick(len(choices.lift_rank)), np.random.random()
        offset = (np.random.random() - 0.5) * 0.2
        if draw < 0.65:
            _move_block(choices.lift_rank, blocks, block, choices.lift_rank[beside] + offset)
        if draw > 0.55:
            _move_block(choices.set_rank, blocks, block, choices.set_rank[beside] + offset)


@inner
def _move_block(ranks: np.ndarray, blocks: np.ndarray, block: int, to: float) -> None:
    """Gather the block's groups at one rank, in the order they had."""
    least, most = np.inf, -np.inf
    for group in range(len(ranks)):
        if blocks[block, group]:
            least, most = min(least, ranks[group]), max(most, ranks[group])
    for group in range(len(ranks)):
        if blocks[block, group]:
            ranks[group] = to + 0.05 * (ranks[group] - least) / (most - least + 1e-9)


@inner
def _copy(source: Choices, target: Choices) -> None:
    for group in range(len(source.lift_rank)):
        target.lift_rank[group], target.set_rank[group] = source.lift_rank[group], source.set_rank[group]
    for operation in range(len(source.habit)):
        target.habit[operation] = source.habit[operation]
