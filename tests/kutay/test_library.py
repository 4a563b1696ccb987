"""`import kutay`"""

import json
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import kutay
from kutay.cli.main import main
from tests.forms import call_files

MANUAL = (Path(__file__).parents[2] / "docs/python.md").read_text()


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "sample").mkdir()
    names = {"arrival": "arrival.edi", "departure": "departure.edi", "profile": "vessel.json", "yard": "yard.csv"}
    for role, file in call_files(profile=True, yard=True).items():
        (tmp_path / "sample" / names[role]).write_bytes(file.read())
    return tmp_path / "sample"


@pytest.fixture
def call(folder):
    return kutay.read_call(folder / "arrival.edi", str(folder / "departure.edi"), vessel=folder / "vessel.json")


def run_python(code, folder):
    done = subprocess.run([sys.executable, "-c", code], cwd=folder, capture_output=True, text=True, timeout=240)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_manuals_example_runs_with_no_django(folder):
    example = re.search(r"```python\n(.*?)```", MANUAL, re.DOTALL)[1]
    printed = run_python(f"{example}\nimport sys\nassert 'django' not in sys.modules", folder.parent)
    assert re.search(r"grasp-ga +\d", printed)
    assert "Hours from the start of work" in (folder.parent / "gantt.html").read_text()


def test_importing_loads_nothing_else(tmp_path):
    code = "import kutay, sys; print([name for name in sys.modules if name.startswith(('solvers', 'numpy', 'kutay.'))])"
    assert run_python(code, tmp_path) == "[]\n"


def test_it_plans_as_the_command_does(folder, call):
    files = [folder / "arrival.edi", folder / "departure.edi", "--vessel", folder / "vessel.json"]
    flags = "--cranes 2 --rules quay --timing fixed --iterations 2 --seed 3 --crane-off 2:600-900 --set single_s=99"
    main(["plan", *map(str, files), *flags.split(), "--out", str(folder / "plan.json")])
    plan = kutay.plan(
        call, cranes=2, rules="quay", timing="fixed", iterations=2, seed=3, crane_off=[(2, 600, 900)], single_s=99
    )
    written = json.loads((folder / "plan.json").read_text())
    assert (plan.to_json()["moves"], plan.settings.single_s) == (written["moves"], 99)


def test_a_plan_is_checked_kept_listed_and_drawn(call):
    plan = kutay.plan(call, cranes=2, iterations=1)
    again = kutay.plan(call, keep=plan, until=1800, crane_off=[(1, 1800, 5400)], iterations=1)
    assert (kutay.check(again, call), again.moves[:5], len(again.settings.cranes)) == ([], plan.moves[:5], 2)
    assert kutay.check(replace(plan, moves=plan.moves[1:]), call)
    table = kutay.moves(plan)
    assert (len(table), table["end_s"].max()) == (len(plan.moves), plan.makespan_s)
    assert table["container"].count() + table["cover"].count() == len(table)
    ends_h = [
        start + length for bars in kutay.gantt(plan).data for start, length in zip(bars.base, bars.x, strict=True)
    ]
    assert max(ends_h) == pytest.approx(plan.makespan_s / 3600)


def test_swaps_go_by_the_yard_list(folder):
    call = kutay.read_call(folder / "arrival.edi", folder / "departure.edi", yard=folder / "yard.csv")
    plan = kutay.plan(call, swaps=True, iterations=2)
    assert (kutay.check(plan, call), plan.yard.rehandles < plan.yard.plain_rehandles) == ([], True)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"singel_s": 90}, "no setting or parameter singel_s; did you mean single_s"),
        ({"cranes": 0}, "cranes must be between 1 and 12"),
        ({"method": "quick"}, "grasp-ga"),
        ({"rules": "port"}, "quay"),
        ({"until": 60}, "keep and until go together"),
        ({"crane_off": "2:0-60"}, "as in"),
        ({"seconds": -1}, "seconds must be"),
    ],
)
def test_an_error_says_what_to_do(call, arguments, words):
    with pytest.raises(kutay.InputError, match=words):
        kutay.plan(call, **arguments)


def test_a_missing_file_and_a_path_for_a_call_are_named(tmp_path):
    with pytest.raises(kutay.InputError, match=r"none\.edi: cannot be read"):
        kutay.read_call(tmp_path / "none.edi")
    with pytest.raises(kutay.InputError, match=r"must come from kutay\.read_call, but is a str"):
        kutay.plan("arrival.edi")
