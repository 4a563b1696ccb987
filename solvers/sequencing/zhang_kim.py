"""The heuristic of Zhang and Kim (2009): Johnson's rule within and between hatches, then a search for gaps."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from solvers.sequencing.bay import Hatch
from solvers.sequencing.candidate import Candidate, hatch_of, ranked
from solvers.sequencing.section import SectionWork
from solvers.sequencing.stacks import Job, count_cycles, hatch_chain, johnson_key, johnson_order
from solvers.sequencing.timing import Pace


class Block(NamedTuple):
    """A hatch that is worked from start to end."""

    jobs: list[Job]
    head: int  # cycles before loading starts
    tail: int  # cycles after unloading ends


def zhang_kim_order(hatches: Sequence[Hatch]) -> list[Job]:
    """The stacks in the order worked. Each hatch is finished before the next is begun."""
    blocks = by_head_and_tail(hatches)
    cycles = count_cycles(jobs_of(blocks))
    bound = _lower_bound(blocks)
    while cycles > bound:
        shorter = next((swapped for swapped in _swaps(blocks) if count_cycles(jobs_of(swapped)) < cycles), None)
        if shorter is None:
            break
        blocks = shorter
        cycles = count_cycles(jobs_of(shorter))
    return jobs_of(blocks)


def zhang_kim_sequence(work: SectionWork, pace: Pace) -> Candidate:
    """For a real section. A stack that no cover to be opened touches is a hatch of its own."""
    hatches = [*work.hatch_stacks(), *([stack] for stack in work.stacks if not stack.covers)]
    order = zhang_kim_order([hatch_of(stacks) for stacks in hatches])
    off_order, on_order = [job.label for job in order if job.unload], [job.label for job in order if job.load]
    return Candidate(work, pace, [ranked(work, off_order, on_order, routing=0)])


def by_head_and_tail(hatches: Sequence[Hatch]) -> list[Block]:
    """The hatches in Johnson's order, with the stacks of each in that order too."""
    blocks = []
    for hatch in hatches:
        jobs = johnson_order(hatch.deck) if hatch.stays_shut else hatch_chain(*hatch)
        first_load = next((index for index, job in enumerate(jobs) if job.load), len(jobs))
        head = sum(job.unload for job in jobs[: first_load + 1])
        blocks.append(Block(jobs, head, count_cycles(jobs) - sum(job.unload for job in jobs)))
    return sorted(blocks, key=lambda block: johnson_key(block.head, block.tail))


def jobs_of(blocks: Sequence[Block]) -> list[Job]:
    return [job for block in blocks for job in block.jobs]


def _lower_bound(blocks: Sequence[Block]) -> int:
    if not blocks:
        return 0
    jobs = jobs_of(blocks)
    return max(
        sum(job.unload for job in jobs) + min(block.tail for block in blocks),
        sum(job.load for job in jobs) + min(block.head for block in blocks),
    )


def _swaps(blocks: list[Block]) -> Iterator[list[Block]]:
    """In each run where every tail is longer than the head before it, swap the first two, or the last two."""
    first = 0
    for end in range(1, len(blocks) + 1):
        if end == len(blocks) or blocks[end].tail <= blocks[end - 1].head:
            for at in sorted({first, end - 2}) if end - first > 1 else ():
                yield [*blocks[:at], blocks[at + 1], blocks[at], *blocks[at + 2 :]]
            first = end
