import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from tests.browser import add_terminal, audit, press, upload_call
from tests.processes import Command, free_port, wait_for

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


def program(*names):
    folders = [os.environ["PATH"], *map(str, sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True))]
    for name in names:
        if path := shutil.which(name, path=os.pathsep.join(folders)):
            return path
    pytest.skip(f"{names[0]} is not installed")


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
    page.goto(server.url)
    audit(page)
    page.get_by_label("Username").fill("admin")
    page.get_by_label("Password").fill(server.password)
    press(page, "Log in")
    add_terminal(page, request.node.name[5:60])
    upload_call(page, request.node.name[5:60])
    yield page
    audit(page)


class Redis:
    def __init__(self, folder):
        self._port = free_port()
        self._command = [program("redis-server"), "--bind", "127.0.0.1", "--port", str(self._port), "--save", ""]
        self._log, self.url = folder / "redis.log", f"redis://127.0.0.1:{self._port}/0"

    def start(self):
        with self._log.open("w") as log:
            self._process = subprocess.Popen(self._command, stdout=log, cwd=self._log.parent)
        wait_for(lambda: "eady to accept" in self._log.read_text(), "Redis")

    def stop(self):
        self._process.kill()
        self._process.wait()


@pytest.fixture
def redis(tmp_path):
    server = Redis(tmp_path)
    server.start()
    yield server
    server.stop()


@pytest.fixture
def postgres_url():
    initdb, control, port = program("initdb"), program("pg_ctl"), free_port()
    user = "nobody" if os.geteuid() == 0 else None  # PostgreSQL refuses to run as root
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)

        def run(*command):
            subprocess.run([*command, "-D", "data"], user=user, cwd=folder, check=True, stdout=subprocess.DEVNULL)

        run(initdb, "--username=kutay", "--auth=trust", "--encoding=UTF8", "--locale=C", "--no-sync")
        run(control, "start", "--wait", "--log=log", "-o", f"-p {port} -h 127.0.0.1 -k {folder}")
        yield f"postgres://kutay@127.0.0.1:{port}/postgres"
        run(control, "stop", "--mode=immediate")
