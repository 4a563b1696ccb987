"""One bay in the stack model of Zhang and Kim (2009), and its exact solution."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from solvers.errors import InputError, listed, member, whole, within
from solvers.sequencing.stacks import Job, hatch_chain, interleave

MOST_STACKS = 2000
MOST_BOXES_PER_STACK = 500


class Hatch(NamedTuple):
    """The stacks on one cover and beneath it."""

    deck: list[Job]
    hold: list[Job]

    @property
    def stays_shut(self) -> bool:
        return not any(job.unload or job.load for job in self.hold)


def hatches_from_json(data: Any) -> list[Hatch]:
    """A stack with no name is called by its number, counted from 1 through the bay."""
    hatches = []
    count = 0
    for index, item in enumerate(listed(data, "hatches"), 1):
        hatch = Hatch([], [])
        with within(f"hatch {index}"):
            if not isinstance(item, dict) or not item.keys() & {"deck", "hold"}:
                raise InputError('expected an object with "deck" and "hold"')
            for level, jobs in hatch._asdict().items():
                for place, stack in enumerate(listed(item, level) if level in item else [], 1):
                    count += 1
                    with within(f"{level} stack {place}"):
                        sizes = [whole(member(stack, key), key, 0, MOST_BOXES_PER_STACK) for key in ("unload", "load")]
                    jobs.append(Job(sizes[0], sizes[1], count if stack.get("name") is None else stack["name"]))
        if count > MOST_STACKS:
            raise InputError(f"the bay has more than the limit of {MOST_STACKS:,} stacks")
        hatches.append(hatch)
    return hatches


def best_order(hatches: Sequence[Hatch]) -> list[Job]:
    """The order of the stacks with the fewest cycles. It is exact."""
    free = [[job] for hatch in hatches if hatch.stays_shut for job in hatch.deck]
    return interleave([*(hatch_chain(*hatch) for hatch in hatches if not hatch.stays_shut), *free])


def cycles_of(jobs: Sequence[Job]) -> list[tuple[Any, Any]]:
    """Per cycle: the stack loaded on the way out and the stack unloaded on the way back, or None."""
    unloads: list[Any] = []
    loads: list[Any] = []
    for job in jobs:
        unloads += [job.label] * job.unload
        loads += [None] * (len(unloads) - len(loads)) + [job.label] * job.load
    return list(zip(loads, unloads + [None] * (len(loads) - len(unloads)), strict=True))
