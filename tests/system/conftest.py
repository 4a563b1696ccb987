import os
from datetime import datetime

import pytest

from tests.forms import call_files
from tests.installation import ONE_MACHINE, SHARED, Remote, installation
from tests.processes import Session
from tests.services import program

CHROMIUMS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")  # the lightest first
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="module")
def profile(tmp_path_factory):
    """Chromium with a profile on disk, where it keeps the scripts that it has compiled, such as Plotly."""
    from playwright.sync_api import sync_playwright

    chromium = os.environ.get("KUTAY_CHROMIUM") or program(*CHROMIUMS)
    folder = tmp_path_factory.getbasetemp() / "chromium"
    with sync_playwright() as playwright:
        context = playwright.chromium.launch_persistent_context(
            folder, executable_path=chromium, args=QUIET, viewport={"width": 1280, "height": 900}
        )
        yield context
        context.close()


@pytest.fixture
def browser(profile):
    """For a second user, with a context of their own."""
    yield profile.browser
    for context in profile.browser.contexts:
        if context is not profile:
            context.close()


@pytest.fixture
def page(profile):
    profile.clear_cookies()
    page, errors = profile.new_page(), []
    page.set_default_timeout(60_000)
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.on(
        "console",
        lambda message: message.type == "error" and "409" not in message.text and errors.append(message.text),
    )
    page.on(
        "response",
        lambda response: response.status >= 400 and response.status != 409 and errors.append(response.url),
    )
    yield page
    for each in profile.pages[1:]:  # the first is blank, and keeps Chromium open
        each.close()
    assert errors == []


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with (
        installation(ONE_MACHINE, tmp_path_factory.mktemp("data")) as kutay,
        kutay.start("serve", "--port", "0", "--no-demo") as running,
    ):
        running.api, running.pages = Remote(running.url, running.password), Session(running.url, running.password)
        yield running


@pytest.fixture
def site(page, server, request):
    """Logged in, on the Stowage tab of a new call at a new terminal."""
    from tests.browser import CRANE, SHIP, audit

    api = server.api
    terminal = api.post("terminals/", name=request.node.name[5:60], rules="quay")["id"]
    for place, name in enumerate((CRANE, "QC 2"), 1):
        api.post("cranes/", terminal=terminal, place=place, name=name)
    api.post("blocks/", terminal=terminal, name="A")
    call = api.add_call(terminal, call_files(SHIP, teu=900, yard=True), starts_at=datetime(2026, 3, 2, 6))
    page.context.add_cookies(
        [{"name": name, "value": value, "url": server.url} for name, value in server.pages.cookies]
    )
    page.goto(f"{server.url}/calls/{call}/")
    yield page
    audit(page)


@pytest.fixture
def one_machine(tmp_path):
    with installation(ONE_MACHINE, tmp_path) as made:
        yield made


@pytest.fixture
def shared(tmp_path):
    """An installation on PostgreSQL and Redis."""
    with installation(SHARED, tmp_path) as made:
        yield made
