"""A bay through time: from which step to which each box stands in each cell."""

from collections.abc import Sequence

from kutay.calls.bay_drawing import Stay
from solvers.plan import Move
from solvers.ship.call import Call


def stays_through(call: Call, arrival: Sequence[Stay], moves: Sequence[Move]) -> list[Stay]:
    """A stay's steps are the numbers of the moves that begin and end it; 0 is the arrival."""
    standing = {stay.cell: stay for stay in arrival}
    ended = []
    for step, move in enumerate(moves, 1):
        if move.source:
            ended.append(standing.pop(move.source)._replace(end_step=step))
        if move.target and (name := move.container):
            box = call.departure.get(name) or call.arrival[name]
            standing[move.target] = Stay(box, move.target, call.work.letter(name), step)
    return [*ended, *standing.values()]
