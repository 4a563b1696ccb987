"""The methods for a whole call. Each returns the sections' sequences and the cranes' pieces of them."""

from collections.abc import Sequence

import numpy as np

from solvers.cranes.best import share_sections
from solvers.cranes.bounds import split_bound
from solvers.cranes.problem import Piece, makespan
from solvers.cranes.published import Tuning, split_as_published
from solvers.cranes.sweep import sweeps
from solvers.planning.assemble import Sequenced
from solvers.search import Search
from solvers.sequencing.best import BestSequence
from solvers.sequencing.grasp import grasp_once
from solvers.sequencing.section import SectionWork
from solvers.sequencing.sequence import Candidate
from solvers.sequencing.timing import Pace, pace_of
from solvers.settings import Crane, Settings

Solution = tuple[Sequenced, list[Piece]]
SEQUENCING_SHARE = {"kinematic": 0.7, "fixed": 0.4}  # of the time; fixed timing leaves little to improve
ROUNDS_PER_SAMPLE = 3


def best(works: Sequence[SectionWork], bounds_s: Sequence[float], settings: Settings, search: Search) -> Solution:
    pace = _typical_pace(settings)
    sections = [BestSequence(work, pace, bound_s) for work, bound_s in zip(works, bounds_s, strict=True)]
    swept_s = np.inf
    for done in search.rounds("Sequencing the sections", SEQUENCING_SHARE[settings.timing]):
        unfinished = [section for section in sections if not section.finished]
        if not unfinished:
            break
        if done % ROUNDS_PER_SAMPLE == 0:  # a quick sweep puts the progress on the fitness curve
            problem = _settle(sections, settings).problem
            swept_s = min(swept_s, makespan(sweeps(problem, split_bound(problem).value)[0]))
            search.record(swept_s)
        for section in unfinished:
            section.search(search.draw_seed())
    sequenced = _settle(sections, settings)
    return sequenced, share_sections(sequenced.problem, search)


def published(
    works: Sequence[SectionWork], settings: Settings, method: str, search: Search, tuning: Tuning
) -> Solution:
    """GRASP supplies each section's sequence, and the method named splits them."""
    pace = _typical_pace(settings)
    sections = [grasp_once(work, pace, tuning.grasp_threshold, search.random) for work in works]
    for done in search.rounds("GRASP", 1 if method == "classical" else 0.5):
        if done + 1 >= tuning.grasp_seeds:
            break
        for index, work in enumerate(works):
            rival = grasp_once(work, pace, tuning.grasp_threshold, search.random)
            sections[index] = min(sections[index], rival, key=lambda section: section.cost_s)
    sequenced = _settle(sections, settings)
    return sequenced, split_as_published(sequenced.problem, method.removeprefix("grasp-"), search, tuning)


def _settle(sections: Sequence[Candidate], settings: Settings) -> Sequenced:
    return Sequenced([section.settle() for section in sections], settings)


def _typical_pace(settings: Settings) -> Pace:
    """Sequences are chosen before their cranes are, so for a crane of average speeds."""
    speeds = np.mean([crane.speeds for crane in settings.cranes], axis=0).round(6)
    return pace_of(settings, Crane("", *speeds.tolist()))
