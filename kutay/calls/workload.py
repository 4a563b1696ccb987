"""The work in each section of a call."""

from collections import Counter
from dataclasses import dataclass

from kutay.calls.remembered import remembered
from solvers.ship.call import Call
from solvers.ship.vessel import Section

RESTOW_CAUSES = {
    "replanned": "the departure plan has it in another cell",
    "box": "a cell beneath it is worked",
    "cover": "it stands on a cover that must open",
}


@dataclass(frozen=True)
class Workload:
    section: Section
    imports: int
    exports: int
    restows: int  # that leave a cell here, or come from another section
    fixed: int
    covers: int

    @property
    def boxes(self) -> int:
        return self.imports + self.exports + self.restows


@remembered(lambda _: 20_000)  # the call that it is remembered by is counted too
def workloads(call: Call) -> list[Workload]:
    position_of = call.vessel.position_of
    work = call.work
    present = {
        (position_of[box.cell.bay], name) for plan in (call.arrival, call.departure) for name, box in plan.items()
    }
    letters = Counter((position, work.letter(name)) for position, name in present)
    covers = Counter(position_of[call.vessel.cover_named[name].bays[0]] for name in work.opened)
    return [
        Workload(section, letters[at, "I"], letters[at, "E"], letters[at, "R"], letters[at, "F"], covers[at])
        for at, section in call.vessel.section_at.items()
    ]
