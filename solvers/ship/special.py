"""Cargo that a gang must be warned of: dangerous goods, live reefers, out-of-gauge boxes and restows."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from solvers.ship.bayplan import Container
from solvers.ship.call import Call

SIGNS = {"dangerous": "!", "reefer": "*", "oversize": "^"}  # on drawings
NOUNS = {"dangerous": "dangerous", "reefer": "live reefer", "oversize": "out of gauge", "restow": "restow"}


class Mark(NamedTuple):
    """One warning about a box, as the work lists print it."""

    kind: str  # one of SIGNS, or "restow"
    text: str


def as_handled(call: Call, name: str) -> Container | None:
    """The box, with each warning that either plan gives of it: a departure plan often says less of what stays."""
    before, after = call.arrival.get(name), call.departure.get(name)
    if not (before and after):
        return before or after
    return after._replace(
        dangerous=tuple(dict.fromkeys((*after.dangerous, *before.dangerous))),
        temperature_c=before.temperature_c if after.temperature_c is None else after.temperature_c,
        oversize_cm=after.oversize_cm or before.oversize_cm,
        break_bulk=after.break_bulk or before.break_bulk,
    )


def marks_in(call: Call, name: str) -> list[Mark]:
    """The warnings for a box of this call, which include that it is a restow."""
    box = as_handled(call, name)
    marks = marks_of(box) if box else []
    if name in call.work.restows:
        marks.append(Mark("restow", "Restow"))
    return marks


def marks_of(box: Container) -> list[Mark]:
    """What every list and sheet says of a special box."""
    marks = []
    if box.dangerous:
        marks.append(Mark("dangerous", f"DG {goods_text(box)}"))
    if box.temperature_c is not None:
        marks.append(Mark("reefer", f"Reefer {box.temperature_c:+g} °C".replace("-", "−")))
    if box.out_of_gauge:
        marks.append(Mark("oversize", oversize_text(box)))
    return marks


def counted(marks: Iterable[Mark]) -> str:
    """As in "2 dangerous, 3 live reefers"."""
    counts = Counter(mark.kind for mark in marks)
    plural = {kind for kind in ("reefer", "restow") if counts[kind] > 1}
    return ", ".join(
        f"{counts[kind]} {noun}{'s' if kind in plural else ''}" for kind, noun in NOUNS.items() if counts[kind]
    )


def signs_of(box: Container) -> str:
    """One character for each of its warnings, for the bay drawings."""
    return "".join(SIGNS[mark.kind] for mark in marks_of(box))


def goods_text(box: Container) -> str:
    """As in "class 3, UN 1263; class 8"."""
    texts = []
    # A box lists the same goods once for each consignment.
    for goods in dict.fromkeys(box.dangerous):
        imdg_class, _, un_number = goods.partition("/")
        named = f"class {imdg_class}" if imdg_class.strip("?") else "class not given"
        texts.append(f"{named}, UN {un_number}" if un_number else named)
    return "; ".join(texts)


def oversize_text(box: Container) -> str:
    if not box.out_of_gauge:
        return ""
    # 1 cm stands for an overhang whose size the file does not give.
    details = [f"{side} {overhang_cm} cm" if overhang_cm > 1 else side for side, overhang_cm in box.oversize_cm]
    if box.span:
        details.append(f"over {len(box.cells)} cells")
    title = "Break-bulk" if box.break_bulk else "Out of gauge"
    return f"{title}: {', '.join(details)}" if details else title
