"""What every page of a schedule needs of its moves, worked out once."""

from collections import defaultdict

from kutay.calls.remembered import remembered
from kutay.runs.models import Schedule
from solvers.plan import Move, Plan
from solvers.planning.figures import crane_times, dual_cycle_moves, visits_of
from solvers.planning.waits import wait_reasons


class Outline:
    def __init__(self, plan: Plan) -> None:
        moves_at: dict[int, list[Move]] = defaultdict(list)
        for move in plan.moves:
            moves_at[move.position(plan.vessel)].append(move)
        self.plan, self.moves_at, self.paired = plan, dict(sorted(moves_at.items())), dual_cycle_moves(plan)
        self.steps = {move: step for moves in self.moves_at.values() for step, move in enumerate(moves, 1)}
        visits = visits_of(plan)
        self.crane_times = crane_times(visits, len(plan.settings.cranes))
        self.visits = [
            (visit, visit.kinds, sum(move in self.paired for move in visit.moves) // 2, reason)
            for visit, reason in zip(visits, wait_reasons(plan, visits), strict=True)
        ]


@remembered(lambda outline: len(outline.plan.moves), key=lambda schedule: bytes(schedule.packed))
def outline_of(schedule: Schedule) -> Outline:
    return Outline(schedule.plan())
