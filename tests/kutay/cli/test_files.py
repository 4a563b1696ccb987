"""What the commands make of spreadsheets and parts of plans, and the departure plan that they write."""

import json
from datetime import datetime

import pytest

from kutay.cli.main import main
from kutay.formats.baplie import read_baplie
from kutay.formats.load_table import HEADING, load_list_rows
from kutay.formats.movins_writer import write_movins
from kutay.formats.table import write_csv
from solvers.generate.load_list import projected
from solvers.generate.realistic import realistic_call
from tests.messages import group, stowage
from tests.ships import edi
from tests.strict_baplie import require_strict


@pytest.fixture
def kutay(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(line, **files):
        for name, data in files.items():
            (tmp_path / name).write_bytes(data)
        return main(line.split()), *capsys.readouterr()

    return run


def test_inspect_shows_the_columns_and_takes_other_meanings(kutay):
    _, out, err = kutay("inspect plan", plan=b"Kutu,Cell,Brut\nA,20182,21.4\n")
    assert "Brut  none          21.4" in out
    assert "these columns are not read: Kutu, Brut" in err
    _, out, _ = kutay("inspect plan --json --column Kutu=container --column Brut=vgm_t")
    assert [(box["number"], box["weight_kg"]) for box in json.loads(out)["containers"]] == [("A", 21_400)]
    status, _, err = kutay("inspect plan --column Brut")
    assert (status, err.startswith("kutay: --column: 'Brut' must be HEADING=MEANING")) == (2, True)


@pytest.mark.parametrize("departure", ["--port TRMER", "loads"])
def test_the_departure_plan_is_written_with_all_that_stays_and_passes_the_check(kutay, tmp_path, departure):
    through = group("0020184", "T1", pod="ITGOA", before=["LOC+83+CHBSL"])
    loads = stowage(group("0020182", "E1", pol="TRMER", pod="ITGOA"), made_at="TRMER")
    files = {"arrival": stowage(group("0020182", "I1"), through), "loads": loads}
    line = f"plan arrival {departure} --iterations 2 --out plan --departure-out sailing --sender NQT"
    status, _, err = kutay(line, **files)
    assert (status, "lists only this port's loads" in err) == (0, departure == "loads")
    require_strict(written := (tmp_path / "sailing").read_bytes())
    assert written.startswith(b"UNB+UNOA:2+NQT+KUT+")
    assert [text in written for text in (b"LOC+83+CHBSL", b"LOC+5+TRMER", b"CN+I1")] == [True, True, False]
    assert kutay("check plan arrival sailing")[0] == 0


def test_swaps_are_written_to_the_departure_plan_checked_and_kept_in_a_re_plan(kutay, tmp_path):
    assert kutay("generate --teu 800 --out .")[0] == 0
    call = "arrival.edi departure.edi --yard yard.csv"
    status, out, _ = kutay(f"plan {call} --swaps --iterations 5 --out plan --departure-out filled")
    swaps = json.loads((tmp_path / "plan").read_text())["swaps"]["boxes"]
    assert (status, f"Swaps           {len(swaps)} of" in out, len(swaps) > 10) == (0, True, True)
    require_strict((tmp_path / "filled").read_bytes())
    cells = {each["number"]: each["cell"] for each in json.loads(kutay("inspect filled --json")[1])["containers"]}
    assert [cells[swap["container"]] for swap in swaps] == [swap["cell"] for swap in swaps]
    for departure in ("departure.edi", "filled"):
        files = f"arrival.edi {departure} --yard yard.csv"
        assert kutay(f"plan {files} --keep plan --until 3600 --iterations 1 --out again")[0] == 0
        assert f"Its {len(swaps)} swapped boxes are like" in kutay(f"check again {files}")[1]

    locked = swaps[0]["container"]
    kutay(f"plan {call} --swaps --iterations 5 --lock {locked.lower()} --set swap_tolerance_kg=500 --out plan")
    stated = json.loads((tmp_path / "plan").read_text())["swaps"]
    assert (stated["swap_tolerance_kg"], locked in str(stated["boxes"])) == (500, False)
    assert "there is no yard list" in kutay("plan arrival.edi departure.edi --swaps --iterations 1")[2]
    assert "--hold goes with --swaps" in kutay(f"plan {call} --hold {locked}")[2]


def test_a_movins_is_filled_from_a_load_list_and_the_plan_checked_against_either_departure(tmp_path, capsys):
    arrival, real, _ = realistic_call(400, 0.7)
    cells, listed = projected(arrival, real)
    (tmp_path / "in.edi").write_bytes(edi(arrival))
    (tmp_path / "movins.edi").write_bytes(write_movins(arrival, cells, "KUT", datetime(2026, 1, 1)))
    (tmp_path / "list.csv").write_bytes(write_csv(HEADING, load_list_rows(listed)))

    def kutay(command):
        return main([str(tmp_path / word) if "." in word else word for word in command.split()])

    assert kutay("plan in.edi movins.edi --iterations 1") == 0
    assert "exports have no number" in capsys.readouterr().err
    late = listed.containers[0].number
    flags = f"--load-list list.csv --swaps --hold {late} --iterations 1"
    assert kutay(f"plan in.edi movins.edi {flags} --out plan.json --departure-out out.edi") == 0
    assert f"Filled          {len(listed.containers)} cells, 0 off the weight" in capsys.readouterr().out
    assert read_baplie((tmp_path / "out.edi").read_bytes()).lifts().keys() == real.lifts().keys()
    assert kutay(f"plan in.edi out.edi {flags} --keep plan.json --until 1800 --out again.json") == 0
    assert kutay(f"plan in.edi out.edi {flags} --carrier movins.edi --out later.json") == 0
    for command in (
        "plan.json in.edi movins.edi",
        "plan.json in.edi out.edi",
        "again.json in.edi movins.edi",
        "later.json in.edi out.edi",
    ):
        assert kutay(f"check {command}") == 0
    assert kutay("plan in.edi --port TRMER --load-list list.csv") == 2
    assert "a load list needs a departure plan" in capsys.readouterr().err


def test_quay_writes_a_plan_for_each_call_that_check_passes(kutay, tmp_path):
    calls = []
    for name, offset, side, ready_s in (("a", 0, "starboard", 0), ("b", 12, "port", 1800)):
        kutay(f"generate --teu 700 --seed {offset} --out {name}")
        files = {role: f"{name}/{role}.edi" for role in ("arrival", "departure")}
        calls.append(
            {"name": name, **files, "offset": offset, "berthing_side": side, "ready_s": ready_s, "due_s": 9000}
        )

    def quay(**changes):
        (tmp_path / "quay.json").write_text(json.dumps({"cranes": 3, "calls": [calls[0], calls[1] | changes]}))
        return kutay("quay quay.json --out plans/new --rules quay --iterations 2")

    status, out, _ = quay()
    assert (status, "In all:" in out) == (0, True)
    for call in calls:
        plan = json.loads((tmp_path / f"plans/new/{call['name']}.json").read_text())
        assert (plan["settings"]["cranes"], plan["moves"][0]["start_s"] >= call["ready_s"]) == (3, True)
        assert kutay(f"check plans/new/{call['name']}.json {call['arrival']} {call['departure']}")[0] == 0
    assert "b lies where a does" in quay(offset=1)[2]
    for changes, words in (
        ({"name": "../b"}, "call 2: the name '../b' cannot be that of a file"),
        ({"name": "A"}, "two calls are named a"),
        ({"arrival": "none.edi"}, "call b: none.edi: cannot be read"),
        ({"offset": 1.5}, "call 2: offset must be a whole number"),
    ):
        status, _, error = quay(**changes)
        assert (status, words in error) == (2, True)
