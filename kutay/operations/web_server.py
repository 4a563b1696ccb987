"""Serves the pages with Waitress, in one process or in several that share a socket."""

import logging
import resource
import select
import socket
import threading
import time
from contextlib import suppress
from typing import Any

from django.conf import settings
from waitress import create_server, wasyncore

from kutay.formats.text import MOST_BYTES
from kutay.operations.passage import Door, End
from kutay.runtime.children import kill, start_child

THREADS = 6
FILES_PER_REQUEST = 3
MOST_CONNECTIONS = 2000  # in each process; one more closes the one that has idled longest
OPEN_FILES = 2 * MOST_CONNECTIONS + 200  # a large request or answer also takes a temporary file
DRAIN_S = 25  # for requests under way, after the signal to stop
POLL_S = 0.2
RESTART_AFTER_S = 1
PLANNERS, TALLY = "planners", "tally"  # whom a process serves, as its command line shows it
logger = logging.getLogger(__name__)


class WebServer:
    def __init__(self, listener: socket.socket, host: str, end: End) -> None:
        from kutay.wsgi import application

        settings.ALLOWED_HOSTS.append(host)
        self._most_connections = min(MOST_CONNECTIONS, (_allow_open_files() - 100) // 2)
        self._sockets: dict[int, Any] = {}
        self._server = create_server(
            application,
            self._sockets,
            sockets=[listener],
            threads=THREADS,
            connection_limit=self._most_connections + 10,
            max_request_body_size=FILES_PER_REQUEST * MOST_BYTES + 100_000,
            clear_untrusted_proxy_headers=False,  # Kutay reads them itself, and only behind a proxy
        )
        self._server.accepting = not end.is_tallys  # whose connections all come through the passage
        self._door = Door(end, self._server, self._sockets)

    def serve(self, stop: threading.Event) -> None:
        """Once stopped, it takes no new connection, and returns when the requests under way are answered."""
        channels = self._server.active_channels
        while not stop.is_set():
            self._poll()
            if len(channels) > self._most_connections:
                waiting = [channel for channel in channels.values() if not channel.requests]
                if waiting:
                    min(waiting, key=lambda channel: channel.last_activity).handle_close()
        wasyncore.dispatcher.close(self._server)
        self._door.is_sending = False
        give_up_at = time.monotonic() + DRAIN_S
        while channels and time.monotonic() < give_up_at:
            self._poll()
            for channel in filter(_is_idle, list(channels.values())):
                channel.handle_close()

    def _poll(self) -> None:
        wasyncore.loop(POLL_S, use_poll=True, map=self._sockets, count=1)


def _is_idle(channel: Any) -> bool:
    is_new = time.time() - channel.creation_time < 1  # its first request may be on the way
    return not (is_new or channel.request or channel.requests or channel.total_outbufs_len)


def _allow_open_files() -> int:
    """Returns how many this process may have."""
    allowed, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    if allowed == resource.RLIM_INFINITY or allowed >= OPEN_FILES:
        return OPEN_FILES
    with suppress(ValueError, OSError):
        wanted = OPEN_FILES if most == resource.RLIM_INFINITY else min(OPEN_FILES, most)
        resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, most))
    return resource.getrlimit(resource.RLIMIT_NOFILE)[0]


def keep_server(listener: socket.socket, host: str, end: End, stop: threading.Event) -> None:
    """Runs one more process on the same socket, and replaces it if it ends. The tally's starts once a phone asks."""
    files = [listener.fileno(), end.socket.fileno()]
    child = None
    with listener:
        while not stop.wait(POLL_S):
            if child and child.poll() is not None:
                logger.error("A web process ended with status %s, and is started again", child.returncode)
                kill(child)
                child = None
                stop.wait(RESTART_AFTER_S)
            elif child is None and (not end.is_tallys or select.select([end.socket], [], [], 0)[0]):
                role = TALLY if end.is_tallys else PLANNERS
                child = start_child("kutay.cli.serve:serve_beside", *files, host, role, shared_files=files)
    if child:
        child.terminate()
        child.wait()
