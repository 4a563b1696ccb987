"""Columns, parts of plans and exports, through the upload page."""

import re

import pytest

from kutay.calls.editing import save_edit
from kutay.calls.models import Call, Revision, TableLayout
from kutay.calls.packed import pack, unpack
from kutay.terminals.models import Role, Terminal
from tests.forms import text_of, upload
from tests.messages import group, stowage
from tests.strict_baplie import require_strict

REEFER = group("0020182", "T1", pod="ITGOA", before=["LOC+83+CHBSL", "RFF+BN:77"], after=["DGS+IMD+3+1170++2"])
REEFER.insert(2, "MEA+VGM++KGM:20350")
IMPORT, EXPORT = group("0060182", "I1"), group("0060182", "E1", pol="TRMER", pod="ITGOA")
CAME_WITH_IT = (b"MEA+VGM++KGM:20350'", b"LOC+83+CHBSL'", b"RFF+BN:77'", b"DGS+IMD+3+1170++2'")
TURKISH = "Konteyner;Hücre;Liman\nA;020182;TRMER\n".encode()


@pytest.fixture
def drop(planner, terminal):
    def send(*files, to="/calls/new/", **fields):
        uploads = [upload(f"file{index}", data) for index, data in enumerate(files)]
        return planner.post(to, {"terminal": terminal.pk, "files": uploads, **fields})

    return send


def work_of(call):
    call.refresh_from_db()
    work = call.stowage().work
    return [sorted(names) for names in (work.imports, work.exports, work.fixed)]


def download(planner, address):
    require_strict(data := b"".join(planner.get(address).streaming_content))
    return data


def test_columns_are_chosen_in_the_preview_and_remembered_at_that_terminal(drop, planner, terminal):
    preview = drop(TURKISH, to="/calls/new/preview/")
    assert "Hücre 020182" in text_of(preview)
    names = re.findall(r'<select name="(column:[^"]+)"', preview.content.decode())
    chosen = dict(zip(names, ("container", "cell", "pod"), strict=True))
    assert b"data-ready" in drop(TURKISH, to="/calls/new/preview/", **chosen).content
    assert not TableLayout.objects.exists()
    drop(TURKISH, **chosen)
    drop(TURKISH.replace(b"A;", b"B;"))
    assert [work_of(call)[0] for call in Call.objects.order_by("pk")] == [["A"], ["B"]]
    other = Terminal.objects.create(name="South Quay")
    other.members.create(user=terminal.members.get().user, role=Role.PLANNER)
    assert "has the column cell" in text_of(drop(TURKISH, terminal=other.pk))


def test_a_choice_that_is_taken_back_is_forgotten(drop):
    table = b"Container,Cell,POD,Weight\nA,20182,TRMER,9000\n"
    for meaning, weight_kg, remembered in (("none", None, 1), ("weight", 9000, 0)):
        drop(table, columns=[f"Weight={meaning}"])
        assert Call.objects.latest("pk").arrival.bay_plan().containers[0].weight_kg == weight_kg
        assert TableLayout.objects.count() == remembered


def test_a_list_of_loads_and_its_amendment_are_made_whole(drop):
    drop(stowage(REEFER, IMPORT))
    call, loads = Call.objects.get(), stowage(EXPORT, made_at="TRMER")
    assert "lists only this port's loads" in text_of(drop(loads, to="/calls/new/preview/"))
    drop(loads)
    assert work_of(call) == [["I1"], ["E1"], ["T1"]]
    drop(stowage(group("0060184", "E2", pol="TRMER", pod="ITGOA"), bgm="+M2+2", made_at="TRMER"))
    assert work_of(call) == [["I1"], ["E1", "E2"], ["T1"]]
    drop(stowage(group("0060282", "I2"), bgm="+M3+2"))
    assert work_of(call) == [["I1", "I2"], ["E1", "E2"], ["T1"]]


def test_a_list_of_discharges_is_made_whole_when_the_departure_comes(drop):
    drop(stowage(IMPORT))
    drop(stowage(REEFER, EXPORT, made_at="TRMER"))
    assert work_of(Call.objects.get()) == [["I1"], ["E1"], ["T1"]]


def test_a_ship_whose_name_is_cut_off_is_known_again(drop):
    drop(stowage(REEFER, IMPORT, ship="ANATOLIAN MERCHAN"))
    drop(stowage(REEFER, EXPORT, ship="ANATOLIAN MERCHANT", made_at="TRMER"))
    assert work_of(Call.objects.get()) == [["I1"], ["E1"], ["T1"]]


def test_an_export_has_the_terminals_codes_and_all_that_came_with_a_box_also_after_an_edit(drop, planner, terminal):
    Terminal.objects.update(edi_sender="NQT", edi_recipient="KUTLINE")
    drop(stowage(REEFER, IMPORT))
    call = Call.objects.get()
    before = download(planner, f"/calls/{call.pk}/departure.edi")
    box = {"origin": "T1", "number": "T1", "type": "42G1", "weight_kg": 20_350, "pol": "EGPSD", "pod": "ITGOA"}
    cells = [{"cell": "0020182", "boxes": []}, {"cell": "0060182", "boxes": [box]}]
    call = save_edit(call.pk, call.versions, {"arrival": [], "departure": cells}, None)
    after = download(planner, f"/calls/{call.pk}/departure.edi")
    assert before.startswith(b"UNB+UNOA:2+NQT+KUTLINE+")
    assert b"LOC+147+0060182::5" in after
    for data in (before, after, download(planner, f"/files/{call.departure_id}/")):
        assert [text for text in CAME_WITH_IT if text not in data] == []


def test_a_revision_in_format_1_goes_out_whole_from_its_original(drop, planner):
    drop(stowage(REEFER, IMPORT))
    revision = Revision.objects.get()
    stored = unpack(bytes(revision.packed))
    stored["containers"][0].pop("verified")
    Revision.objects.update(packed=pack({**stored, "format": 1}))
    data = download(planner, f"/files/{revision.pk}/plan.edi")
    assert [text for text in CAME_WITH_IT if text not in data] == []
