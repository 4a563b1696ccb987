"""What a plan amounts to: each crane's visits and time, and the headline figures."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field

from solvers.model.away import EVERYWHERE, Away, joined
from solvers.model.plan import SLACK_S, Move, Plan, by_lift
from solvers.model.settings import Outage, Settings
from solvers.sequencing.timing import HALF_PITCH_M
from solvers.ship.vessel import Vessel
from solvers.timetable.order import PAUSE_S

_Lift = tuple[Move, ...]
_Stance = tuple[int, int]  # the fore and the aft bay beneath the spreader; they differ only for a twin


@dataclass
class Visit:
    """A crane's unbroken work in one section."""

    crane: int
    position: int
    travel_s: float  # to get here
    wait_s: float
    moves: list[Move] = field(default_factory=list)
    break_s: float = 0  # of the wait, in the crane's breaks
    outage_s: float = 0  # of the wait, while it was out of order
    gantry_s: float = 0  # of its moves' time, from one half of the bay to the other
    held_s: float = 0  # within it, in which the crane waits for trucks

    @property
    def idle_s(self) -> float:
        """The part of the wait in which the crane could have worked."""
        return max(0, self.wait_s - self.break_s - self.outage_s)

    @property
    def start_s(self) -> float:
        return self.moves[0].start_s

    @property
    def end_s(self) -> float:
        return self.moves[-1].end_s

    @property
    def kinds(self) -> Counter[str]:
        return Counter(move.kind for move in self.moves)

    @property
    def twin_lifts(self) -> int:
        return sum(move.twin is not None for move in self.moves) // 2


@dataclass(frozen=True)
class CraneTime:
    """How one crane spends its time on the ship."""

    crane: int
    container_moves: int  # boxes
    working_s: float
    travelling_s: float
    waiting_s: float  # from when the crane is ready until its last move
    twin_lifts: int = 0
    cover_moves: int = 0
    break_s: float = 0  # of the waiting
    outage_s: float = 0  # of the waiting

    @property
    def idle_s(self) -> float:
        return max(0, self.waiting_s - self.break_s - self.outage_s)

    @property
    def lifts(self) -> int:
        return self.container_moves - self.twin_lifts

    @property
    def on_ship_s(self) -> float:
        return self.working_s + self.travelling_s + self.waiting_s

    @property
    def moves_per_hour(self) -> float:
        return _per_hour(self.container_moves, self.on_ship_s)


@dataclass(frozen=True)
class Figures:
    """The headline figures of a plan, as the reports show them."""

    makespan_s: float
    lower_bound_s: float
    search_s: float
    container_moves: int  # boxes discharged, loaded and shifted
    cover_moves: int
    dual_cycles: int
    dual_cycle_share: float  # of the discharges and loads, those that are half of a dual cycle
    crane_moves_per_hour: float
    berth_moves_per_hour: float
    restows_on_board: int
    restows_over_quay: int
    extra_handling_s: float  # crane time spent on restows
    # The heaviest neighbouring sections, which only one crane can work at a time.
    crowded_bays: list[str]
    crowded_s: float
    twin_lifts: int = 0
    twin_saved_s: float = 0  # crane time: for each twin, a second lift like it, less what twinning adds
    spreader_changes: int = 0
    lashing_s: float = 0  # from the last move until the ship is ready to sail

    @property
    def lifts(self) -> int:
        """Of boxes; a twin counts once."""
        return self.container_moves - self.twin_lifts

    @property
    def sail_s(self) -> float:
        return round(self.makespan_s + self.lashing_s, 1)

    @property
    def gap(self) -> float:
        return self.makespan_s / self.lower_bound_s - 1 if self.lower_bound_s else 0


def travelling_s(vessel: Vessel, settings: Settings, here: int, there: int) -> float:
    """A crane's own travel between two positions, with raising its boom over any deckhouse."""
    passed = abs(vessel.deckhouses_before(here) - vessel.deckhouses_before(there)) if settings.boom_s else 0
    return abs(here - there) * settings.travel_s + passed * (settings.boom_s or 0)


