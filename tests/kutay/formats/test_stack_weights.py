import json

import pytest

from kutay.formats.profile import read_vessel
from solvers.ship.stack_weights import overweight_stacks
from solvers.ship.vessel import Vessel
from tests.ships import stow

STAF = """*SECTION
**STAF BAY|LEVEL|STACK WT 20|STACK WT 40|PAIRED BAY
01|A|50.0|-|A
03|A|50.0|70.0|F
*STACK
**STAF BAY|LEVEL|ISO STACK|TOP TIER|BOTTOM TIER|STACK WT 20|STACK WT 40
01|A|01|88|82|%|-
01|A|02|88|84|30.0|-
03|A|01|88|82|%|%
*END
""".replace("|", "\t")
FORE = {
    "isoBay": "001",
    "level": 1,
    "pairedBay": 2,
    "infoByContLength": {"20": {"rowWeight": 50_000_000}},
    "perRowInfo": {"each": {"02": {"rowInfoByLength": {"20": {"rowWeight": 30_000_000}}}}},
    "perSlotInfo": {slot: {} for slot in ("0182", "0188", "0284", "0288")},
}
AFT = {
    "isoBay": "003",
    "level": 1,
    "infoByContLength": {"20": {"rowWeight": 50_000_000}, "40": {"rowWeight": 70_000_000}},
    "perSlotInfo": {"0182": {}, "0188": {}},
}


@pytest.mark.parametrize("text", [STAF, json.dumps({"baysData": [FORE, AFT]})])
def test_a_stack_takes_its_own_limit_or_its_bays_and_half_of_the_other_length(text):
    vessel = Vessel.from_json(json.loads(json.dumps(read_vessel(text.encode()).to_json())))
    assert sorted(vessel.sections[0].stacks) == [
        (1, 1, 82, 88, 50_000),
        (1, 2, 84, 88, 30_000),
        (2, 1, 82, 88, 70_000),
        (3, 1, 82, 88, 50_000),
    ]

    def too_heavy(*cells):
        """Each box weighs 20 t."""
        boxes = stow(**{f"E{n}": cell for n, cell in enumerate(cells)}).containers
        return [str(cell) for cell, _ in overweight_stacks(boxes, vessel)]

    assert too_heavy("0010182", "0010184", "0030182", "0030184", "0020186") == []
    assert too_heavy("0010284", "0010286") == ["0010286"]
    assert too_heavy("0020182", "0020184", "0020186", "0020188") == ["0020188"]
    assert too_heavy("0010182", "0010184", "0020186", "0020188") == ["0010184"]
