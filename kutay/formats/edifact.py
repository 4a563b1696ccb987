"""EDIFACT syntax: interchanges, messages, segments, elements and components."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from solvers.errors import InputError

MOST_SEGMENTS = 2_000_000

# Once escapes are resolved, separators become control characters that no text may hold.
_COMPONENT, _ELEMENT, _SEGMENT = "\x1f", "\x1d", "\x1c"
_SERVICE_STRING = re.compile(r"UNA([^\w\s])([^\w\s])[.,]([^\w]|\s)[^\w]([^\w\s])\s*(?=UN[BGH]\2)")
_FIRST_SEGMENT = re.compile(r"UN[BH]\+")


class Segment(NamedTuple):
    number: int  # in the file, from 1
    elements: list[str]  # the tag first

    def value(self, element: int, component: int = 0) -> str:
        """Elements count from 1 and components from 0. What is absent is empty."""
        if element >= len(self.elements):
            return ""
        components = self.elements[element].split(_COMPONENT)
        return components[component].strip() if component < len(components) else ""


@dataclass
class Message:
    header: Segment
    segments: list[Segment] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def type(self) -> str:
        return self.header.value(2).upper()


def read_messages(text: str) -> list[Message]:
    """Every message in the text. One that was cut off is refused: half a ship looks like a whole one."""
    messages: list[Message] = []
    current, number = None, 0
    for number, raw in enumerate(_segments(text), 1):
        segment = Segment(number, raw.split(_ELEMENT))
        tag = segment.elements[0]
        if current is None:
            if tag.endswith("UNH"):  # whatever stands between messages is no part of them
                current = Message(segment)
        elif tag == "UNT":
            count = len(current.segments) + 2
            if segment.value(1).lstrip("0") != str(count):
                stated = segment.value(1)[:12] or "no"
                current.warnings.append(f"segment {number}: UNT counts {stated} segments, but the message has {count}")
            messages.append(current)
            current = None
        elif tag in ("UNH", "UNB", "UNZ"):
            break
        else:
            current.segments.append(segment)
    if current is not None:
        raise InputError(
            f"segment {number}: the file is cut off; the message that starts at segment {current.header.number} "
            "has no closing UNT"
        )
    if not messages:
        raise InputError("this is not a bay plan: it holds no EDIFACT message (no UNH segment)")
    return messages


def _segments(text: str) -> Iterator[str]:
    if "'" not in text and "UNA" not in text:
        text = re.sub(r"[\r\n]+", "'", text)  # some systems end segments with the line alone
    text = text.replace("\r", "").replace("\n", "").replace("\x85", "")
    service_strings = list(_SERVICE_STRING.finditer(text))
    ends = [*(found.start() for found in service_strings), len(text)]
    count = 0
    parts = []
    if first := _FIRST_SEGMENT.search(text, 0, ends[0]):
        parts.append(_mark(text[first.start() : ends[0]], ":", "+", "?", "'"))
    for found, end in zip(service_strings, ends[1:], strict=True):
        parts.append(_mark(text[found.end() : end], *found.groups()))
    for part in parts:
        count += part.count(_SEGMENT)
        if count > MOST_SEGMENTS:
            raise InputError(f"the file has more than the limit of {MOST_SEGMENTS:,} segments")
        yield from filter(None, map(str.lstrip, part.split(_SEGMENT)))


def _mark(text: str, component: str, element: str, release: str, terminator: str) -> str:
    """Turn the separators into control characters, and escaped ones into plain text."""
    table = str.maketrans({component: _COMPONENT, element: _ELEMENT, terminator: _SEGMENT})
    if release.isspace() or release not in text:
        return text.translate(table)
    escapable = re.escape(component + element + release + terminator)
    pieces = re.split(f"{re.escape(release)}([{escapable}])", text)
    pieces[::2] = [piece.translate(table) for piece in pieces[::2]]
    return "".join(pieces)
