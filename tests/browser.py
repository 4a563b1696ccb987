"""Steps that the journeys in Chromium share."""

from pathlib import Path

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.forms import call_files
from tests.processes import wait_for

expect.set_options(timeout=30_000)  # other tests share the cores

SHIP = "<B>BOLD</B> & CO"
CRANE = "<i>QC</i> 1"
TABLET = {"width": 768, "height": 1024}
WAYS = {
    **{name: ("Cargo", name) for name in ("Editor", "Load plan", "Files")},
    **{name: ("Plan", name) for name in ("Overview", "Scheduling")},
    **{name: ("Plan", "Change the plan", name) for name in ("Adjust", "New start", "Re-plan")},
    **{name: ("Work", name) for name in ("Cranes", "Sequencing", "Yard", "Lashing")},
    "Compare methods": ("Methods", "Compare methods"),
}
SERIOUS_FINDINGS = Path(__file__).with_name("serious_findings.js").read_text()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).first.click()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).first.click()


def open_page(page, name):
    """One of a call's pages, by way of its tab."""
    tab, *steps = WAYS[name]
    page.wait_for_load_state()
    follow(page, tab)
    for step in steps:
        page.wait_for_load_state()
        if step != "Scheduling" or not page.url.endswith("/scheduling/"):  # a tab's only page has no link of its own
            follow(page, step)


def audit(page):
    """No serious accessibility finding, and nothing wider than a tablet."""
    page.wait_for_load_state()
    page.evaluate(Axe().axe_script)
    serious = page.evaluate(SERIOUS_FINDINGS)
    assert serious == [], (page.url, serious)
    size = page.viewport_size
    page.set_viewport_size(TABLET)
    page.wait_for_function("document.documentElement.scrollWidth <= innerWidth", timeout=30_000)
    page.set_viewport_size(size)


def log_in(page, server):
    page.goto(server.url)
    audit(page)
    page.get_by_label("Username").fill("admin")
    page.get_by_label("Password").fill(server.password)
    press(page, "Log in")


def add_terminal(page, name):
    follow(page, "Set-up")
    follow(page, "New terminal")
    page.wait_for_load_state()
    page.locator("#id_name").fill(name)
    press(page, "Add a crane")
    page.keyboard.type(CRANE)
    press(page, "Add a crane")
    follow(page, "Yard")
    press(page, "Add a block")
    page.keyboard.type("a")
    press(page, "Save")
    expect(page.get_by_role("cell", name=CRANE)).to_be_visible()


def drop(page, *files):
    page.wait_for_load_state()
    chosen = [{"name": file.name, "mimeType": "text/plain", "buffer": file.read()} for file in files]
    page.set_input_files("[name=files]", chosen)


def upload_call(page, terminal):
    follow(page, "Calls")
    follow(page, "New call")
    page.get_by_label("Terminal").select_option(label=terminal)
    page.get_by_label("Work starts").fill("2026-03-02T06:00")
    drop(page, *call_files(SHIP, teu=900, yard=True).values())
    press(page, "Save")
    expect(page.locator("h1")).to_contain_text(SHIP)


def plan(page):
    open_page(page, "Scheduling")
    page.get_by_label("Time limit, s").fill("0.1")
    press(page, "Plan")
    page.wait_for_url("**/report/", timeout=240_000)
    return page


IN_VIEW = """shape => {
    shape.scrollIntoView({block: "center"});
    return shape.isConnected && shape.getBoundingClientRect().toJSON();
}"""


def click_on(page, shape):
    """Plotly lays a transparent sheet over its shapes, so the click goes by place."""
    # A chart redraws a moment after the window's size has changed, which replaces its shapes.
    shape.page.wait_for_timeout(300)
    box = wait_for(lambda: shape.evaluate(IN_VIEW), "the shape to be drawn")
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.locator(".hovertext").wait_for()
    page.mouse.down()
    page.mouse.up()