def visits_of(plan: Plan) -> list[Visit]:
    """In order of start, each with the travel and the wait before it."""
    visits: list[Visit] = []
    latest: dict[int, Visit] = {}
    in_bay: dict[int, Visit] = {}
    for move in plan.moves:
        position = move.position(plan.vessel)
        last = latest.get(move.crane)
        crane = plan.settings.cranes[move.crane - 1]
        if last and last.position == position and last is in_bay[position] and _waits_for_truck(move, last, plan):
            last.held_s += max(0, move.start_s - last.end_s)
        elif last is None or last.position != position or move.start_s > last.end_s + SLACK_S:
            at_first = (None, move.start_s) if move.fact else (crane.start_position, crane.ready_s)
            came_from, free_s = (last.position, last.end_s) if last else at_first
            travel_s = 0 if came_from is None else travelling_s(plan.vessel, plan.settings, came_from, position)
            if plan.facts:  # a real crane may have been quicker
                travel_s = min(travel_s, max(0, move.start_s - free_s))
            wait_s = move.start_s - free_s - travel_s - _elsewhere_s(plan, move.crane, free_s, move.start_s)
            last = latest[move.crane] = in_bay[position] = Visit(move.crane, position, travel_s, max(0, wait_s))
            _part_wait(last, plan.settings.outages, free_s, move.start_s)
            visits.append(last)
        if move.kind == "discharge" and not (last.moves and last.moves[-1].twin == move.container):
            last.held_s += move.held_s
        last.moves.append(move)
    if plan.settings.timing == "kinematic":
        _add_gantrying(visits, plan)
    return visits


def _waits_for_truck(move: Move, visit: Visit, plan: Plan) -> bool:
    """Whether a gap before the move is one for a truck, which does not end the crane's visit."""
    if move.fact or not (move.truck or move.held_s) or move.start_s <= visit.end_s + SLACK_S:
        return False
    if move.start_s - move.held_s <= visit.end_s + PAUSE_S + SLACK_S:
        return True
    closed: list[Outage | Away] = [*plan.settings.outages, *plan.settings.aways]
    is_stopped = any(o.crane == move.crane and o.from_s < move.start_s and visit.end_s < o.to_s for o in closed)
    return move.kind == "discharge" and not is_stopped and not visit.end_s < plan.kept_until_s <= move.start_s


def _elsewhere_s(plan: Plan, crane: int, from_s: float, to_s: float) -> float:
    """Time that a crane spends on other ships is no wait on this one."""
    own = [(each.from_s, each.to_s) for each in plan.settings.aways if (each.crane, each.closes) == (crane, EVERYWHERE)]
    return sum(max(0, min(to_s, end_s) - max(from_s, start_s)) for start_s, end_s in joined(own))


def _part_wait(visit: Visit, outages: Iterable[Outage], from_s: float, to_s: float) -> None:
    for outage in outages if visit.wait_s else ():
        if outage.crane == visit.crane:
            stopped_s = min(visit.idle_s, max(0, min(to_s, outage.to_s) - max(from_s, outage.from_s)))
            if outage.is_break:
                visit.break_s += stopped_s
            else:
                visit.outage_s += stopped_s


def _add_gantrying(visits: list[Visit], plan: Plan) -> None:
    """A lift's time takes in the gantry's way from where the spreader last was in that bay."""
    middle_at: dict[int, float | None] = {}  # by position: the bay number beneath the spreader
    for visit in visits:
        s_per_bay = HALF_PITCH_M / 2 / (plan.settings.cranes[visit.crane - 1].gantry_m_per_min / 60)
        for lift in by_lift(visit.moves):
            stances = _stances(lift)
            before = middle_at.get(visit.position) if stances else None
            for bays in stances:
                middle = (bays[0] + bays[1]) / 2
                if before is not None:
                    visit.gantry_s += s_per_bay * abs(middle - before)
                before = middle
            middle_at[visit.position] = before


def _stances(lift: _Lift) -> list[_Stance]:
    """Where the spreader picks on board, and where it drops. A cover has neither."""
    one, other = lift[0], lift[-1]
    stances = []
    for cell, twins_cell in ((one.source, other.source), (one.target, other.target)):
        if cell:
            twins_bay = (twins_cell or cell).bay
            stances.append((cell.bay, twins_bay) if cell.bay < twins_bay else (twins_bay, cell.bay))
    return stances


def crane_times(visits: list[Visit], cranes: int) -> list[CraneTime]:
    """How each crane's time on the ship is spent, crane 1 first."""
    times = []
    for crane in range(1, cranes + 1):
        own = [visit for visit in visits if visit.crane == crane]
        times.append(
            CraneTime(
                crane,
                container_moves=sum(move.cover is None for visit in own for move in visit.moves),
                working_s=sum(visit.end_s - visit.start_s - visit.gantry_s - visit.held_s for visit in own),
                travelling_s=sum(visit.travel_s + visit.gantry_s for visit in own),
                waiting_s=sum(visit.wait_s + visit.held_s for visit in own),
                twin_lifts=sum(visit.twin_lifts for visit in own),
                cover_moves=sum(move.cover is not None for visit in own for move in visit.moves),
                break_s=sum(visit.break_s for visit in own),
                outage_s=sum(visit.outage_s for visit in own),
            )
        )
    return times


