"""Writes EDIFACT in its plainest character set, UNOA, which every partner takes."""

import re
import zlib
from collections.abc import Sequence
from datetime import datetime
from functools import lru_cache
from string import ascii_uppercase, digits
from typing import NamedTuple

from solvers.ship.bayplan import without_accents

MOST_PARTNER_LENGTH = 35
_NOT_UNOA = re.compile(r"""[^A-Z0-9 .,\-()/='+:?!"%&*;<>]""")
_RELEASED = str.maketrans({mark: f"?{mark}" for mark in "?:+'"})
_SIGNS = digits + ascii_uppercase

Element = str | Sequence[str]


class Partners(NamedTuple):
    """The codes that the terminal and the carrier have agreed. Empty: the port's, and the carrier's own."""

    sender: str = ""
    recipient: str = ""


@lru_cache(maxsize=4096)
def in_unoa(text: str) -> str:
    """Capitals with no accents. Any other character becomes a full stop."""
    return _NOT_UNOA.sub(".", re.sub(r"\s", " ", without_accents(text).upper())).strip()


def segment(*elements: Element) -> str:
    """Without its terminator. The first element is the tag."""
    texts = [_text(each) if isinstance(each, str) else _joined(":", list(map(_text, each))) for each in elements]
    return _joined("+", texts)


@lru_cache(maxsize=4096)
def _text(text: str) -> str:
    return in_unoa(text).translate(_RELEASED)


def _joined(separator: str, texts: list[str]) -> str:
    while texts and not texts[-1]:
        texts.pop()
    return separator.join(texts)


def reference_for(made: datetime, content: str) -> str:
    """Twelve signs, which differ for another moment or other content."""
    number = round(made.timestamp() * 1e6) % 36**10 * 36**2 + zlib.crc32(content.encode()) % 36**2
    return "".join(_SIGNS[number // 36**place % 36] for place in reversed(range(12)))


def interchange(
    kind: Sequence[str], bodies: list[list[str]], partners: Partners, made: datetime, reference: str
) -> bytes:
    """`kind` is UNH's, and each body the segments of one message."""
    sender, recipient = (in_unoa(code)[:MOST_PARTNER_LENGTH] for code in partners)
    segments = [segment("UNB", ("UNOA", "2"), sender, recipient, (f"{made:%y%m%d}", f"{made:%H%M}"), reference)]
    for number, body in enumerate(bodies, 1):
        segments += [segment("UNH", str(number), kind), *body, segment("UNT", str(len(body) + 2), str(number))]
    segments.append(segment("UNZ", str(len(bodies)), reference))
    return "".join(f"{text}'\n" for text in segments).encode("ascii")
