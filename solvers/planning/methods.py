"""The methods for a whole call."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from solvers.cranes.best import share_sections, touched_up
from solvers.cranes.bounds import split_bound
from solvers.cranes.problem import Piece, makespan
from solvers.cranes.published import Tuning, split_as_published
from solvers.cranes.sweep import sweeps
from solvers.plan import Generation, Move
from solvers.planning.assemble import Quayside, Sequenced, Solution
from solvers.planning.covering import with_covers_closed
from solvers.planning.qcdc import CallEvolution, Evolved, YardToDig
from solvers.planning.reorder import Reordering
from solvers.planning.righting import HeelLimit, HeelTimeline, Righting
from solvers.planning.yard_work import YardWork, work_yard
from solvers.search import Search
from solvers.sequencing.best import BestSequence
from solvers.sequencing.bounds import section_bounds_s
from solvers.sequencing.candidate import Candidate, ranked
from solvers.sequencing.grasp import grasp_once
from solvers.sequencing.section import SectionWork
from solvers.sequencing.sequence import LiftSequence
from solvers.sequencing.timing import Pace, mean_pace
from solvers.sequencing.zhang_kim import zhang_kim_sequence
from solvers.settings import Settings
from solvers.yard.genetic import Breeding
from solvers.yard.restacking import in_layers, restacking_of
from solvers.yard_list import Yard
from solvers.yard_plan import Restacking, YardPlan

# Shares of the time that is left.
SEQUENCING_SHARE = {"kinematic": 0.7, "fixed": 0.4}  # under the basic rules, fixed timing leaves little to improve
SEQUENCING_SHARE_BY_TIER = 0.8
SHARE_BEFORE_RIGHTING = {1500: 0.75, 5000: 0.65, 20_000: 0.35}  # by the boxes to move: a large ship takes long to right
SHARE_WITHOUT_YARD = {"best": 0.5, "qcdc-dr-ga": 0.3}
SHARE_WITHOUT_YARD_BY_TIER = {"best": 0.7, "qcdc-dr-ga": 0.35}
EVOLVING_SHARE = 0.9
SHARING_SECTIONS = ("best", "qcdc-dr-ga", "zhang-kim")  # the others give each bay to one crane
SAMPLE_GROWTH = 2.5  # a sample costs as much as a round or two, so they come ever further apart
LEAST_EFFORT = 0.2
URGENT_EFFORT = {1.0: 4, 1.2: 12}  # by how far the heaviest stretch outlasts an even share of the work
CROWDED = 0.96  # of the heaviest stretch of neighbouring sections
MOST_PRICE = 1.01  # of fewer rehandles, in makespan


@dataclass(frozen=True)
class Task:
    """One call, or what is left of it, for a method to plan."""

    works: Sequence[SectionWork]
    quayside: Quayside
    search: Search
    tuning: Tuning = field(default_factory=Tuning)
    heel: HeelLimit | None = None
    given: dict[int, LiftSequence] = field(default_factory=dict)  # by position: sequences that no method is to make
    sections: Sequence[BestSequence] | None = None  # for `best`: those of `open_works`, if they have been searched
    _searched: dict[SectionWork, Candidate] = field(default_factory=dict, init=False)
    evolved: dict[SectionWork, Evolved] = field(default_factory=dict, init=False)  # by QCDC-DR-GA

    @property
    def generations(self) -> dict[int, tuple[Generation, ...]]:
        return dict(sorted((work.section.position, each.curve) for work, each in self.evolved.items()))

    @cached_property
    def pace(self) -> Pace:
        return mean_pace(self.quayside.settings)

    @cached_property
    def bounds_s(self) -> list[float]:
        return section_bounds_s(self.works, self.quayside.settings)

    @property
    def open_works(self) -> list[SectionWork]:
        return [work for work in self.works if work.section.position not in self.given]

    def sequenced(self, candidates: Sequence[Candidate]) -> Sequenced:
        """The candidates' sequences, with those that are given."""
        sequences = [*self.given.values(), *(candidate.sequence() for candidate in candidates)]
        return Sequenced(sorted(sequences, key=lambda sequence: sequence.position), self.quayside)

    def upright(self, solution: Solution, candidates: Sequence[Candidate], may_split: bool) -> Solution:
        """Within the limit on the ship's heel, if there is one. A planner's own sequences stay as they are."""
        if self.heel is None:
            return solution
        self._searched.update({candidate.work: candidate for candidate in candidates})
        return Righting(self.heel, self.pace, self._searched, may_split, self.search).run(solution)

    @property
    def share_before_righting(self) -> float:
        boxes = sum(work.layout.boxes for work in self.works)
        share = np.interp(boxes, list(SHARE_BEFORE_RIGHTING), list(SHARE_BEFORE_RIGHTING.values()))
        return 1 if self.heel is None else float(share)

    def work_yard(self, solution: Solution, yard: Yard, search: Search | None = None) -> YardWork:
        moves = self.moves(solution, may_even_out=False)
        return work_yard(moves, yard, self.quayside.vessel, self.quayside.settings, search)

    def moves(self, solution: Solution, may_even_out: bool) -> tuple[Move, ...]:
        """With any cover that would be left off put back on. `may_even_out` lets the crane split make up for that."""
        sequenced, pieces = with_covers_closed(solution, self.heel, self.search.seed if may_even_out else None)
        return sequenced.moves(pieces)


