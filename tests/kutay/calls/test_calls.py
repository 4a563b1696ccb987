import json
from datetime import UTC, datetime

import pytest

from kutay.calls.bay_drawing import BayFrame
from kutay.calls.models import Call, Revision, Vessel
from kutay.runs.models import Schedule
from solvers.ship.call import make_call
from tests.forms import CALL_FORM, call_files, text_of, upload
from tests.ships import stow, vessel_of


def test_an_upload_shows_what_was_found(planner, call):
    work, page = call.stowage().work, text_of(planner.get(call.get_absolute_url()))
    assert f"Imports{len(work.imports)} Exports{len(work.exports)} Restows{len(work.restows)}" in page
    assert "covers are inferred" in page
    assert call.starts_at == datetime(2026, 3, 2, 3, tzinfo=UTC)
    assert planner.get(f"/files/{call.arrival_id}/").getvalue() == call_files()["arrival"].read()


def test_every_bay_is_drawn(planner, call):
    for section in call.stowage().vessel.sections:
        assert f"Bay {section.label}" in text_of(planner.get(f"/calls/{call.pk}/bays/{section.position}/"))
    assert planner.get(f"/calls/{call.pk}/bays/99/").status_code == 404


def test_a_bay_is_drawn_from_astern_with_the_deck_on_top():
    call = make_call(stow(I1="0020282", I2="0020182", I3="0010102"), stow(), vessel=vessel_of())
    frame = BayFrame(call, call.vessel.sections[0])
    fore, aft = ({mark.stay.box.name: mark for mark in panel.marks} for panel in frame.panels(frame.arrival))
    assert fore["I1"].x < fore["I2"].x == fore["I3"].x
    assert fore["I2"].y < frame.cover_y < fore["I3"].y
    assert {name: mark.tail for name, mark in aft.items()} == {"I1": True, "I2": True}


def test_a_profile_is_kept_for_the_next_call(planner, terminal):
    for files in (call_files(profile=True), call_files("M/V Test Ship", seed=2)):
        response = planner.post("/calls/new/", {**CALL_FORM, "terminal": terminal.pk, **files}, follow=True)
        assert "inferred" not in text_of(response)
    vessel = Vessel.objects.get()
    planner.post(vessel.get_absolute_url(), {"name": vessel.name, "no_profile": "on"})
    assert "Inferred for each call2" in text_of(planner.get("/vessels/"))


def test_an_arrival_plan_alone_is_discharged_at_the_terminals_port(planner, terminal):
    data = {**CALL_FORM, "terminal": terminal.pk, "arrival": call_files()["arrival"]}
    assert "All containers for TRMER are discharged" in text_of(planner.post("/calls/new/", data, follow=True))


@pytest.mark.parametrize(
    ("field", "file", "words"),
    [
        ("arrival", upload("letter.txt", b"Dear planner"), "letter.txt: this is not a bay plan"),
        ("arrival", upload("none.edi", b""), "none.edi: the file is empty"),
        ("departure", upload("cut.edi", call_files()["departure"].read(5000)), "the file is cut off"),
        ("departure", call_files("OTHER SHIP", seed=2, teu=900)["departure"], "two different ships"),
        ("profile", upload("v.json", json.dumps(vessel_of(1).to_json()).encode()), "lies in no section"),
    ],
)
def test_a_bad_upload_names_its_cause_and_saves_nothing(planner, terminal, field, file, words):
    response = planner.post("/calls/new/", {**CALL_FORM, "terminal": terminal.pk, **call_files(), field: file})
    assert words in text_of(response)
    assert not any(model.objects.exists() for model in (Call, Revision, Vessel))


def test_a_newer_plan_leaves_the_old_schedule_whole_and_marked(planner, call, run):
    before = text_of(planner.get(f"/runs/{run.pk}/cranes/1/"))
    planner.post(f"/calls/{call.pk}/files/", {**CALL_FORM, **call_files(seed=5)})
    after = text_of(planner.get(f"/runs/{run.pk}/cranes/1/"))
    assert Revision.objects.count() == 4
    assert "Changed since this schedule was made: arrival plan, departure plan." in after
    assert after.endswith(before[before.index("Move by move") :])


def test_another_ships_plans_cannot_replace_a_calls(planner, call):
    response = planner.post(f"/calls/{call.pk}/files/", {**CALL_FORM, **call_files("OTHER SHIP", seed=2, teu=900)})
    assert "the new plan is for OTHER SHIP" in text_of(response)


def test_a_call_is_deleted_only_when_confirmed(planner, call, run):
    planner.get(f"/calls/{call.pk}/delete/")
    assert Call.objects.exists()
    planner.post(f"/calls/{call.pk}/delete/")
    assert not any(model.objects.exists() for model in (Call, Revision, Schedule))


@pytest.mark.parametrize("kind", ["edi", "csv", "xlsx"])
def test_an_exported_plan_can_be_uploaded_again(planner, call, kind):
    data = planner.get(f"/files/{call.departure_id}/plan.{kind}").getvalue()
    planner.post(f"/calls/{call.pk}/files/", {**CALL_FORM, "departure": upload("plan", data)})
    assert Call.objects.get().departure != call.departure
    assert Call.objects.get().stowage().work == call.stowage().work


def test_a_movins_is_stored_as_the_departure_plan_that_it_makes(planner, call):
    data = b"UNH+1+MOVINS:D:95B'LOC+5+TRMER'HAN+LOA'LOC+147+0020198::5'EQD+CN+NEW'UNT+6+1'"
    planner.post(f"/calls/{call.pk}/files/", {**CALL_FORM, "departure": upload("movins.edi", data)})
    work = Call.objects.get().stowage().work
    assert (work.exports, work.imports) == ({"NEW"}, call.stowage().work.imports)
