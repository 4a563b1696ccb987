"""The tally has a server of its own behind the same port, which answers while the planners' pages hold every thread."""

import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from typing import NamedTuple

import pytest
from django.urls import reverse

from kutay.operations.passage import End, open_passage
from kutay.operations.web_server import THREADS, WebServer
from tests.installation import fetch
from tests.processes import PATIENCE_S


class Site(NamedTuple):
    port: int
    entered: threading.Semaphore  # by each slow page
    over: threading.Event  # lets the slow pages go on
    planners_end: End


@pytest.fixture
def site(monkeypatch, settings):
    """Each server answers with its name, the client's port and the body that it was sent."""
    entered, over, stop = threading.Semaphore(0), threading.Event(), threading.Event()

    def application_named(name):
        def application(environ, start_response):
            if environ["PATH_INFO"] == "/slow/":
                entered.release()
                over.wait()
            start_response("200 OK", [])
            return [b" ".join([name, environ["REMOTE_PORT"].encode(), environ["wsgi.input"].read()])]

        return application

    settings.ALLOWED_HOSTS = []
    ends = open_passage()
    with (
        socket.create_server(("127.0.0.1", 0)) as listener,
        ends[0].socket,
        ends[1].socket,
        ThreadPoolExecutor() as threads,
    ):
        for name, end in zip((b"planners", b"tally"), ends, strict=True):
            monkeypatch.setattr("kutay.wsgi.application", application_named(name))
            threads.submit(WebServer(listener.dup(), "localhost", end).serve, stop)
        yield Site(listener.getsockname()[1], entered, over, ends[0])
        over.set()
        stop.set()


def test_the_phones_pages_are_answered_while_all_others_wait(site):
    url = f"http://127.0.0.1:{site.port}"
    paths = [reverse("tally"), *(reverse(f"tally-{name}", args=[1]) for name in ("crane", "lifts", "events"))]
    with ThreadPoolExecutor(THREADS + 1) as threads:
        pages = [threads.submit(fetch, f"{url}/slow/") for _ in range(THREADS + 1)]
        try:
            assert all(site.entered.acquire(timeout=PATIENCE_S) for _ in range(THREADS))
            assert [fetch(url + path).text.split()[0] for path in paths] == ["tally"] * 4
        finally:
            site.over.set()
    assert [page.result().text.split()[0] for page in pages] == ["planners"] * (THREADS + 1)


def test_one_connection_goes_back_and_forth_with_its_client_and_its_whole_body(site):
    connection = HTTPConnection("127.0.0.1", site.port, timeout=PATIENCE_S)
    connection.connect()
    own_port = str(connection.sock.getsockname()[1]).encode()
    body = b"POST./tally/" * 20_000
    turns = [("/tally/", b"tally"), ("/tally/", b"tally"), ("/?next=/tally/", b"planners"), ("/tally/", b"tally")]
    for path, server in turns:
        connection.request("POST", path, body)
        assert connection.getresponse().read().split() == [server, own_port, body]
    connection.close()


def test_a_phone_is_answered_even_if_its_connection_cannot_be_passed_on(site):
    site.planners_end.socket.shutdown(socket.SHUT_WR)
    assert fetch(f"http://127.0.0.1:{site.port}/tally/").text.split()[0] == "planners"


def test_a_request_with_no_path_is_still_refused(site):
    with socket.create_connection(("127.0.0.1", site.port), timeout=PATIENCE_S) as connection:
        connection.sendall(b"nonsense\r\n\r\n")
        assert b"400 Bad Request" in connection.recv(100)
