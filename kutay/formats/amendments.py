"""Messages that add to a bay plan, or change, delete or replace some of it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

from kutay.formats.edifact import Message
from kutay.formats.tidy import tidied
from solvers.errors import InputError, some_of
from solvers.ship.bayplan import BayPlan, Container

T = TypeVar("T")
MOST_AMENDMENTS = 1000
AMENDING = ("add", "change", "delete")


class Step(NamedTuple):
    function: str  # of the message
    plan: BayPlan  # what it lists


@dataclass(frozen=True)
class Amendment(BayPlan):
    """A file that only amends an earlier plan. As a bay plan it holds what it adds or changes."""

    steps: tuple[Step, ...] = ()

    def applied_to(self, earlier: BayPlan) -> BayPlan:
        boxes, warnings = amended(earlier.containers, self.steps)
        blocked = (*earlier.blocked, *self.blocked)
        return tidied(replace(earlier, containers=boxes, blocked=blocked, warnings=(*self.warnings, *warnings)))


def require_few(amending: Iterable[Message]) -> None:
    """Each takes a pass over all that came before it."""
    if sum(1 for _ in amending) > MOST_AMENDMENTS:
        raise InputError(f"the file has more than the limit of {MOST_AMENDMENTS:,} messages that amend others")


def standing(parts: Sequence[tuple[Message, T]], warnings: list[str]) -> list[tuple[Message, T]]:
    """Less the messages that a later one replaces or cancels: the one that it names, or else all before it."""
    require_few(message for message, _ in parts if message.function != "original")
    kept: list[tuple[Message, T]] = []
    for message, part in parts:
        if message.function in ("replace", "cancel"):
            named = [pair for pair in kept if pair[0].number == message.amends]
            # Replacements that follow each other and name none are the parts of one.
            gone = named or [pair for pair in kept if pair[0].function != "replace" or pair[0].number == message.number]
            warnings += [f"{message.place}: this message {message.function}s that at {old.place}" for old, _ in gone]
            gone_at = {old.header.number for old, _ in gone}
            kept = [pair for pair in kept if pair[0].header.number not in gone_at]
        if message.function != "cancel":
            kept.append((message, part))
    return kept


def amended(boxes: Sequence[Container], steps: Sequence[Step]) -> tuple[tuple[Container, ...], list[str]]:
    """With warnings. A box is known by its number, or else by its cell."""
    kept = list(boxes)
    warnings = []
    for function, plan in steps:
        if function in AMENDING:
            numbers = {box.number for box in plan.containers if box.number}
            numbers.update(filter(None, plan.unplaced) if function == "delete" else ())  # these need no cell
            cells = {box.cell for box in plan.containers if function == "change" or not box.number}
            if function == "add":  # a number may come to fill a projected cell
                cells = {box.cell for box in plan.containers} & {box.cell for box in kept if not box.number}
            else:
                cells.update(plan.blocked)
            unknown = sorted(numbers - {box.number for box in kept})
            if function == "delete" and unknown:
                warnings.append(f"to be deleted, but not in the plan: {some_of(unknown)}")
            kept = [box for box in kept if box.number not in numbers and box.cell not in cells]
        if function != "delete":
            kept += plan.containers
    return tuple(kept), warnings
