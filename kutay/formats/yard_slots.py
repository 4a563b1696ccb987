"""A yard slot that is written in one piece, such as A2-21-05-1 or Navis N4's Y-ZZT-1A10A01."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from kutay.formats.meanings import SLOT_MASKS
from solvers.errors import InputError

USUAL_MOST_ROWS = 12  # of a block
_N4_PLACE = re.compile(r"([YVTRC])-[A-Z0-9]{3,}-(?=\w*[A-Z]\w*$|\w{5,}|\w+\.)")  # yard, vessel, truck or rail
_SEPARATOR = re.compile(r"[-./_: ]+")
_ROW_LETTER = re.compile(r"([A-Z0-9]*?[A-Z])\W?(\d{1,2}|0\d\d)([A-Z])\W?(\d{1,2})")
_ROW_LETTER_AFTER_DIGITS = re.compile(r"([A-Z0-9]+?)(\d+)([A-Z])\W?(\d{1,2})")
_RUN_TOGETHER = re.compile(r"[A-Z0-9]*\d{4}|[A-Z0-9]*\d{3}[A-Z]\d{1,2}")


class SlotParts(NamedTuple):
    block: str
    bay: str
    row: str
    tier: str


class SlotInDoubtError(InputError):
    """The slots do not show which part is which, so someone must be asked."""


def slot_parts(text: str, form: str) -> SlotParts:
    """`form` is the end of a slot column's meaning: empty, `bayrow`, `rowbay` or one of SLOT_MASKS."""
    code = text.upper()
    if prefix := _N4_PLACE.match(code):
        if prefix[1] != "Y":
            raise InputError(f"{text:.30} is not in the yard")
        code = code[prefix.end() :]
    pieces = _SEPARATOR.split(code)
    if len(pieces) >= 4:
        first, second = pieces[-3:-1]
        row_first = form in ("rowbay", *(mask for mask in SLOT_MASKS if mask[0] == "r")) or first.isalpha()
        return SlotParts("-".join(pieces[:-3]), *((second, first) if row_first else (first, second)), pieces[-1])
    if form in SLOT_MASKS and (parts := _by_mask("".join(pieces), form)):
        return parts
    if found := _ROW_LETTER.fullmatch(code):
        return SlotParts(*found.groups())
    raise InputError(f"{text!r:.30} does not show a block, bay, row and tier")


def _by_mask(code: str, mask: str) -> SlotParts | None:
    if found := _ROW_LETTER_AFTER_DIGITS.fullmatch(code):
        start = found[1] + found[2]
        digits = mask.count("b")
        return SlotParts(start[:-digits], start[-digits:], found[3], found[4]) if len(start) > digits else None
    block, rest = code[: -len(mask)], code[-len(mask) :]
    parts = ("".join(digit for digit, sign in zip(rest, mask, strict=False) if sign == own) for own in "brt")
    return SlotParts(block, *parts) if block else None


def require_clear(label: str, texts: Sequence[str]) -> None:
    """The usual order is block, bay, row and tier. Raises SlotInDoubtError where the slots may mean another."""
    clear, run_together = [], []
    for text in filter(None, texts):
        try:
            clear.append((text, slot_parts(text, "")))
        except InputError:
            code = _SEPARATOR.sub("", _N4_PLACE.sub("", text.upper()))
            if text[:2] not in ("V-", "T-", "R-") and _RUN_TOGETHER.fullmatch(code):
                run_together.append(text)
    ask = f"say so for the column {label} in the preview, or with --column"
    if len(run_together) > len(clear):
        raise SlotInDoubtError(
            f"which digits of the slot {run_together[0]:.30} are the bay, the row and the tier? "
            f'Please {ask} "{label}=slot_bbrrt" or the like'
        )
    numbered = [(text, int(parts.bay), int(parts.row)) for text, parts in clear if _are_numbers(parts.bay, parts.row)]
    text, _, most_rows = max(numbered, key=lambda slot: slot[2], default=("", 0, 0))
    if most_rows > max(USUAL_MOST_ROWS, *(bay for _, bay, _ in numbered), 0):
        raise SlotInDoubtError(
            f"in the slot {text:.30}, does the row come before the bay? "
            f'Please {ask} "{label}=slot_rowbay" or "{label}=slot_bayrow"'
        )


def _are_numbers(*texts: str) -> bool:
    return all(text.isdecimal() and len(text) < 9 for text in texts)
