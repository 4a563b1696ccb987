"""How soon each page is usable in Chromium, for each real call."""

import shutil
import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from benchmarks.common import print_table
from tests.processes import Command

# Each page, and what must be there for it to be of use.
PAGES = {
    "Stowage": ("{call}", "svg.side"),
    "A bay": ("{call}bays/4/", ".bay svg"),
    "Editor": ("{call}editor/?bay=14", "#arrival td.cursor"),
    "Scheduling": ("{call}scheduling/", "button.primary"),
    "Sequencing": ("{bay}", "#moves tr[aria-current]"),
    "Overview, with its Gantt chart": ("{run}report/", "#gantt .point"),
    "Schedule report": ("{run}schedule/", "table"),
    "A crane's report": ("{run}cranes/1/", "#moves table"),
    "Adjust": ("{run}adjust/", ".lanes li[aria-current]"),
}
_KEY_TO_FRAME_MS = """async (key) => {
  const started = performance.now();
  document.activeElement.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  return performance.now() - started;
}"""
_LONGEST_BAR_URL = """() => {
  const { x, customdata } = document.getElementById("gantt").data[0];
  return customdata[x.indexOf(Math.max(...x))];
}"""
_ZOOM_MS = """async () => {
  const [chart, started] = [document.getElementById("gantt"), performance.now()];
  const from = chart.data[0].base[0];
  await Plotly.relayout(chart, { "xaxis.range": [from, from + 2 * 3600 * 1000] });
  while (chart.data.length <= 3) await new Promise(requestAnimationFrame);
  return performance.now() - started;
}"""


def run(data: Path) -> None:
    calls = sorted(
        (path.parent for path in data.glob("calls/*/arrival.edi")),
        key=lambda call: (call / "arrival.edi").stat().st_size,
    )
    with (
        tempfile.TemporaryDirectory() as folder,
        Command(Path(folder), "serve", "--port", "0") as server,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
        )
        page = browser.new_page(base_url=server.url, viewport={"width": 1280, "height": 900})
        page.on("dialog", lambda dialog: dialog.accept())
        page.goto("/login/?next=/runs/1/report/")
        page.fill("[name=username]", "admin")
        page.fill("[name=password]", server.password)
        page.click("button.primary")
        _measure(page, calls[0])  # until the worker and the browser's cache are warm
        columns = {call.name: _measure(page, call) for call in calls}
    rows = [
        {"Seconds": name, **{call: f"{own[name]:.2f}" for call, own in columns.items()}}
        for name in columns[calls[0].name]
    ]
    print_table("Pages, on the first visit", rows)


def _until(page: Page, selector: str) -> None:
    """Looks on every frame; waiting for a selector looks too seldom to time by."""
    page.wait_for_function("selector => document.querySelector(selector)", arg=selector)


def _measure(page: Page, call: Path) -> dict[str, float]:
    page.goto("/calls/new/")
    started = time.perf_counter()
    page.set_input_files("[name=files]", [call / "arrival.edi", call / "departure.edi"])
    _until(page, "[data-ready]")
    if page.locator("[name=separate]").count():
        page.check("[name=separate]")
    page.click("button.primary")
    urls = {"call": page.url}
    page.click("text=Go to scheduling")
    page.click("button.primary")
    page.wait_for_selector("#gantt .point", timeout=300_000)
    seconds = {"Upload to report, with a 5 s search": time.perf_counter() - started}
    urls["run"] = page.url.removesuffix("report/")
    urls["bay"] = page.evaluate(_LONGEST_BAR_URL)
    seconds["Zoom to single moves"] = page.evaluate(_ZOOM_MS) / 1000
    for name, (url, ready) in PAGES.items():
        page.goto("/")
        started = time.perf_counter()
        page.goto(url.format(**urls), wait_until="commit")
        _until(page, ready)
        seconds[name] = time.perf_counter() - started
    page.goto(urls["call"] + "editor/?bay=14")
    _until(page, "#editor:not([aria-busy])")
    seconds["An edit shows (median of 10)"] = (
        statistics.median(page.evaluate(_KEY_TO_FRAME_MS, key) for key in "ie" * 5) / 1000
    )
    _until(page, "#editor:not([aria-busy])")
    started = time.perf_counter()
    page.keyboard.press("f")
    _until(page, "#editor:not([aria-busy])")
    return {**seconds, "Faults and counts follow": time.perf_counter() - started}
