"""Which of a section's operations every plan must make before which, and what that rules out. For the bounds."""

from functools import cached_property

import numpy as np

from solvers.sequencing.section import SectionWork
from solvers.sequencing.stack_bound import most_dual_cycles, returns_to_its_cell
from solvers.sequencing.tables import OFF, ON


class ForcedOrder:
    """By the stacks, the covers and the deck step."""

    def __init__(self, work: SectionWork) -> None:
        self._work = work
        self._operations = work.layout.operations[: work.layout.boxes]

    @cached_property
    def _follows(self) -> np.ndarray:
        """[operation, other]: whether the other must come before it."""
        layout = self._work.layout
        starts, flat = layout.first_follower.tolist(), layout.followers.tolist()
        crossing_gate = layout.boxes + 2 * len(self._work.covers)  # is Kutay's own rule, and binds no other plan
        needs = layout.operations["needs"].tolist()
        earlier = [0] * len(needs)  # sets of operations, with a bit for each
        order = [operation for operation, count in enumerate(needs) if count == 0]
        for operation in order:
            passed_on = 0 if operation == crossing_gate else earlier[operation] | 1 << operation
            for follower in flat[starts[operation] : starts[operation + 1]]:
                earlier[follower] |= passed_on
                needs[follower] -= 1
                if needs[follower] == 0:
                    order.append(follower)
        width = len(needs) // 8 + 1
        rows = b"".join(each.to_bytes(width, "little") for each in earlier[: layout.boxes])
        packed = np.frombuffer(rows, np.uint8).reshape(layout.boxes, width)
        return np.unpackbits(packed, axis=1, count=layout.boxes, bitorder="little").view(bool)

    def most_dual_cycles(self, chosen: np.ndarray) -> np.ndarray:
        """By lane: among those of the chosen operations that lie in it, or further from the quay."""
        lanes = len(self._work.layout.lanes)
        lane_of = self._operations["lane"]
        furthest_first = chosen[np.argsort(-lane_of[chosen])]
        offs, ons = (furthest_first[self._operations["kind"][furthest_first] == kind] for kind in (OFF, ON))
        if not (len(offs) and len(ons)):
            return np.zeros(lanes, int)
        offs_beyond, ons_beyond = (counts_beyond(lane_of[each], lanes) for each in (offs, ons))
        may_pair = ~self._follows[ons][:, offs]
        most = np.minimum(
            _most_pairs(may_pair, ons_beyond, offs_beyond), _most_pairs(may_pair.T, offs_beyond, ons_beyond)
        )
        return np.minimum(most, most_dual_cycles(self._operations[chosen]))

    def needs_two_lifts(self) -> np.ndarray:
        """Whether each is an end of a restow that cannot go straight to its cell: other work must come between."""
        needs_two = returns_to_its_cell(self._operations)
        for off, on in self._restows(~needs_two):
            needs_two[[off, on]] = (self._follows[:, off] & self._follows[on]).any()
        return needs_two

    def rival_restows(self, chosen: np.ndarray) -> list[list[int]]:
        """The chosen restows, by the operations that take them off, in groups of which only one can go straight.

        Each of a group must be off before any other of it can go on.
        """
        groups: list[list[tuple[int, int]]] = []
        for off, on in self._restows(chosen):
            follows = self._follows
            for group in groups:
                if all(follows[on, other_off] and follows[other_on, off] for other_off, other_on in group):
                    group.append((off, on))
                    break
            else:
                groups.append([(off, on)])
        return [[off for off, _ in group] for group in groups]

    def _restows(self, chosen: np.ndarray) -> list[tuple[int, int]]:
        movable = self._work.movable_restows
        offs = movable[chosen[movable]]
        return list(zip(offs.tolist(), self._operations["restow"][offs].tolist(), strict=True))


def counts_beyond(lane_of: np.ndarray, lanes: int) -> np.ndarray:
    """By lane: how many lie in it, or further from the quay."""
    return np.bincount(lane_of, minlength=lanes)[::-1].cumsum()[::-1]


def _most_pairs(may_pair: np.ndarray, own_beyond: np.ndarray, others_beyond: np.ndarray) -> np.ndarray:
    """Whichever of its own comes nth, those before it pair once each, and the rest only with what that one allows.

    `may_pair` is [own, other], and both are listed from the furthest lane. The answer is by lane.
    """
    places = np.arange(len(may_pair))[:, None]
    allowed = may_pair.cumsum(axis=1, dtype=np.int32)[:, others_beyond - 1]
    allowed *= (places < own_beyond) & (others_beyond > 0)
    most_first = np.sort(allowed, axis=0)[::-1]
    return (places + most_first).min(axis=0, initial=len(may_pair))
