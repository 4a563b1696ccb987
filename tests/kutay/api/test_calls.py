from kutay.calls.models import Call
from kutay.formats.bay_plan import read_bay_plan
from tests.forms import call_files, upload
from tests.messages import coprar


def test_files_are_previewed_saved_found_and_deleted(api, terminal):
    def files():
        return {"terminal": terminal.pk, "files": list(call_files(profile=True, yard=True).values())}

    preview = api.upload("calls/preview/", 200, **files())
    assert [file["role"] for file in preview["files"]] == ["arrival", "departure", "yard", "profile"]
    assert not Call.objects.exists()
    call = api.upload("calls/", **files(), starts_at="2026-03-02T06:00")
    assert call["starts_at"] == "2026-03-02T03:00:00Z"
    assert api.get(f"calls/{call['id']}/work/") == preview["work"]
    assert api.upload("calls/", 200, **files())["id"] == call["id"]
    assert api.patch(f"calls/{call['id']}/", starts_at="2026-03-05T06:00Z", no_yard=True)["yard"] is None
    assert [api.get("calls/", starts_after=f"2026-03-0{day}T00:00Z")["count"] for day in (5, 6)] == [1, 0]
    assert [api.get("calls/", vessel_name=name)["count"] for name in ("test", "other")] == [1, 0]
    api.delete(f"calls/{call['id']}/")
    assert not Call.objects.exists()


def test_one_bad_file_saves_none(api, terminal):
    files = [*call_files().values(), upload("cut.edi", call_files()["arrival"].read()[:3000])]
    assert "cut.edi: " in api.upload("calls/", 400, terminal=terminal.pk, files=files)["error"]["message"]
    assert not Call.objects.exists()


def test_an_edit_is_checked_against_the_revisions_and_can_be_undone(api, terminal):
    call = api.post("calls/draw/", terminal=terminal.pk, name="DRAWN")
    url, box = f"calls/{call['id']}/", {"number": "KUTU1000013", "type": "42G1", "weight_kg": 9000}
    edit = {"versions": call["versions"], "changes": {"departure": [{"cell": "0020102", "boxes": [box]}]}}
    assert api.post(f"{url}edits/check/", 200, **edit)["counts"]["exports"] == 1
    saved = api.post(f"{url}edits/", 200, **edit)
    assert api.post(f"{url}edits/", 409, **edit)["error"]["details"] == {"cells": ["0020102"]}
    assert api.upload(f"{url}uploads/", 409, versions=call["versions"])["error"]["code"] == "conflict"
    assert [box.number for box in read_bay_plan(api.get(f"{url}departure/")).containers] == ["KUTU1000013"]
    assert api.get(f"revisions/{saved['departure']}/changes/")["results"][0]["name"] == "KUTU1000013"
    assert api.post(f"revisions/{call['departure']}/restore/")["containers"] == 0
    assert api.get("revisions/", call=call["id"], role="departure")["count"] == 3


def test_what_came_in_comes_out(api, call):
    url = f"revisions/{call.arrival_id}/"
    assert api.get(f"{url}original/") == call_files()["arrival"].read()
    assert len(api.get(f"{url}content/")["containers"]) == call.arrival.containers
    assert read_bay_plan(api.get(f"{url}export/", format="xlsx")).containers == call.arrival.bay_plan().containers
    assert b"container" in api.get("templates/yard-list/").lower()


def test_a_coprar_is_compared(api, call):
    first, *others = call.stowage().work.imports
    assert api.upload(f"calls/{call.pk}/uploads/preview/", 200, files=upload("l", coprar(others)))["call"] == call.pk
    api.upload(f"calls/{call.pk}/uploads/", 200, files=upload("list.edi", coprar(others)))
    (compared,) = api.get(f"calls/{call.pk}/lists/")["coprar"]
    assert [each["number"] for each in compared["only_planned"]] == [first]


def test_a_vessels_profile_is_set_changed_and_forgotten(api, call):
    url = f"vessels/{call.vessel_id}/"
    profile = api.upload(f"{url}profile/", 200, file=call_files(profile=True)["profile"])["profile"]
    assert api.patch(url, name="RENAMED")["profile"] == profile
    assert api.patch(url, 400, profile={"sections": []})["error"]["code"] == "invalid"
    assert api.patch(url, profile=None)["profile"] is None
    assert api.patch(url, profile=profile) == api.get("vessels/", name="ren")["results"][0]


def test_a_preview_shows_the_columns_and_a_choice_is_remembered(api, terminal):
    def columns(address, status, **fields):
        table = upload("plan.csv", b"Kutu,Cell,POD\nA,20182,TRMER\n")
        return api.upload(address, status, terminal=terminal.pk, files=[table], **fields)

    def first_column():
        return columns("calls/preview/", 200)["files"][0]["layouts"][0]["columns"][0]

    assert first_column() == {"heading": "Kutu", "meaning": "none", "samples": ["A"]}
    assert "HEADING=MEANING" in columns("calls/", 400, columns=["Kutu=box"])["error"]["message"]
    columns("calls/", 201, columns=["Kutu=container"])
    assert first_column()["meaning"] == "container"
