from kutay.terminals.models import Terminal


def test_a_terminal_is_set_up_and_its_history_tells(root, django_user_model):
    django_user_model.objects.create_user("deniz")
    pk = root.post("terminals/", name="South Quay", time_zone="Europe/Istanbul", fleet_values={"q1_min": 1.5})["id"]
    crane = root.post("cranes/", terminal=pk, place=1, name="QC 1")
    root.post("breaks/", terminal=pk, name="Lunch", starts="12:00", minutes=30)
    block = root.post("blocks/", terminal=pk, name="A")
    assert root.post("members/", terminal=pk, user="deniz", role="planner")["role"] == "planner"
    faster = root.patch(f"cranes/{crane['id']}/", trolley_m_per_min=300)
    assert faster["moves_per_hour"] > crane["moves_per_hour"]
    changed = root.patch(f"terminals/{pk}/", safety_bays=2)
    assert (changed["safety_bays"], changed["name"], changed["fleet_values"]["q1_min"]) == (2, "South Quay", 1.5)
    root.delete(f"blocks/{block['id']}/")
    terminal = Terminal.objects.get()
    assert [rows.count() for rows in (terminal.cranes, terminal.breaks, terminal.blocks)] == [1, 1, 0]
    assert "300" in str(root.get(f"terminals/{pk}/changes/")["results"])


def test_the_rules_of_the_pages_hold(root, terminal):
    crane, before = terminal.cranes.first().pk, root.get("cranes/")
    assert list(root.patch(f"cranes/{crane}/", 400, trolley_m_per_min=-5)["error"]["details"]) == ["trolley_m_per_min"]
    assert root.post("cranes/", 400, terminal=terminal.pk, place=9, name="QC 1")["error"]["code"] == "invalid"
    assert "user" in root.post("members/", 400, terminal=terminal.pk, user="nobody", role="admin")["error"]["details"]
    assert "time_zone" in root.patch(f"terminals/{terminal.pk}/", 400, time_zone="Mars")["error"]["details"]
    assert "another terminal" in root.patch(f"cranes/{crane}/", 400, terminal=terminal.pk + 1)["error"]["message"]
    assert root.get("cranes/") == before
