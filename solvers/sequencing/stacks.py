"""The stack model: unloading and loading are the two machines of a flow shop, and each stack is a job."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple


class Job(NamedTuple):
    """One stack: how many boxes come off it, and how many go on."""

    unload: int
    load: int
    label: Any = None  # the caller's own


def count_cycles(jobs: Iterable[Job]) -> int:
    """Of a crane that works the stacks in this order, with a dual cycle wherever it can."""
    unloaded_by = loaded_by = 0
    for job in jobs:
        unloaded_by += job.unload
        loaded_by = max(loaded_by, unloaded_by) + job.load
    return loaded_by


def johnson_key(head: int, tail: int) -> tuple[int, int]:
    """Johnson's rule: what feeds the loads goes first, shortest first; the rest follows, longest tail first."""
    return (0, head) if head <= tail else (1, -tail)


def johnson_order(jobs: Iterable[Job]) -> list[Job]:
    return sorted(jobs, key=lambda job: johnson_key(job.unload, job.load))


def hatch_chain(deck: Sequence[Job], hold: Sequence[Job]) -> list[Job]:
    """A hatch as it must be worked: clear the deck, work the hold, refill the deck."""
    clear = [job._replace(load=0) for job in deck]
    refill = [job._replace(unload=0) for job in deck]
    return [*clear, *johnson_order(hold), *refill]


def interleave(chains: Iterable[Sequence[Job]]) -> list[Job]:
    """The order with the fewest cycles that keeps each chain's own order (Sidney's decomposition)."""
    blocks: list[tuple[tuple[int, int], Sequence[Job]]] = []
    for chain in chains:
        fused: list[tuple[int, int, int]] = []  # head, tail, index of the first job
        for index, job in enumerate(chain):
            head = job.unload
            tail = job.load
            first = index
            while fused and johnson_key(head, tail) < johnson_key(*fused[-1][:2]):
                earlier_head, earlier_tail, first = fused.pop()
                overlap = min(earlier_tail, head)
                head, tail = earlier_head + head - overlap, earlier_tail + tail - overlap
            fused.append((head, tail, first))
        ends = [first for _, _, first in fused[1:]] + [len(chain)]
        blocks += [
            (johnson_key(head, tail), chain[first:end]) for (head, tail, first), end in zip(fused, ends, strict=False)
        ]
    blocks.sort(key=lambda block: block[0])
    return [job for _, jobs in blocks for job in jobs]
