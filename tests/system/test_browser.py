"""A planner's day in Chromium, against `kutay serve` and its real worker."""

import re

import pytest
from playwright.sync_api import expect

from tests.forms import call_files
from tests.processes import Command

pytestmark = pytest.mark.browser
SHIP = "<b>BOLD</b> & CO"
CRANE = "<i>QC</i> 1"


@pytest.fixture
def site(tmp_path, page):
    with Command(tmp_path / "data", "serve", "--port", "0", "--no-demo") as server:
        page.goto(server.url)
        page.get_by_label("Username").fill("admin")
        page.get_by_label("Password").fill(server.password)
        press(page, "Log in")
        add_terminal(page)
        upload_call(page)
        yield page


def press(page, name):
    page.get_by_role("button", name=name, exact=True).first.click()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).first.click()


def add_terminal(page):
    follow(page, "adding a terminal")
    page.locator("#id_name").fill("North Quay")
    press(page, "Add a crane")
    page.keyboard.type(CRANE)
    press(page, "Add a crane")
    press(page, "Add a block")
    page.keyboard.type("a")
    press(page, "Save")
    expect(page.get_by_role("cell", name="A", exact=True)).to_be_visible()
    expect(page.get_by_role("cell", name=CRANE)).to_be_visible()


def upload_call(page):
    follow(page, "Calls")
    follow(page, "New call")
    for field, file in call_files(SHIP, teu=900, yard=True).items():
        page.set_input_files(f"[name={field}]", {"name": file.name, "mimeType": "text/plain", "buffer": file.read()})
    press(page, "Upload")
    expect(page.locator("h1")).to_contain_text(SHIP)


def click_on(page, shape):
    """Plotly lays a transparent sheet over its shapes, so the click goes by place."""
    shape.scroll_into_view_if_needed()
    box = shape.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.locator(".hovertext").wait_for()
    page.mouse.down()
    page.mouse.up()


def test_a_planner_uploads_plans_and_opens_every_report(site):
    page = site
    page.locator("svg.side a").nth(2).click()
    expect(page.get_by_role("img", name=re.compile("on departure")).first).to_be_visible()
    page.keyboard.press("ArrowRight")
    page.wait_for_url("**/bays/4/")

    follow(page, "Scheduling")
    page.get_by_label("Time limit, s").fill("1")
    press(page, "Plan")
    page.wait_for_url("**/report/")
    for chart in ("gantt", "positions", "utilisation", "fitness"):
        page.locator(f"#{chart} .trace").first.wait_for(state="attached")
    expect(page.locator("#gantt .ytick").first).to_have_text(CRANE)

    bay = page.locator("#gantt .point text").first.text_content()
    click_on(page, page.locator("#gantt .point path").first)
    expect(page.get_by_role("heading", name=f"Moves in bay {bay}")).to_be_visible()
    page.locator("#heeling .trace").first.wait_for(state="attached")
    expect(page.locator("#now")).to_contain_text("Move 1 of")
    page.keyboard.press("ArrowRight")
    expect(page.locator("#now")).to_contain_text("Move 2 of")
    for key, present, absent in (("Home", "I", "E"), ("End", "E", "I")):
        page.keyboard.press(key)
        expect(page.locator(f".box.{present}:not(.away, .left)").first).to_be_visible()
        expect(page.locator(f".box.{absent}:not(.away, .left)")).to_have_count(0)

    follow(page, "Reports")
    follow(page, "Schedule report")
    expect(page.get_by_role("heading", name="QC 2")).to_be_visible()
    for crane in (CRANE, "QC 2"):
        follow(page, crane)
        expect(page.get_by_role("heading", name=f"{crane}, bay by bay")).to_be_visible()

    follow(page, "Yard")
    follow(page, "B")
    expect(page.get_by_role("heading", name="Work list of block B")).to_be_visible()

    follow(page, "Studies")
    page.locator("[name=methods-seconds]").fill("0.2")
    page.get_by_label("Replications").fill("1")
    press(page, "Compare")
    page.get_by_role("heading", name="Every run").wait_for()
    expect(page.locator("#fitness .legendtext")).to_have_count(6)
    follow(page, "Studies")
    page.locator("[name=cranes-seconds]").fill("0.2")
    press(page, "Find out")
    page.get_by_role("heading", name="Every run").wait_for()
    expect(page.locator("#cranes .point")).to_have_count(8)


def test_a_long_search_shows_its_curve_and_can_be_stopped_or_cancelled(site):
    page = site
    for button, then in (("Stop and keep the best so far", "Gantt chart"), ("Cancel", "This run was cancelled")):
        follow(page, "Scheduling")
        page.get_by_label("Method").select_option("grasp-ga")
        page.get_by_label("Time limit, s").fill("600")
        page.get_by_text("Parameters of the published methods").click()
        page.get_by_label("Stop after idle generations").fill("100000")
        press(page, "Plan")
        page.locator("#live-chart .legendtext", has_text="Population mean").wait_for()
        expect(page.get_by_role("status")).to_contain_text("best so far")
        press(page, button)
        page.get_by_text(then).wait_for()


def test_a_typed_row_is_stepped_through_with_ship_and_yard_side_by_side(site):
    page = site
    follow(page, "Yard studies")
    press(page, "Plan the row")
    page.locator("#play").wait_for()
    ship, yard = (page.get_by_role("img", name=name).locator(".box:not(.away, .left)") for name in ("Ship", "Yard"))
    assert (ship.count(), yard.count()) == (9, 8)
    page.keyboard.press("End")
    assert (ship.count(), yard.count()) == (8, 0)
