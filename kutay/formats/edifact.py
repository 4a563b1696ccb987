"""EDIFACT syntax: interchanges, messages, segments, elements and components."""

import gc
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache, partial
from itertools import islice
from typing import NamedTuple

from solvers.errors import InputError

MOST_SEGMENTS, MOST_CONTAINERS = 2_000_000, 150_000
HEADING_SEGMENTS = 12
FUNCTIONS = {"1": "cancel", "2": "add", "3": "delete", "4": "change", "5": "replace", "22": "add"}  # 22 ends a series
MOST_ELEMENTS = 10  # that are told apart; nothing that is read stands later

# Once escapes are resolved, separators become control characters that no text may hold.
_COMPONENT, _ELEMENT, _SEGMENT = "\x1f", "\x1d", "\x1c"
_STAND_INS = "\x01\x02\x03\x04"
_SERVICE_STRING = re.compile(r"UNA([^\w\s])([^\w\s])[.,]([^\w]|\s)[^\w]([^\w\s])\s*(?=UN[BGH]\2)")
_FIRST_SEGMENT = re.compile(r"UN[BH]\+")
_MESSAGE_END = re.compile(r"'\s*UNT\+\d")
_GROUPED = -1
LOST_BEGINNING = "this is EDIFACT whose beginning is cut off: a message has no opening UNH"


class Segment(NamedTuple):
    number: int  # in the file, from 1
    elements: tuple[str, ...]  # the tag first

    @property
    def tag(self) -> str:
        return self.elements[0]

    def components(self) -> list[list[str]]:
        """By element, from the tag on."""
        return [element.split(_COMPONENT) for element in _ELEMENT.join(self.elements).rstrip().split(_ELEMENT)]

    def value(self, element: int, component: int = 0) -> str:
        """Elements count from 1 and components from 0. What is absent is empty."""
        try:
            text = self.elements[element]
            if _COMPONENT in text:
                return text.split(_COMPONENT, component + 1)[component].strip()
        except IndexError:
            return ""
        return "" if component else text.strip()


@dataclass
class Message:
    header: Segment
    segments: list[Segment] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def type(self) -> str:
        return self.header.value(2).upper()

    @property
    def place(self) -> str:
        return f"segment {self.header.number}"

    def heading(self, tag: str, qualifier: str | None = None) -> Segment:
        """The first such segment near the start, or an empty one."""
        found = (each for each in self.segments[:HEADING_SEGMENTS] if each.tag == tag)
        return next((each for each in found if qualifier in (None, each.value(1))), Segment(0, (tag,)))

    @property
    def number(self) -> str:
        """As its sender numbers it."""
        return self.heading("BGM").value(2)

    @property
    def function(self) -> str:
        """What it does to earlier messages: one of FUNCTIONS' values."""
        return FUNCTIONS.get(self.heading("BGM").value(3).lstrip("0"), "original")

    @property
    def amends(self) -> str:
        """The number of the earlier message that it names, if any."""
        return self.heading("RFF", "ACW").value(1, 1)


@contextmanager
def collector_paused() -> Iterator[None]:
    """Reading makes many objects and no cycles; the collector's passes over them took a third of its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@collector_paused()
def read_messages(text: str) -> list[Message]:
    """Every message in the text. One that was cut off is refused: half a ship looks like a whole one."""
    messages: list[Message] = []
    current, number = None, 0
    opened_at: int | None = None  # how many messages came before the interchange that is open
    split = lru_cache(maxsize=4096)(_elements)  # most segments are repeats
    for segment in map(partial(tuple.__new__, Segment), enumerate(map(split, _segments(text)), 1)):
        number = segment[0]
        tag = segment[1][0]
        if current is None:
            if tag.endswith("UNH"):  # whatever stands between messages is no part of them
                current = Message(segment)
            elif tag == "UNT":
                raise InputError(f"segment {number}: {LOST_BEGINNING}")
            elif tag.endswith("UNB"):
                _close(messages, opened_at, None)
                opened_at = len(messages)
            elif tag == "UNE":
                opened_at = None if opened_at is None else _GROUPED
            elif tag == "UNZ":
                _close(messages, opened_at, segment)
                opened_at = None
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
    _close(messages, opened_at, None)
    return messages


def _elements(segment: str) -> tuple[str, ...]:
    return tuple(segment.split(_ELEMENT, MOST_ELEMENTS))


def _close(messages: list[Message], opened_at: int | None, trailer: Segment | None) -> None:
    """Warn if an interchange may lack whole messages. Where they come in groups, UNZ counts those."""
    if opened_at is None or not messages:
        return
    if trailer is None:
        messages[-1].warnings.append("the file ends before its UNZ, so it may be cut off and lack messages")
    elif opened_at != _GROUPED and trailer.value(1).lstrip("0") != str(count := len(messages) - opened_at):
        stated = trailer.value(1)[:12] or "no"
        messages[-1].warnings.append(
            f"segment {trailer.number}: UNZ counts {stated} messages, but the file has {count}"
        )


def _segments(text: str) -> Iterator[str]:
    if "'" not in text and "UNA" not in text:
        text = (
            text.replace("\r\n", "'").replace("\r", "'").replace("\n", "'")
        )  # some systems end segments with the line alone
    text = text.replace("\r", "").replace("\n", "").replace("\x85", "")
    service_strings = list(islice(_SERVICE_STRING.finditer(text), MOST_CONTAINERS + 1))
    ends = [*(found.start() for found in service_strings), len(text)]
    parts = []
    first = _FIRST_SEGMENT.search(text, 0, ends[0])
    if _MESSAGE_END.search(text, 0, first.start() if first else ends[0]):
        raise InputError(LOST_BEGINNING)
    if first:
        parts.append(_mark(text[first.start() : ends[0]], ":", "+", "?", "'"))
    for found, end in zip(service_strings, ends[1:], strict=True):
        parts.append(_mark(text[found.end() : end], *found.groups()))
    marked = _SEGMENT.join(parts)
    _check_counts(marked)
    return filter(None, map(str.lstrip, marked.split(_SEGMENT)))


def _check_counts(marked: str) -> None:
    """Before anything is built, so that too much is refused at once."""
    equipment = marked.count(f"EQD{_ELEMENT}") + marked.count(f"EQA{_ELEMENT}")
    if max(equipment, marked.count(f"LOC{_ELEMENT}147")) > MOST_CONTAINERS:
        raise InputError(f"the file has more than the limit of {MOST_CONTAINERS:,} containers")
    if marked.count(_SEGMENT) > MOST_SEGMENTS:
        raise InputError(f"the file has more than the limit of {MOST_SEGMENTS:,} segments")
    if marked.count(f"UNH{_ELEMENT}") > MOST_CONTAINERS:
        raise InputError(f"the file has more than the limit of {MOST_CONTAINERS:,} messages")


def _mark(text: str, component: str, element: str, release: str, terminator: str) -> str:
    """Turn the separators into control characters, and escaped ones into plain text."""
    table = {component: _COMPONENT, element: _ELEMENT, terminator: _SEGMENT}
    if not release.isspace() and release in text:
        for character, stand_in in zip((release, component, element, terminator), _STAND_INS, strict=True):
            text = text.replace(stand_in, "").replace(release + character, stand_in)
            table[stand_in] = character
    return text.translate(str.maketrans(table))