def dual_cycles_of(moves: Iterable[Move], vessel: Vessel) -> Iterator[tuple[_Lift, _Lift]]:
    """Each load with the discharge that follows it at once, by one crane in one section. `moves` are in order."""
    last: dict[int, _Lift] = {}
    for lift in by_lift(moves):
        move = lift[0]
        before = last.get(lift[0].crane)
        last[move.crane] = lift
        if before and (before[0].kind, move.kind) == ("load", "discharge"):
            at_once = move.start_s <= before[0].end_s + SLACK_S
            if at_once and before[0].position(vessel) == move.position(vessel):
                yield before, lift


def dual_cycle_moves(plan: Plan) -> set[Move]:
    """The loads and discharges that are half of a dual cycle."""
    return {move for cycle in dual_cycles_of(plan.moves, plan.vessel) for lift in cycle for move in lift}


def spreader_changes(plan: Plan) -> dict[Move, int]:
    """By the first move of each lift that has any: how often the spreader changes for it."""
    changes: dict[Move, int] = {}
    last: dict[int, tuple[int, _Stance | None]] = {}  # by crane: the position and the stance
    for lift in by_lift(plan.moves):
        move = lift[0]
        position = move.position(plan.vessel)
        there, before = last.get(move.crane, (None, None))
        stances = _stances(lift)
        if there != position or not stances:
            before = None
        for stance in stances:
            if before not in (None, stance):
                changes[move] = changes.get(move, 0) + 1
            before = stance
        last[move.crane] = position, before
    return changes


def figures_of(plan: Plan, restows: Collection[str], visits: list[Visit] | None = None) -> Figures:
    """`restows` are the names of the call's restows, whose moves count as extra handling.

    `visits` are the plan's, if the caller has them already.
    """
    settings = plan.settings
    visits = visits or visits_of(plan)
    kinds = Counter(move.kind for move in plan.moves)
    cycles = list(dual_cycles_of(plan.moves, plan.vessel))
    in_dual_cycles = sum(len(load) + len(discharge) for load, discharge in cycles)
    changes = spreader_changes(plan)
    twins = [lift[0] for lift in by_lift(move for move in plan.moves if move.twin) if len(lift) == 2]
    twins_s = sum(move.lifting_s - changes.get(move, 0) * (settings.change_s or 0) for move in twins)
    quay_moves = kinds["discharge"] + kinds["load"]
    container_moves = quay_moves + kinds["shift"]
    restow_moves = [move for move in plan.moves if move.container in restows]
    over_quay = len({move.container for move in restow_moves if move.kind == "discharge"})
    crowded, crowded_s = _most_crowded(visits, plan.settings.safety_bays)
    crane_s = sum(time.on_ship_s for time in crane_times(visits, len(plan.settings.cranes)))
    return Figures(
        makespan_s=plan.makespan_s,
        lower_bound_s=plan.lower_bound_s,
        search_s=plan.search_s,
        container_moves=container_moves,
        cover_moves=len(plan.moves) - container_moves,
        dual_cycles=len(cycles),
        dual_cycle_share=in_dual_cycles / quay_moves if quay_moves else 0,
        crane_moves_per_hour=_per_hour(container_moves, crane_s),
        berth_moves_per_hour=_per_hour(container_moves, plan.makespan_s),
        restows_on_board=len({move.container for move in restow_moves}) - over_quay,
        restows_over_quay=over_quay,
        extra_handling_s=round(sum((move.end_s - move.start_s) / (2 if move.twin else 1) for move in restow_moves), 1),
        crowded_bays=[plan.vessel.section_at[position].label for position in crowded],
        crowded_s=round(crowded_s, 1),
        twin_lifts=len(twins),
        twin_saved_s=round(twins_s - 2 * len(twins) * settings.twin_extra_s, 1),
        spreader_changes=sum(changes.values()),
        lashing_s=round(plan.sail_s - plan.makespan_s, 1),
    )


def _most_crowded(visits: list[Visit], safety_bays: int) -> tuple[list[int], float]:
    work_s: dict[int, float] = defaultdict(float)
    for visit in visits:
        work_s[visit.position] += visit.end_s - visit.start_s - visit.held_s
    windows = [[at for at in range(first, first + safety_bays + 1) if at in work_s] for first in sorted(work_s)]
    return max(
        ((window, sum(work_s[at] for at in window)) for window in windows), key=lambda pair: pair[1], default=([], 0)
    )


def _per_hour(count: int, seconds: float) -> float:
    return 3600 * count / seconds if seconds else 0
