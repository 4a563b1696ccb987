"""What the commands make of spreadsheets and parts of plans, and the departure plan that they write."""

import json

import pytest

from kutay.cli.main import main
from tests.messages import group, stowage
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
