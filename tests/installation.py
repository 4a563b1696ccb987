"""A whole installation in either set-up, and a client of its API."""

import shutil
from contextlib import ExitStack, contextmanager

import requests

from tests.forms import call_files
from tests.once import filled_once
from tests.processes import PATIENCE_S, Command, migrate, run_python, wait_for
from tests.services import Redis, postgres

ONE_MACHINE, SHARED = SET_UPS = ("SQLite", "PostgreSQL and Redis")
QUICK_LOGINS = {"DJANGO_SETTINGS_MODULE": "tests.system.settings"}


class FileQueue:
    def __init__(self, folder):
        self._folder = folder

    def stop(self):
        """A file in the folder's place keeps Kutay from making it again."""
        shutil.rmtree(self._folder, ignore_errors=True)
        self._folder.touch()

    def start(self):
        self._folder.unlink()


class Installation:
    def __init__(self, folder, queue, database=None, **environment):
        self.folder, self.queue, self.database, self.environment = folder, queue, database, environment

    def start(self, *arguments, **environment):
        return Command(self.folder, *arguments, **QUICK_LOGINS | self.environment | environment)

    def serve(self, *flags, **environment):
        return self.start("serve", "--port", "0", "--no-demo", "--no-worker", *flags, **environment)

    def worker(self, processes=1, **environment):
        return self.start("worker", "--processes", str(processes), **environment)

    def python(self, *arguments, **options):
        return run_python(self.folder, arguments, self.environment, **options)

    def kutay(self, *arguments, **options):
        return self.python("-m", "kutay", *map(str, arguments), **options)

    def shell(self, code):
        """Runs it with Django's models at hand, and returns what it prints."""
        result = self.python("-m", "django", "shell", "--settings=kutay.settings", "-v0", "-c", code, text=True)
        assert result.returncode == 0, result.stderr
        return result.stdout.strip()


@filled_once
def _migrated(folder):
    migrate(folder)


def add_migrated_database(folder):
    """With no user and no data, so that `kutay serve` still makes the admin."""
    (folder / "data").mkdir(mode=0o700, exist_ok=True)
    shutil.copy(_migrated() / "data/kutay.sqlite3", folder / "data")


@contextmanager
def installation(set_up, folder, migrated=True):
    folder.mkdir(exist_ok=True)
    if set_up == ONE_MACHINE:
        if migrated:
            add_migrated_database(folder)
        yield Installation(folder, FileQueue(folder / "data" / "queue"))
        return
    with ExitStack() as stack:
        database, redis = stack.enter_context(postgres(migrated)), Redis(folder)
        redis.start()
        stack.callback(redis.stop)
        yield Installation(folder, redis, database, DATABASE_URL=database.url, REDIS_URL=redis.url)


def fetch(url, method="get", **options):
    """With no login, and whatever the answer."""
    with requests.Session() as http:
        http.trust_env = False
        return http.request(method, url, allow_redirects=False, timeout=PATIENCE_S, **options)


class Remote:
    def __init__(self, url, password, user="admin"):
        self.url, self._http = url, requests.Session()
        self._http.trust_env = False
        token = self.ask("post", "tokens/", json={"name": "tests"}, auth=(user, password))["token"]
        self.headers = {"Authorization": f"Bearer {token}"}
        self._http.headers.update(self.headers)

    def ask(self, method, path, **options):
        response = self._http.request(method, f"{self.url}/api/v1/{path}", timeout=120, **options)
        assert response.ok, response.text
        return response.json()

    def get(self, path, **query):
        return self.ask("get", path, params=query)

    def post(self, path, **body):
        return self.ask("post", path, json=body)

    def patch(self, path, **body):
        return self.ask("patch", path, json=body)

    def add_terminal(self, cranes=3):
        terminal = self.post("terminals/", name="North Quay")["id"]
        for place in range(1, cranes + 1):
            self.post("cranes/", terminal=terminal, place=place, name=f"QC {place}")
        return terminal

    def add_call(self, terminal, files=None, **details):
        return self.ask("post", "calls/", data={"terminal": terminal, **details}, files=files or call_files())["id"]

    def run_when(self, run, condition, what):
        return wait_for(lambda: condition(now := self.get(f"runs/{run}/")) and now, what)

    def searching(self, run):
        return self.run_when(run, lambda now: now["best_s"], "the search")

    def ended(self, run):
        return self.run_when(run, lambda now: now["status"] not in ("queued", "running"), "the run to end")
