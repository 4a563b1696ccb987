"""Any file that a planner gets, told by its content."""

import re
from contextlib import suppress

from kutay.formats.bay_plan import messages_in, plan_or_instructions_of
from kutay.formats.lists import TYPES, ContainerList, list_of
from kutay.formats.movins import Instructions
from kutay.formats.plan_table import read_plan_table
from kutay.formats.profile import is_staf, read_vessel
from kutay.formats.table import NoHeadingError, is_workbook
from kutay.formats.text import read_text, unpack
from kutay.formats.workload_table import Workloads, read_workloads
from kutay.formats.yard_list import read_yard_list
from solvers.errors import InputError
from solvers.ship.bayplan import BayPlan
from solvers.ship.vessel import Vessel
from solvers.yard_list import YardList

Content = BayPlan | Instructions | ContainerList | Vessel | YardList | Workloads
_NAMES = {
    BayPlan: "bay plan",
    Instructions: "MOVINS",
    Vessel: "vessel profile",
    YardList: "yard list",
    Workloads: "table of bay workloads",
}


def read_any(data: bytes, weights: str | None = None) -> Content:
    """`weights` is the unit of a table that leaves it in doubt."""
    data = unpack(data, keep_office=True)
    if not is_workbook(data):
        text = read_text(data)
        if messages := messages_in(text):
            kinds = {message.type for message in messages}
            is_list = kinds & set(TYPES) and not kinds & {"BAPLIE", "MOVINS"}
            return list_of(messages) if is_list else plan_or_instructions_of(messages)
        if is_staf(text) or re.match(r'\s*\{\s*["}]', text):
            return read_vessel(data)
    for reader in (read_yard_list, read_workloads):
        with suppress(NoHeadingError):
            return reader(data)
    try:
        return read_plan_table(data, weights)
    except NoHeadingError as error:
        raise InputError(
            f"this is not a bay plan, list or vessel profile: it holds no EDIFACT message, and {error}"
        ) from None


def kind_of(content: Content) -> str:
    return content.type if isinstance(content, ContainerList) else _NAMES[type(content)]


def read_list(data: bytes, kind: str) -> ContainerList:
    content = read_any(data)
    if not isinstance(content, ContainerList) or content.type != kind:
        raise InputError(f"this is a {kind_of(content)}, not a {kind}")
    return content