def solve(task: Task, method: str, yard: Yard | None) -> tuple[YardWork, YardPlan | None]:
    """With a yard, the method first plans without regard to it: that plan is the one to compare with."""
    shares = SHARE_WITHOUT_YARD_BY_TIER if task.quayside.settings.has_quay_rules else SHARE_WITHOUT_YARD
    with task.search.portion(shares.get(method, 1) if yard else 1):
        solution = SOLVERS[method](task)
    if yard is None:
        moves = task.moves(solution, may_even_out=method in SHARING_SECTIONS)
        return work_yard(moves, None, task.quayside.vessel, task.quayside.settings, None), None
    if method == "best" and task.heel:
        with task.search.portion(0.8):  # an upright ship comes before the yard
            solution = task.upright(solution, (), may_split=True)
    worked = restacking = None
    if method == "qcdc-dr-ga":
        worked, restacking = _dug_by_qcdc(task, solution, yard)
    elif method == "best":
        reordering = Reordering(solution, yard, task.heel)
        reordering.vary_split(task.search, 0.45)
        reordering.trade_places(task.pace, task.search, 0.8)
        worked = task.work_yard(reordering.solution(task.search), yard, task.search)
    plain = task.work_yard(solution, yard)
    if method == "best" and worked and worked.makespan_s > MOST_PRICE * plain.makespan_s:
        worked = task.work_yard(solution, yard, task.search)
    worked = worked or plain
    yard_plan = YardPlan(
        worked.yard_moves, worked.no_room, worked.delay_s, plain.rehandles, plain.makespan_s, restacking
    )
    return worked, yard_plan


def _dug_by_qcdc(task: Task, plain: Solution, yard: Yard) -> tuple[YardWork, Restacking | None]:
    """Righting the ship takes no heed of the yard, and may undo what the evolution gained."""
    found, stacked = qcdc_for_yard(task, plain, yard)
    if task.heel and task.tuning.restack:
        stacked = in_layers(stacked, _loaded_s(found, yard))
    elif task.heel and HeelTimeline(plain, task.heel).excess_t_m <= HeelTimeline(found, task.heel).excess_t_m:
        return min((task.work_yard(each, yard) for each in (plain, found)), key=lambda own: own.rehandles), None
    return task.work_yard(found, stacked), restacking_of(yard, stacked)


def _loaded_s(solution: Solution, yard: Yard) -> dict[str, float]:
    """When each of the yard's exports is loaded."""
    moves = solution.sequenced.moves(solution.pieces)
    return {move.container: move.start_s for move in moves if move.container and move.container in yard.bay_of}


def best(task: Task) -> Solution:
    """Searches each section's sequence, then the crane split, and then rights the ship."""
    with task.search.portion(task.share_before_righting):
        sections = best_sequences(task) if task.sections is None else task.sections
        sequenced = task.sequenced(sections)
        solution = Solution(sequenced, share_sections(sequenced.problem, task.search))
    return task.upright(solution, sections, may_split=True)


def best_sequences(task: Task) -> list[BestSequence]:
    """For the sections whose sequence is not given."""
    search, settings, swept_s = task.search, task.quayside.settings, np.inf
    if not task.open_works:
        return []
    bound_s = dict(zip(task.works, task.bounds_s, strict=True))
    at_once = min(len(settings.cranes), len(task.works))

    def begin(work: SectionWork, _seed: int) -> BestSequence:
        return BestSequence(work, task.pace, bound_s[work], task.heel.room_alone(work, at_once) if task.heel else None)

    sections = search.side_by_side(begin, task.open_works)
    share = SEQUENCING_SHARE_BY_TIER if settings.has_quay_rules else SEQUENCING_SHARE[settings.timing]
    _share_effort(sections, settings)

    def search_once(section: BestSequence, seed: int) -> None:
        if not search.overdue:
            section.search(seed, search.fraction)

    longest_first = sorted(sections, key=lambda section: -section.effort)
    next_sample = 0.0
    for done in search.rounds("Sequencing the sections", share):
        unfinished = [section for section in longest_first if not section.finished]
        if not unfinished:
            break
        if done >= next_sample:  # a quick sweep puts the progress on the fitness curve
            swept_s = min(swept_s, makespan(_sweep(task.sequenced(sections))))
            search.record(swept_s)
            next_sample = SAMPLE_GROWTH * (done + 1)
        search.side_by_side(search_once, unfinished)
    return sections


