"""Work as it happens: the tally's events, and what follows from them."""

import pytest

from kutay.calls.state import state_of
from kutay.formats.any_file import read_list
from kutay.jobs.tasks import work_off_queue
from kutay.runs.models import Run
from kutay.terminals.models import Role
from solvers.model.plan import by_lift
from tests.api import Api
from tests.forms import chart_of, text_of, upload
from tests.messages import coarri


@pytest.fixture
def working(planner, quay_run):
    planner.post(f"/runs/{quay_run.pk}/working/")
    return Run.objects.get()


@pytest.fixture
def plan(working):
    return working.schedule.plan()


@pytest.fixture
def send(terminal, call, django_user_model):
    """As the tally, through the API."""
    terminal.members.create(user=(user := django_user_model.objects.create_user("tally")), role=Role.TALLY)
    api = Api(user)
    return lambda *events: api.post("events/", 200, call=call.pk, events=list(events))["outcomes"]


@pytest.fixture
def api(terminal, planner):
    return Api(terminal.members.get(user__username="planner").user)


def events_of(run, moves, pace=1):
    return [
        {"id": f"{lift[0].crane}-{lift[0].start_s}", "type": "done", "at": run.clock(pace * lift[0].end_s).isoformat()}
        | ({"cover": lift[0].cover} if lift[0].cover else {"container": lift[0].container})
        | ({"twin": lift[1].container} if lift[1:] else {})
        for lift in by_lift(moves)
    ]


def statuses(outcomes):
    return [each["status"] for each in outcomes]


def next_names(planner, call):
    lifts = planner.get(f"/calls/{call.pk}/tally/lifts/", {"crane": "QC 1"}).json()["lifts"]
    return [lift["event"].get("container") or lift["event"]["cover"] for lift in lifts]


def test_a_lift_counts_once_may_be_out_of_turn_and_can_be_undone(planner, call, working, send):
    before = next_names(planner, call)
    second = {"id": "a", "type": "done", "container": before[1].lower()}
    assert statuses(send(second, second, second | {"id": "from another phone"})) == ["recorded", "repeated", "repeated"]
    assert ([done.crane for done in state_of(call).done], next_names(planner, call)[0]) == (["QC 1"], before[0])
    assert statuses(send({"id": "b", "type": "undo", "undoes": "a"}, second)) == ["recorded", "repeated"]
    assert (state_of(call).done, next_names(planner, call)) == ((), before)


def test_a_bad_event_is_refused_with_its_cause_and_holds_up_no_other(call, working, plan, send):
    load = next(move for move in plan.moves if move.kind == "load")
    bad = {
        "plan does not have NOPE1": {"type": "done", "container": "NOPE1"},
        "no crane QC 9": {"type": "delay", "crane": "QC 9", "reason": "trucks", "minutes": 5},
        "minutes is needed": {"type": "delay", "crane": "QC 1", "reason": "trucks"},
        "no lift or delay with the id x": {"type": "undo", "undoes": "x"},
        "no field box": {"type": "done", "box": load.container},
        "lies in no section": {"type": "done", "container": load.container, "to": "1980182"},
        "no cover Z": {"type": "done", "cover": "Z", "kind": "cover_off"},
    }
    *refused, good = send(*({"id": words} | event for words, event in bad.items()), *events_of(working, plan.moves[:1]))
    assert [(each["status"], each["id"] in each["message"]) for each in refused] == [("refused", True)] * len(bad)
    assert (good["status"], call.events.count()) == ("recorded", 1)


def test_the_report_shows_done_against_planned_and_a_forecast(planner, api, working, plan, send):
    assert api.get(f"schedules/{working.pk}/progress/")["forecast"] is None
    done = [move for move in plan.moves if move.start_s < plan.makespan_s / 2]
    send(*events_of(working, done, pace=1.25))
    seen = api.get(f"schedules/{working.pk}/progress/")["forecast"]
    assert seen["boxes_done"] == sum(bool(move.container) for move in done) < seen["boxes_planned"]
    assert seen["later_s"] == pytest.approx(0.25 * plan.makespan_s, rel=0.15)
    page = planner.get(f"/runs/{working.pk}/done/")
    curves = {trace.get("name"): trace for trace in chart_of(page, "progress")["data"]}
    assert curves["Done"]["y"][-1] == seen["boxes_done"]
    assert "later than planned" in text_of(page)
    assert "later than planned" in text_of(planner.get(f"/runs/{working.pk}/report/"))


