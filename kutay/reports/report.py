"""A finished run, with all that its pages share."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import NamedTuple

from django.http import HttpRequest
from django.urls import reverse

from kutay.reports.outline import outline_of, special_cargo, untwinned_in
from kutay.reports.rows import KIND_NAMES, Counts, CraneRow, LashingRow, MoveRow, ShipHeel, VisitRow
from kutay.reports.stepping import letter_of
from kutay.runs.access import get_finished_run
from kutay.runs.alongside import Conflict, conflicts_of
from kutay.runs.models import Run
from kutay.runs.quay_order import OrderRow, shortfalls_of
from kutay.runs.work_done import Expectation, WorkDone, expectation_of
from kutay.web.filters import day_time
from solvers.analysis.heel import ship_heel, ship_heel_limit_t_m
from solvers.analysis.landside import LandsideFigures, Leg
from solvers.analysis.lashing import lashings
from solvers.analysis.trucks import TrucksBusy
from solvers.analysis.waits import why_away
from solvers.engine.cached import cached_unlocked
from solvers.model.away import EVERYWHERE, Away
from solvers.model.plan import Move, by_lift
from solvers.model.roster import NO_GANG
from solvers.model.settings import RELEASE
from solvers.planning.revising.facts import with_strangers
from solvers.ship.bayplan import Container
from solvers.ship.special import Mark, as_handled, counted

LEAST_DELAY_S = 60  # that is worth a word


class Relief(NamedTuple):
    run: Run
    row: OrderRow


class Report:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.call = run.call
        self.schedule = run.schedule
        self._outline = outline_of(run.schedule)
        self.figures = run.schedule.figures
        self.plan, self.moves_at = self._outline.plan, self._outline.moves_at
        self.settings = self.plan.settings
        self.finish = run.finish
        without_twins_s = self.schedule.without_twins_s
        self.twins_saved_s = without_twins_s and without_twins_s - self.plan.makespan_s
        self.overruled = {overrule.position for overrule in self.plan.overrules}
        single_s = self.schedule.single_cycling_s
        self.saved_s = single_s and single_s - self.plan.makespan_s
        self.saved_share = single_s and 1 - self.plan.makespan_s / single_s

    @property
    def cost(self) -> str:
        """With the landside, the pay for its labour. Otherwise by the hour, at the terminal's present prices."""
        terminal = self.call.vessel.terminal
        if self.settings.landside:
            return f"{self.run.pay:,.0f} {terminal.currency}"
        yard_moves = self.plan.yard.all_moves() if self.plan.yard else ()
        amount = terminal.cost(
            sum(crane.time.on_ship_s for crane in self.cranes), sum(m.end_s - m.start_s for m in yard_moves)
        )
        return f"{amount:,.0f} {terminal.currency}"

    @property
    def trucks_busy(self) -> TrucksBusy:
        return self._outline.trucks_busy

    @property
    def landside(self) -> LandsideFigures | None:
        return self._outline.landside

    @property
    def legs(self) -> dict[int, list[Leg]]:
        return self._outline.legs

    @cached_unlocked
    def conflicts(self) -> list[Conflict]:
        """With the other calls' working plans."""
        return conflicts_of(self.run)

    @cached_unlocked
    def shortfalls(self) -> list[OrderRow]:
        """Of the order that is placed."""
        return shortfalls_of(self.run)

    @cached_unlocked
    def relief(self) -> Relief | None:
        """The schedule that has her on time with more labour in one shift, if that was found and is still wanting."""
        found = self.schedule.summary.get("relief")
        other = Run.objects.filter(pk=found["schedule"]).with_figures().first() if found else None
        short = (
            [row for row in shortfalls_of(other) if row.shift.from_s == found["shift"]["from_s"]]
            if other and found
            else []
        )
        return Relief(other, short[0]) if other and short else None

    @property
    def has_outages(self) -> bool:
        return any(crane.time.outage_s for crane in self.cranes)

    def step_url(self, position: int, step: int) -> str:
        return f"{reverse('sequence', args=[self.run.pk, position])}?step={step}"

    def bay_label(self, position: int) -> str:
        return self.plan.vessel.section_at[position].label

    @cached_unlocked
    def done(self) -> WorkDone:
        return WorkDone(self.run)

    @cached_unlocked
    def expected(self) -> Expectation:
        return expectation_of(self.run)

    @property
    def late_s(self) -> float:
        return self.expected.late_s(self.call.due_at)

    @cached_unlocked
    def warnings(self) -> list[str]:
        """Those of the screen, in few words, for every sheet."""
        run = self.run
        leading = self.call.runs.latest_schedule()
        found = []
        if run.is_proposal:
            found.append("A proposal that is not accepted: do not work by it.")
        if leading and leading.pk != run.pk:
            found.append(f"{leading} is {'the working plan' if leading.working else 'the latest plan'}, not this one.")
        if run.outdated:
            found.append(f"Changed since it was made: {', '.join(run.outdated)}.")
        if self.plan.admitted_heel_t_m:
            found.append(f"The ship heels too far, most at {day_time(self.heel.worst_at)}.")
        found += [f"A clash on the quay: {conflict.text}." for conflict in self.conflicts]
        if self.shortfalls:
            found.append("It needs more labour than is ordered.")
        return found

    @property
    def sail_by(self) -> datetime | None:
        return self.run.clock(self.plan.cut.sail_by_s) if self.plan.cut else None

    @property
    def left_out(self) -> list[tuple[str, Container]]:
        """Of a cut: what becomes of each box, with the box as it was planned."""
        cut, given = self.plan.cut, self.run.as_given()
        rolled = [("Rolled", given.departure[name]) for name in cut.rolled] if cut else []
        return rolled + [("Stays aboard", given.arrival[name]) for name in (cut.overcarried if cut else ())]

    @cached_unlocked
    def promised(self) -> list[str]:
        """Of a re-plan: which of its cranes other ships take before she finishes, and from when."""
        taken: dict[str, list[Away]] = defaultdict(list)
        for away in sorted(self.settings.aways, key=lambda away: away.from_s) if self.run.base_id else ():
            is_in_time = self.plan.kept_until_s < away.to_s and away.from_s < self.plan.makespan_s
            if away.ship not in ("", str(self.call), "her berth", NO_GANG) and away.closes == EVERYWHERE and is_in_time:
                taken[away.ship].append(away)
        notes = []
        for ship, own in taken.items():
            names = " and ".join(self.settings.crane_name(crane) for crane in sorted({away.crane for away in own}))
            begins, ends = max(self.plan.kept_until_s, own[0].from_s), max(away.to_s for away in own)
            notes.append(
                f"{ship} has {names} from {day_time(self.run.clock(begins))} to {day_time(self.run.clock(ends))}"
            )
        return notes

    @cached_unlocked
    def _held(self) -> dict[str, Mark]:
        held = self.plan.swaps.held if self.plan.swaps else ()
        marks = dict.fromkeys([*held, *self.call.box_wishes.filter(cell="").values_list("container", flat=True)], "")
        marks |= {name: f" until {day_time(self.run.clock(at_s))}" for name, at_s in self.settings.expected}
        return {name: Mark("held", f"Held back{until}") for name, until in marks.items()}

    @cached_unlocked
    def _marks(self) -> dict[str, list[Mark]]:
        return special_cargo(self.run.whole_call(), self.run.stowage())

    def marks(self, container: str | None) -> list[Mark]:
        marks = self._marks.get(container or "", [])
        return [*marks, self._held[container]] if container in self._held else marks

    def special_among(self, moves: Iterable[Move]) -> str:
        names = {move.container for move in moves if move.container in self._marks}
        return counted(mark for name in names for mark in self.marks(name))

    def move_rows(self, moves: list[Move]) -> list[MoveRow]:
        stowage = self.run.stowage()
        known = with_strangers(stowage, self.plan)
        rows = []
        not_twinned = untwinned_in(self.run)
        for move in moves:
            name = move.container or ""
            position = move.position(self.plan.vessel)
            rows.append(
                MoveRow(
                    move,
                    self._outline.steps[move],
                    position,
                    self.bay_label(position),
                    self.settings.crane_name(move.crane),
                    self.run.clock(move.start_s),
                    move.end_s - move.start_s,
                    KIND_NAMES[move.kind],
                    letter_of(stowage, name) if name else "",
                    as_handled(known, name),
                    move in self._outline.paired,
                    move in self.done.moves,
                    not_twinned.get(move, ""),
                    self._outline.spreader.get(move, ""),
                    self.marks(name),
                    slot=self._outline.slots.get(name) if move.truck else None,
                    in_doubt=move in self.done.marked.in_doubt,
                )
            )
        return rows

    def lift_rows(self, moves: list[Move]) -> list[MoveRow]:
        """One row for each lift, and each cover move."""
        row_of = dict(zip(moves, self.move_rows(moves), strict=True))
        return [
            row_of[lift[0]]._replace(other=row_of[lift[1]]) if lift[1:] else row_of[lift[0]] for lift in by_lift(moves)
        ]

    def work_list(self, crane: int, moves: list[Move]) -> list[MoveRow]:
        """A row for each lift of `moves`, which are all or some of the crane's, with the pauses that come before it."""
        starts_s = [move.start_s for move in self.plan.moves if move.crane == crane]
        pauses_before: dict[float, list[str]] = defaultdict(list)
        for from_s, to_s, why in sorted(self._pauses(crane)):
            if 0 < (index := bisect_left(starts_s, from_s)) < len(starts_s):
                span = f"{day_time(self.run.clock(from_s))} to {day_time(self.run.clock(to_s))}"
                pauses_before[starts_s[index]].append(f"{why[:1].upper()}{why[1:]}, {span}")
        return [row._replace(pauses=pauses_before.get(row.move.start_s, ())) for row in self.lift_rows(moves)]

    def _pauses(self, crane: int) -> Iterator[tuple[float, float, str]]:
        for outage in (each for each in self.settings.outages if each.crane == crane):
            yield outage.from_s, outage.to_s, outage.reason if outage.is_break else "out of order"
        for away in (each for each in self.settings.aways if (each.crane, each.closes) == (crane, EVERYWHERE)):
            yield away.from_s, away.to_s, why_away(away)

    @cached_unlocked
    def lashings(self) -> list[LashingRow]:
        def clock(time_s: float | None) -> datetime | None:
            return None if time_s is None else self.run.clock(time_s)

        return [
            LashingRow(
                each.position,
                self.bay_label(each.position),
                clock(each.unlash_from_s),
                clock(each.unlash_by_s),
                clock(each.lash_from_s),
                clock(each.lashed_by_s),
                self.special_among(move for move in self.moves_at[each.position] if move.on_deck),
            )
            for each in lashings(self.plan)
        ]

    @cached_unlocked
    def lashed_late_s(self) -> float:
        """How long after "ready to sail" the lashers end, because a crane is still in their bay."""
        ends_s = [each.lashed_by_s for each in lashings(self.plan) if each.lashed_by_s]
        late_s = max(ends_s, default=0) - self.plan.sail_s
        return late_s if late_s >= LEAST_DELAY_S else 0

    @cached_unlocked
    def heel(self) -> ShipHeel:
        stowage = self.run.stowage()
        curve = ship_heel(self.plan.moves, with_strangers(stowage, self.plan), self.settings)
        stray_t_m, at_s = curve.worst()
        return ShipHeel(curve, ship_heel_limit_t_m(stowage, self.settings), stray_t_m, self.run.clock(at_s))

    @cached_unlocked
    def visits(self) -> list[VisitRow]:
        return [
            VisitRow(
                visit=visit,
                crane=self.settings.crane_name(visit.crane),
                bay=self.bay_label(visit.position),
                start=self.run.clock(visit.start_s),
                end=self.run.clock(visit.end_s),
                seconds=visit.end_s - visit.start_s,
                discharges=counts.kinds["discharge"],
                loads=counts.kinds["load"],
                shifts=counts.kinds["shift"],
                covers=counts.kinds["cover_off"] + counts.kinds["cover_on"],
                dual_cycles=counts.dual_cycles,
                url=self.step_url(visit.position, self._outline.steps[visit.moves[0]]),
                waits_for=counts.waits_for,
                twin_lifts=counts.twin_lifts,
                levels=counts.levels,
                phases=counts.phases,
                special=self.special_among(visit.moves),
            )
            for visit, counts in self._outline.visits
        ]

    def counts_in(self, position: int) -> Counts:
        own = [row for row in self.visits if row.visit.position == position]
        return Counts(sum(row.boxes for row in own), sum(row.twin_lifts for row in own), sum(row.covers for row in own))

    @property
    def counts(self) -> Counts:
        return Counts(self.figures.container_moves, self.figures.twin_lifts, self.figures.cover_moves)

    def visits_by(self, crane: int) -> list[VisitRow]:
        return [row for row in self.visits if row.visit.crane == crane]

    @cached_unlocked
    def cranes(self) -> list[CraneRow]:
        rows = []
        for time in self._outline.crane_times:
            own = self.visits_by(time.crane)
            bays = [row.bay for row, last in zip(own, [None, *own], strict=False) if not last or last.bay != row.bay]
            utilisation = time.working_s / self.plan.makespan_s if self.plan.makespan_s else 0
            name = self.settings.crane_name(time.crane)
            end = own[-1].end if own else None
            rows.append(CraneRow(time, name, bays, end, utilisation, self._status(time.crane)))
        return rows

    def _status(self, crane: int) -> str:
        notes = []
        ready_s = self.settings.cranes[crane - 1].ready_s
        has_worked = any(move.fact and move.crane == crane for move in self.plan.moves)
        if ready_s > (self.plan.facts.until_s if self.plan.facts else 0) and not has_worked:
            notes.append(f"ready at {day_time(self.run.clock(ready_s))}")
        for outage in (each for each in self.settings.outages if each.crane == crane and not each.is_break):
            begins = day_time(self.run.clock(outage.from_s))
            if outage.reason == RELEASE:
                notes.append(f"released at {begins}")
            else:
                how = "can be moved aside" if outage.movable else "stands in the way"
                notes.append(f"out of order from {begins} to {day_time(self.run.clock(outage.to_s))}, and {how}")
        for away in (each for each in self.settings.aways if (each.crane, each.closes) == (crane, EVERYWHERE)):
            if away.to_s > 0 and away.from_s < self.plan.makespan_s:
                start = f" from {day_time(self.run.clock(away.from_s))}" if away.from_s > 0 else ""
                end = f" until {day_time(self.run.clock(away.to_s))}" if away.to_s < self.plan.makespan_s else ""
                notes.append(f"{why_away(away)}{start}{end}")
        return "; ".join(notes)


def get_report(request: HttpRequest, pk: int) -> Report:
    return Report(get_finished_run(request, pk))
