"""The berth chart and the tally's phone, in Chromium."""

from datetime import datetime

import pytest
from playwright.sync_api import expect

from tests.browser import SHIP, audit, follow, plan, press
from tests.forms import call_files
from tests.processes import wait_for

pytestmark = [pytest.mark.browser, pytest.mark.xdist_group("browser")]

PHONE = {"width": 360, "height": 640}


def call_of(page):
    return int(page.url.split("/calls/")[1].split("/")[0])


def test_a_planner_parts_two_ships_on_the_chart_and_plans_the_quay(site, server):
    api, first = server.api, call_of(site)
    terminal = api.get(f"calls/{first}/")["terminal"]
    api.patch(f"terminals/{terminal}/", quay_length_m=600)
    second = api.add_call(terminal, call_files("BRAVO", teu=900), starts_at=datetime(2026, 3, 2, 6))
    for call in (first, second):
        api.patch(f"calls/{call}/", berth_m=50, due_at="2026-03-02T20:00")
    site.goto(f"{server.url}/?quay={terminal}&from=2026-03-02T00:00")
    expect(site.locator("#conflicts")).to_contain_text(f"{SHIP} 001 and BRAVO 001 overlap")
    audit(site)

    hull = site.locator(".ship .hull").last.bounding_box()
    x, y = hull["x"] + hull["width"] / 2, hull["y"] + hull["height"] / 2
    site.mouse.move(x, y)
    site.mouse.down()
    site.mouse.move(x + 2 * hull["width"], y, steps=4)
    site.mouse.up()
    expect(site.get_by_role("status")).to_contain_text("BRAVO 001 now lies at")
    expect(site.locator("#conflicts")).to_have_count(0)
    site.wait_for_load_state()
    site.locator(".ship").last.focus()
    for key in ("ArrowDown", "ArrowDown", "Enter"):
        site.keyboard.press(key)
    expect(site.get_by_role("status")).to_contain_text("07:00")

    follow(site, "Plan the quay")
    audit(site)
    site.get_by_label("From", exact=True).fill("2026-03-02T06:00")
    site.get_by_label("Ships that are ready before").fill("2026-03-03T06:00")
    site.get_by_label("Time limit, s").fill("1")
    press(site, "Plan the quay")
    site.get_by_role("button", name="Adopt these plans together").wait_for(timeout=240_000)
    audit(site)
    press(site, "Adopt these plans together")
    expect(site.get_by_role("status")).to_contain_text("are now the working plans")
    site.goto(f"{server.url}/?quay={terminal}&from=2026-03-02T00:00")
    expect(site.locator("#berths .crane")).to_have_count(2)
    expect(site.locator("#conflicts")).to_have_count(0)


def test_the_tally_works_on_a_phone_and_a_tap_with_no_connection_is_sent_once(site, server, browser):
    call = call_of(site)
    press(plan(site), "Make it the working plan")
    expect(site.get_by_role("status")).to_contain_text("is now the working plan")
    context = browser.new_context(viewport=PHONE, has_touch=True, storage_state=site.context.storage_state())
    phone = context.new_page()
    phone.goto(f"{server.url}/calls/{call}/tally/?crane=QC 2")
    number, done = phone.locator("#lift .number").first, phone.locator("#done")
    for part in (number, phone.locator("#lift .cell").first, done):
        expect(part).to_be_in_viewport(ratio=1)
    assert phone.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    audit(phone)

    def events(count):
        def arrived():
            found = server.api.get("events/", call=call)["results"]
            return len(found) == count and sorted(each["type"] for each in found)

        return wait_for(arrived, f"{count} events")

    first = number.inner_text()
    done.tap()
    expect(number).not_to_have_text(first)
    phone.locator("#undo").tap()
    expect(number).to_have_text(first)
    assert events(2) == ["done", "undo"]

    context.set_offline(True)
    phone.wait_for_timeout(700)  # a quicker tap is taken for a slip of the finger
    phone.locator("#coming button").nth(1).tap()
    press(phone, "Note the delay")
    expect(phone.locator("#link")).to_contain_text("2 not sent yet")
    # The first try reaches the server, but its answer is lost.
    phone.route("**/events/", lambda route: (route.fetch(), route.abort()), times=1)
    context.set_offline(False)
    expect(phone.locator("#link")).not_to_contain_text("not sent")
    assert events(4) == ["delay", "done", "done", "undo"]
    expect(number).to_have_text(first)

    site.reload()
    follow(site, "Progress")
    expect(site.locator("main")).to_contain_text("Delays by reason")
