"""More than one machine: the compose file's own commands, against real PostgreSQL and Redis."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import requests
import yaml

from tests.installation import SHARED, Remote, installation
from tests.processes import Command, Session, environment_for, free_port, wait_for

SERVICES = yaml.safe_load((Path(__file__).parents[2] / "docker-compose.yml").read_text())["services"]
GIVEN = {"POSTGRES_PASSWORD": "letters123", "KUTAY_SECRET_KEY": "a long and random key " * 3}
pytestmark = pytest.mark.services


@pytest.fixture
def kutay(tmp_path):
    with installation(SHARED, tmp_path) as made:
        yield made


def get(url, **headers):
    (http := requests.Session()).trust_env = False
    return http.get(url, headers=headers, allow_redirects=False, timeout=60)


class Container:
    """Only the addresses differ from the compose file's: the services' own, and a free port for 8000."""

    def __init__(self, name, kutay, **given):
        def value(match):
            return (GIVEN | given)[match[1]] if match[2] == "?" else given.get(match[1], match[3])

        self._service, self._folder, self._port = SERVICES[name], kutay.folder / name, str(free_port())
        own = {
            key: re.sub(r"\$\{(\w+):([?-])(.*?)}", value, text) for key, text in self._service["environment"].items()
        }
        assert kutay.environment.keys() < own.keys()
        self._environment = own | kutay.environment | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}

    def start(self):
        program, *arguments = shlex.split(self._service["command"])
        arguments += ["--port", self._port] * ("ports" in self._service)
        return Command(self._folder, *arguments, program=[program], **self._environment)

    def healthy(self):
        command = [word.replace(":8000", f":{self._port}") for word in self._service["healthcheck"]["test"][1:]]
        environment = environment_for(self._folder, self._environment)
        return subprocess.run(command, env=environment, capture_output=True).returncode == 0


def test_the_compose_files_commands_plan_a_call_and_keep_no_files(kutay):
    web, worker = Container("web", kutay), Container("worker", kutay)
    assert not web.healthy()
    with web.start() as server:
        assert (web.healthy(), worker.healthy()) == (True, False)
        with worker.start():
            wait_for(worker.healthy, "the worker")
            api = Remote(server.url, server.password)
            run = api.post("runs/", call=api.add_call(api.add_terminal()), seconds=0.2)["id"]
            assert api.ended(run)["status"] == "done"
            assert f"[run={run}]: Queued" in server.output
    assert not list(kutay.folder.glob("*/data"))


def test_behind_a_proxy_only_https_is_served_and_the_probes_still_answer(kutay):
    web = Container("web", kutay, KUTAY_SETTINGS="kutay.production", KUTAY_HOSTS="kutay.example")
    with web.start() as server:
        plain = get(f"{server.url}/login/", Host="kutay.example")
        secure = get(f"{server.url}/login/", **{"Host": "kutay.example", "X-Forwarded-Proto": "https"})
        assert (plain.status_code, plain.headers["Location"]) == (301, "https://kutay.example/login/")
        assert ("Secure" in secure.headers["Set-Cookie"], "Strict-Transport-Security" in secure.headers) == (True, True)
        assert get(f"{server.url}/login/", Host="other.example").status_code == 400
        # A load balancer asks by the machine's address.
        for probe in ("healthz", "readyz"):
            assert get(f"{server.url}/{probe}", Host="10.0.0.7").status_code == 200
        assert web.healthy()


def test_two_web_servers_share_logins_and_data_with_no_key_given(kutay):
    with kutay.serve() as one, kutay.serve() as other:
        pages, api = Session(one.url, one.password), Remote(one.url, one.password)
        call = api.add_call(api.add_terminal())
        pages.url = other.url
        assert "TEST SHIP" in pages.get(f"/calls/{call}/")


def test_readiness_goes_by_the_database_and_tells_of_the_rest(kutay):
    with kutay.serve() as server:
        ready = get(f"{server.url}/readyz")
        assert (ready.status_code, ready.json()) == (200, {"database": "ok", "queue": "ok", "worker_processes": 0})
        kutay.queue.stop()
        ready = get(f"{server.url}/readyz")
        assert (ready.status_code, ready.json()["queue"]) == (200, "unreachable")
        kutay.queue.start()
        assert kutay.python("-m", "django", "migrate", "accounts", "zero", "--settings=kutay.settings").returncode == 0
        ready = get(f"{server.url}/readyz")
        assert (ready.status_code, ready.json()["database"]) == (503, "not migrated")
        assert get(f"{server.url}/healthz").status_code == 200