def test_a_re_plan_starts_from_what_was_tallied_with_the_covers_that_are_off(planner, call, working, plan, send):
    cover = next(move for move in plan.moves if move.kind == "cover_off")
    done = [move for move in plan.moves if move.crane == cover.crane and move.start_s <= cover.start_s]
    send(*events_of(working, done, pace=2))
    until = f"{working.clock(2 * cover.end_s + 60):%Y-%m-%dT%H:%M}"
    planner.post(f"/runs/{working.pk}/replan/", {"until": until, "by_coarri": "on", "seconds": 0.2})
    work_off_queue()
    rest = Run.objects.latest("pk").schedule.plan().future()
    assert rest.covers_off == (cover.cover,)
    assert [move.kind for move in rest.moves if move.cover == cover.cover] == ["cover_on"]
    discharged = [{move.container for move in moves if move.kind == "discharge"} for moves in (done, rest.moves)]
    assert not discharged[0] & discharged[1]


def test_a_coarri_is_one_more_source(planner, api, call, working, plan, send):
    boxes = [move for move in plan.moves[:12] if move.kind == "discharge"]
    send(*events_of(working, boxes[:6]))
    planner.post(f"/calls/{call.pk}/files/", {"files": upload("done.edi", coarri(boxes[3:]))})
    assert api.get(f"schedules/{working.pk}/progress/")["forecast"]["boxes_done"] == len(boxes) > 6


def test_after_the_call_there_are_rates_delays_a_coarri_and_timings(planner, api, terminal, call, working, plan, send):
    assert "There is no COARRI to write" in text_of(planner.get(f"/calls/{call.pk}/coarri/", follow=True))
    delay = {"type": "delay", "crane": "QC 1", "reason": "trucks", "minutes": 30, "at": "2026-03-02T07:00"}
    assert set(statuses(send(*events_of(working, plan.moves, pace=1.25), {"id": "wait", **delay}))) == {"recorded"}
    progress = api.get(f"schedules/{working.pk}/progress/")
    assert progress["forecast"]["is_finished"]
    assert progress["delays"] == [{"reason": "trucks", "count": 1, "seconds": 1800}]
    assert [
        (c["boxes"] == c["planned_boxes"], c["net_per_hour"] > c["gross_per_hour"]) for c in progress["cranes"]
    ] == [
        (True, True),
        (True, False),
    ]
    sent = read_list(api.get(f"calls/{call.pk}/coarri/"), "COARRI").done(call.zone)
    assert {(done.kind, done.name, done.cell) for done in sent} == {
        (move.kind, move.container, move.target or move.source)
        for move in plan.moves
        if move.kind in ("discharge", "load")
    }
    proposal = api.get(f"terminals/{terminal.pk}/timings/")
    assert [source["name"] for source in proposal["sources"]] == [str(call)]
    assert proposal["error"] < proposal["present_error"]


def test_an_admin_adopts_the_timings_of_an_uploaded_coarri(planner, api, terminal, call, working, plan, send):
    send(*events_of(working, plan.moves, pace=1.25))
    data, page = api.get(f"calls/{call.pk}/coarri/"), f"/terminals/{terminal.pk}/timings/"
    call.events.all().delete()
    assert planner.post(page, {"adopt": ""}).status_code == 403
    terminal.members.update(role=Role.ADMIN)
    assert "too few lifts" in text_of(planner.post(page, {"adopt": ""}, follow=True))
    twice = [upload("one.edi", data), upload("two.edi", data)]
    assert "two.edi: its moves are those of one.edi" in text_of(planner.post(page, {"files": twice}, follow=True))
    assert not terminal.timing_logs.exists()
    shown = planner.post(page, {"files": upload("one.edi", data)}, follow=True).context["proposal"].timings
    before_s = terminal.starts_stops_s
    planner.post(page, {"adopt": ""})
    terminal.refresh_from_db()
    assert {name: getattr(terminal, name) for name in shown} == shown
    assert terminal.starts_stops_s > before_s


def test_events_in_one_batch_count_as_they_do_one_by_one(planner, call, working, send):
    lift = {"type": "done", "container": next_names(planner, call)[1]}
    undo = {"id": "c", "type": "undo", "undoes": "a"}
    batch = [lift | {"id": "a"}, lift | {"id": "a"}, lift | {"id": "b"}, undo, lift | {"id": "d"}, lift | {"id": "e"}]
    assert statuses(send(*batch)) == ["recorded", "repeated", "repeated", "recorded", "recorded", "repeated"]
