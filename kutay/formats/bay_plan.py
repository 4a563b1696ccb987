"""A bay plan in any format, told by its content."""

import re

from kutay.formats.baplie import plan_of_messages
from kutay.formats.edifact import Message, read_messages
from kutay.formats.movins import Instructions, instructions_of
from kutay.formats.plan_table import read_plan_table
from kutay.formats.table import NoHeadingError, is_workbook
from kutay.formats.text import read_text, unpack
from solvers.errors import InputError
from solvers.ship.bayplan import BayPlan

# With any separators, and also when the file is cut off after its envelope.
_MESSAGE_HEADER = re.compile(r"UNH([^\w\s]).{0,30}?\1[A-Za-z]{6}[^\w\s]|UN[BH]\+")


def messages_in(text: str) -> list[Message]:
    """Empty if the text is not EDIFACT."""
    return read_messages(text) if _MESSAGE_HEADER.search(text.replace("\r", "").replace("\n", "")) else []


def plan_or_instructions_of(messages: list[Message]) -> BayPlan | Instructions:
    kinds = {message.type for message in messages}
    return instructions_of(messages) if "MOVINS" in kinds and "BAPLIE" not in kinds else plan_of_messages(messages)


def read_plan_or_instructions(data: bytes, weights: str | None = None) -> BayPlan | Instructions:
    data = unpack(data, keep_office=True)
    if not is_workbook(data) and (messages := messages_in(read_text(data))):
        return plan_or_instructions_of(messages)
    try:
        return read_plan_table(data, weights)
    except NoHeadingError as error:
        raise InputError(f"this is not a bay plan: it holds no EDIFACT message, and {error}") from None


def read_bay_plan(data: bytes, weights: str | None = None) -> BayPlan:
    plan = read_plan_or_instructions(data, weights)
    if isinstance(plan, Instructions):
        raise InputError("this is a MOVINS message, which can serve only as the departure plan")
    return plan


def departure_of(read: BayPlan | Instructions, arrival: BayPlan, port: str | None) -> BayPlan:
    return read.applied_to(arrival, port) if isinstance(read, Instructions) else read
