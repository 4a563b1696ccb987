import os

import pytest
from playwright.sync_api import sync_playwright

from tests.browser import add_terminal, audit, log_in, upload_call
from tests.processes import Command
from tests.services import program

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture
def page():
    chromium = os.environ.get("KUTAY_CHROMIUM") or program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        page, errors = browser.new_context(viewport={"width": 1280, "height": 900}).new_page(), []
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
        browser.close()
    assert errors == []


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with Command(tmp_path_factory.mktemp("data"), "serve", "--port", "0", "--no-demo") as running:
        yield running


@pytest.fixture
def site(page, server, request):
    """Logged in, on the Stowage tab of a new call at a new terminal."""
    log_in(page, server)
    add_terminal(page, request.node.name[5:60])
    upload_call(page, request.node.name[5:60])
    yield page
    audit(page)
