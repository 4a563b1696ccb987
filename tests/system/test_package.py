"""Kutay installed in a new environment, far from the checkout."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser import follow, log_in
from tests.installation import Remote
from tests.processes import Command, environment_for

CHECKOUT = Path(__file__).parents[2]
pytestmark = [pytest.mark.package, pytest.mark.browser]


def copy_sources(folder):
    """Those that the Docker image is built from, so that this tries its list too."""
    folder.mkdir()
    for line in (CHECKOUT / ".dockerignore").read_text().split():
        if line.startswith("!") and (source := CHECKOUT / line[1:]).is_dir():
            shutil.copytree(source, folder / source.name, ignore=shutil.ignore_patterns("__pycache__"))
        elif line.startswith("!"):
            shutil.copy(source, folder)
    return folder


def wheel(sources):
    subprocess.run([sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "."], cwd=sources, check=True)
    return next(sources.glob("kutay-*.whl"))


def git_url(sources):
    git = ["git", "-c", "user.name=Kutay", "-c", "user.email=kutay@example.org", "-c", "commit.gpgsign=false"]
    for step in (["init", "--quiet"], ["add", "."], ["commit", "--quiet", "--message=Package"]):
        subprocess.run([*git, *step], cwd=sources, check=True)
    return f"git+{sources.as_uri()}"


@pytest.mark.parametrize("package", [wheel, git_url])
def test_the_installed_package_plans_a_call_and_serves_styled_pages_with_charts(package, tmp_path, page):
    def run(*command):
        subprocess.run(command, cwd=tmp_path, env=environment_for(tmp_path, cache), check=True)

    cache = {"NUMBA_CACHE_DIR": str(tmp_path.parent / "kernels")}  # the second package has the same solvers

    sources, kutay = copy_sources(tmp_path / "sources"), tmp_path / "venv/bin/kutay"
    run(sys.executable, "-m", "venv", "venv")
    run("venv/bin/pip", "install", "--quiet", "--constraint", sources / "requirements.txt", package(sources))
    shutil.rmtree(sources)
    assert "MIT" in next(tmp_path.glob("venv/lib/*/site-packages/kutay-*/licenses/LICENSE")).read_text()

    run(kutay, "generate", "--teu", "900", "--out", ".")
    run(kutay, "plan", "arrival.edi", "departure.edi", "--seconds", "0.5", "--out", "plan.json")
    run(kutay, "check", "plan.json", "arrival.edi", "departure.edi")
    assert len(json.loads((tmp_path / "plan.json").read_text())["moves"]) > 100

    with Command(tmp_path, "serve", "--port", "0", program=[kutay], cwd=CHECKOUT, **cache) as server:
        api = Remote(server.url, server.password)
        assert api.ended(api.post("runs/", call=2, seconds=0.1)["id"])["status"] == "done"
        log_in(page, server)
        follow(page, "Schedule 1")
        expect(page.locator("#gantt .point").first).to_be_visible()
        expect(page.locator("header.top")).to_have_css("display", "flex")
        page.goto(f"{server.url}/api/docs/")
        expect(page.get_by_text("/api/v1/calls/").first).to_be_visible()