def _share_effort(sections: Sequence[BestSequence], settings: Settings) -> None:
    """More for larger sections, and most for neighbours that keep one crane busy for longer than the others."""
    mean_boxes = max(1.0, float(np.mean([section.layout.boxes for section in sections])))
    cost_at = {section.work.section.position: section.cost_s for section in sections}
    stretches = [[at for at in range(first, first + settings.safety_bays + 1) if at in cost_at] for first in cost_at]
    stretches_s = [sum(cost_at[at] for at in stretch) for stretch in stretches]
    even_s = sum(cost_at.values()) / len(settings.cranes)
    least_s = max(even_s, CROWDED * max(stretches_s)) if len(settings.cranes) > 1 else np.inf
    crowded = {at for stretch, time_s in zip(stretches, stretches_s, strict=True) if time_s > least_s for at in stretch}
    urgency = float(np.interp(max(stretches_s) / max(even_s, 1), list(URGENT_EFFORT), list(URGENT_EFFORT.values())))
    for section in sections:
        section.effort = max(LEAST_EFFORT, section.layout.boxes / mean_boxes)
        if section.work.section.position in crowded:
            section.make_urgent(urgency)


def published(task: Task, method: str) -> Solution:
    """GRASP supplies each section's sequence, and the method named splits them."""
    search, tuning, works = task.search, task.tuning, task.open_works
    with search.portion(task.share_before_righting):
        sections = [grasp_once(work, task.pace, tuning.grasp_threshold, search.random) for work in works]
        for done in search.rounds("GRASP", 1 if method == "classical" else 0.5):
            if done + 1 >= tuning.grasp_seeds:
                break
            for index, work in enumerate(works):
                rival = grasp_once(work, task.pace, tuning.grasp_threshold, search.random)
                sections[index] = min(sections[index], rival, key=lambda section: section.cost_s)
        sequenced = task.sequenced(sections)
        boxes = sum(work.layout.boxes for work in task.works)
        pieces = split_as_published(sequenced.problem, method, search, tuning, boxes)
    return task.upright(Solution(sequenced, pieces), sections, may_split=False)


def zhang_kim(task: Task) -> Solution:
    """The paper has one bay, so the split over the cranes is that of `best`."""
    with task.search.portion(task.share_before_righting):
        sections = [zhang_kim_sequence(work, task.pace) for work in task.open_works]
        sequenced = task.sequenced(sections)
        solution = Solution(sequenced, share_sections(sequenced.problem, task.search))
    return task.upright(solution, sections, may_split=True)


def qcdc(task: Task) -> Solution:
    """With no regard to the yard. The paper has one crane, so the split over several is that of `best`."""
    search = task.search
    with search.portion(task.share_before_righting):
        rough = task.sequenced([Candidate(w, task.pace, [ranked(w, w.stacks, w.stacks, 0)]) for w in task.open_works])
        evolution = CallEvolution(task.pace, task.tuning.override(Breeding()), search, makespan(_sweep(rough)))
        sections = _evolved(task, evolution, task.open_works)
        sequenced = task.sequenced(sections)
        solution = Solution(sequenced, share_sections(sequenced.problem, search))
    return task.upright(solution, sections, may_split=True)


def qcdc_for_yard(task: Task, plain: Solution, yard: Yard) -> tuple[Solution, Yard]:
    """The sections evolve on, with their rehandles, while the cranes keep their order. Also the yard to start from."""
    search, (before, pieces) = task.search, plain
    times_s = {each.work: own[0] for each, own in zip(before.sequences, before.lift_times_s(pieces), strict=True)}
    dug = YardToDig(yard, _loaded_s(plain, yard), times_s, task.tuning.restack)
    with search.portion(task.share_before_righting):
        evolution = CallEvolution(task.pace, task.tuning.override(Breeding()), search, makespan(pieces), dug)
        sections = _evolved(task, evolution, sorted(task.open_works, key=lambda work: times_s[work][0]))
        sequenced = task.sequenced(sections)
        pieces = touched_up(sequenced.problem, sequenced.in_order_of(before.shares_of(pieces)), search.seed)
    return task.upright(Solution(sequenced, pieces), sections, may_split=True), evolution.yard


def _evolved(task: Task, evolution: CallEvolution, works: Sequence[SectionWork]) -> list[Candidate]:
    with task.search.portion(EVOLVING_SHARE):
        found = evolution.run(works, {work: each.order for work, each in task.evolved.items()})
    task.evolved.update(zip(works, found, strict=True))
    return [each.section for each in found]


def _sweep(sequenced: Sequenced) -> list[Piece]:
    return sweeps(sequenced.problem, split_bound(sequenced.problem))[0]


SOLVERS: dict[str, Callable[[Task], Solution]] = {
    "best": best,
    "grasp-ga": partial(published, method="ga"),
    "aco": partial(published, method="aco"),
    "classical": partial(published, method="classical"),
    "qcdc-dr-ga": qcdc,
    "zhang-kim": zhang_kim,
}
