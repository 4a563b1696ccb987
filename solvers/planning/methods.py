"""The methods for a whole call."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.cranes.best import share_sections
from solvers.cranes.bounds import split_bound
from solvers.cranes.problem import Piece, makespan
from solvers.cranes.published import Tuning, split_as_published
from solvers.cranes.sweep import sweeps
from solvers.planning.assemble import Sequenced
from solvers.planning.qcdc import evolve_sections
from solvers.planning.reorder import Reordering
from solvers.planning.yard_work import YardWork, work_yard
from solvers.search import Search
from solvers.sequencing.best import BestSequence
from solvers.sequencing.bounds import section_bounds_s
from solvers.sequencing.grasp import grasp_once
from solvers.sequencing.section import SectionWork
from solvers.sequencing.sequence import Candidate, Settled, ranked
from solvers.sequencing.timing import Pace, pace_of
from solvers.settings import Crane, Settings
from solvers.ship.vessel import Vessel
from solvers.yard.genetic import Breeding
from solvers.yard_list import Yard
from solvers.yard_plan import YardPlan

Solution = tuple[Sequenced[Settled], list[Piece]]
# Shares of the time that is left.
SEQUENCING_SHARE = {"kinematic": 0.7, "fixed": 0.4}  # fixed timing leaves little to improve
SHARE_WITHOUT_YARD = {"best": 0.5, "qcdc-dr-ga": 0.4}
ROUNDS_PER_SAMPLE = 3
MOST_PRICE = 1.01  # of fewer rehandles, in makespan


@dataclass(frozen=True)
class Task:
    works: Sequence[SectionWork]
    vessel: Vessel
    settings: Settings
    search: Search
    tuning: Tuning

    @cached_property
    def pace(self) -> Pace:
        """Sequences are chosen before their cranes are, so for a crane of average speeds."""
        speeds = np.mean([crane.speeds for crane in self.settings.cranes], axis=0).round(6)
        return pace_of(self.settings, Crane("", *speeds.tolist()))

    def settle(self, sections: Sequence[Candidate]) -> Sequenced[Settled]:
        return Sequenced([section.settle() for section in sections], self.settings)

    def work_yard(self, solution: Solution, yard: Yard | None, search: Search | None = None) -> YardWork:
        return work_yard(solution[0].moves(solution[1]), yard, self.vessel, self.settings, search)


def solve(task: Task, method: str, yard: Yard | None) -> tuple[YardWork, YardPlan | None]:
    """With a yard, the method first plans without regard to it: that plan is the one to compare with."""
    with task.search.portion(SHARE_WITHOUT_YARD.get(method, 1) if yard else 1):
        solution = best(task) if method == "best" else qcdc(task) if method == "qcdc-dr-ga" else published(task, method)
    if yard is None:
        return task.work_yard(solution, None), None
    worked = None
    if method == "qcdc-dr-ga":
        worked = task.work_yard(qcdc(task, yard), yard)
    elif method == "best":
        reordering = Reordering(*solution, yard)
        reordering.vary_split(task.search, 0.45)
        reordering.trade_places(task.pace, task.search, 0.8)
        worked = task.work_yard(reordering.solution(task.settings), yard, task.search)
    plain = task.work_yard(solution, yard)
    if method == "best" and worked and worked.makespan_s > MOST_PRICE * plain.makespan_s:
        worked = task.work_yard(solution, yard, task.search)
    worked = worked or plain
    yard_plan = YardPlan(worked.yard_moves, worked.no_room, worked.delay_s, plain.rehandles, plain.makespan_s)
    return worked, yard_plan


def best(task: Task) -> Solution:
    search, swept_s = task.search, np.inf
    sections = [
        BestSequence(work, task.pace, bound)
        for work, bound in zip(task.works, section_bounds_s(task.works, task.settings), strict=True)
    ]
    for done in search.rounds("Sequencing the sections", SEQUENCING_SHARE[task.settings.timing]):
        unfinished = [section for section in sections if not section.finished]
        if not unfinished:
            break
        if done % ROUNDS_PER_SAMPLE == 0:  # a quick sweep puts the progress on the fitness curve
            swept_s = min(swept_s, makespan(_sweep(task.settle(sections))))
            search.record(swept_s)
        for section in unfinished:
            if not search.overdue:
                section.search(search.draw_seed())
    sequenced = task.settle(sections)
    return sequenced, share_sections(sequenced.problem, search)


def published(task: Task, method: str) -> Solution:
    """GRASP supplies each section's sequence, and the method named splits them."""
    search, tuning = task.search, task.tuning
    sections = [grasp_once(work, task.pace, tuning.grasp_threshold, search.random) for work in task.works]
    for done in search.rounds("GRASP", 1 if method == "classical" else 0.5):
        if done + 1 >= tuning.grasp_seeds:
            break
        for index, work in enumerate(task.works):
            rival = grasp_once(work, task.pace, tuning.grasp_threshold, search.random)
            sections[index] = min(sections[index], rival, key=lambda section: section.cost_s)
    sequenced = task.settle(sections)
    return sequenced, split_as_published(sequenced.problem, method.removeprefix("grasp-"), search, tuning)


def qcdc(task: Task, yard: Yard | None = None) -> Solution:
    """The paper has one crane, so the split over several is that of `best`."""
    rough = Sequenced([Settled(w, ranked(w, w.stacks, w.stacks, habit=0)) for w in task.works], task.settings)
    reached = list(dict.fromkeys(piece.task for piece in sorted(_sweep(rough), key=lambda piece: piece.start)))
    works = [task.works[index] for index in reached]
    sequences = evolve_sections(works, yard, task.pace, task.tuning.override(Breeding()), task.search, 0.85)
    sequenced = Sequenced(sorted(sequences, key=lambda sequence: sequence.position), task.settings)
    task.search.history.clear()
    return sequenced, share_sections(sequenced.problem, task.search)


def _sweep(sequenced: Sequenced[Settled]) -> list[Piece]:
    return sweeps(sequenced.problem, split_bound(sequenced.problem))[0]
