"""A planner's day in Chromium, against `kutay serve` and its real worker."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser import (
    CRANE,
    add_terminal,
    audit,
    click_on,
    drop,
    follow,
    log_in,
    open_page,
    plan,
    press,
    upload_call,
)
from tests.forms import upload

pytestmark = [pytest.mark.browser, pytest.mark.xdist_group("other browser")]


def test_a_planner_uploads_plans_and_opens_every_report(page, server):
    log_in(page, server)
    add_terminal(page, "First Quay")
    upload_call(page, "First Quay")
    audit(page)
    page.locator("svg.side a").nth(2).click()
    expect(page.get_by_role("img", name=re.compile("on departure")).first).to_be_visible()
    page.keyboard.press("ArrowRight")
    page.wait_for_url("**/bays/4/")

    audit(page)
    plan(page)
    for chart in ("gantt", "positions", "utilisation"):
        page.locator(f"#{chart}").scroll_into_view_if_needed()
        page.locator(f"#{chart} .trace").first.wait_for(state="attached")
    expect(page.locator("#gantt .ytick").first).to_have_text(CRANE)

    audit(page)
    bay = page.locator("#gantt .point text").first.text_content()
    click_on(page, page.locator("#gantt .point:has(text) path").first)
    expect(page.get_by_role("heading", name=re.compile(f"^Bay {bay} .* lifts?"))).to_be_visible()
    page.locator("#heeling .trace").first.wait_for(state="attached")
    step = int(page.url.rpartition("=")[2])
    expect(page.locator("#now")).to_contain_text(f"Move {step} of")
    page.keyboard.press("ArrowRight")
    expect(page.locator("#now")).to_contain_text(f"Move {step + 1} of")
    for key, present, absent in (("Home", "I", "E"), ("End", "E", "I")):
        page.keyboard.press(key)
        expect(page.locator(f".box.{present}:not(.away, .left)").first).to_be_visible()
        expect(page.locator(f".box.{absent}:not(.away, .left)")).to_have_count(0)

    audit(page)
    open_page(page, "Overview")
    open_page(page, "Cranes")
    expect(page.get_by_role("heading", name="QC 2")).to_be_visible()
    audit(page)
    for crane in (CRANE, "QC 2"):
        follow(page, crane)
        expect(page.get_by_role("heading", name=f"{crane}, bay by bay")).to_be_visible()

    audit(page)
    open_page(page, "Yard")
    follow(page, "B")
    expect(page.get_by_role("heading", name="Work list of block B")).to_be_visible()

    audit(page)
    follow(page, "Methods")
    page.locator("#fitness .trace").first.wait_for(state="attached")
    open_page(page, "Compare methods")
    page.locator("[name=methods-seconds]").fill("0.2")
    page.get_by_label("Replications").fill("1")
    press(page, "Compare")
    page.get_by_role("heading", name="Every run").wait_for()
    expect(page.locator("#fitness .legendtext")).to_have_count(6)
    audit(page)


def test_a_long_search_shows_its_curve_and_can_be_stopped_or_cancelled(site):
    page = site
    for button, then in (("Stop and keep the best so far", "Gantt chart"), ("Cancel", "This run was cancelled")):
        open_page(page, "Scheduling")
        page.get_by_label("Method").select_option("grasp-ga")
        page.get_by_label("Time limit, s").fill("600")
        page.get_by_text("Parameters of the methods").click()
        page.get_by_label("Stop after idle generations").fill("100000")
        press(page, "Plan")
        page.locator("#live-chart .legendtext", has_text="Population mean").wait_for()
        expect(page.get_by_role("status")).to_contain_text("best so far")
        press(page, button)
        page.get_by_text(then).wait_for()


def test_a_typed_row_is_stepped_through_with_ship_and_yard_side_by_side(site):
    page = site
    follow(page, "Research")
    audit(page)
    press(page, "Plan the row")
    page.locator("#play").wait_for()
    ship, yard = (page.get_by_role("img", name=name).locator(".box:not(.away, .left)") for name in ("Ship", "Yard"))
    assert (ship.count(), yard.count()) == (9, 8)
    page.keyboard.press("End")
    assert (ship.count(), yard.count()) == (8, 0)


def test_a_zoomed_gantt_chart_shows_single_moves(site):
    page = plan(site)
    page.locator("#gantt .point").first.wait_for()
    box = page.locator("#gantt .nsewdrag").bounding_box()
    page.mouse.move(box["x"] + 50, box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] + 200, box["y"] + box["height"] / 2, steps=5)
    page.mouse.up()
    expect(page.locator("#gantt .legendtext", has_text="Discharge")).to_be_visible()


def test_a_dropped_file_is_previewed_and_what_is_unclear_is_asked(site):
    page, table = site, b"cell,weight,pod\n0020182,21.5,TRMER\n0020184,18000,TRMER\n"
    follow(page, "Calls")
    follow(page, "New call")
    drop(page, upload("letter.txt", b"Dear planner"))
    expect(page.get_by_role("alert")).to_contain_text("This is not a bay plan")
    page.evaluate(
        """text => {
          const dataTransfer = new DataTransfer();
          dataTransfer.items.add(new File([text], "<b>plan.csv"));
          document.querySelector(".drop").dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
        }""",
        table.decode(),
    )
    page.get_by_label("The weights are in").select_option("mixed")
    expect(page.locator("#preview")).to_contain_text("39.5 t")
    expect(page.get_by_role("button", name="Save")).to_be_disabled()
    audit(page)
    press(page, "Remove letter.txt")
    press(page, "Save")
    expect(page.locator("h1")).to_have_text("<b>plan")


def test_the_audit_finds_a_fault_in_the_last_row_of_a_long_table(page):
    def show(last_cell):
        rows = "<tr><td>Bay 02</td></tr>" * 50 + f"<tr><td>{last_cell}</td></tr>"
        page.set_content(f'<html lang="en"><title>Moves</title><table id="moves"><tbody>{rows}</tbody></table>')

    show("Bay 06")
    audit(page)
    show("<button></button>")
    with pytest.raises(AssertionError, match="button-name"):
        audit(page)
