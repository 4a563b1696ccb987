"""The API and the pages order the same work, and the API's refusals name their field."""

import json

import pytest

from kutay.runs.inputs import Inputs
from kutay.runs.models import Run
from kutay.studies.fleet_forms import FleetForm, HoldForm, SimulationForm
from kutay.studies.forms import BayForm, CranesForm, HandlingForm, MethodsForm
from kutay.studies.models import Study
from kutay.studies.row_forms import RowForm, RowsForm


def as_proposed(make):
    """The form as a browser sends it when nothing is changed."""
    data = {}
    for field in make():
        choices = getattr(field.field, "choices", None)
        unselected = field.value() is None and choices
        data[field.html_name] = next(iter(choices))[0] if unselected else field.value()
    form = make(data, {})
    assert form.is_valid(), form.errors
    return form


@pytest.mark.parametrize(
    ("kind", "form_class", "of"),
    [
        ("methods", MethodsForm, "call"),
        ("cranes", CranesForm, "call"),
        ("handling", HandlingForm, "call"),
        ("bay", BayForm, "call"),
        ("fleet", FleetForm, "call"),
        ("fleet", FleetForm, "no call"),
        ("simulation", SimulationForm, "call"),
        ("simulation", SimulationForm, "no call"),
        ("rows", RowsForm, "nothing"),
        ("row", RowForm, "nothing"),
        ("hold", HoldForm, "schedule"),
    ],
)
def test_what_a_study_leaves_out_is_as_its_page_proposes(api, run, kind, form_class, of):
    sent = {"call": {"call": run.call_id}, "schedule": {"schedule": run.pk}}.get(of, {})
    subject = {"call": {"call": run.call}, "no call": {"call": None}, "schedule": {"run": run}}.get(of, {})
    page = as_proposed(lambda *args: form_class(*args, **subject))
    jobs = Study.objects.get(pk=api.post(f"studies/{kind}/", **sent)["id"]).all_jobs()
    proposed = [case.to_json() if isinstance(case, Inputs) else case for case in page.cases]
    assert [job.options for job in jobs] == json.loads(json.dumps(proposed))


def test_a_study_is_refused_at_the_field_that_is_wrong(api, call):
    for kind, sent in (
        ("methods", {"methods": []}),
        ("methods", {"cranes": []}),
        ("handling", {"cranes": [9999]}),
        ("bay", {"position": 99}),
        ("simulation", {"most": 100}),
        ("cranes", {"seconds": "nan"}),
    ):
        assert api.post(f"studies/{kind}/", 400, call=call.pk, **sent)["error"]["details"].keys() == sent.keys()
    assert api.post("studies/rows/", 400, sizes=[])["error"]["details"].keys() == {"sizes"}
    assert not Study.objects.exists()


def test_a_replan_is_refused_at_the_field_that_is_wrong(api, run):
    at_work = run.call.vessel.terminal.cranes.get(name=run.inputs.settings.cranes[0].name)
    everyone = list(range(1, len(run.inputs.settings.cranes) + 1))
    for name, sent in (
        ("until", {"until": "2030-01-01T00:00"}),
        ("by_coarri", {"by_coarri": True}),
        ("crane", {"crane": 12}),
        ("hours", {"crane": 1, "hours": None}),
        ("off_from", {"crane": 1, "off_from": "2020-01-01T00:00"}),
        ("release", {"release": [12]}),
        ("release", {"release": [*everyone, 1]}),
        ("call_in", {"call_in": [at_work.pk]}),
    ):
        assert api.post(f"schedules/{run.pk}/replan/", 400, **sent)["error"]["details"].keys() == {name}
    assert Run.objects.count() == 1


def test_a_terminals_values_are_checked_with_those_that_it_keeps(root, terminal):
    url = f"terminals/{terminal.pk}/"
    for name, sent in (
        ("dual_s", {"single_s": 2 * terminal.dual_s}),
        ("time_zone", {"time_zone": "Mars/Olympus"}),
        ("port", {"port": "ß" * 6}),
        ("port_aliases", {"port_aliases": ",".join(f"P{n:03}" for n in range(16))}),
        ("truck_price", {"truck_price": "nan"}),
    ):
        assert root.patch(url, 400, **sent)["error"]["details"].keys() == {name}
    assert root.patch(url, port="nlrtm", port_aliases="nlrot,nlmvk")["port_aliases"] == "NLROT, NLMVK"
    terminal.refresh_from_db()
    assert terminal.port == "NLRTM"


def test_a_cranes_times_on_the_ship_are_read_on_the_terminals_clock(api, call, terminal):
    times = [{"crane": terminal.cranes.first().pk, "comes_at": f"{call.clock(3600):%Y-%m-%dT%H:%M}"}]
    run = Run.objects.get(pk=api.post("runs/", call=call.pk, crane_times=times)["id"])
    assert [(away.crane, away.from_s, away.to_s) for away in run.inputs.settings.aways] == [(1, 0, 3600)]
    refusal = api.post("runs/", 400, call=call.pk, crane_times=[{"crane": 9999}])
    assert refusal["error"]["details"].keys() == {"crane_times"}
