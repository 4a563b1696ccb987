from dataclasses import replace

import pytest

from kutay.calls.editing import ConflictError
from kutay.calls.forms import CallForm
from kutay.calls.models import Call, Revision, Vessel
from kutay.formats.any_file import read_any
from kutay.jobs.tasks import work_off_queue
from kutay.runs.models import Run
from solvers.ship.bayplan import BayPlan
from tests.forms import CALL_FORM, PLAN_FORM, call_files, text_of, upload
from tests.messages import coarri, coprar
from tests.ships import box, edi


@pytest.fixture
def drop(planner, terminal):
    def send(*files, to="/calls/new/", **form):
        named = [upload(f"{n}", file if isinstance(file, bytes) else file.read()) for n, file in enumerate(files, 1)]
        return text_of(planner.post(to, {"terminal": terminal.pk, "files": named, **form}, follow=True))

    return send


def test_files_in_any_order_are_previewed_without_saving_and_then_saved(drop):
    def files():
        return reversed(call_files(profile=True, yard=True).values())

    preview = drop(*files(), to="/calls/new/preview/")
    assert not Vessel.objects.exists()
    drop(*files())
    call = Call.objects.get()
    assert [revision.file_name for revision in (call.arrival, call.departure, call.yard)] == ["4", "3", "2"]
    assert call.vessel.profile
    assert f"VesselTEST SHIP PortTRMER Imports{len(call.stowage().work.imports)} " in preview


def test_the_planner_has_the_last_word_on_which_plan_is_which(drop):
    assert "right way round" not in drop(*call_files().values(), to="/calls/new/preview/")
    drop(*call_files().values(), roles=["departure", "arrival"], port="TRMER")
    assert Call.objects.get().arrival.file_name == "2"


@pytest.mark.parametrize(
    ("more", "words"),
    [
        (b"cell,weight\n0020182,heavy", "3: line 2: the weight must be a number"),
        (coprar(["A"], ship="OTHER"), "the COPRAR is for OTHER, but this is a call of TEST SHIP"),
        (call_files(seed=2)["departure"].read(), "a call has one"),
    ],
)
def test_one_bad_file_saves_none(drop, more, words):
    assert words in drop(*call_files().values(), more)
    assert not Revision.objects.exists()


def test_an_unclear_weight_is_asked_about(drop):
    table = b"cell,weight,pod\n0020182,21.5,TRMER\n0020184,18000,TRMER\n"
    assert "The weights are in" in drop(table, to="/calls/new/preview/")
    drop(table, weights="mixed")
    assert [box.weight_kg for box in Call.objects.get().arrival.bay_plan().containers] == [21_500, 18_000]


@pytest.mark.parametrize("role", ["arrival", "departure"])
def test_a_newer_message_becomes_a_revision_of_its_call_and_says_what_changed(drop, call, role):
    plan = getattr(call, role).bay_plan()
    first, *rest = plan.containers
    newer = edi(replace(plan, containers=(first._replace(weight_kg=1), *rest, box("NEW", "0020198"))))
    assert "already a call" in drop(newer, to="/calls/new/preview/")
    assert f"{role.title()}, 1: 1 added, 1 changed." in drop(newer, starts_at="", berthing_side="port")
    now = Call.objects.get()
    assert (getattr(now, role).file_name, now.starts_at, now.berthing_side) == ("1", call.starts_at, "starboard")


def test_the_same_voyage_may_be_a_separate_call(drop, call):
    drop(*call_files().values(), separate="on")
    assert Call.objects.count() == 2


def test_an_upload_does_not_overwrite_a_plan_that_was_saved_meanwhile(drop, call):
    form = CallForm({}, call_files(seed=2), user=call.arrival.author, call=call)
    assert form.is_valid()
    drop(call_files()["departure"])
    with pytest.raises(ConflictError):
        form.save(None)


def test_a_port_is_discharged_under_all_its_codes(planner, terminal, drop):
    terminal.port_aliases = "TRMSN"
    terminal.save()
    drop(edi(BayPlan((box("I1", "0020182"), box("I2", "0020282", pod="TRMSN"), box("X1", "0020382")), "SHIP")))
    call = Call.objects.get()
    planner.post(f"/calls/{call.pk}/scheduling/", {**PLAN_FORM, "cranes": [terminal.cranes.first().pk]})
    work_off_queue()
    assert sorted(move.container for move in Run.objects.get().schedule.plan().moves) == ["I1", "I2"]
    sailing = read_any(planner.get(f"/calls/{call.pk}/departure.edi").getvalue())
    assert sailing.containers == call.arrival.bay_plan().containers[2:]


def test_the_workloads_template_makes_a_call(planner, drop):
    page = drop(planner.get("/templates/bay-workloads.xlsx").getvalue())
    assert "Imports95 Exports95 Restows2 Fixed30" in page
    assert "are made up" in page


def test_a_coprar_is_compared_with_the_plans(drop, call):
    left_out, *ordered = sorted(call.stowage().work.exports)
    page = drop(coprar(loads=[*ordered, "STRAY"]))
    assert f"In both{len(ordered)} Only in the COPRAR1 Only in the plans1" in page
    assert left_out in page
    assert "STRAY–COPRARThe departure plan lacks it" in page


def test_a_coarri_marks_moves_as_done_and_the_rest_is_planned_from_then(planner, terminal, drop):
    drop(*call_files(yard=True).values(), **CALL_FORM)
    call = Call.objects.get()
    planner.post(f"/calls/{call.pk}/scheduling/", {**PLAN_FORM, "cranes": [c.pk for c in terminal.cranes.all()[:2]]})
    work_off_queue()
    base = Run.objects.get()
    made = [move for move in base.schedule.plan().moves if move.crane == 1 and move.kind != "shift"][:40]
    assert "Re-plan the rest" in drop(coarri(made[:20]), coarri(made[20:]))
    assert 'value="2026-03-02T07:15"' in planner.get(f"/runs/{base.pk}/replan/").content.decode()
    drop(coarri(made[:1]).replace(b"DTM+203:2026", b"DTM+203:2062"))  # a mistyped time is not proposed
    assert 'value="2026-03-02T07:15"' in planner.get(f"/runs/{base.pk}/replan/").content.decode()
    assert text_of(planner.get(f"/runs/{base.pk}/cranes/1/")).count(" done") >= sum(m.cover is None for m in made)
    form = {"until": "2026-03-02T07:15", "by_coarri": "on", "seconds": 0.2, "crane": 2, "hours": 0.5}
    planner.post(f"/runs/{base.pk}/replan/", form)
    work_off_queue()
    rest = Run.objects.first()
    plan, work = rest.schedule.plan(), call.stowage().work
    names, done = ({move.container for move in moves} - {None, *work.restows} for moves in (plan.future().moves, made))
    assert names == (work.imports | work.exports) - done
    assert (f"{rest.clock(0):%H:%M}", rest.outdated) == ("06:00", [])
    assert [(outage.crane, outage.from_s, outage.to_s) for outage in plan.settings.outages] == [(2, 4500, 6300)]
    for page in ("report", "compare", "yard", "bays"):
        assert planner.get(f"/runs/{rest.pk}/{page}/", follow=True).status_code == 200
    planner.post(f"/runs/{rest.pk}/replan/", {"until": "2026-03-02T07:20", "seconds": 0.2})
    work_off_queue()
    assert Run.objects.first().schedule.figures.container_moves == rest.schedule.figures.container_moves
    planner.post(f"/calls/{call.pk}/delete/")
    assert not Call.objects.exists()
